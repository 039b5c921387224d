//! A back end for Bevy's picking.

use bevy::{
    camera::visibility::RenderLayers,
    ecs::system::SystemParam,
    picking::{
        PickingSystems,
        backend::{HitData, PointerHits, ray::RayMap},
        mesh_picking::ray_cast::RayCastBackfaces,
    },
    prelude::*,
};

use super::ground_query::GroundQuery;
use crate::ground::{Ground, Segment, Sides, Surface};
use crate::world::hierarchy::with_ancestors;

/// A back end for Bevy's picking, so that its pointer events work on ground of every kind: also on a height
/// field, and on a mesh that has left the CPU.
///
/// An event's target is the surface, and its hit has the point and the normal in world space. As with Bevy's own
/// back ends, a surface is passed over if it is hidden, shares no `RenderLayers` with the camera, or has a
/// `Pickable` that is not hoverable. The back of a face is passed over too, unless the surface has `RayCastBackfaces`
/// or is [two-sided](crate::AlignSurface::two_sided). 2D ground is picked where it is solid, in the plane of its entity.
///
/// It needs Bevy's `PickingPlugin`, which `DefaultPlugins` has.
#[derive(Clone, Copy, Debug, Default)]
pub struct AlignPickingPlugin;

impl Plugin for AlignPickingPlugin {
    fn build(&self, app: &mut App) {
        app.add_systems(PreUpdate, pick_ground.in_set(PickingSystems::Backend));
    }
}

/// What the entities of surfaces say about being picked.
#[derive(SystemParam)]
struct Targets<'w, 's> {
    settings: Query<'w, 's, (Option<&'static Pickable>, Option<&'static RenderLayers>)>,
    with_backs: Query<'w, 's, (), With<RayCastBackfaces>>,
    visibilities: Query<'w, 's, &'static InheritedVisibility>,
    parents: Query<'w, 's, &'static ChildOf>,
}

/// A surface, and where it was hit in world space.
struct Pick {
    surface: Entity,
    point: Vec3,
    normal: Vec3,
}

fn pick_ground(
    rays: If<Res<RayMap>>,
    ground: If<GroundQuery>,
    cameras: Query<(&Camera, Option<&RenderLayers>)>,
    targets: Targets,
    mut output: If<MessageWriter<PointerHits>>,
) {
    for (id, &ray) in rays.iter() {
        let Ok((camera, seen)) = cameras.get(id.camera) else { continue };
        let is_pickable =
            |surface: &Surface| targets.is_pickable(surface.entity, seen.unwrap_or_default());
        let mut picks = pick_planar(&ground.ground, ray, is_pickable);
        picks.extend(pick_solid(&ground, ray, &targets, is_pickable));

        let mut hits = Vec::new();
        for Pick { surface, point, normal } in picks {
            let depth = ray.origin.distance(point);
            hits.push((surface, HitData::new(id.camera, depth, Some(point), Some(normal))));
        }
        hits.sort_by(|(_, a), (_, b)| a.depth.total_cmp(&b.depth));
        if !hits.is_empty() {
            output.write(PointerHits::new(id.pointer, hits, camera.order as f32));
        }
    }
}

impl Targets<'_, '_> {
    fn is_pickable(&self, surface: Entity, seen: &RenderLayers) -> bool {
        let Ok((pickable, layers)) = self.settings.get(surface) else { return false };
        pickable.is_none_or(|pickable| pickable.is_hoverable)
            && seen.intersects(layers.unwrap_or_default())
            && self.is_visible(surface)
    }

    /// Ground that is not drawn, such as a height field, may have no visibility but that of an ancestor.
    fn is_visible(&self, surface: Entity) -> bool {
        let mut ancestors = with_ancestors(surface, |child| self.parents.get(child).ok());
        let nearest = ancestors.find_map(|ancestor| self.visibilities.get(ancestor).ok());
        nearest.is_none_or(|visibility| visibility.get())
    }

    fn blocks(&self, surface: Entity) -> bool {
        let pickable = self.settings.get(surface).ok().and_then(|(pickable, _)| pickable);
        pickable.is_none_or(|pickable| pickable.should_block_lower)
    }

    fn sides(&self, surface: Entity) -> Sides {
        if self.with_backs.contains(surface) { Sides::Both } else { Sides::Front }
    }
}

/// The 3D surfaces on a ray, up to the first that blocks.
fn pick_solid(
    ground: &GroundQuery,
    ray: Ray3d,
    targets: &Targets,
    is_pickable: impl Fn(&Surface) -> bool,
) -> Vec<Pick> {
    let mut picks = Vec::<Pick>::new();
    while picks.last().is_none_or(|last| !targets.blocks(last.surface)) {
        let first_with = |sides| {
            ground.first_hit(ray, f32::INFINITY, sides, |surface| {
                let is_new = picks.iter().all(|pick| pick.surface != surface.entity);
                is_new
                    && !surface.is_planar()
                    && targets.sides(surface.entity) == sides
                    && is_pickable(surface)
            })
        };
        let hits = [Sides::Front, Sides::Both].into_iter().filter_map(first_with);
        let nearest = hits
            .min_by(|a, b| ray.origin.distance(a.point).total_cmp(&ray.origin.distance(b.point)));
        let Some(hit) = nearest else { break };
        picks.push(Pick { surface: hit.surface, point: hit.point, normal: *hit.normal });
    }
    picks
}

/// The 2D surfaces on a ray, in no order.
fn pick_planar(ground: &Ground, ray: Ray3d, is_pickable: impl Fn(&Surface) -> bool) -> Vec<Pick> {
    let mut picks = Vec::<Pick>::new();
    if ground.has_planar() {
        let line =
            Segment::thin(ray.origin.as_dvec3(), ray.direction.as_dvec3(), (0.0, f64::INFINITY));
        ground.along(line, |surface| {
            let is_new = picks.iter().all(|pick| pick.surface != surface.entity);
            if surface.is_planar() && is_new && is_pickable(surface) {
                picks.extend(pick_in_plane(surface, ray));
            }
        });
    }
    picks
}

fn pick_in_plane(surface: &Surface, ray: Ray3d) -> Option<Pick> {
    let normal = Dir3::new(surface.normal_in_world(Vec3::Z.as_dvec3()).as_vec3()).ok()?;
    let point = ray.plane_intersection_point(
        surface.to_world().translation.as_vec3(),
        InfinitePlane3d { normal },
    )?;
    let toward_camera = normal * -normal.dot(*ray.direction).signum();
    surface.covers(point.as_dvec3()).then_some(Pick {
        surface: surface.entity,
        point,
        normal: toward_camera,
    })
}
