//! How much work parts do, and on which threads.

use std::{
    hash::{DefaultHasher, Hash, Hasher},
    process::Command,
    sync::{
        Arc,
        atomic::{AtomicUsize, Ordering},
    },
    time::{Duration, Instant},
};

use bevy::prelude::*;
use bevy_align::prelude::*;

use super::{draped_points, spawn_ring};
use crate::support::{shapes, stage::*};
use crate::wheels::spawn_car;

#[test]
fn the_rays_of_wheels_are_counted() {
    let mut stage = Stage::with_slope(0.0);
    let (car, _) = spawn_car(&mut stage, AlignToNormal::car());
    stage.step(3);
    stage.edit(car).translation.z -= 0.1;
    stage.step(1);
    // On level ground the body takes five, and so does each tyre.
    assert_eq!(stage.stats().rays, 5 + 4 * 5);
    stage.assert_all_sleep();
}

#[test]
fn the_rays_and_the_time_of_drapes_are_counted() {
    let mut stage = Stage::new();
    let nanoseconds = Arc::new(AtomicUsize::new(0));
    let spent = nanoseconds.clone();
    let slow_ground = HeightFunction::new(move |_, _| {
        let start = Instant::now();
        std::thread::sleep(Duration::from_micros(1));
        spent.fetch_add(start.elapsed().as_nanos() as usize, Ordering::Relaxed);
        0.0
    });
    stage.spawn((slow_ground, AlignSurface::default()));
    stage.step(1);
    let rug = Drape::new(stage.add_mesh(shapes::deck(1.0)));
    stage.spawn(rug);
    stage.step(1);
    assert!(stage.stats().rays > 0);
    assert!(stage.stats().time.as_nanos() as usize >= nanoseconds.load(Ordering::Relaxed));
    stage.assert_all_sleep();
}

/// It prints a hash of all that the parts have written, for the next test.
#[test]
fn a_fleet_with_rings_drives_over_rough_ground() {
    let mut stage = Stage::new();
    let mut dice = Dice::new(3);
    stage.ground(shapes::rough(40, &mut dice), default());
    let mut fleet = Vec::new();
    for _ in 0..300 {
        let place = Transform::from_translation(dice.within(vec3(15.0, 0.0, 15.0)));
        let (car, wheels) = spawn_car(&mut stage, (AlignToNormal::car(), place));
        fleet.push((car, wheels, spawn_ring(&mut stage, ChildOf(car))));
    }
    for _ in 0..4 {
        for &(car, ..) in &fleet {
            stage.edit(car).translation.z -= 0.1;
            stage.edit(car).rotate_y(0.01);
        }
        stage.step(1);
    }
    let mut hasher = DefaultHasher::new();
    for (_, wheels, ring) in fleet {
        for wheel in wheels {
            assert_ne!(*stage.get::<Transform>(wheel), Transform::IDENTITY);
            format!("{:?}", stage.get::<Transform>(wheel)).hash(&mut hasher);
        }
        for point in draped_points(&stage, ring) {
            point.to_array().map(f32::to_bits).hash(&mut hasher);
        }
    }
    println!("bits: {}", hasher.finish());
}

#[test]
fn parts_have_the_same_bits_on_a_single_thread() {
    let bits_on = |threads: &str| {
        let output = Command::new(std::env::current_exe().unwrap())
            .args(["host::work::a_fleet_with_rings", "--nocapture"])
            .env("ALIGN_TEST_THREADS", threads)
            .output()
            .unwrap();
        let text = String::from_utf8(output.stdout).unwrap();
        text.split("bits: ").nth(1).unwrap().lines().next().unwrap().to_owned()
    };
    assert_eq!(bits_on("1"), bits_on("4"));
}
