//! What lies comes to rest: in gullies, on decks that roll, clinging, and after a death.

use bevy::prelude::*;
use bevy_align::prelude::*;

use crate::align::rough_ground::{clearances, drawn_vertices, least, on, place};
use crate::support::{art, shapes, stage::*, zoo};

#[test]
fn a_plank_across_a_gully_rests_on_both_ends() {
    for offset in [0.0, 0.03, -0.1, 0.25, 0.5, -0.8] {
        for degrees in [0.0, 20.0, 180.0] {
            let mut stage = on(shapes::field(|x, _| 0.35 * x.abs()));
            let start = Transform::from_xyz(offset, 0.0, 0.3).with_rotation(yaw(degrees));
            let model = Cuboid::new(5.0, 0.2, 0.6).into();
            let plank = place(&mut stage, AlignToNormal::lying(), model, start);
            let vertices = drawn_vertices(&mut stage, plank);
            let clearances = clearances(&mut stage, plank);
            for side in [-1.0, 1.0] {
                let pairs = vertices.iter().zip(&clearances);
                let at_end = pairs.filter(|(vertex, _)| vertex.x * side > 0.0);
                let air = least(at_end.map(|(_, &clearance)| clearance));
                assert!((-0.005..0.05).contains(&air), "{air} at {offset}, {degrees}°");
            }
        }
    }
}

#[test]
fn a_thin_beam_along_a_swell_does_not_roll_over() {
    let mut stage = on(shapes::grid(80, 0.25, |x, _| 0.5 * (0.9 * x).sin()).to_mesh());
    for settings in [AlignToNormal::lying(), AlignToNormal::prop(100.0).planted()] {
        for x in -6..=6 {
            let model = art::block(vec3(4.0, 0.05, 0.05), Vec3::Y * 0.025);
            let beam = place(&mut stage, settings, model, Transform::from_xyz(x as f32, 0.0, 0.0));
            let roll = stage.up(beam).z.asin().to_degrees();
            assert!(roll.abs() < 4.0, "{roll}° at {x}: {settings:?}");
        }
    }
}

#[test]
fn nothing_creeps_on_a_cambered_deck_that_rolls() {
    const FRAMES_IN_A_ROLL: usize = 120;

    for settings in [
        AlignToNormal::lying(),
        AlignToNormal::rock(60.0),
        AlignToNormal::prop(100.0).planted(),
        AlignToNormal::car(),
        AlignToNormal::house(),
        AlignToNormal::lying().riding(),
        AlignToNormal::car().riding(),
    ] {
        let mut stage = Stage::new();
        let cambered = shapes::grid(40, 0.25, |x, _| -0.04 * x * x).to_mesh();
        let ship = stage.ground(cambered, default());
        let model = Mesh3d(stage.add_mesh(Cuboid::new(3.0, 0.2, 0.6)));
        let start = Transform::from_xyz(1.3, 0.0, 0.4).with_rotation(yaw(20.0));
        let plank = stage.spawn((settings, model, start));
        if !settings.riding {
            stage.insert(plank, ChildOf(ship));
        }
        let mut roll_once = || {
            for frame in 1..=FRAMES_IN_A_ROLL {
                let phase = frame as f32 / FRAMES_IN_A_ROLL as f32 * std::f32::consts::TAU;
                let pitch = Quat::from_rotation_x(0.1 * (phase.cos() - 1.0));
                stage.edit(ship).rotation = roll(15.0 * phase.sin()) * pitch;
                stage.step(1);
            }
            stage.get::<Transform>(plank).translation
        };
        let first = roll_once();
        let last = (0..10).map(|_| roll_once()).last().unwrap();
        assert!(first.distance(last) < 0.005, "{first} to {last}: {settings:?}");
    }
}

fn clinging() -> AlignToNormal {
    AlignToNormal::lying().with_up(AlignUp::Cling)
}

#[test]
fn a_log_that_clings_stays_on_its_side() {
    for (height, is_ground_late) in [(0.0, false), (0.25, false), (9.0, false), (1.0, true)] {
        let mut stage = Stage::new();
        let start = Transform::from_xyz(0.0, height, 0.0).with_rotation(roll(90.0));
        let model = Mesh3d(stage.add_mesh(Cylinder::new(0.25, 3.0)));
        let log = stage.spawn((clinging(), model, start));
        stage.step(if is_ground_late { 3 } else { 0 });
        stage.ground(shapes::deck(40.0), default());
        if height < 2.0 {
            // Its own up axis points at this wall.
            stage.ground(Cuboid::new(1.0, 20.0, 20.0), Transform::from_xyz(12.0, 0.0, 0.0));
        }
        stage.step(1);
        for _ in 0..5 {
            stage.assert_pose(log, 0.25, 90.0);
            stage.edit(log).translation.z += 0.1;
            stage.step(1);
        }
        stage.assert_all_sleep();
    }
}

#[test]
fn a_crate_that_clings_stays_on_the_wall_that_it_was_put_on() {
    let mut stage = on(shapes::deck(40.0));
    stage.ground(Cuboid::new(2.0, 20.0, 20.0), Transform::from_xyz(1.0, 0.0, 0.0));
    let start = Transform::from_xyz(-0.3, 2.0, 0.0).with_rotation(roll(90.0));
    let limpet = place(&mut stage, clinging(), art::block(Vec3::ONE, Vec3::Y * 0.5), start);
    assert!(stage.position(limpet).distance(vec3(0.0, 2.0, 0.0)) < 1e-3);
    assert!(degrees_between(stage.up(limpet), Vec3::NEG_X) < 0.01);
}

/// The guide's recipe.
#[test]
#[ignore = "needs BEVY_ALIGN_DATA"]
fn a_creature_that_dies_on_a_slope_lies_on_it_with_no_jump() {
    for (file, clip, alive) in [
        ("creatures/squire.glb", "Death", AlignToNormal::character()),
        ("models/Knight.glb", "Death_A", AlignToNormal::character()),
        ("creatures/wolf.glb", "Death", AlignToNormal::animal()),
    ] {
        for degrees in [0.0, 90.0, 180.0, 270.0] {
            let mut stage = zoo::stage_with_data();
            stage.ground(shapes::slope(20.0), default());
            stage.ground(shapes::deck(20.0), Transform::from_xyz(50.0, 0.0, 0.0));
            let species = zoo::Species::of_file(&mut stage, file);
            // The second dies on level ground, and shows how deep the clip itself goes.
            let beasts = [0.0, 50.0].map(|x| {
                let place = Transform::from_xyz(x, 0.0, 0.0).with_rotation(yaw(degrees));
                species.spawn(&mut stage, (alive, GroundLegs::default(), place))
            });
            stage.step(10);
            let (death, seconds) = species.clip(clip);
            for beast in beasts {
                let dead = AlignToNormal::lying().with_half_life(0.15);
                stage.insert(beast.root, (dead, GroundLegs::default().with_weight(0.0)));
                beast.player(&mut stage).play(death);
            }

            let skins = beasts.map(|beast| beast.whole_skin(&stage));
            let size = skins[1].points(&stage).map(|point| point.y).fold(0.0, f32::max);
            for _ in 0..((seconds + 1.0) / zoo::FRAME) as usize {
                let before = stage.position(beasts[0].root);
                stage.step(1);
                let jump = stage.position(beasts[0].root).distance(before);
                assert!(jump < 0.02 * size, "{file} at {degrees}° jumps by {jump} of {size}");
            }
            let on_slope = skins[0].gap(&stage, |point| point.x * 20f32.to_radians().tan());
            let on_level = skins[1].gap(&stage, |_| 0.0);
            assert!((on_slope - on_level).abs() < 0.02 * size, "{file}: {on_slope}, {on_level}");
        }
    }
}
