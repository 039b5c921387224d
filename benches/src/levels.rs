//! Walkers on levels that are not one mesh with nothing over it.

use std::f32::consts::{FRAC_PI_2, TAU};

use bevy::prelude::*;
use bevy_align::prelude::*;
use fastrand::Rng;

use crate::{
    measure::{Target::*, *},
    peer::{self, Rest},
    scene::{Method::*, Scene, *},
    terrain::{self, CELLS, TILE},
};

/// Builds a level three times: with the plugin, with its peer and with no alignment.
pub type Level = fn(Size) -> [Scene; 3];

/// Each level, its peer, and how many times as fast as that it is meant to be.
const LEVELS: [(&str, Level, f64); 6] = [
    ("Chunks, against parry", chunks, 6.5),
    ("Instances of a tile, against parry", tiles, 6.0),
    ("Terrain with rocks, against parry", rocks, 6.0),
    ("Three storeys in one mesh, against parry", storeys, 6.0),
    ("A `HeightGrid`, against a lookup by hand", height_grid, 1.0),
    ("A `HeightFunction`, against five calls by hand", height_function, 1.0),
];

pub fn walkers(size: Size) {
    for (name, build, target) in LEVELS.into_iter().filter(|it| is_wanted(it.0)) {
        let mut scenes = build(size).map(|scene| scene.after(3));
        let [ours, peer, none] = race_frames(&mut scenes, size.laps(3));
        scenes[0].assert_agrees(&scenes[1]);
        report_speed(&size.label(name), ours, peer, size.target(AtLeast(target)));
        report_cost("The same, against no alignment", ours, none, Open);
    }
}

/// A crowd on so many cells each way, with no ground.
fn crowd(size: Size, cells: u32) -> Plan {
    Plan { cells, entities: size.entities(), ..Plan::WALKERS }
}

/// The plugin gets an entity for each instance of the meshes, and the peer one merged mesh.
fn instanced(plan: Plan, meshes: Vec<Mesh>, instances: Vec<(usize, Transform)>) -> [Scene; 3] {
    let all = instances.iter().map(|&(mesh, at)| meshes[mesh].clone().transformed_by(at));
    let theirs = Plan { meshes: vec![terrain::merged(all)], ..plan.clone() }.build(Peer);
    let [ours, none] = [Plugin, Unaligned].map(|method| {
        let mut scene = plan.build(method);
        scene.add_ground(&meshes, &instances);
        scene
    });
    [ours, theirs, none]
}

pub fn chunks(size: Size) -> [Scene; 3] {
    let cells = size.side(CELLS / 16) * 16;
    let meshes = terrain::chunks(cells);
    let instances = (0..meshes.len()).map(|it| (it, Transform::IDENTITY)).collect();
    instanced(crowd(size, cells), meshes, instances)
}

pub fn tiles(size: Size) -> [Scene; 3] {
    let (side, mut dice) = (size.side(165), Rng::with_seed(3));
    let turned = |at: Transform| {
        (0, at.with_rotation(Quat::from_rotation_y(dice.u8(..4) as f32 * FRAC_PI_2)))
    };
    let instances = terrain::tile_places(side).map(turned).collect();
    instanced(crowd(size, side * TILE), vec![terrain::tile()], instances)
}

/// Each is half buried, and the walkers climb over it.
pub fn rocks(size: Size) -> [Scene; 3] {
    let (cells, mut dice) = (size.side(CELLS), Rng::with_seed(4));
    let rock = |_| {
        let at = vec2(dice.f32(), dice.f32()) * cells as f32;
        let [a, b, c] = [(); 3].map(|()| dice.f32() * TAU);
        let place = Transform::from_xyz(at.x, terrain::height(at), at.y)
            .with_rotation(Quat::from_euler(EulerRot::YXZ, a, b, c));
        (1, place.with_scale(Vec3::splat(0.8 + 0.6 * dice.f32())))
    };
    let instances = (0..size.area(5000)).map(rock).chain([(0, Transform::IDENTITY)]).collect();
    let plan = Plan { options: |it| it.with_step_height(30.0), ..crowd(size, cells) };
    instanced(plan, vec![terrain::hills(cells), terrain::rock()], instances)
}

/// Together they have as many triangles as the terrain. A third of the crowd is on each.
pub fn storeys(size: Size) -> [Scene; 3] {
    const APART: f32 = 4.0;

    let cells = size.side(296);
    let storey = |it| terrain::hills(cells).translated_by(Vec3::Y * APART * it as f32);
    let plan = Plan { meshes: vec![terrain::merged((0..3).map(storey))], ..crowd(size, cells) };
    [Plugin, PeerFromStep, Unaligned].map(|method| {
        let mut scene = plan.build(method);
        for (index, &prop) in scene.props.iter().enumerate() {
            let at = &mut scene.app.world_mut().get_mut::<Transform>(prop).unwrap().translation;
            at.y = terrain::height(at.xz()) + APART * (index % 3) as f32;
        }
        scene
    })
}

/// The peer takes the height and the normal at a place from `ground`.
fn by_hand(
    plan: Plan,
    ours: impl Bundle,
    ground: impl Fn(Vec2) -> (f32, Vec3) + Send + Sync + 'static,
) -> [Scene; 3] {
    let mut scenes = [Plugin, ByHand, Unaligned].map(|method| plan.build(method));
    scenes[0].app.world_mut().spawn((ours, AlignSurface::default()));
    let align = move |mut walkers: Query<&mut Transform, With<Rest>>| {
        walkers.par_iter_mut().for_each(|mut transform| {
            let Transform { translation, rotation, .. } = *transform;
            let (height, normal) = ground(translation.xz());
            peer::pose(&mut transform, rotation, Vec3::Y, (translation.with_y(height), normal));
        });
    };
    scenes[1].app.add_systems(PostUpdate, align.before(TransformSystems::Propagate));
    scenes
}

pub fn height_grid(size: Size) -> [Scene; 3] {
    let cells = size.side(CELLS);
    let row = cells as usize + 1;
    let height = |index| terrain::height(vec2((index % row) as f32, (index / row) as f32));
    let heights: Vec<_> = (0..row * row).map(height).collect();
    let middle = Transform::from_translation(vec3(0.5, 0.0, 0.5) * cells as f32);
    let grid = (HeightGrid::new(row, heights.clone(), Vec2::ONE), middle);
    by_hand(crowd(size, cells), grid, move |at| {
        let (first, within) = (at.y as usize * row + at.x as usize, at - at.as_uvec2().as_vec2());
        let [a, b, c, d] = [0, 1, row, row + 1].map(|it| heights[first + it]);
        let (corner, offset, slope) = match within.element_sum() < 1.0 {
            true => (a, within, vec2(b - a, c - a)),
            false => (d, within - 1.0, vec2(d - c, d - b)),
        };
        (corner + slope.dot(offset), vec3(-slope.x, 1.0, -slope.y).normalize())
    })
}

pub fn height_function(size: Size) -> [Scene; 3] {
    const DETAIL: f32 = 0.05;

    let function = HeightFunction::new(|x, z| terrain::height(vec2(x, z)));
    by_hand(crowd(size, size.side(CELLS)), function, |at| {
        let fall = |step: Vec2| terrain::height(at - step) - terrain::height(at + step);
        let normal = vec3(fall(Vec2::X * DETAIL), 2.0 * DETAIL, fall(Vec2::Y * DETAIL));
        (terrain::height(at), normal.normalize())
    })
}
