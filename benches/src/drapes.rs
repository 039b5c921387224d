//! Rings that move over the terrain, beside fine rings with a ray for each vertex.

use std::f32::consts::{FRAC_PI_2, TAU};

use bevy::prelude::*;
use bevy_align::prelude::*;
use fastrand::Rng;

use crate::{
    forests,
    measure::{Target::*, *},
    peer,
    scene::{Crowd::*, Method::*, Scene, *},
    terrain::{self, CELLS},
};

const RADII: [f32; 2] = [1.3, 1.5];

/// The peer's ring, flat.
#[derive(Resource)]
struct Flat(Vec<Vec3>);

/// A ring of `columns` by `rows` quads.
fn fine_ring(columns: u32, rows: u32) -> Mesh {
    let vertex = |it: u32| {
        let radius = RADII[0].lerp(RADII[1], (it % (rows + 1)) as f32 / rows as f32);
        Quat::from_rotation_y((it / (rows + 1)) as f32 * TAU / columns as f32) * Vec3::X * radius
    };
    let firsts =
        (0..columns).flat_map(|column| (0..rows).map(move |row| column * (rows + 1) + row));
    let indices =
        firsts.flat_map(|it| [it, it + 1, it + rows + 1, it + 1, it + rows + 2, it + rows + 1]);
    terrain::mesh((0..(columns + 1) * (rows + 1)).map(vertex).collect(), indices.collect())
}

/// The coarsest ring of which 99.9 % is within a tenth of the offset.
fn as_accurate() -> Mesh {
    let (index, mut dice) = (peer::index(&terrain::hills(CELLS)), Rng::with_seed(1));
    let height = |at| peer::cast_down(&index, at).unwrap().0.y;
    let mut is_accurate = |ring: &Mesh| {
        let triangles = Vec::from_iter(ring.triangles().unwrap());
        let is_off = |_: &u32| {
            let at = vec3(dice.f32(), 0.0, dice.f32()) * 400.0 + 9.0;
            let corners = triangles[dice.usize(..triangles.len())].vertices.map(|it| it + at);
            (corners.map(height).iter().sum::<f32>() / 3.0
                - height(corners.iter().sum::<Vec3>() / 3.0))
            .abs()
                > 0.002
        };
        (0..20_000).filter(is_off).count() <= 20
    };
    (1..).map(|rows| fine_ring(44 * rows, rows)).find(|it| is_accurate(it)).unwrap()
}

fn cast_vertices(
    rings: Query<(&Transform, &Mesh3d), Without<AlignSurface>>,
    (flat, terrain): (Res<Flat>, Res<peer::Terrain>),
    mut meshes: ResMut<Assets<Mesh>>,
) {
    for (place, mesh) in &rings {
        // Unmarked, or the peer would index its terrain again.
        let mesh = meshes.bypass_change_detection().get_mut_untracked(mesh).unwrap();
        for (vertex, flat) in terrain::positions(mesh).iter_mut().zip(&flat.0) {
            let hit = peer::cast_down(terrain.index(), place.transform_point(*flat));
            vertex[1] = hit.map_or(0.0, |it| it.0.y + 0.02 - place.translation.y);
        }
    }
}

fn plain_ring() -> Mesh {
    Mesh::from(Annulus::new(RADII[0], RADII[1])).rotated_by(Quat::from_rotation_x(-FRAC_PI_2))
}

fn rings(cells: u32, fine: Option<Mesh>) -> Scene {
    let plan = Plan {
        meshes: vec![terrain::hills(cells)],
        cells,
        entities: 0,
        crowd: Walkers,
        ..default()
    };
    let (mut scene, mut dice) =
        (plan.build(if fine.is_some() { Peer } else { Plugin }), Rng::with_seed(1));
    let world = scene.app.world_mut();
    let source = world.add_asset(plain_ring());
    for _ in 0..200 {
        match fine.clone().map(|it| world.add_asset(it)) {
            Some(mesh) => world.spawn((plan.start(&mut dice), Mesh3d(mesh))),
            None => world.spawn((plan.start(&mut dice), Drape::new(source.clone()))),
        };
    }
    if let Some(mut fine) = fine {
        world.insert_resource(Flat(
            terrain::positions(&mut fine).iter().map(|&it| it.into()).collect(),
        ));
        scene.app.add_systems(Last, cast_vertices);
    }
    scene.after(3)
}

/// Each is the child of a snapped walker, so it also looks for sheer drops.
fn rings_of_walkers() -> Scene {
    let mut scene = Plan { entities: 200, crowd: Walkers, ..default() }.build(Plugin);
    let world = scene.app.world_mut();
    let source = world.add_asset(plain_ring());
    for &walker in &scene.props {
        world.spawn((Drape::new(source.clone()), ChildOf(walker)));
    }
    scene.after(3)
}

pub fn moving_rings() {
    let fine = as_accurate();
    let work =
        format!("200 draped rings that move, against rings of {} vertices", fine.count_vertices());
    let mut scenes = [
        rings(CELLS, None),
        rings(CELLS, Some(fine)),
        rings(Size::Tenfold.side(CELLS), None),
        rings_of_walkers(),
    ];
    let [ours, peer, larger, hosted] = race_frames(&mut scenes, 3);
    report_speed(&work, ours, peer, AtLeast(9.0));
    report_cost("The same rings on ten times the terrain", larger, ours, AtMost(1.5));
    report_cost("The same rings as children of walkers", hosted, ours, Open);
}

/// Each prop has a ring as its child: draped, or as a plain mesh.
pub fn props_with_rings(are_draped: bool) -> Scene {
    let mut scene = Plan { entities: 10_000, crowd: Still, ..default() }.build(Plugin);
    let world = scene.app.world_mut();
    let ring = world.add_asset(fine_ring(8, 1));
    for &prop in &scene.props {
        if are_draped {
            world.spawn((Drape::new(ring.clone()), ChildOf(prop)));
        } else {
            world.spawn((Mesh3d(ring.clone()), ChildOf(prop)));
        }
    }
    scene.after(3)
}

pub fn still_rings() {
    let work = "10,000 sleeping props with a draped ring, against those with a plain one";
    forests::race_sleepers(work, props_with_rings);
}
