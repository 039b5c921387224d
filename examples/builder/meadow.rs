//! The land: a meadow with a lake on the left, a hillside on the right and a ridge behind.

use bevy::{color::palettes::tailwind::*, prelude::*};
use bevy_align::prelude::*;

use crate::earthworks::{Building, Terrain, Tree};
use crate::shared::{
    self, land,
    props::{self, Models},
};

/// The height of the water.
pub const LAKE: f32 = -1.0;

pub fn plugin(app: &mut App) {
    app.add_systems(Startup, spawn_land).add_systems(
        Update,
        plant_pines.run_if(ground_is_ready.and_then(run_once)).before(Building),
    );
}

pub fn height(x: f32, z: f32) -> f32 {
    let lake = land::smoothstep(15.0, 4.0, vec2(x + 17.0, z - 6.0).length());
    let ridge = land::smoothstep(11.0, 0.0, (z + 20.0 + 0.25 * x).abs());
    let hillside = 9.0 * land::smoothstep(0.0, 40.0, x);
    0.7 * land::rolling(x, z, 14.0) + 0.6 - 4.0 * lake + 8.0 * ridge + hillside
}

fn spawn_land(mut commands: Commands, mut models: Models) {
    commands.spawn((
        Terrain,
        models.add(land::terrain(70.0, 140, height)),
        AlignSurface::default(),
    ));
    commands.spawn(models.add(props::block([30.0, 0.02, 30.0], SKY_600, [-17.0, LAKE, 6.0])));
    commands.spawn(shared::sun());
}

/// Pines go where the ground says that they are high and dry. On the hillside they are fewer.
fn plant_pines(mut commands: Commands, mut models: Models, ground: GroundQuery) {
    let pine = models.add(props::pine());
    for (number, place) in land::scatter(5, 260, 68.0).enumerate() {
        let hit =
            ground.cast(Ray3d::new(place.translation.with_y(50.0), Dir3::NEG_Y), f32::INFINITY);
        if hit.is_some_and(|hit| hit.point.y > 3.0 && (hit.point.x < 5.0 || number % 3 == 0)) {
            commands.spawn((
                Name::new("Pine"),
                Tree,
                pine.clone(),
                place,
                AlignToNormal::tree(30.0),
            ));
        }
    }
}
