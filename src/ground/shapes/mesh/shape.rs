//! Crossing a triangle mesh.

use core::ops::ControlFlow;
use std::sync::{Arc, OnceLock};

use bevy::math::{DVec3, Vec3};
use smallvec::SmallVec;

use super::ceilings::Ceilings;
use super::projected_grid::{GridProjection, ProjectedGrid};
use super::triangles::{FromTriangles, Triangles};
use crate::ground::index::{Bvh, Regions, Slab, box_around};
use crate::ground::shapes::line::{Crossing, GroundLine};
use crate::ground::shapes::shape::GroundShape;
use crate::{compat::bounding::Aabb3d, simd::prefetch::prefetch};

/// A mesh and its indexes, each of which is built when a ray first needs it.
pub(crate) struct MeshShape {
    mesh: Triangles,
    bounds: Aabb3d,
    grids: [OnceLock<Option<Arc<ProjectedGrid>>>; GridProjection::COUNT],
    bvh_order: OnceLock<Arc<[u32]>>,
    bvh: OnceLock<Bvh>,
    /// For rays along and against each axis.
    ceilings: [OnceLock<Ceilings>; 6],
    is_inside_out: OnceLock<bool>,
    radius: OnceLock<f64>,
}

impl FromTriangles for MeshShape {
    fn from_triangles(mesh: Triangles, earlier: Option<&Self>) -> Self {
        let mut shape = Self {
            bounds: box_around(mesh.positions.iter().copied()),
            mesh,
            grids: Default::default(),
            bvh_order: OnceLock::new(),
            bvh: OnceLock::new(),
            ceilings: Default::default(),
            is_inside_out: OnceLock::new(),
            radius: OnceLock::new(),
        };
        if let Some(earlier) = earlier.filter(|earlier| shape.is_joined_like(earlier)) {
            shape.bvh_order = earlier.bvh_order.clone();
            // Sculpting moves vertices along the projection, and so leaves the map as it was.
            for projection in (0..3).map(GridProjection::Along) {
                let grid = &earlier.grids[projection.number()];
                let is_same_on_map = |vertex: usize| {
                    let [new, old] = [&shape, earlier].map(|shape| shape.mesh.positions[vertex]);
                    projection.flatten(new) == projection.flatten(old)
                };
                let moved = || differences(&shape.mesh.positions, &earlier.mesh.positions);
                if grid.get().is_some() && moved().all(is_same_on_map) {
                    shape.grids[projection.number()] = grid.clone();
                }
            }
        }
        shape
    }
}

impl GroundShape for MeshShape {
    fn bounds(&self) -> Aabb3d {
        self.bounds
    }

    fn cross(&self, line: &mut GroundLine) {
        self.visit_near(line, |triangle, line| self.meet(triangle, line));
    }

    fn changes_since(&self, earlier: &dyn GroundShape) -> Option<Vec<Aabb3d>> {
        let earlier = earlier.downcast_ref::<Self>().filter(|it| self.is_joined_like(it))?;
        let (new, old) = (&self.mesh, &earlier.mesh);
        let mut edited = vec![new.normals.len() != old.normals.len(); new.positions.len()];
        for vertex in differences(&new.positions, &old.positions)
            .chain(differences(&new.normals, &old.normals))
        {
            edited[vertex] = true;
        }
        let mut regions = Regions::default();
        for (triangle, &[a, b, c]) in new.all().zip(&new.indices) {
            if edited[a as usize] | edited[b as usize] | edited[c as usize] {
                regions.add(box_around([new, old].into_iter().flat_map(|it| it.corners(triangle))));
            }
        }
        Some(regions.0)
    }
}

impl MeshShape {
    pub fn triangles(&self) -> &Triangles {
        &self.mesh
    }

    pub fn grid(&self, projection: GridProjection) -> Option<&ProjectedGrid> {
        let build = || ProjectedGrid::new(projection, &self.mesh).map(Arc::new);
        self.grids[projection.number()].get_or_init(build).as_deref()
    }

    /// Whether no upward face lies between an upward `triangle` and a point over it, for a ray of this `grid`.
    pub fn is_clear_over(
        &self,
        triangle: u32,
        top: DVec3,
        grid: &ProjectedGrid,
        direction: DVec3,
    ) -> bool {
        self.ceilings(grid, direction).is_some_and(|(ceilings, up @ (axis, sign))| {
            top[axis] * f64::from(sign) < ceilings.over(triangle, &self.mesh, grid, up).into()
        })
    }

    /// How many times `direction` every point of an upward `triangle` is below the next upward face, at least.
    pub fn room_over(&self, triangle: u32, grid: &ProjectedGrid, direction: DVec3) -> Option<f64> {
        let (ceilings, up @ (axis, sign)) = self.ceilings(grid, direction)?;
        let [a, b, c] = self.mesh.corners(triangle).map(|corner| corner[axis] * sign);
        let ceiling = ceilings.over(triangle, &self.mesh, grid, up);
        Some((f64::from(ceiling) - f64::from(a.max(b).max(c))) / direction[axis].abs())
    }

    /// Prefetches what [`is_clear_over`](Self::is_clear_over) will read for a ray along +Y.
    pub fn prefetch_ceiling(&self, triangle: u32) {
        self.ceilings[2].get().into_iter().for_each(|it| it.prefetch(triangle));
    }

    fn ceilings(
        &self,
        grid: &ProjectedGrid,
        direction: DVec3,
    ) -> Option<(&Ceilings, (usize, f32))> {
        let axis = grid.parallel_axis()?;
        let is_against = direction[axis] < 0.0;
        let ceilings = self.ceilings[2 * axis + usize::from(is_against)]
            .get_or_init(|| Ceilings::new(&self.mesh));
        Some((ceilings, (axis, if is_against { -1.0 } else { 1.0 })))
    }

    /// Prefetches the fields that a ray along Y reads.
    pub fn prefetch(&self) {
        prefetch::<3, _>(&self.mesh);
        prefetch::<1, _>(&self.grids[GridProjection::Along(1).number()]);
    }

    pub fn prefetch_grid(&self) {
        if let Some(Some(grid)) = self.grids[GridProjection::Along(1).number()].get() {
            grid.prefetch();
        }
    }

    /// The centre and the radius of a ball that holds the mesh.
    pub fn bounding_sphere(&self) -> (DVec3, f64) {
        let centre = self.bounds.min.as_dvec3().midpoint(self.bounds.max.as_dvec3());
        let points = self.mesh.positions.iter().filter(|it| it.is_finite());
        let radius =
            || points.map(|it| it.as_dvec3().distance_squared(centre)).fold(0.0, f64::max).sqrt();
        (centre, *self.radius.get_or_init(radius))
    }

    pub fn is_inside_out(&self) -> bool {
        *self.is_inside_out.get_or_init(|| self.mesh.is_inside_out())
    }

    fn is_joined_like(&self, other: &Self) -> bool {
        self.mesh.positions.len() == other.mesh.positions.len()
            && self.mesh.indices == other.mesh.indices
    }

    fn meet(&self, triangle: u32, line: &mut GroundLine) {
        line.intersect_triangle(self.mesh.corners(triangle), || self.mesh.corner_normals(triangle));
    }

    /// As `cross`, but returns the best crossing with its triangle, and does not leave it in the line.
    pub fn triangle_on(&self, line: &mut GroundLine) -> Option<(u32, Crossing)> {
        let mut best = None;
        self.visit_near(line, |triangle, line| {
            self.meet(triangle, line);
            best = line.best.take().map(|it| (triangle, it)).or(best);
        });
        best
    }

    /// Calls `visit` once on the corners of each triangle that a thick line may touch, until that breaks off.
    pub fn triangles_near(
        &self,
        line: &mut GroundLine,
        visit: impl FnMut([Vec3; 3]) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let mut near = SmallVec::<[u32; 128]>::new();
        match GridProjection::of(line).and_then(|projection| self.grid(projection)) {
            Some(grid) => {
                grid.cells_at(&line.segment, self.bounds).visit_all(|triangle| near.push(triangle));
            }
            None => self.visit_by_bvh(line, |triangle, _| near.push(triangle)),
        }
        near.sort_unstable();
        near.dedup();
        near.into_iter().map(|triangle| self.mesh.corners(triangle)).try_for_each(visit)
    }

    /// Calls `visit` on each triangle that the line may cross.
    fn visit_near(&self, line: &mut GroundLine, mut visit: impl FnMut(u32, &mut GroundLine)) {
        let grid = GridProjection::of(line).and_then(|projection| self.grid(projection));
        let cells = grid.map(|grid| grid.cells_at(&line.segment, self.bounds));
        if !cells.is_some_and(|cells| cells.visit(|triangle| visit(triangle, line))) {
            self.visit_by_bvh(line, visit);
        }
    }

    fn visit_by_bvh(&self, line: &mut GroundLine, mut visit: impl FnMut(u32, &mut GroundLine)) {
        let bvh = self.bvh.get_or_init(|| {
            let box_of = |triangle| box_around(self.mesh.corners(triangle));
            let order = self.bvh_order.get_or_init(|| Bvh::sort(self.mesh.indices.len(), box_of));
            Bvh::new(order.clone(), box_of).with_slabs(|triangles| self.slab_around(triangles))
        });
        bvh.along(line.segment, |triangles| {
            triangles.iter().for_each(|&it| self.mesh.prefetch_indices(it));
            triangles.iter().for_each(|&it| self.mesh.prefetch_corners(it));
            triangles.iter().for_each(|&it| visit(it, line));
            line.segment.range
        });
    }

    /// A slab along the triangles, if the middle one is a sliver.
    fn slab_around(&self, triangles: &[u32]) -> Option<Slab> {
        /// How many times longer than wide a sliver is.
        const SLIVER: f64 = 64.0;

        let [a, b, c] =
            self.mesh.corners(*triangles.get(triangles.len() / 2)?).map(|it| it.as_dvec3());
        let face = (b - a).cross(c - a);
        let edges = [b - a, c - b, a - c].into_iter();
        let longest = edges.max_by(|a, b| a.length_squared().total_cmp(&b.length_squared()))?;
        if longest.length_squared() < SLIVER * face.length() {
            return None;
        }
        let normal: Vec3 = face.cross(longest).try_normalize()?.as_vec3();
        let corners = triangles.iter().flat_map(|&triangle| self.mesh.corners(triangle));
        let (low, high) = corners
            .map(|corner| corner.as_dvec3().dot(normal.as_dvec3()) as f32)
            .fold((f32::INFINITY, f32::NEG_INFINITY), |(low, high), at| {
                (low.min(at), high.max(at))
            });
        Some(Slab { normal, low: low.next_down(), high: high.next_up() })
    }
}

/// The indices at which two lists differ. An edit leaves most alone, so they are compared a block at a time.
fn differences<'a>(new: &'a [Vec3], old: &'a [Vec3]) -> impl Iterator<Item = usize> + 'a {
    const BLOCK: usize = 64;

    let blocks = (0..).step_by(BLOCK).zip(new.chunks(BLOCK).zip(old.chunks(BLOCK)));
    // A fold has no early exit, and so is vectorised.
    let differs = |new: &[Vec3], old: &[Vec3]| {
        let pairs = new.iter().zip(old);
        pairs.fold(false, |any, (a, b)| any | (a.x != b.x) | (a.y != b.y) | (a.z != b.z))
    };
    blocks.filter(move |(_, (new, old))| differs(new, old)).flat_map(|(first, (new, old))| {
        let pairs = (first..).zip(new.iter().zip(old));
        pairs.filter(|(_, (a, b))| a != b).map(|(index, _)| index)
    })
}
