//! A 2D map of 1,000 by 200 tiles.

use bevy::prelude::*;
use bevy_align::prelude::*;

use crate::{
    measure::{Target::*, *},
    scene::{Crowd::Still, Method, Plan, Scene, race_frames},
};

const SIZE: UVec2 = uvec2(1000, 200);
const WALKERS: usize = 10_000;

/// Hills of slopes on solid ground, with caves under them and platforms over them.
fn map() -> GroundTiles {
    let top = |x: u32| (120.0 + 12.0 * (x as f32 / 17.0).sin()) as u32;
    let tile = |index: u32| {
        let (x, y) = (index % SIZE.x, index / SIZE.x);
        let (left, right) = (top(x), top(x + 1));
        match y {
            _ if y < 100 && (x / 9 + y / 6) % 5 == 0 => TileShape::Empty,
            _ if y < left.min(right) => TileShape::Solid,
            _ if y < left.max(right) => {
                TileShape::Slope { left: (left - y) as f32, right: (right - y) as f32 }
            }
            140 | 150 if x % 20 < 6 => TileShape::Platform,
            _ => TileShape::Empty,
        }
    };
    GroundTiles::new(SIZE.x as usize, (0..SIZE.element_product()).map(tile).collect(), Vec2::ONE)
}

fn walk(mut walkers: Query<&mut Transform, With<AlignToNormal>>, mut frame: Local<u32>) {
    *frame += 1;
    let stride = if *frame % 200 < 100 { 0.06 } else { -0.06 };
    walkers.iter_mut().for_each(|mut it| it.translation.x += stride);
}

fn on_map(walkers: usize) -> Scene {
    let mut scene =
        Plan { meshes: Vec::new(), entities: 0, crowd: Still, ..default() }.build(Method::Plugin);
    let (world, mut dice) = (scene.app.world_mut(), fastrand::Rng::with_seed(1));
    scene.grounds.push(world.spawn((map(), AlignSurface::default())).id());
    let start = |_| (Still.settings(), Transform::from_xyz(980.0 * (dice.f32() - 0.5), 35.0, 0.0));
    scene.props.extend(world.spawn_batch((0..walkers).map(start)));
    scene
}

pub fn walkers_and_edits() {
    let on_mesh = Plan { entities: WALKERS, crowd: Still, ..default() }.build(Method::Plugin);
    let mut scenes = [on_map(WALKERS), on_mesh].map(|mut scene| {
        scene.app.add_systems(Update, walk);
        scene.after(3)
    });
    let [tiles, mesh] = race_frames(&mut scenes, 24);
    assert_eq!(scenes[0].app.world().resource::<AlignStats>().missing, 0);
    report_cost("10,000 walkers on 200,000 tiles, against on a mesh", tiles, mesh, AtMost(2.0));

    let (mut scene, mut column) = (on_map(WALKERS).after(3), 0);
    let [edit, intake] = race(6, |contestant| {
        if contestant == 1 {
            return on_map(WALKERS).frame();
        }
        column += 7;
        let mut map = scene.app.world_mut().get_mut::<GroundTiles>(scene.grounds[0]).unwrap();
        map.tiles[160 * SIZE.x as usize + column] = TileShape::Solid;
        scene.frame()
    });
    report_cost(
        "The edit of one tile, against the frame that takes in the map",
        edit,
        intake,
        AtMost(0.1),
    );
}
