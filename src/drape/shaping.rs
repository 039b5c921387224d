//! Making the meshes of a drape, piece by piece. It knows nothing of the ECS.

use bevy::{math::Affine3A, prelude::*};
use smallvec::SmallVec;

use super::bed::{Bed, Cover, Storey};
use super::mesh::{Bender, Bent, Source};
use super::path::{
    DrapePath, Extent, Layout, Stretch, Walker, Walks, Way, distances_of, lay, square_ends,
};
use super::{error::DrapeError, site::Site};

/// One of the meshes of a drape.
#[derive(Clone, Copy)]
pub(super) struct Mounted<'a> {
    pub source: &'a Source,
    /// From the mesh's own space to that of the drape's entity. It has an inverse.
    pub to_root: Affine3A,
}

/// One piece of a drape. A drape with no path has one.
#[derive(Default)]
pub(super) struct Shaped {
    /// One for each source. `None` if no part of that has ground.
    pub meshes: SmallVec<[Option<Bent>; 1]>,
    /// In the site's x and z: the ground that was read.
    pub areas: SmallVec<[Rect; 1]>,
    /// For a path, in the site's space: the ground along its middle.
    #[cfg(feature = "gizmos")]
    pub trail: Vec<Vec3>,
}

/// Drapes some `meshes` where they are. `hosts_ground` is in the site's space.
pub(super) fn shape_whole(
    site: &Site,
    meshes: &[Mounted],
    hosts_ground: Option<Vec3>,
) -> Result<Shaped, DrapeError> {
    let mut piece = PieceMaker::new(site, meshes, None);
    let storey = Storey {
        origin: Vec3::ZERO,
        level: hosts_ground.map(|ground| ground.y..=ground.y),
        reach_from: 0.0..=0.0,
    };
    piece.add(
        &transformed(meshes, site.from_source),
        &storey,
        hosts_ground.map(|ground| ground.xz()),
    )?;
    piece.finish()
}

/// About what a drape would cover in the site's x and z, without making it.
pub(super) fn rough_area(site: &Site, meshes: &[Mounted], path: Option<&DrapePath>) -> Rect {
    let sources = transformed(meshes, site.from_source);
    let area = area_around(sources.iter().flat_map(Source::points)).unwrap_or_default();
    let Some(path) = path else { return area };
    let points = path.points.iter().map(|&point| (site.from_source * point).into());
    area_around(points).unwrap_or_default().inflate(area.size().length())
}

/// A drape that follows a path.
pub(super) struct Route<'a> {
    site: &'a Site<'a>,
    meshes: &'a [Mounted<'a>],
    /// The meshes again, with x along the way.
    sources: SmallVec<[Source; 1]>,
    extent: Extent,
    way: Way,
    pub layout: Layout,
}

impl<'a> Route<'a> {
    /// `None` if the meshes have no faces.
    pub fn new(
        site: &'a Site,
        meshes: &'a [Mounted],
        path: &DrapePath,
    ) -> Result<Option<Self>, DrapeError> {
        let mut points = Way::points_of(path, site.from_source)?;
        let faces = meshes.iter().map(|mesh| mesh.source.faces.len()).sum();
        if faces == 0 {
            return Ok(None);
        }
        let axis = site.from_source * path.along.map_or_else(|| longer_axis(meshes), Vec3::from);
        if !is_more_than_rounding(axis.xz().length(), axis.length()) {
            return Err(DrapeError::NoLength);
        }
        let along = axis.with_y(0.0).normalize();
        let to_way = Mat3::from_cols(along, Vec3::Y, along.cross(Vec3::Y)).transpose();
        let mut sources = transformed(meshes, to_way * site.from_source);

        let area = area_around(sources.iter().flat_map(Source::points))?;
        if !is_more_than_rounding(area.width(), area.min.abs().max(area.max.abs()).max_element()) {
            return Err(DrapeError::NoLength);
        }
        let half_width = area.min.y.abs().max(area.max.y.abs());
        let extent = Extent { least_x: area.min.x, greatest_x: area.max.x, half_width, faces };
        for source in &mut sources {
            square_ends(source, extent);
        }
        // The curve is at least as long as its chords, so this refuses a long one before it is worked out.
        let chords =
            points.array_windows().map(|[from, to]| f64::from(from.xz().distance(to.xz())));
        extent.check_length(chords.sum())?;
        Way::thin_out(path, &mut points, area.height());
        let way = Way::new(path, &points, half_width);
        let layout = Layout::new(&way, extent)?;
        Ok(Some(Self { site, meshes, sources, extent, way, layout }))
    }

    /// Walks the whole path.
    pub fn walk(&self) -> Walks {
        /// In step heights, so that a walk can climb 63°.
        const STRIDE: f64 = 0.5;
        /// The fewest strides in a stretch, and the most.
        const STRIDES: [f64; 2] = [4.0, 32.0];

        let [longest, shortest] = STRIDES.map(|strides| self.extent.stretch_length() / strides);
        let stride = (STRIDE * f64::from(self.site.ray.step)).clamp(shortest, longest);
        let mut walks = Walks::new(&self.way, stride);
        walks.take(&self.way, &mut self.walker());
        walks
    }

    /// Repeats the `earlier` walks, after the ground has changed under some `pieces`.
    pub fn walk_again<'p>(
        &self,
        earlier: &Walks,
        pieces: impl Iterator<Item = &'p [Stretch]>,
    ) -> Walks {
        let mut walks = earlier.clone();
        for stretches in pieces {
            walks.forget(&distances_of(stretches));
        }
        walks.take(&self.way, &mut self.walker());
        walks
    }

    fn walker(&self) -> Walker<impl FnMut(Vec3) -> Option<f32>> {
        Walker {
            ground_at: |point| self.site.ground_at(point),
            step_height: self.site.ray.step,
            tolerance: self.site.fineness,
        }
    }

    /// Drapes the `stretches` of one piece.
    pub fn shape(&self, stretches: &[Stretch], walks: &Walks) -> Result<Shaped, DrapeError> {
        let area = self.way.length() as f32 * 2.0 * self.extent.half_width;
        let mut piece = PieceMaker::new(self.site, self.meshes, Some(area));
        for stretch in stretches {
            let storey = walks.storey_of(&stretch.distances(), &self.way);
            let laid: SmallVec<[Source; 1]> = self
                .sources
                .iter()
                .map(|source| lay(source, self.extent, &self.way, stretch))
                .collect();
            piece.add(&laid, &storey, Some(storey.origin.xz()))?;
            // The walks depend on the ground under the middle, even where the source is off to one side.
            let middle =
                self.way.slices(stretch.distances()).flatten().map(|station| station.point.into());
            piece.shaped.areas.push(area_around(middle)?);
        }
        #[cfg(feature = "gizmos")]
        piece.shaped.trail.extend(walks.trail(&distances_of(stretches), &self.way));
        piece.finish()
    }
}

struct PieceMaker<'a> {
    site: &'a Site<'a>,
    /// One for each mesh.
    benders: SmallVec<[Bender; 1]>,
    path_area: Option<f32>,
    shaped: Shaped,
}

impl<'a> PieceMaker<'a> {
    fn new(site: &'a Site, meshes: &[Mounted], path_area: Option<f32>) -> Self {
        let bender = |mesh: &Mounted| {
            let to_result = mesh.to_root.inverse() * Affine3A::from_mat3(site.to_entity);
            Bender::new(mesh.source, to_result, site.offset)
        };
        Self { site, benders: meshes.iter().map(bender).collect(), path_area, shaped: default() }
    }

    /// Drapes a source for each mesh on one bed. They are in the site's space, and so is the `hub`: a point of the
    /// storey's level, from which that is followed to the sources.
    fn add(
        &mut self,
        sources: &[Source],
        storey: &Storey,
        hub: Option<Vec2>,
    ) -> Result<(), DrapeError> {
        if sources.iter().all(|source| source.faces.is_empty()) {
            return Ok(());
        }
        let origin = storey.origin.xz();
        let moved = |area: Rect, by: Vec2| Rect { min: area.min + by, max: area.max + by };
        let bounds = area_around(sources.iter().flat_map(Source::points))?;
        let outlines = sources.iter().flat_map(Source::outlines);
        let cover = Cover::new(
            moved(bounds, -origin),
            outlines.map(|corners| corners.map(|corner| corner - origin)),
            hub.map(|hub| hub - origin),
        );
        self.shaped.areas.extend(cover.areas.iter().map(|&area| moved(area, origin)));
        let bed = Bed::new(self.site, storey, &cover, self.path_area)?;
        self.benders
            .iter_mut()
            .zip(sources)
            .try_for_each(|(bender, source)| bender.add(source, &bed))
    }

    fn finish(self) -> Result<Shaped, DrapeError> {
        let meshes = self.benders.into_iter().map(Bender::finish).collect::<Result<_, _>>()?;
        Ok(Shaped { meshes, ..self.shaped })
    }
}

/// The meshes in the space that a `matrix` takes the drape's entity to.
fn transformed(meshes: &[Mounted], matrix: Mat3) -> SmallVec<[Source; 1]> {
    meshes
        .iter()
        .map(|mesh| mesh.source.transformed(Affine3A::from_mat3(matrix) * mesh.to_root))
        .collect()
}

/// What some `points` cover in x and z. There must be at least one.
fn area_around(points: impl Iterator<Item = Vec3A>) -> Result<Rect, DrapeError> {
    let mut least = Vec3A::INFINITY;
    let mut greatest = Vec3A::NEG_INFINITY;
    let mut is_finite = true;
    points.for_each(|point| {
        least = least.min(point);
        greatest = greatest.max(point);
        is_finite &= point.is_finite();
    });
    if is_finite && (greatest - least).length_squared().is_finite() {
        Ok(Rect { min: least.xz(), max: greatest.xz() })
    } else {
        Err(DrapeError::Unplaced)
    }
}

/// X, unless the meshes are longer in Z. A square tile, such as one of a street, is not turned by rounding.
fn longer_axis(meshes: &[Mounted]) -> Vec3 {
    const CLEARLY_LONGER: f32 = 1.001;

    let points = meshes
        .iter()
        .flat_map(|mesh| mesh.source.points().map(|point| mesh.to_root.transform_point3a(point)));
    let size = area_around(points).unwrap_or_default().size();
    if size.y > CLEARLY_LONGER * size.x { Vec3::Z } else { Vec3::X }
}

fn is_more_than_rounding(part: f32, whole: f32) -> bool {
    part > 1e-5 * whole
}
