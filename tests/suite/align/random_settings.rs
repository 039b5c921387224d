//! Every option together with every other, under random parents on random terrain.

use std::{
    hash::{DefaultHasher, Hash, Hasher},
    process::Command,
};

use bevy::prelude::*;
use bevy_align::prelude::*;

use crate::{
    ground::brute_force::to_world,
    support::{art, shapes, stage::*},
};

pub fn random_settings(dice: &mut Dice, planet: Entity) -> AlignToNormal {
    let mut settings = AlignToNormal::from_percent(dice.between(-20.0, 120.0));
    let options: [fn(AlignToNormal, &mut Dice) -> AlignToNormal; 25] = [
        |it, _| it.upright(),
        |it, dice| it.with_model_up(if dice.one_in(2) { Dir3::Z } else { dice.direction() }),
        |it, _| it.with_snap(0.0),
        |it, dice| it.with_snap(dice.between(-0.5, 0.5)),
        |it, dice| it.with_base_radius(dice.between(0.0, 1.0)),
        |it, dice| it.with_max_tilt(dice.between(0.0, 1.0)),
        |it, dice| it.with_step_height(dice.between(0.0, 3.0)),
        |it, dice| it.with_reach(dice.between(0.0, 6.0)),
        |it, _| it.with_normals(NormalMode::Smooth),
        |it, dice| it.with_layers(dice.0.u32(..4)),
        |it, dice| it.with_half_life(dice.between(0.0, 0.05)),
        |it, dice| it.with_footprint(dice.within(Vec3::splat(2.0)).xz().abs()),
        |it, _| it.with_heading(HeadingMode::KeepBearing),
        |it, dice| it.with_axes(dice.pick(&[TiltAxes::Pitch, TiltAxes::Roll])),
        |it, dice| it.with_pitch_limits(dice.between(0.0, 0.5), dice.between(0.0, 0.5)),
        |it, dice| it.with_max_slope(dice.between(0.2, 1.5)),
        |it, _| it.planted(),
        |it, dice| it.with_embed(dice.between(0.0, 0.4)),
        |it, _| it.riding(),
        |it, _| it.with_on_miss(OnMiss::Upright),
        |it, dice| {
            let point = Foot::At(dice.within(Vec3::splat(0.5)));
            let measured = dice.pick(&[Foot::Model, Foot::Rooted, Foot::Underside, Foot::Corners]);
            it.with_foot(dice.pick(&[point, measured]))
        },
        |it, dice| it.with_support(dice.pick(&[Support::Above, Support::Below])),
        |it, _| it.with_snap_mode(SnapMode::Floor),
        |it, dice| it.with_step_easing(dice.between(0.0, 0.05)),
        |it, dice| if dice.one_in(4) { it.once() } else { it },
    ];
    for option in options {
        if dice.one_in(4) {
            settings = option(settings, dice);
        }
    }
    if settings.snap.is_none() {
        // These would draw a warning.
        settings.planted = false;
        settings = (settings.with_foot(default()).with_embed(0.0).with_base_radius(0.0))
            .with_support(default())
            .with_snap_mode(default())
            .with_step_easing(0.0);
    }
    let slanted = AlignUp::Fixed(dice.direction());
    settings.with_up(dice.pick(&[
        default(),
        default(),
        default(),
        slanted,
        AlignUp::AwayFrom(planet),
        AlignUp::Cling,
    ]))
}

/// Checks the invariants, and gives a digest of every bit that was written.
fn play(seed: u64) -> u64 {
    let (mut stage, mut dice) = (Stage::new(), Dice::new(seed));
    let land = stage.ground(shapes::rough(24, &mut dice), default());
    let planet = stage.ground(shapes::planet(4.0, 0.05), Transform::from_xyz(0.0, -3.0, 0.0));
    let parents: Vec<_> = [Vec3::ONE, Vec3::splat(0.5), vec3(2.0, 1.0, 0.7), vec3(-1.0, 1.0, 1.0)]
        .map(|scale| stage.spawn(Transform::from_rotation(dice.rotation()).with_scale(scale)))
        .into();
    let tree = Mesh3d(stage.add_mesh(art::tree().scaled_by(Vec3::splat(0.2))));
    let props: Vec<_> = (0..4000)
        .map(|index| {
            let (settings, scale) =
                (random_settings(&mut dice, planet), dice.within(Vec3::splat(2.0)));
            let rotation =
                if dice.one_in(2) { dice.rotation() } else { yaw(dice.between(0.0, 360.0)) };
            let prop = stage.spawn((
                settings,
                Transform { translation: dice.within(vec3(9.0, 3.0, 9.0)), rotation, scale },
            ));
            match index % 3 {
                0 => stage.insert(prop, ChildOf(dice.pick(&parents))),
                _ if index % 500 == 1 => {
                    let deck = stage.add_mesh(shapes::deck(2.0));
                    stage.insert(prop, (Mesh3d(deck), AlignSurface::default()));
                }
                1 => stage.insert(prop, tree.clone()),
                _ => {}
            }
            (prop, settings, scale)
        })
        .collect();

    let mut digest = DefaultHasher::new();
    for _ in 0..12 {
        let starts: Vec<_> = (props.iter())
            .map(|&(prop, ..)| {
                match dice.0.u32(..4) {
                    0 => stage.edit(prop).rotate_local_y(0.1),
                    1 | 2 => stage.edit(prop).translation += dice.within(Vec3::splat(0.1)),
                    _ => {}
                }
                let ground = stage.hit(prop).map(|it| it.surface);
                (
                    to_world(stage.app.world(), prop).translation,
                    ground.is_some_and(|it| ![land, planet].contains(&it)),
                )
            })
            .collect();
        stage.step(1);
        for (&(prop, settings, scale), (start, on_a_deck)) in props.iter().zip(starts) {
            let now = *stage.get::<Transform>(prop);
            assert!(
                now.is_finite() && (now.rotation.length() - 1.0).abs() < 1e-5 && now.scale == scale,
                "{now:?} {settings:?}"
            );
            let moved = to_world(stage.app.world(), prop).translation - start;
            let sideways = match (settings.snap, settings.up) {
                // A rider goes with the decks that move, and with nothing else here.
                _ if settings.riding && on_a_deck => 0.0,
                (None, _) => moved.length(),
                (_, AlignUp::Fixed(up)) => moved.reject_from(up.as_dvec3()).length(),
                (_, AlignUp::AwayFrom(_)) => {
                    moved.reject_from(start - stage.position(planet).as_dvec3()).length()
                }
                // A clinger pivots about its foot, and may be put on ground anywhere along its own up.
                _ => stage.hit(prop).filter(|_| !settings.once).map_or(0.0, |hit| {
                    let off_ray =
                        (start + moved - hit.point.as_dvec3()).reject_from(hit.normal.as_dvec3());
                    let has_foot = settings.foot != Foot::Origin || settings.half_life > 0.0;
                    if has_foot { 0.0 } else { off_ray.length() }
                }),
            };
            assert!(sideways < 1e-5, "{sideways} {settings:?}");
            (
                now.translation.to_array().map(f32::to_bits),
                now.rotation.to_array().map(f32::to_bits),
            )
                .hash(&mut digest);
        }
    }
    assert!(stage.stats().missing < props.len() / 2);
    stage.step(90);
    stage.assert_all_sleep();
    assert_eq!(stage.warnings(), [""; 0]);
    digest.finish()
}

#[test]
fn options_work_together() {
    println!("digest {:?}", [1, 2, 3, 4].map(play));
}

/// A process has one compute pool, so each number of threads needs a process of its own.
#[test]
fn one_thread_gives_the_same_bits_as_several() {
    let digest = |threads| {
        let output = Command::new(std::env::current_exe().unwrap())
            .args(["--exact", "align::random_settings::options_work_together", "--nocapture"])
            .env("ALIGN_TEST_THREADS", threads)
            .output()
            .unwrap();
        let printed = String::from_utf8(output.stdout).unwrap();
        printed.lines().find_map(|line| Some(line.split_once("digest ")?.1.to_owned())).unwrap()
    };
    assert_eq!(digest("1"), digest("4"));
}
