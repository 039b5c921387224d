//! Rays that are close together on one mesh.

use bevy::math::{Rect, Vec2};

use super::{mesh_ray::MeshRay, packet::Rayx8};
use crate::ground::index::{CellRange, Segment};
use crate::ground::shapes::GroundShape;

/// One or more parallel rays that follow one another in a list, and are within a few cells of one surface's grid.
pub(super) struct Cluster<'a> {
    pub rays: &'a [MeshRay<'a>],
    /// The cells that any of them may touch.
    pub cells: CellRange<'a>,
    /// None of them grazes a triangle that it misses by more than this, in the mesh's units.
    pub slack: f64,
    /// The same on the map of the grid, with the rounding of a place there.
    pub slack_on_map: f32,
}

impl<'a> Cluster<'a> {
    /// Takes the first of the `mesh_rays`, and as many more as are near it.
    #[inline(always)]
    pub fn take_from(mesh_rays: &mut &'a [MeshRay<'a>], rays: &[Rayx8]) -> Option<Self> {
        /// The tolerance of a ray grows by no more than this for each unit that it is moved.
        const GROWTH: f32 = 1e-6;

        let (first, others) = mesh_rays.split_first()?;
        let MeshRay { view, local, .. } = first;
        let padding = view.surface.padding(&rays[first.packet()].at(first.lane()));
        let segment = Segment {
            origin: local.origin,
            direction: local.direction,
            range: (0.0, 0.0),
            padding,
        };
        let mut area = view.grid.area_of(&segment, view.mesh.bounds());
        let mut slack = padding.element_sum();
        let mut slack_on_map = area.size().element_sum();

        let mut count = 1;
        for other in others {
            let is_alike = core::ptr::eq(other.view.surface, view.surface)
                && core::ptr::eq(other.view.grid, view.grid)
                && other.local.direction == local.direction;
            let point = other.point_on_map();
            let wider = Rect { min: area.min.min(point), max: area.max.max(point) };
            if !(is_alike && point.is_finite() && view.grid.is_within_few_cells(wider)) {
                break;
            }
            area = wider;
            count += 1;
        }
        if count > 1 {
            let growth = GROWTH * area.size().element_sum();
            slack += f64::from(growth);
            slack_on_map += growth;
            area.min -= Vec2::splat(slack_on_map);
            area.max += Vec2::splat(slack_on_map);
        }
        let rays = mesh_rays.split_off(..count)?;
        Some(Self { rays, cells: view.grid.cells_in(area), slack, slack_on_map })
    }
}
