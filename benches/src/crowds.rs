//! Crowds that move, beside the peer and beside a frame that moves them with no alignment.

use bevy::{ecs::system::RunSystemOnce, prelude::*};
use bevy_align::prelude::*;

use crate::{
    measure::{Target::*, *},
    peer,
    scene::{Crowd::*, Method::*, *},
    terrain::{self, CELLS},
};

const CROWDS: [(&str, Crowd, f64); 5] = [
    ("Walkers that steer", Walkers, 9.0),
    ("The same with smooth normals", SmoothWalkers, 8.0),
    ("Four-wheelers", Cars, 10.0),
    ("Visual children of bodies that steer", Riders, 5.0),
    ("Movers that never turn", Straight, 10.0),
];

fn race_crowd(name: &str, plan: &Plan, laps: usize, target: Target) {
    let mut scenes = [Plugin, Peer, Unaligned].map(|method| plan.build(method).after(3));
    let [ours, peer, none] = race_frames(&mut scenes, laps);
    scenes[0].assert_agrees(&scenes[1]);
    report_speed(name, ours, peer, target);
    report_cost(&format!("{name}, against no alignment"), ours, none, Open);
}

pub fn crowds() {
    for (name, crowd, target) in CROWDS {
        race_crowd(name, &Plan { crowd, ..default() }, 3, AtLeast(target));
    }
}

/// On the same terrain.
pub fn few() {
    for (name, crowd, _) in CROWDS {
        race_crowd(
            &format!("{name}, 5,000"),
            &Plan { crowd, entities: 5000, ..default() },
            24,
            Open,
        );
    }
}

/// Ten times the entities, on ten times the triangles.
pub fn tenfold() {
    let cells = 1619;
    let plan =
        Plan { meshes: vec![terrain::hills(cells)], cells, entities: 10 * ENTITIES, ..default() };
    for (name, crowd, _) in CROWDS {
        race_crowd(&format!("{name}, 1,000,000"), &Plan { crowd, ..plan.clone() }, 1, Open);
    }
}

pub fn pose_many() {
    let plan = Plan { entities: 0, ..default() };
    let mut dice = fastrand::Rng::with_seed(2);
    let starts: Vec<_> = (0..10 * ENTITIES).map(|_| plan.start(&mut dice).0).collect();
    let (mut scene, index) = (plan.build(Plugin).after(1), peer::index(&terrain::hills(CELLS)));
    let mut poses = [Vec::new(), Vec::new()];
    let [ours, peer] = race(1, |contestant| {
        let ours = |InRef(starts): InRef<[Transform]>, ground: GroundQuery| {
            ground.pose_many(&Walkers.settings(), starts)
        };
        let theirs = |&start: &Transform| {
            let mut pose = start;
            let hit = peer::cast_down(&index, start.translation).ok_or(GroundMiss::NothingBelow)?;
            peer::pose(&mut pose, start.rotation, Vec3::Y, hit);
            Ok(pose)
        };
        poses[contestant] = Vec::new();
        time(|| {
            poses[contestant] = match contestant {
                0 => scene.app.world_mut().run_system_once_with(ours, &starts).unwrap(),
                _ => starts.iter().map(theirs).collect(),
            }
        })
    });
    assert_agree(poses[0].iter().zip(&poses[1]).map(|(a, b)| (a.unwrap(), b.unwrap())));
    report_speed("`pose_many` on a million", ours, peer, AtLeast(8.0));
}
