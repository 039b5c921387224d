//! Meshes that are hard on an index.

use bevy::{ecs::system::RunSystemOnce, prelude::*};
use bevy_align::prelude::*;

use crate::{
    measure::*,
    memory::triangle_count,
    peer,
    scene::{Method, Plan},
    terrain::{self, hills, merged},
};

const RAYS: usize = 2000;

pub fn meshes() {
    let rim = (0..=100_000).map(|i| Quat::from_rotation_y(i as f32 * -1.5e-5) * Vec3::X * 500.0);
    let fan = terrain::mesh(
        [Vec3::Y].into_iter().chain(rim).collect(),
        (1..=100_000).flat_map(|i| [0, i + 1, i]).collect(),
    );
    let huge = terrain::mesh(
        vec![vec3(-1e5, -20.0, -1e5), vec3(0.0, -20.0, 1e5), vec3(1e5, -20.0, -1e5)],
        vec![0, 1, 2],
    );
    let storey = |level| hills(50).translated_by(Vec3::Y * 3.0 * level as f32);

    println!("| Mesh | Triangles | Index | To build | A ray | parry: index | to build | a ray |");
    examine("The benchmark's terrain", hills(512));
    examine("A fan of long slivers", fan);
    examine("One huge triangle among small ones", merged([hills(708), huge]));
    examine("A hundred storeys", merged((0..100).map(storey)));
    examine(
        "Two islands 100 km apart",
        merged([hills(362), hills(362).translated_by(Vec3::X * 1e5)]),
    );
}

/// Casts straight down, from just over the middles of random triangles.
fn examine(name: &str, mesh: Mesh) {
    let mut dice = fastrand::Rng::with_seed(3);
    let middles: Vec<_> = mesh.triangles().unwrap().map(|it| it.centroid()).collect();
    let starts: Vec<_> =
        (0..RAYS).map(|_| middles[dice.usize(..middles.len())] + Vec3::Y).collect();
    let row = |bytes: f64, build: f64, rays: f64| {
        let (each, ray) = (bytes / triangle_count(&mesh), rays * 1e3 / RAYS as f64);
        format!("{each:.0} B | {build:.0} ms | {ray:.2} µs")
    };

    let plan = Plan { meshes: vec![mesh.clone()], entities: 0, ..default() };
    let mut scene = plan.build(Method::Plugin);
    let cast_all = |world: &mut World, starts: &[Vec3]| {
        let cast = |InRef(starts): InRef<[Vec3]>, ground: GroundQuery| {
            for &start in starts {
                let hit = ground.cast(Ray3d::new(start, Dir3::NEG_Y), f32::INFINITY).unwrap();
                assert!((start.y - hit.point.y - 1.0).abs() < 0.05);
            }
        };
        time(|| world.run_system_once_with(cast, starts).unwrap())
    };
    let before = heap();
    let build = scene.frame() + cast_all(scene.app.world_mut(), &starts[..100]);
    let rays = cast_all(scene.app.world_mut(), &starts);
    let ours = row(heap() - before, build, rays);

    let (before, mut index) = (heap(), None);
    let build = time(|| index = Some(peer::index(&mesh)));
    let index = index.unwrap();
    let rays = time(|| {
        let hits = starts.iter().filter_map(|&start| peer::cast(&index, start, Vec3::NEG_Y));
        assert!(hits.count() > RAYS / 2);
    });
    println!(
        "| {name} | {} | {ours} | {} |",
        triangle_count(&mesh),
        row(heap() - before, build, rays)
    );
}
