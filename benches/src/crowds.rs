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

pub fn on_one_mesh(size: Size) {
    let (cells, entities) = (size.side(CELLS), size.entities());
    let plan = Plan { meshes: vec![terrain::hills(cells)], cells, entities, ..default() };
    for (name, crowd, target) in CROWDS.into_iter().filter(|it| is_wanted(it.0)) {
        let plan = Plan { crowd, ..plan.clone() };
        let mut scenes = [Plugin, Peer, Unaligned].map(|method| plan.build(method).after(3));
        let [ours, peer, none] = race_frames(&mut scenes, size.laps(3));
        match crowd {
            Cars => scenes[0].assert_agrees_by(&scenes[1], cars_agree),
            _ => scenes[0].assert_agrees(&scenes[1]),
        }
        report_speed(&size.label(name), ours, peer, size.target(AtLeast(target)));
        report_cost("The same, against no alignment", ours, none, Open);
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
    assert_agree(poses[0].iter().zip(&poses[1]).map(|(a, b)| (a.unwrap(), b.unwrap())), agree);
    report_speed("`pose_many` on a million", ours, peer, AtLeast(8.0));
}
