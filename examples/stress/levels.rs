//! The levels of the benchmark, in colour.

use std::f32::consts::FRAC_PI_2;

use bevy::prelude::*;
use bevy_align::prelude::*;

use crate::shared::{
    land,
    props::{self, Models},
};

pub const SIZE: f32 = 400.0;

pub struct Level {
    pub name: &'static str,
    /// Spawns the ground, as children of an entity that has `AlignSurface`.
    pub spawn: fn(&mut ChildSpawnerCommands, &mut Models),
    pub storeys: usize,
}

pub const LEVELS: [Level; 7] = [
    Level { name: "One mesh", spawn: one_mesh, storeys: 1 },
    Level { name: "1,024 chunks", spawn: chunks, storeys: 1 },
    Level { name: "25,600 instances of a tile", spawn: tiles, storeys: 1 },
    Level { name: "5,000 rocks on one mesh", spawn: rocks, storeys: 1 },
    Level { name: "Three storeys in one mesh", spawn: storeys, storeys: 3 },
    Level { name: "A HeightGrid", spawn: height_grid, storeys: 1 },
    Level { name: "A HeightFunction", spawn: height_function, storeys: 1 },
];

pub fn hills(x: f32, z: f32) -> f32 {
    22.0 * land::rolling(x, z, 60.0)
}

/// How far a storey is above the hills. The camera looks in under the top one.
pub fn rise_of(storey: usize) -> f32 {
    [0.0, 52.0, -30.0][storey]
}

/// The middles of `count` by `count` squares that fill the level.
fn squares(count: usize) -> impl Iterator<Item = Vec3> {
    let middle = move |index: usize| ((index as f32 + 0.5) / count as f32 - 0.5) * SIZE;
    (0..count * count).map(move |index| vec3(middle(index % count), 0.0, middle(index / count)))
}

fn one_mesh(level: &mut ChildSpawnerCommands, models: &mut Models) {
    level.spawn(models.add(land::terrain(SIZE, 512, hills)));
}

fn chunks(level: &mut ChildSpawnerCommands, models: &mut Models) {
    for middle in squares(32) {
        let chunk = land::tile(middle, SIZE / 32.0, 16, hills);
        level.spawn((models.add(chunk), Transform::from_translation(middle)));
    }
}

fn tiles(level: &mut ChildSpawnerCommands, models: &mut Models) {
    let side = SIZE / 160.0;
    let bump = |x: f32, z: f32| (1.0 - 2.0 * x.abs().max(z.abs()) / side) * (0.5 + 0.6 * x);
    let (tile, mut dice) = (models.add(land::terrain(side, 4, bump)), fastrand::Rng::with_seed(2));
    for middle in squares(160) {
        let turn = Quat::from_rotation_y(f32::from(dice.u8(..4)) * FRAC_PI_2);
        level.spawn((tile.clone(), Transform::from_translation(middle).with_rotation(turn)));
    }
}

fn rocks(level: &mut ChildSpawnerCommands, models: &mut Models) {
    one_mesh(level, models);
    let rock = models.add(props::boulder());
    for mut place in land::scatter(3, 5000, SIZE) {
        place.translation.y = hills(place.translation.x, place.translation.z);
        place.rotate_local_x(place.translation.x);
        level.spawn((rock.clone(), place));
    }
}

fn storeys(level: &mut ChildSpawnerCommands, models: &mut Models) {
    let storey = land::terrain(SIZE, 296, hills);
    let all = (0..3).map(|it| storey.clone().translated_by(Vec3::Y * rise_of(it)));
    level.spawn(models.add(props::joined(all)));
}

/// A height field takes the place of the mesh beside it, which is only drawn.
fn height_grid(level: &mut ChildSpawnerCommands, models: &mut Models) {
    let at = |index: usize| (index as f32 / 512.0 - 0.5) * SIZE;
    let heights = (0..513 * 513).map(|index| hills(at(index % 513), at(index / 513)));
    let grid = HeightGrid::new(513, heights.collect(), Vec2::splat(SIZE / 512.0));
    level.spawn((models.add(land::painted(grid.to_mesh(), |_| Vec3::Y)), grid));
}

fn height_function(level: &mut ChildSpawnerCommands, models: &mut Models) {
    let dunes =
        |x: f32, z: f32| 6.0 * (x * 0.05).sin() * (z * 0.04).cos() + (x * 0.2 + z * 0.1).sin();
    level.spawn((models.add(land::terrain(SIZE, 512, dunes)), HeightFunction::new(dunes)));
}
