//! Selecting an entity by clicking it in the scene.

use bevy::{
    camera::{RenderTarget, primitives::Aabb},
    prelude::*,
    window::{PrimaryWindow, WindowRef},
};
use bevy_egui::egui;

use super::state::{AlignPanel, AlignSelection};
use crate::{
    compat::bounding::{Aabb3d, RayCast3d},
    query::GroundQuery,
    settings::AlignToNormal,
};

/// A click this near to an entity's origin, in logical pixels, takes it even if it hits no box.
const NEAR: f32 = 16.0;

pub(super) fn select_on_click(context: &egui::Context, world: &mut World) {
    if context.input(|input| input.pointer.primary_clicked())
        && !context.is_pointer_over_egui()
        && !context.any_popup_open()
        && let Ok(Some(entity)) = world.run_system_cached(entity_under_cursor)
    {
        world.resource_mut::<AlignPanel>().selection = Some(AlignSelection::Entity(entity));
    }
}

fn entity_under_cursor(
    windows: Query<&Window, With<PrimaryWindow>>,
    cameras: Query<(&Camera, &RenderTarget, &GlobalTransform)>,
    boxes: Query<(Entity, &Aabb, &GlobalTransform, &InheritedVisibility)>,
    aligned: Query<(Entity, &GlobalTransform), With<AlignToNormal>>,
    parents: Query<&ChildOf>,
    ground: GroundQuery,
) -> Option<Entity> {
    let cursor = windows.single().ok()?.cursor_position()?;
    let mut cameras: Vec<_> = cameras
        .iter()
        .filter(|(camera, target, _)| {
            camera.is_active
                && matches!(target, RenderTarget::Window(WindowRef::Primary))
                && camera.logical_viewport_rect().is_some_and(|rect| rect.contains(cursor))
        })
        .collect();
    cameras.sort_by_key(|(camera, ..)| core::cmp::Reverse(camera.order));
    let owner = |part| {
        core::iter::once(part).chain(parents.iter_ancestors(part)).find(|&it| aligned.contains(it))
    };

    cameras.into_iter().find_map(|(camera, _, eye)| {
        let ray = camera.viewport_to_world(eye, cursor).ok()?;
        let hill = ground
            .cast(ray, f32::INFINITY)
            .map_or(f32::INFINITY, |hit| hit.point.distance(ray.origin));
        let struck =
            boxes.iter().filter(|it| it.3.get()).filter_map(|(part, bounds, transform, _)| {
                let distance = distance_to_box(ray, bounds, transform).filter(|&it| it <= hill)?;
                Some((distance, owner(part)?))
            });
        let beside = aligned.iter().filter_map(|(entity, transform)| {
            let pixels =
                camera.world_to_viewport(eye, transform.translation()).ok()?.distance(cursor);
            (pixels < NEAR).then_some((pixels, entity))
        });
        least(struck).or_else(|| least(beside))
    })
}

fn least(candidates: impl Iterator<Item = (f32, Entity)>) -> Option<Entity> {
    candidates.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, entity)| entity)
}

/// In world units.
fn distance_to_box(ray: Ray3d, bounds: &Aabb, transform: &GlobalTransform) -> Option<f32> {
    let to_local = transform.affine().inverse();
    let (direction, speed) =
        Dir3::new_and_length(to_local.transform_vector3(*ray.direction)).ok()?;
    let local = RayCast3d::new(to_local.transform_point3(ray.origin), direction, f32::MAX);
    Some(local.aabb_intersection_at(&Aabb3d { min: bounds.min(), max: bounds.max() })? / speed)
}
