//! A back end for Bevy's picking.

use bevy::{
    camera::visibility::RenderLayers,
    picking::{
        PickingSystems,
        backend::{HitData, PointerHits, ray::RayMap},
    },
    prelude::*,
};

use super::ground_query::GroundQuery;
use crate::ground::{Segment, Surface};

/// A back end for Bevy's picking, so that its pointer events work on ground of every kind: also on a height
/// field, and on a mesh that has left the CPU.
///
/// An event's target is the surface, and its hit has the point and the normal in world space. As with Bevy's own
/// back ends, a surface is passed over if it is hidden, shares no `RenderLayers` with the camera, or has a
/// `Pickable` that is not hoverable. 2D ground is picked where it is solid, in the plane of its entity.
///
/// It needs Bevy's `PickingPlugin`, which `DefaultPlugins` has.
#[derive(Clone, Copy, Debug, Default)]
pub struct AlignPickingPlugin;

impl Plugin for AlignPickingPlugin {
    fn build(&self, app: &mut App) {
        app.add_systems(PreUpdate, pick_ground.in_set(PickingSystems::Backend));
    }
}

fn pick_ground(
    rays: If<Res<RayMap>>,
    ground: If<GroundQuery>,
    cameras: Query<(&Camera, Option<&RenderLayers>)>,
    surfaces: Query<(Option<&Pickable>, Option<&InheritedVisibility>, Option<&RenderLayers>)>,
    mut output: If<MessageWriter<PointerHits>>,
) {
    for (id, &ray) in rays.iter() {
        let Ok((camera, seen)) = cameras.get(id.camera) else { continue };
        let is_pickable = |entity| {
            surfaces.get(entity).is_ok_and(|(pickable, visibility, layers)| {
                pickable.is_none_or(|it| it.is_hoverable)
                    && visibility.is_none_or(|it| it.get())
                    && seen.unwrap_or_default().intersects(layers.unwrap_or_default())
            })
        };
        let blocks = |entity| {
            surfaces.get(entity).is_ok_and(|it| it.0.is_none_or(|it| it.should_block_lower))
        };

        let mut hits = Vec::new();
        let line =
            Segment::thin(ray.origin.as_dvec3(), ray.direction.as_dvec3(), (0.0, f64::INFINITY));
        if ground.ground.has_planar() {
            ground.ground.along(line, |surface| {
                let is_new = hits.iter().all(|it: &Found| it.0 != surface.entity);
                if surface.is_planar() && is_new && is_pickable(surface.entity) {
                    hits.extend(pick_in_plane(surface, ray));
                }
            });
        }
        let is_solid = |it| ground.ground.surface(it).is_some_and(|it| !it.is_planar());
        while let Some(hit) = ground.cast_filtered(ray, f32::INFINITY, |entity| {
            is_solid(entity) && is_pickable(entity) && hits.iter().all(|it| it.0 != entity)
        }) {
            hits.push((hit.surface, hit.point, *hit.normal));
            if blocks(hit.surface) {
                break;
            }
        }

        let mut picks = Vec::from_iter(hits.into_iter().map(|(entity, point, normal)| {
            (entity, HitData::new(id.camera, ray.origin.distance(point), Some(point), Some(normal)))
        }));
        picks.sort_by(|a, b| a.1.depth.total_cmp(&b.1.depth));
        if !picks.is_empty() {
            output.write(PointerHits::new(id.pointer, picks, camera.order as f32));
        }
    }
}

/// A surface, and the point and normal at which it was hit.
type Found = (Entity, Vec3, Vec3);

fn pick_in_plane(surface: &Surface, ray: Ray3d) -> Option<Found> {
    let normal = Dir3::new(surface.normal_in_world(Vec3::Z.as_dvec3()).as_vec3()).ok()?;
    let point = ray.plane_intersection_point(
        surface.to_world().translation.as_vec3(),
        InfinitePlane3d { normal },
    )?;
    let toward_camera = normal * -normal.dot(*ray.direction).signum();
    surface.covers(point.as_dvec3()).then_some((surface.entity, point, toward_camera))
}
