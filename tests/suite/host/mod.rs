//! What wheels and drapes take from the entity that carries them.

mod changes;
mod ground;
mod work;

use core::f32::consts::FRAC_PI_2;

use bevy::prelude::*;
use bevy_align::prelude::*;

use crate::support::{shapes, stage::*};

fn spawn_ring(stage: &mut Stage, bundle: impl Bundle) -> Entity {
    let ring = Mesh::from(Annulus::new(1.7, 2.0)).rotated_by(Quat::from_rotation_x(-FRAC_PI_2));
    let drape = Drape::new(stage.add_mesh(ring));
    stage.spawn((drape, bundle))
}

/// The vertices of a drape's result, in world space.
fn draped_points(stage: &Stage, drape: Entity) -> Vec<Vec3> {
    let meshes = stage.app.world().resource::<Assets<Mesh>>();
    let mesh = meshes.get(stage.get::<Mesh3d>(drape)).unwrap();
    shapes::visible_points(mesh, stage.get(drape))
}

/// Checks that each vertex of a drape is the usual offset over the ground. `clearance` gives a point's height
/// over that ground.
#[track_caller]
fn assert_draped(stage: &Stage, drape: Entity, clearance: impl Fn(Vec3) -> f32) {
    for point in draped_points(stage, drape) {
        assert!((clearance(point) - 0.02).abs() < 0.005, "{point} is {} over it", clearance(point));
    }
}
