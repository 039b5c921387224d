//! Crossing a grid of heights.

use core::ops::ControlFlow;
use std::sync::OnceLock;

use bevy::math::{DVec2, UVec2, Vec3, Vec3A, Vec3Swizzles};

use super::{field::HeightField, lattice::Lattice, pyramid::HeightPyramid};
use crate::compat::bounding::Aabb3d;
use crate::contact::state::Hint;
use crate::ground::index::{Regions, box_around};
use crate::ground::shapes::line::{Crossing, GroundLine};
use crate::ground::shapes::triangle_hit::{LocalRay, TriangleHit};
use crate::{ground::shapes::shape::GroundShape, simd::prefetch::prefetch_element};

pub(crate) struct GridShape {
    grid: Lattice,
    bounds: Aabb3d,
    /// Built when a slanted line first needs it.
    pyramid: OnceLock<HeightPyramid>,
}

impl GridShape {
    pub fn new(grid: Lattice) -> Self {
        // The zero keeps the box a box when every height is a hole.
        let heights =
            box_around(grid.heights.iter().map(|&height| Vec3::splat(height)).chain([Vec3::ZERO]));
        let corner = |at, height| Vec3A::from(grid.position(at).with_y(height));
        let bounds = Aabb3d {
            min: corner(UVec2::ZERO, heights.min.y),
            max: corner(grid.size - 1, heights.max.y),
        };
        Self { grid, bounds, pyramid: OnceLock::new() }
    }

    /// The first and last cell that the line passes over between two distances.
    fn cells_between(&self, line: &GroundLine, from: f64, to: f64) -> [UVec2; 2] {
        let (a, b) = (line.point_at(from).xz(), line.point_at(to).xz());
        // Vertices are rounded to `f32`, so a cell's edge is not quite where this sum puts it.
        let padding =
            line.segment.padding.xz() + self.bounds.max.xz().as_dvec2() * f64::from(f32::EPSILON);
        [self.cell_at(a.min(b) - padding), self.cell_at(a.max(b) + padding)]
    }

    pub fn cell_at(&self, point: DVec2) -> UVec2 {
        let cells = (point - self.bounds.min.xz().as_dvec2()) / self.grid.cell_size.as_dvec2();
        cells.as_uvec2().min(self.grid.size - 2)
    }

    /// Crosses the cells that the line passes over between two distances. That stretch is halved, at most so many
    /// times, until it is about a cell long or is clear of the ground.
    fn cross_between(&self, line: &mut GroundLine, from: f64, to: f64, halvings: u32) {
        if to < line.segment.range.0 || from > line.segment.range.1 {
            return;
        }
        let cells @ [first, last] = self.cells_between(line, from, to);
        if line.direction().xz() != DVec2::ZERO {
            let (low, high) =
                self.pyramid.get_or_init(|| HeightPyramid::new(&self.grid)).range(cells);
            let (a, b, padding) =
                (line.point_at(from).y, line.point_at(to).y, line.segment.padding.y);
            if a.min(b) - padding > high.into() || a.max(b) + padding < low.into() {
                return;
            }
        }
        if halvings > 0 {
            // The upper half comes first, since a crossing there leaves nothing better in the lower.
            self.cross_between(line, from.midpoint(to), to, halvings - 1);
            return self.cross_between(line, from, from.midpoint(to), halvings - 1);
        }
        for row in first.y..=last.y {
            for column in first.x..=last.x {
                self.cross_cell(UVec2::new(column, row), line);
            }
        }
    }

    /// Calls `visit` on the corners of each triangle that a thick line may touch, until that breaks off.
    pub fn triangles_near(
        &self,
        line: &GroundLine,
        visit: impl FnMut([Vec3; 3]) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let Some(span) = line.span(self.bounds) else { return ControlFlow::Continue(()) };
        let [first, last] = self.cells_between(line, *span.start(), *span.end());
        let cells =
            (first.y..=last.y).flat_map(|y| (first.x..=last.x).map(move |x| UVec2::new(x, y)));
        let triangles =
            cells.flat_map(Lattice::triangles).map(|it| it.map(|at| self.grid.position(at)));
        triangles.filter(|it| it.iter().all(|corner| corner.y.is_finite())).try_for_each(visit)
    }

    fn cross_cell(&self, cell: UVec2, line: &mut GroundLine) {
        for triangle in Lattice::triangles(cell) {
            let corners = self.grid.corners(triangle);
            if corners.iter().all(|corner| corner.y.is_finite()) {
                line.intersect_triangle(corners, || Some(triangle.map(|at| self.grid.normal(at))));
            }
        }
    }
}

impl HeightField for GridShape {
    fn cross_upward(&self, ray: &LocalRay, smooth: bool) -> Option<(Crossing, Hint)> {
        let cell = self.cell_at(ray.origin.xz());
        let near = self.grid.position(cell).xz().as_dvec2();
        let far = self.grid.position(cell + 1).xz().as_dvec2();
        let is_far_half = ((ray.origin.xz() - near) / (far - near)).element_sum() > 1.0;
        let triangle = Lattice::triangles(cell)[usize::from(is_far_half)];
        let corners = self.grid.corners(triangle);
        let hit = Some(TriangleHit::new(corners, ray)).filter(TriangleHit::is_inside)?;
        let normals = smooth.then(|| triangle.map(|vertex| self.grid.normal(vertex)));
        let crossing = hit.crossing(corners, normals, ray);
        // In a grid that is too large to number, a hint may be of another triangle, which does no harm.
        let number = cell.y.wrapping_mul(self.grid.size.x).wrapping_add(cell.x);
        crossing.faces_up().then_some((crossing, number << 1 | u32::from(is_far_half)))
    }

    fn triangle(&self, hint: Hint) -> Option<[Vec3; 3]> {
        let (number, half) = (hint >> 1, hint & 1);
        let cell = UVec2::new(number % self.grid.size.x, number / self.grid.size.x);
        if cell.cmpge(self.grid.size - 1).any() {
            return None;
        }
        let corners @ [a, b, c] = self.grid.corners(Lattice::triangles(cell)[half as usize]);
        let face = (b.as_dvec3() - a.as_dvec3()).cross(c.as_dvec3() - a.as_dvec3());
        Crossing { distance: 0.0, normal: face }.faces_up().then_some(corners)
    }

    fn prefetch(&self, at: DVec2) {
        let (cell, row) = (self.cell_at(at), self.grid.size.x);
        let first = cell.y.wrapping_mul(row).wrapping_add(cell.x);
        prefetch_element(&self.grid.heights, first);
        prefetch_element(&self.grid.heights, first.wrapping_add(row));
    }
}

impl GroundShape for GridShape {
    fn bounds(&self) -> Aabb3d {
        self.bounds
    }

    fn cross(&self, line: &mut GroundLine) {
        let Some((from, to)) = line.span(self.bounds).map(|span| span.into_inner()) else {
            return;
        };
        let [first, last] = self.cells_between(line, from, to);
        self.cross_between(
            line,
            from,
            to,
            (last - first).max_element().next_power_of_two().ilog2(),
        );
    }

    fn changes_since(&self, earlier: &dyn GroundShape) -> Option<Vec<Aabb3d>> {
        let earlier = earlier.downcast_ref::<Self>()?;
        let (new, old) = (&self.grid, &earlier.grid);
        if (new.size, new.cell_size) != (old.size, old.cell_size) {
            return None;
        }
        // A height shapes its own cells, and the smooth normals of the ring beyond them.
        let reach = Vec3A::new(new.cell_size.x, 0.0, new.cell_size.y) * 2.0;
        let (low, high) =
            (self.bounds.min.min(earlier.bounds.min), self.bounds.max.max(earlier.bounds.max));
        let mut regions = Regions::default();
        for (i, (a, b)) in new.heights.iter().zip(&old.heights).enumerate() {
            if a.to_bits() != b.to_bits() {
                let at = Vec3A::from(
                    new.position(UVec2::new(i as u32 % new.size.x, i as u32 / new.size.x)),
                );
                regions
                    .add(Aabb3d { min: at.with_y(low.y) - reach, max: at.with_y(high.y) + reach });
            }
        }
        Some(regions.0)
    }
}
