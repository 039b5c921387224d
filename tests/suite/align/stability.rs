//! The answer is stable: asking again gives the same pose, and a small move makes a small change.

use bevy::prelude::*;
use bevy_align::prelude::*;

use crate::align::rough_ground::{on, place, random_convex};
use crate::support::{art, shapes, stage::*};

fn presets() -> [(&'static str, AlignToNormal); 14] {
    [
        ("prop", AlignToNormal::prop(100.0)),
        ("planted", AlignToNormal::prop(100.0).planted()),
        ("tree", AlignToNormal::tree(30.0)),
        ("rock", AlignToNormal::rock(60.0)),
        ("lying", AlignToNormal::lying()),
        ("car", AlignToNormal::car()),
        ("vehicle", AlignToNormal::vehicle(vec2(1.6, 2.4))),
        ("building", AlignToNormal::building(vec2(3.0, 2.0))),
        ("house", AlignToNormal::house()),
        ("character", AlignToNormal::character()),
        ("animal", AlignToNormal::animal()),
        ("eased", AlignToNormal::lying().with_half_life(0.15)),
        ("free to fall", AlignToNormal::lying().with_snap_mode(SnapMode::Floor)),
        ("clinging", AlignToNormal::prop(100.0).with_up(AlignUp::Cling)),
    ]
}

/// A floor with 60 boulders and blocks on it, which overlap, and 200 things that were spawned among them.
struct Quarry {
    stage: Stage,
    floor: Entity,
    things: Vec<Entity>,
}

impl Quarry {
    fn new(seed: u64, settings: AlignToNormal) -> Self {
        const SPREAD: Vec3 = vec3(9.0, 0.0, 9.0);

        let mut stage = Stage::new();
        let mut dice = Dice::new(seed);
        let floor = stage.ground(shapes::deck(40.0), default());
        for index in 0..60 {
            let mesh = if index % 2 == 0 {
                Sphere::new(0.5).mesh().ico(1).unwrap()
            } else {
                Cuboid::default().into()
            };
            let place = Transform {
                translation: dice.within(SPREAD),
                rotation: yaw(dice.between(0.0, 360.0)),
                scale: Vec3::splat(2.2) + dice.within(vec3(1.0, 1.6, 1.0)),
            };
            stage.ground(mesh, place);
        }
        let models = [(); 5].map(|()| Mesh3d(stage.add_mesh(random_convex(&mut dice))));
        let mut things = Vec::new();
        for model in models.iter().cycle().take(200) {
            let position = dice.within(SPREAD) + Vec3::Y * dice.pick(&[0.0, 0.0, -0.4, 0.7, 5.0]);
            let place = Transform::from_translation(position);
            let place = place.with_rotation(yaw(dice.between(0.0, 360.0)));
            things.push(stage.spawn((settings, model.clone(), place)));
        }
        stage.step(2);
        Self { stage, floor, things }
    }

    fn poses(&self) -> Vec<Transform> {
        self.things.iter().map(|&thing| *self.stage.get(thing)).collect()
    }

    /// How many things leave the pose that they have, when a `disturbance` wakes them and moves them by `shift`.
    fn count_jumps(&mut self, shift: Vec3, disturbance: impl FnOnce(&mut Self)) -> usize {
        let before = self.poses();
        disturbance(self);
        self.stage.step(1);
        // The rays show that they looked again, and did not only sleep.
        assert!(self.stage.stats().rays >= self.things.len() / 2, "{:?}", self.stage.stats());
        self.stage.step(40);
        let has_jumped = |(before, after): &(Transform, Transform)| {
            after.translation.distance(before.translation + shift) > 0.02
                || degrees_apart(before.rotation, after.rotation) > 0.5
        };
        before.into_iter().zip(self.poses()).filter(has_jumped).count()
    }
}

#[test]
fn things_among_boulders_stay_where_they_are_when_they_are_woken() {
    const SHIFT: Vec3 = vec3(16.0, -8.0, 4.0);

    let seeds = std::env::var("ALIGN_TEST_SEEDS").map_or(3, |seeds| seeds.parse().unwrap());
    let mut faults = Vec::new();
    for (name, settings) in presets() {
        for seed in 0..seeds {
            let mut quarry = Quarry::new(seed, settings);
            // A longer move could take a boulder across the step height, which rightly counts.
            let by_floor = quarry.count_jumps(Vec3::ZERO, |quarry| {
                quarry.stage.edit(quarry.floor).translation.y -= 2e-5;
            });
            let mut quarry = Quarry::new(seed, settings);
            let by_shift = quarry.count_jumps(SHIFT, |quarry| {
                quarry.stage.move_roots(Transform::from_translation(SHIFT));
            });
            if by_floor + by_shift > 0 {
                faults.push(format!("{name}, seed {seed}: {by_floor} and {by_shift} jump"));
            }
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn nothing_that_eases_moves_when_it_is_only_marked_as_changed() {
    let mut quarry = Quarry::new(0, AlignToNormal::lying().with_half_life(0.15));
    let before = quarry.poses();
    for &thing in &quarry.things {
        quarry.stage.edit(thing).set_changed();
    }
    quarry.stage.step(1);
    assert_eq!(quarry.stage.stats().awake, quarry.things.len());
    quarry.stage.step(40);
    assert!(quarry.poses() == before);
}

#[test]
fn nothing_jumps_when_the_floor_is_lowered_by_a_millimetre() {
    for settings in [AlignToNormal::rock(60.0), AlignToNormal::lying(), AlignToNormal::car()] {
        let jumps = Quarry::new(0, settings).count_jumps(Vec3::ZERO, |quarry| {
            quarry.stage.edit(quarry.floor).translation.y -= 1e-3;
        });
        assert_eq!(jumps, 0, "{settings:?}");
    }
}

#[test]
fn a_crate_that_is_dragged_past_two_blocks_keeps_one_height() {
    for settings in [AlignToNormal::lying(), AlignToNormal::car()] {
        for way in [Vec3::X, Vec3::NEG_X, Vec3::Z, Vec3::NEG_Z] {
            let mut stage = on(shapes::deck(20.0));
            for (height, x) in [(1.1, 0.13), (0.6, 0.23)] {
                let place = Transform::from_xyz(x, height / 2.0, -1.17);
                stage.ground(Cuboid::new(2.0, height, 2.0), place);
            }
            let model = Cuboid::new(2.0, 1.0, 2.0).into();
            let dragged = place(&mut stage, settings, model, default());
            for frame in 0..12 {
                let before = stage.position(dragged).y;
                stage.edit(dragged).translation += way * 1e-3;
                stage.step(1);
                let change = stage.position(dragged).y - before;
                assert!(change.abs() < 0.01, "{change} in frame {frame} along {way}: {settings:?}");
            }
        }
    }
}

#[test]
fn a_plank_that_is_dragged_over_a_boulder_never_drops_into_it_for_a_moment() {
    for (radius, y) in [(0.9, 0.5), (0.7, 0.5), (0.5, 0.3)] {
        let mut stage = on(shapes::deck(20.0));
        stage.ground(Sphere::new(radius).mesh().ico(2).unwrap(), Transform::from_xyz(0.0, y, 0.0));
        let start = Transform::from_xyz(-3.0, 0.0, 0.37).with_rotation(yaw(25.0));
        let plank =
            place(&mut stage, AlignToNormal::lying(), Cuboid::new(3.0, 0.06, 0.3).into(), start);
        let mut heights = Vec::new();
        for _ in 0..2000 {
            stage.edit(plank).translation.x += 0.003;
            stage.step(1);
            heights.push(stage.position(plank).y);
        }
        for &[before, first, second, after] in heights.array_windows() {
            let drop = before.min(after) - first.min(second);
            assert!(drop < 0.15, "{before}, {first}, {second}, {after} on a radius of {radius}");
        }
    }
}

#[test]
fn a_still_prop_climbs_onto_ground_that_comes_within_a_step() {
    let mut stage = on(shapes::deck(20.0));
    let shelf = stage.ground(shapes::deck(2.0), Transform::from_xyz(0.0, 1.2, 0.0));
    let lift = stage.ground(shapes::deck(2.0), Transform::from_xyz(5.0, 0.1, 0.0));
    stage.ground(shapes::deck(2.0), Transform::from_xyz(5.0, 1.3, 0.0));
    let props = [0.0, 5.0].map(|x| stage.spawn_at(snapped(100.0), x, 0.0, 0.0));
    stage.step(1);
    stage.edit(shelf).translation.y -= 0.3;
    stage.edit(lift).translation.y += 0.3;
    stage.step(1);
    stage.assert_pose(props[0], 0.9, 0.0);
    stage.assert_pose(props[1], 1.3, 0.0);
}

/// The most that an entity turns, in degrees, and rises or sinks, in one of some strides.
fn worst_change(stage: &mut Stage, entity: Entity, stride: Vec3, strides: usize) -> (f32, f32) {
    let mut turn = 0f32;
    let mut rise = 0f32;
    for _ in 0..strides {
        let before = *stage.get::<Transform>(entity);
        stage.edit(entity).translation += stride;
        stage.step(1);
        turn = turn.max(degrees_apart(before.rotation, stage.rotation(entity)));
        rise = rise.max((stage.position(entity).y - before.translation.y).abs());
    }
    (turn, rise)
}

#[test]
fn a_plank_that_is_dragged_over_a_swell_turns_smoothly() {
    let swell = |x: f32, _| 0.5 * (0.6 * x).sin();
    for settings in [AlignToNormal::lying(), AlignToNormal::rock(100.0)] {
        let mut stage = on(shapes::grid(80, 0.25, swell).to_mesh());
        let plank = art::block(vec3(4.0, 0.2, 0.6), Vec3::ZERO);
        let plank = place(&mut stage, settings, plank, Transform::from_xyz(-5.5, 0.0, 0.0));
        let (turn, rise) = worst_change(&mut stage, plank, Vec3::X * 0.002, 5500);
        assert!(turn < 0.3 && rise < 0.01, "{turn}° and {rise}: {settings:?}");
    }
}

#[test]
fn over_smooth_ground_a_small_move_makes_a_small_change() {
    let mut faults = Vec::new();
    for seed in 0..8 {
        let mut dice = Dice::new(seed);
        let ground = shapes::bumps(dice.between(2.0, 8.0), &mut dice).to_mesh();
        for settings in [AlignToNormal::lying(), AlignToNormal::rock(100.0)] {
            let mut stage = on(ground.clone());
            let start = Transform::from_rotation(dice.rotation());
            let thing = place(&mut stage, settings, random_convex(&mut dice), start);
            let stride = yaw(dice.between(0.0, 360.0)) * Vec3::X * 0.002;
            let (turn, rise) = worst_change(&mut stage, thing, stride, 600);
            if turn > 0.3 || rise > 0.02 {
                faults.push(format!("seed {seed}, embed {}: {turn}° and {rise}", settings.embed));
            }
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}
