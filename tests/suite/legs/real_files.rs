//! Other people's rigs and clips.

use bevy::prelude::*;
use bevy_align::prelude::*;

use super::courses::{Legs, Terrain, Walk, on_both_sides};
use crate::support::zoo::{self, Species};
use crate::support::{shapes, stage::*};

struct File {
    path: &'static str,
    /// It makes a biped about 1.8 high, and an animal about 1.
    scale: f32,
    legs: Legs,
    idle: &'static str,
    gaits: &'static [&'static str],
}

#[rustfmt::skip]
fn files() -> Vec<File> {
    let file = |path, scale, legs: &[&[&str]], sides, idle, gaits| File { path, scale, legs: on_both_sides(legs, sides), idle, gaits };
    let biped: &[&[&str]] = &[&["UpperLeg.*", "LowerLeg.*", "Foot.*"]];
    let dinosaur: &[&[&str]] = &[&["BackUpLeg.*", "BackLowLeg.*", "BackFoot.*"]];
    let fox: &[&[&str]] = &[
        &["b_LeftUpperArm_09", "b_LeftForeArm_010", "b_LeftHand_011"],
        &["b_RightUpperArm_06", "b_RightForeArm_07", "b_RightHand_08"],
        &["b_LeftLeg01_015", "b_LeftLeg02_016", "b_LeftFoot01_017", "b_LeftFoot02_018"],
        &["b_RightLeg01_019", "b_RightLeg02_020", "b_RightFoot01_021", "b_RightFoot02_022"],
    ];
    let mut fox = file("creatures/fox.glb", 0.0125, fox, ["", ""], "Survey", &["Walk", "Run"]);
    fox.legs.dedup();
    let mut spider = file("creatures/spider.glb", 0.35, &[
        &["FrontLeg.*", "FrontLeg2.*", "FrontLeg3.*", "FrontFoot.*"],
        &["MidFrontLeg.*", "MidFrontLeg2.*", "MidFrontLeg3.*", "MidFrontFoot.*"],
        &["MidBackLeg.*", "MidBackLeg2.*", "MidBackLeg3.*", "MidBackFoot.*"],
        &["BackLeg.*", "BackLeg2.*", "BackLeg3.*", "BackFoot.*"],
    ], ["L", "R"], "Idle", &["Walk"]);
    spider.legs[1][3] = "FrontFoot2.R".to_owned();
    vec![
        fox,
        spider,
        file("creatures/mini.glb", 2.1, &[&["leg-*"]], ["left", "right"], "idle", &["walk", "sprint"]),
        file("creatures/parasaur.glb", 0.31, dinosaur, ["L", "R"], "Idle", &["Walk", "Run"]),
        file("creatures/short_legs.glb", 0.51, biped, ["L", "R"], "Idle", &["Walk", "Run"]),
        file("creatures/squire.glb", 0.32, biped, ["L", "R"], "Idle", &["Walking", "Run"]),
        file("creatures/trex.glb", 0.12, dinosaur, ["L", "R"], "Idle", &["Walk", "Run"]),
        file("creatures/walker.glb", 1.5, &[&["Leg1.*", "Leg2.*", "Leg3.*", "Foot.*"]], ["L", "R"], "Idle", &["Walk", "Run"]),
        file("creatures/wolf.glb", 0.37, &[
            &["FrontUpperLeg.*", "FrontLowerLeg.*", "IKFrontLeg.*"],
            &["BackLeg.*", "BackUpperLeg.*", "BackLowerLeg.*", "IKBackLeg.*"],
        ], ["L", "R"], "Idle", &["Walk", "Gallop"]),
        file("models/Knight.glb", 0.78, &[&["upperleg.*", "lowerleg.*", "foot.*"]], ["l", "r"], "Idle", &["Walking_A", "Running_A"]),
        file("models/mannequiny.glb", 1.0, &[&["thigh.*", "calf.*", "foot.*"]], ["l", "r"], "idle_root.001", &["run_root.001"]),
    ]
}

impl File {
    fn settings(&self) -> AlignToNormal {
        if self.legs.len() > 2 { AlignToNormal::animal() } else { AlignToNormal::character() }
    }

    /// The speed at which the feet of a clip slide least: the usual one of those that are low and go back.
    fn speed_of(&self, stage: &mut Stage, species: &Species, clip: &str) -> f32 {
        let beast = species.spawn(stage, Transform::from_scale(Vec3::splat(self.scale)));
        beast.play(stage, species, clip);
        stage.step(3);
        let skin = beast.skin_of(stage, self.legs[0].last().unwrap());
        let mut speeds = Vec::new();
        for _ in 0..120 {
            let before = skin.points(stage).next().unwrap();
            stage.step(1);
            let speed = (before - skin.points(stage).next().unwrap()).z / zoo::FRAME;
            speeds.extend((speed > 0.0 && skin.gap(stage, |_| 0.0) < 0.02).then_some(speed));
        }
        stage.world().despawn(beast.root);
        speeds.sort_by(f32::total_cmp);
        speeds[speeds.len() / 2]
    }
}

/// Calls `judge` on each clip of each file in which it walks or runs, and asserts that it has no complaint.
fn judge_each_gait(judge: impl Fn(&mut Stage, &Walk) -> Vec<String>) {
    let mut complaints = Vec::new();
    for file in files() {
        let mut stage = zoo::stage_with_data();
        let species = Species::of_file(&mut stage, file.path);
        for &clip in file.gaits {
            let speed = file.speed_of(&mut stage, &species, clip);
            let walk = Walk {
                species: &species,
                legs: &file.legs,
                settings: file.settings(),
                scale: file.scale,
                clip,
                speed,
            };
            complaints.extend(judge(&mut stage, &walk));
        }
        complaints.extend(stage.warnings());
    }
    assert!(complaints.is_empty(), "{complaints:#?}");
}

fn has_knees(walk: &Walk) -> bool {
    walk.legs[0].len() > 1
}

/// The joints that legs turn are told from the others by a creature that stands on a lopsided slope, beside its twin.
#[test]
#[ignore = "needs BEVY_ALIGN_DATA"]
fn each_file_has_the_legs_that_a_person_would_name_whatever_it_plays_first() {
    for file in files() {
        let mut stage = zoo::stage_with_data();
        stage.ground(shapes::field(|x, z| 0.12 * x + 0.07 * z), default());
        let species = Species::of_file(&mut stage, file.path);
        let mut joints: Vec<_> = file.legs.concat();
        joints.sort();
        let mut feet: Vec<_> = file.legs.iter().map(|leg| leg.last().unwrap().clone()).collect();
        feet.sort();
        for (name, clip, seconds) in &species.clips {
            let place = Transform::from_scale(Vec3::splat(file.scale));
            let beast = species.spawn(&mut stage, (place, GroundLegs::default()));
            beast.player(&mut stage).play(*clip).seek_to(0.9 * seconds);
            stage.step(1);
            assert_eq!(beast.feet(&stage), feet, "{} in {name}", file.path);
            stage.world().despawn(beast.root);
        }

        let place = Transform::from_scale(Vec3::splat(file.scale));
        let [beast, twin] = [1.0, 0.0].map(|weight| {
            species.spawn(&mut stage, (place, GroundLegs::default().with_weight(weight)))
        });
        let mut turned = Vec::new();
        for side in [1.0, -1.0] {
            for creature in [beast, twin] {
                creature.play(&mut stage, &species, file.idle);
                stage.edit(creature.root).rotation = yaw(90.0 - 90.0 * side);
            }
            stage.step(30);
            turned.extend(beast.joints_turned_from(twin, &stage));
        }
        turned.sort();
        turned.dedup();
        assert_eq!(turned, joints, "{}", file.path);
        assert_eq!(stage.warnings(), [""; 0]);
    }
}

#[test]
#[ignore = "needs BEVY_ALIGN_DATA"]
fn a_snake_has_no_legs_and_one_warning() {
    let mut stage = zoo::stage_with_data();
    Terrain::Slope.spawn(&mut stage);
    let species = Species::of_file(&mut stage, "creatures/snake.glb");
    for _ in 0..2 {
        let snake = species.spawn(&mut stage, (AlignToNormal::animal(), GroundLegs::default()));
        snake.play(&mut stage, &species, "Walk");
        stage.step(5);
        assert_eq!(snake.feet(&stage), [""; 0]);
    }
    stage.assert_warned_once(&["no legs", "with_leg"]);
}

#[test]
#[ignore = "needs BEVY_ALIGN_DATA"]
fn real_creatures_walk_and_run_over_hills() {
    judge_each_gait(
        |stage, walk| if has_knees(walk) { walk.complaints_on_hills(stage) } else { Vec::new() },
    );
}

/// The lowest vertex of the whole foot is judged. The tyrannosaur's foot is longer than a tread, so it cuts into an
/// edge. A runner crosses a stair in less time than easing takes.
#[test]
#[ignore = "needs BEVY_ALIGN_DATA"]
fn real_creatures_take_stairs() {
    judge_each_gait(|stage, walk| {
        let has_long_feet = walk.species.name.contains("trex");
        let (most_error, most_jerk) = match (walk.clip.starts_with("Walk"), has_long_feet) {
            (true, false) => (0.07, 0.07),
            (true, true) => (0.085, 0.07),
            (false, _) => (0.1, 0.1),
        };
        if has_knees(walk) {
            walk.complaints_on_stairs(stage, most_error, most_jerk)
        } else {
            Vec::new()
        }
    });
}

#[test]
#[ignore = "needs BEVY_ALIGN_DATA"]
fn a_creature_with_no_knees_lowers_its_body_to_its_lower_foot() {
    let mut stage = zoo::stage_with_data();
    Terrain::Slope.spawn(&mut stage);
    let species = Species::of_file(&mut stage, "creatures/mini.glb");
    let mini = species.spawn(&mut stage, (AlignToNormal::character(), GroundLegs::default()));
    stage.step(30);
    let lower_foot = mini.skin_of(&stage, "leg-right");
    let gap = lower_foot.gap(&stage, |point| {
        Terrain::Slope.height(point.with_x(mini.position_of(&stage, "leg-right").x))
    });
    assert!(gap.abs() < 0.01, "{gap}");
    assert!((mini.position_of(&stage, "torso").y - (0.176 - 0.03)).abs() < 0.01);
}

#[test]
#[ignore = "needs BEVY_ALIGN_DATA"]
fn each_real_foot_comes_down_once_in_a_stride_and_never_while_idle() {
    const STRIDES: usize = 10;

    judge_each_gait(|stage, walk| {
        let ground = Terrain::Floor.spawn(stage);
        let start = Transform::from_xyz(0.0, -1.0, -26.0).with_scale(Vec3::splat(walk.scale));
        let beast = walk.species.spawn(stage, (start, walk.settings, GroundLegs::default()));
        beast.play(stage, walk.species, walk.clip);
        let stride = walk.species.clip(walk.clip).1 / zoo::FRAME;
        let mut footfalls = Vec::new();
        for strides in [1, STRIDES] {
            for _ in 0..(strides as f32 * stride).round() as usize {
                stage.edit(beast.root).translation.z += walk.speed * zoo::FRAME;
                stage.step(1);
            }
            footfalls = zoo::take_footfalls(stage);
        }
        let mut complaints = Vec::new();
        // The mannequin's clip leaves its right thigh still, so that foot takes no true step.
        for foot in beast
            .feet(stage)
            .iter()
            .filter(|&foot| !(walk.species.name.contains("mannequiny") && foot == "foot.r"))
        {
            let count = footfalls
                .iter()
                .filter(|footfall| footfall.foot == beast.joint(stage, foot))
                .count();
            if count != STRIDES {
                complaints.push(format!(
                    "{} {}: {foot} came down {count} times",
                    walk.species.name, walk.clip
                ));
            }
        }

        let idle = files().into_iter().find(|file| file.path == walk.species.name).unwrap().idle;
        beast.play(stage, walk.species, idle);
        stage.step(20);
        zoo::take_footfalls(stage);
        stage.step(240);
        if !zoo::take_footfalls(stage).is_empty() {
            complaints.push(format!("{} has footfalls while idle", walk.species.name));
        }
        stage.world().despawn(beast.root);
        stage.world().despawn(ground);
        complaints
    });
}

#[test]
#[ignore = "needs BEVY_ALIGN_DATA"]
fn a_knight_takes_as_many_steps_whichever_way_he_is_moved() {
    let mut stage = zoo::stage_with_data();
    Terrain::Floor.spawn(&mut stage);
    let species = Species::of_file(&mut stage, "models/Knight.glb");
    for (clip, degrees) in [
        ("Walking_Backwards", 180.0),
        ("Walking_A", 180.0),
        ("Running_A", 90.0),
        ("Running_Strafe_Left", 90.0),
    ] {
        let knight = species.spawn(&mut stage, (AlignToNormal::character(), GroundLegs::default()));
        stage.step(1);
        knight.play(&mut stage, &species, clip);
        let mut count = 0;
        for strides in [2.0, 5.0] {
            for _ in 0..(strides * species.clip(clip).1 / zoo::FRAME).round() as usize {
                stage.edit(knight.root).translation += yaw(degrees) * Vec3::Z * zoo::FRAME;
                stage.step(1);
            }
            count = zoo::take_footfalls(&mut stage).len();
        }
        assert_eq!(count, 10, "{clip} at {degrees}°");
        stage.world().despawn(knight.root);
    }
}
