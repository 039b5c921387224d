//! A 2D grid over a mesh, in a projection in which a whole family of rays are points.

use std::sync::OnceLock;

use bevy::math::{DVec2, DVec3, Rect, Vec2, Vec3, Vec3Swizzles};

use super::adjacency::{Adjacency, Map};
use super::triangles::Triangles;
use crate::ground::index::{CellRange, Grid, Segment, area, box_around};
use crate::{compat::bounding::Aabb3d, ground::shapes::line::GroundLine, simd::prefetch::prefetch};

/// A ray that leaves an axis by less than this, in radians, was meant to run along it.
const ALONG_AXIS: f64 = 1e-6;
/// One side of the cube map, and a margin for rays that fall on its edge.
const SIDE: Rect = Rect { min: Vec2::splat(-1.001), max: Vec2::splat(1.001) };

/// How a mesh is flattened.
#[derive(Clone, Copy, Debug)]
pub(crate) enum GridProjection {
    /// For rays parallel to this axis of the mesh: most terrain.
    Along(usize),
    /// For rays from the mesh's origin through one side of a cube around it: a planet.
    Outward { axis: usize, negative: bool },
}

impl GridProjection {
    pub const COUNT: usize = 9;

    /// The projection in which `line` is a point, if there is one.
    pub fn of(line: &GroundLine) -> Option<Self> {
        match line.centre {
            Some(at) => Self::outward(line.point_at(at), line.direction(), line.segment.padding),
            None => Self::along(line.direction()),
        }
    }

    /// The projection for rays from `centre`, if that is within `padding` of the mesh's origin.
    pub fn outward(centre: DVec3, direction: DVec3, padding: DVec3) -> Option<Self> {
        let axis = direction.abs().max_position();
        let centred = centre.abs().cmple(padding).all();
        centred.then_some(Self::Outward { axis, negative: direction[axis] < 0.0 })
    }

    /// The projection for parallel rays in this `direction`, if there is one.
    pub fn along(direction: DVec3) -> Option<Self> {
        if direction.x == 0.0 && direction.z == 0.0 {
            return Some(Self::Along(1));
        }
        let size = direction.abs();
        let fits = size.element_sum() <= size.max_element() * (1.0 + ALONG_AXIS);
        fits.then(|| Self::Along(size.max_position()))
    }

    pub fn number(self) -> usize {
        match self {
            Self::Along(axis) => axis,
            Self::Outward { axis, negative } => 3 + 2 * axis + usize::from(negative),
        }
    }

    fn axis(self) -> usize {
        let (Self::Along(axis) | Self::Outward { axis, .. }) = self;
        axis
    }

    /// Where a point is on the map. NaN if the point is behind an outward projection.
    pub fn flatten(self, point: Vec3) -> Vec2 {
        let (across, along) = split(point.as_dvec3(), self.axis());
        match self {
            Self::Along(_) => across.as_vec2(),
            Self::Outward { negative, .. } if along != 0.0 && (along < 0.0) == negative => {
                (across / along.abs()).as_vec2()
            }
            Self::Outward { .. } => Vec2::NAN,
        }
    }
}

/// A vector's parts across an axis, in right-handed order, and along it.
fn split(v: DVec3, axis: usize) -> (DVec2, f64) {
    match axis {
        0 => (DVec2::new(v.y, v.z), v.x),
        1 => (DVec2::new(v.z, v.x), v.y),
        _ => (DVec2::new(v.x, v.y), v.z),
    }
}

pub(crate) struct ProjectedGrid {
    projection: GridProjection,
    extent: Rect,
    grid: Grid,
    /// In an outward projection, no vertex on the map is nearer to the origin than this.
    nearest: f64,
    /// For rays along and against the axis. It costs more than the grid, so it is built only for rays that
    /// use hints.
    adjacency: [OnceLock<Option<Adjacency>>; 2],
}

impl ProjectedGrid {
    /// `None` if the mesh does not suit a grid.
    pub fn new(projection: GridProjection, mesh: &Triangles) -> Option<Self> {
        /// With these, a projected grid takes at most 25 bytes for each triangle.
        const CELLS_PER_TRIANGLE: f32 = 0.25;
        const ENTRIES_PER_TRIANGLE: usize = 2;

        let points = flatten_all(projection, mesh);
        let bounds = box_around(points.iter().map(|point| point.extend(0.0)));
        let mut extent = Rect { min: bounds.min.truncate(), max: bounds.max.truncate() };
        let mut nearest = f32::INFINITY;
        if let GridProjection::Outward { .. } = projection {
            extent = extent.intersect(SIDE);
            for triangle in mesh.all() {
                let corners = mesh.corners(triangle);
                if corners.iter().any(|&corner| corner.abs().max_element() < 4.0 * spread(corners))
                {
                    // The triangle is so wide, seen from the origin, that it could cross the map from behind.
                    return None;
                }
                nearest = nearest.min(corners[0].abs().max_element());
            }
        }
        let rects =
            on_map(projection, mesh, &points).map(|(triangle, flat)| (triangle, rect_around(flat)));
        Some(Self {
            projection,
            extent,
            grid: Grid::new(extent, rects, CELLS_PER_TRIANGLE, ENTRIES_PER_TRIANGLE)?,
            nearest: f64::from(nearest) / 2.0,
            adjacency: Default::default(),
        })
    }

    /// The cells that a ray passes over while it is within the mesh's `bounds`.
    #[inline(always)]
    pub fn cells_at(&self, line: &Segment, bounds: Aabb3d) -> CellRange<'_> {
        self.cells_in(self.area_of(line, bounds))
    }

    /// The cells of an area of the map.
    #[inline(always)]
    pub fn cells_in(&self, area: Rect) -> CellRange<'_> {
        self.grid.cells_at(area)
    }

    #[inline(always)]
    pub fn is_within_few_cells(&self, area: Rect) -> bool {
        self.grid.is_within_few_cells(area)
    }

    /// The area of the map that a ray passes over while it is within the mesh's `bounds`.
    #[inline(always)]
    pub fn area_of(&self, line: &Segment, bounds: Aabb3d) -> Rect {
        let axis = self.projection.axis();
        let (origin, height) = split(line.origin, axis);
        let (sideways, speed) = split(line.direction, axis);
        let (at, padding) = match self.projection {
            GridProjection::Along(_) if sideways == DVec2::ZERO => {
                (origin, split(line.padding, axis).0)
            }
            GridProjection::Along(_) => {
                let depth =
                    [bounds.min, bounds.max].map(|corner| (f64::from(corner[axis]) - height).abs());
                let slant = sideways.abs() * (depth[0].max(depth[1]) / speed.abs());
                (origin, split(line.padding, axis).0 + slant)
            }
            GridProjection::Outward { .. } => {
                let tolerance = 4.0 * line.padding.max_element() / self.nearest;
                (sideways / speed.abs(), DVec2::splat(tolerance))
            }
        };
        Rect { min: (at - padding).as_vec2(), max: (at + padding).as_vec2() }
    }

    pub fn prefetch(&self) {
        prefetch::<1, _>(&self.projection);
        prefetch::<3, _>(&self.adjacency[0]);
    }

    /// The axis that the rays run along, unless they spread from the origin.
    pub fn parallel_axis(&self) -> Option<usize> {
        matches!(self.projection, GridProjection::Along(_)).then(|| self.projection.axis())
    }

    /// Where a triangle is on the map.
    #[inline(always)]
    pub fn flatten(&self, [a, b, c]: [Vec3; 3]) -> [Vec2; 3] {
        if let GridProjection::Along(1) = self.projection {
            return [a.zx(), b.zx(), c.zx()];
        }
        [self.projection.flatten(a), self.projection.flatten(b), self.projection.flatten(c)]
    }

    /// Calls `visit` on each triangle that may touch one on the map, some perhaps twice.
    pub fn visit_near(&self, flat: [Vec2; 3], visit: impl FnMut(u32)) {
        self.grid.cells_at(rect_around(flat)).visit_all(visit);
    }

    /// Where a ray is on the map.
    #[inline(always)]
    pub fn point_of(&self, origin: DVec3, direction: DVec3) -> Vec2 {
        match self.projection {
            GridProjection::Along(1) => origin.zx().as_vec2(),
            GridProjection::Along(_) => self.projection.flatten(origin.as_vec3()),
            GridProjection::Outward { .. } => self.projection.flatten(direction.as_vec3()),
        }
    }

    /// The adjacency of the faces that are upward for rays in this `direction`.
    pub fn adjacency(&self, mesh: &Triangles, direction: DVec3) -> Option<&Adjacency> {
        let is_against = self.is_against(direction);
        let find = || self.find_adjacency(mesh, if is_against { -1.0 } else { 1.0 });
        self.adjacency[usize::from(is_against)].get_or_init(find).as_ref()
    }

    /// The same, unless no ray has needed it yet.
    pub fn adjacency_if_built(&self, direction: DVec3) -> Option<&Adjacency> {
        self.adjacency[usize::from(self.is_against(direction))].get()?.as_ref()
    }

    fn is_against(&self, direction: DVec3) -> bool {
        split(direction, self.projection.axis()).1 < 0.0
    }

    fn find_adjacency(&self, mesh: &Triangles, winding: f64) -> Option<Adjacency> {
        let (points, count) = (flatten_all(self.projection, mesh), mesh.indices.len());
        let mut is_upward = vec![false; count];
        for (triangle, [a, b, c]) in on_map(self.projection, mesh, &points) {
            is_upward[triangle as usize] = area(a, b, c) * winding > 0.0;
        }
        let face = |triangle: u32| {
            let corners = || mesh.indices[triangle as usize].map(|index| points[index as usize]);
            is_upward[triangle as usize].then(corners)
        };
        Adjacency::new(&Map { count, face: &face, grid: &self.grid, extent: self.extent })
    }
}

fn flatten_all(projection: GridProjection, mesh: &Triangles) -> Vec<Vec2> {
    mesh.positions.iter().map(|&point| projection.flatten(point)).collect()
}

/// The triangles that show on the map, with their corners there.
fn on_map(
    projection: GridProjection,
    mesh: &Triangles,
    points: &[Vec2],
) -> impl Iterator<Item = (u32, [Vec2; 3])> {
    let is_on_side = |flat: [Vec2; 3]| {
        let rect = rect_around(flat);
        (flat[0] + flat[1] + flat[2]).is_finite()
            && (rect.min.cmple(SIDE.max) & rect.max.cmpge(SIDE.min)).all()
    };
    mesh.all().zip(&mesh.indices).filter_map(move |(triangle, &[a, b, c])| {
        let flat = [points[a as usize], points[b as usize], points[c as usize]];
        (matches!(projection, GridProjection::Along(_)) || is_on_side(flat))
            .then_some((triangle, flat))
    })
}

fn rect_around([a, b, c]: [Vec2; 3]) -> Rect {
    Rect { min: a.min(b).min(c), max: a.max(b).max(c) }
}

fn spread([a, b, c]: [Vec3; 3]) -> f32 {
    (a.max(b).max(c) - a.min(b).min(c)).max_element()
}
