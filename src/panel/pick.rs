//! Selecting an entity by clicking it in the scene.

use bevy::{
    camera::{RenderTarget, primitives::Aabb},
    mesh::skinning::SkinnedMesh,
    prelude::*,
    window::{PrimaryWindow, WindowRef},
};
use bevy_egui::egui;

use super::state::{AlignPanel, AlignSelection};
use crate::{
    assets::meshes::{read_positions, read_triangles},
    compat::bounding::{Aabb3d, RayCast3d},
    query::GroundQuery,
    settings::AlignToNormal,
    world::hierarchy::with_ancestors,
};

/// A click this near to an entity's origin, in logical pixels, takes it even if it hits nothing.
const NEAR: f32 = 16.0;

pub(super) fn select_on_click(context: &egui::Context, world: &mut World) {
    if context.input(|input| input.pointer.primary_clicked())
        && !context.is_pointer_over_egui()
        && !context.any_popup_open()
        // A finger has no cursor, so egui is asked where the click was.
        && let Some(at) = context.pointer_interact_pos().map(|it| it * context.pixels_per_point())
        && let Ok(Some(entity)) = world.run_system_cached_with(entity_at, vec2(at.x, at.y))
    {
        world.resource_mut::<AlignPanel>().selection = Some(AlignSelection::Entity(entity));
    }
}

fn entity_at(
    In(physical_pixel): In<Vec2>,
    windows: Query<&Window, With<PrimaryWindow>>,
    cameras: Query<(&Camera, &RenderTarget, &GlobalTransform)>,
    boxes: Query<(Entity, &Aabb, &GlobalTransform, &InheritedVisibility)>,
    aligned: Query<(Entity, &GlobalTransform), With<AlignToNormal>>,
    (parts, meshes): (Query<&Mesh3d, Without<SkinnedMesh>>, Option<Res<Assets<Mesh>>>),
    parents: Query<&ChildOf>,
    ground: GroundQuery,
) -> Option<Entity> {
    let cursor = physical_pixel / windows.single().ok()?.scale_factor();
    let mut cameras: Vec<_> = cameras
        .iter()
        .filter(|(camera, target, _)| {
            camera.is_active
                && matches!(target, RenderTarget::Window(WindowRef::Primary))
                && camera.logical_viewport_rect().is_some_and(|rect| rect.contains(cursor))
        })
        .collect();
    cameras.sort_by_key(|(camera, ..)| core::cmp::Reverse(camera.order));
    let owner =
        |part| with_ancestors(part, |it| parents.get(it).ok()).find(|&it| aligned.contains(it));

    cameras.into_iter().find_map(|(camera, _, eye)| {
        let ray = camera.viewport_to_world(eye, cursor).ok()?;
        // Ground that is aligned itself, such as a raft, must not hide its own mesh.
        let hill =
            ground.cast(ray, f32::INFINITY).map(|hit| 1.0001 * hit.point.distance(ray.origin));
        let is_in_sight = |distance: &f32| hill.is_none_or(|hill| *distance <= hill);
        let struck =
            boxes.iter().filter(|it| it.3.get()).filter_map(|(part, bounds, transform, _)| {
                let (local, speed) = in_space_of(transform, ray)?;
                let corners = Aabb3d { min: bounds.min(), max: bounds.max() };
                let to_box = RayCast3d::from_ray(local, f32::MAX).aabb_intersection_at(&corners)?;
                let owner = owner(part).filter(|_| is_in_sight(&(to_box / speed)))?;
                // The box stands for a sprite, a skin, or a mesh that has gone to the GPU.
                let mesh = parts.get(part).ok().and_then(|it| meshes.as_ref()?.get(it));
                let distance = match mesh.and_then(triangles_of) {
                    Some(all) => all.filter_map(|it| distance_to(it, local)).reduce(f32::min)?,
                    None => to_box,
                };
                Some((distance / speed, owner)).filter(|it| is_in_sight(&it.0))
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

/// The ray, and how many local units it goes in one of the world's.
fn in_space_of(transform: &GlobalTransform, ray: Ray3d) -> Option<(Ray3d, f32)> {
    let to_local = transform.affine().inverse();
    let (direction, speed) =
        Dir3::new_and_length(to_local.transform_vector3(*ray.direction)).ok()?;
    Some((Ray3d::new(to_local.transform_point3(ray.origin), direction), speed))
}

fn triangles_of(mesh: &Mesh) -> Option<impl Iterator<Item = [Vec3; 3]>> {
    let points = read_positions(mesh).ok()?;
    let triangles = read_triangles(mesh, points.len()).ok()?.into_iter();
    let corner = move |index: u32| points.get(index as usize).copied().unwrap_or(Vec3::NAN);
    Some(triangles.map(move |it| it.map(&corner)))
}

/// To either side of a triangle.
fn distance_to([a, b, c]: [Vec3; 3], ray: Ray3d) -> Option<f32> {
    let normal = Dir3::new((b - a).cross(c - a)).ok()?;
    let distance = ray.intersect_plane(a, InfinitePlane3d { normal })?;
    let is_inside = |(from, to): (Vec3, Vec3)| {
        (to - from).cross(ray.get_point(distance) - from).dot(*normal) >= 0.0
    };
    [(a, b), (b, c), (c, a)].into_iter().all(is_inside).then_some(distance)
}
