//! Rays from a camera, at a slant, and the faces of their hits.

use std::hint::black_box;

use bevy::{camera::primitives::MeshAabb, ecs::system::SystemState, prelude::*};
use bevy_align::prelude::*;
use fastrand::Rng;

use crate::{
    measure::{Target::*, *},
    peer,
    scene::{Crowd::Still, Method::Plugin, Scene, *},
    terrain::{self, CELLS},
};

/// From 40 to 100 units up, and from 15° to 60° below the horizon, at points all over the terrain.
fn rays() -> Vec<Ray3d> {
    let mut dice = Rng::with_seed(1);
    let ray = |_| {
        let at = (vec2(dice.f32(), dice.f32()) * 0.9 + 0.05) * CELLS as f32;
        let dip = (15.0 + 45.0 * dice.f32()).to_radians();
        let way = Quat::from_euler(EulerRot::YXZ, dice.f32() * 7.0, -dip, 0.0) * Dir3::NEG_Z;
        let target = vec3(at.x, terrain::height(at), at.y);
        Ray3d::new(target - way * (40.0 + 60.0 * dice.f32()) / dip.sin(), way)
    };
    (0..20_000).map(ray).collect()
}

fn level(meshes: Vec<Mesh>) -> Scene {
    Plan { meshes, entities: 0, crowd: Still, ..default() }.build(Plugin).after(2)
}

fn ask<T>(scene: &mut Scene, question: impl FnOnce(&GroundQuery) -> T) -> T {
    let world = scene.app.world_mut();
    question(&SystemState::<GroundQuery>::new(world).get(world).unwrap())
}

fn cast_all(ground: &GroundQuery, rays: &[Ray3d]) -> Vec<Option<GroundHit>> {
    rays.iter().map(|&it| ground.cast(it, f32::INFINITY)).collect()
}

pub fn casts() {
    let (rays, hills, row) = (rays(), terrain::hills(CELLS), CELLS + 1);
    let heights = (0..row * row).map(|it| terrain::height(uvec2(it % row, it / row).as_vec2()));
    let grid = HeightGrid::new(row as usize, heights.collect(), Vec2::ONE);
    let middle = Transform::from_translation(vec3(0.5, 0.0, 0.5) * CELLS as f32);
    let grid_as_mesh = grid.to_mesh().transformed_by(middle);
    let mut on_grid = level(Vec::new());
    on_grid.app.world_mut().spawn((grid, middle, AlignSurface::default()));

    for (name, mut scene, mesh) in [
        ("one mesh", level(vec![hills.clone()]), &hills),
        ("1,024 chunks", level(terrain::chunks(CELLS)), &hills),
        ("a `HeightGrid`", on_grid.after(2), &grid_as_mesh),
    ] {
        let index = peer::index(mesh);
        let theirs =
            || Vec::from_iter(rays.iter().map(|it| peer::cast(&index, it.origin, *it.direction)));
        ask(&mut scene, |ground| {
            let pairs = cast_all(ground, &rays).into_iter().zip(theirs());
            let agree =
                pairs.filter(|(a, b)| a.zip(*b).is_some_and(|(a, b)| a.point.distance(b.0) < 0.01));
            assert!(agree.count() * 200 > rays.len() * 199);
            let [ours, peer] = race(5, |it| match it {
                0 => time(|| drop(black_box(cast_all(ground, &rays)))),
                _ => time(|| drop(black_box(theirs()))),
            });
            report_speed(
                &format!("20,000 rays from a camera, on {name}"),
                ours,
                peer,
                AtLeast(1.5),
            );
        });
    }
    faces_and_bevys_ray_cast(hills, &rays);
}

fn faces_and_bevys_ray_cast(hills: Mesh, rays: &[Ray3d]) {
    const SAMPLE: usize = 50;

    let bounds = hills.compute_aabb().unwrap();
    let mut scene = level(vec![hills]);
    let [faces, casts] = ask(&mut scene, |ground| {
        let hits = Vec::from_iter(cast_all(ground, rays).into_iter().flatten());
        race(5, |it| match it {
            0 => time(|| assert!(hits.iter().all(|it| black_box(ground.face(it)).is_some()))),
            _ => time(|| drop(black_box(cast_all(ground, rays)))),
        })
    });
    report_cost("The `face` of each hit, against its ray", faces, casts, AtMost(2.0));

    let world = scene.app.world_mut();
    world.entity_mut(scene.grounds[0]).insert((
        bounds,
        InheritedVisibility::VISIBLE,
        ViewVisibility::default(),
    ));
    let mut state = SystemState::<MeshRayCast>::new(world);
    let mut caster = state.get_mut(world).unwrap();
    let settings = MeshRayCastSettings::default().with_visibility(RayCastVisibility::Any);
    let theirs = time(|| {
        assert!(rays[..SAMPLE].iter().all(|&it| !caster.cast_ray(it, &settings).is_empty()))
    });
    let theirs = theirs * (rays.len() / SAMPLE) as f64;
    report_speed("The rays on one mesh, against `MeshRayCast`", casts, theirs, AtLeast(100.0));
}
