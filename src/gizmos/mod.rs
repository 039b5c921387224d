//! Drawing what the plugin sees.

mod legs;
mod look;
mod paths;
mod poses;
mod transform_gizmo;

use bevy::prelude::*;

pub use look::AlignGizmos;
pub(crate) use poses::Poses;
pub(crate) use transform_gizmo::align_after_drag;

use crate::drape::{DrapePath, Draped};
use crate::{ground::Ground, legs::Creature, settings::AlignToNormal, wheels::Chassis};

/// Draws each aligned entity's rays, hit, normal, up axis, foot and footprint, each wheel's travel and
/// contact, each leg's bones, sole and contact, and each path's points and curve. It needs no panel.
///
/// Its look is the [`AlignGizmos`] group in Bevy's `GizmoConfigStore`.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct AlignGizmosPlugin {}

impl Plugin for AlignGizmosPlugin {
    fn build(&self, app: &mut App) {
        let draw = draw_all.run_if(resource_exists::<Ground>).after(TransformSystems::Propagate);
        app.init_gizmo_group::<AlignGizmos>().add_systems(PostUpdate, draw);
    }
}

fn draw_all(
    mut gizmos: Gizmos<AlignGizmos>,
    entities: Query<Entity, Or<(With<AlignToNormal>, With<Chassis>, With<Creature>)>>,
    poses: Poses,
    paths: Query<(&DrapePath, Option<&Draped>, &GlobalTransform)>,
) {
    if gizmos.config.enabled {
        let look = gizmos.config_ext;
        for entity in entities.iter().take(look.limit) {
            poses.draw(entity, look, &mut gizmos);
        }
        for (path, draped, place) in paths.iter().take(look.limit) {
            paths::draw(path, draped, place, look, &mut gizmos);
        }
    }
}
