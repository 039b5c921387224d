//! Who owns the `Transform`: rest, the game's writes, and parents.

use approx::assert_abs_diff_eq;
use bevy::{ecs::entity_disabling::Disabled, prelude::*};
use bevy_align::prelude::*;

use crate::support::{shapes, stage::*};

#[test]
fn tilt_is_right_in_the_first_frame_and_the_thousandth() {
    let mut stage = Stage::with_slope(30.0);
    let props =
        [0.0, 30.0, 60.0, 100.0].map(|percent| stage.spawn(AlignToNormal::from_percent(percent)));
    for frames in [1, 999] {
        for _ in 0..frames {
            props.iter().for_each(|&prop| stage.edit(prop).set_changed());
            stage.step(1);
        }
        for (prop, tilt) in props.into_iter().zip([0.0, 9.0, 18.0, 30.0]) {
            assert_abs_diff_eq!(stage.tilt_degrees(prop), tilt, epsilon = 1e-4);
        }
        assert_abs_diff_eq!(stage.up(props[1]), vec3(-0.15643, 0.98769, 0.0), epsilon = 1e-5);
    }
    stage.assert_all_sleep();
    assert_eq!(stage.warnings(), [""; 0]);
}

#[test]
fn a_hundredth_of_a_degree_is_not_lost() {
    let mut stage = Stage::with_slope(0.01);
    let prop = stage.spawn(AlignToNormal::default());
    stage.step(1);
    assert_abs_diff_eq!(stage.tilt_degrees(prop), 0.01, epsilon = 1e-4);
    assert_abs_diff_eq!(stage.hit(prop).unwrap().slope.to_degrees(), 0.01, epsilon = 1e-4);
}

#[test]
fn every_usual_way_of_turning_changes_only_the_heading() {
    let turns: [(usize, fn(&mut Transform, usize)); 4] = [
        (90, |it, _| it.rotate_y(1f32.to_radians())),
        (90, |it, _| it.rotate_local_y(1f32.to_radians())),
        (90, |it, frame| it.rotation = yaw(frame as f32 + 1.0)),
        (300, |it, _| it.rotation = it.rotation.slerp(yaw(90.0), 0.1)),
    ];
    for (frames, turn) in turns {
        let mut stage = Stage::with_slope(30.0);
        let prop = stage.spawn(AlignToNormal::from_percent(60.0));
        let twin =
            stage.spawn((AlignToNormal::from_percent(60.0), Transform::from_rotation(yaw(90.0))));
        stage.step(1);
        for frame in 0..frames {
            turn(&mut stage.edit(prop), frame);
            stage.step(1);
            assert_abs_diff_eq!(stage.tilt_degrees(prop), 18.0, epsilon = 1e-3);
        }
        assert!(degrees_apart(stage.rotation(prop), stage.rotation(twin)) < 0.005);
    }
}

#[test]
fn zero_percent_changes_nothing_and_a_hundred_finds_the_normal() {
    let (mut stage, mut dice) = (Stage::with_slope(30.0), Dice::new(6));
    for _ in 0..200 {
        let start = Transform::from_rotation(dice.rotation());
        let [still, aligned] =
            [0.0, 100.0].map(|percent| stage.spawn((AlignToNormal::from_percent(percent), start)));
        stage.step(1);
        assert_eq!(stage.rotation(still), start.rotation);
        assert_abs_diff_eq!(stage.up(aligned), N30, epsilon = 1e-5);

        let written = dice.rotation();
        stage.edit(still).rotation = written;
        stage.step(1);
        assert_eq!(stage.rotation(still), written);
    }
}

#[test]
fn a_lean_is_part_of_rest_unless_the_entity_is_upright() {
    let mut stage = Stage::with_slope(0.0);
    let settings = AlignToNormal::from_percent(30.0);
    let [leaning, upright] = [settings, settings.upright()]
        .map(|it| stage.spawn((it, Transform::from_rotation(roll(10.0)))));
    let z_up = stage.spawn(AlignToNormal::default().with_model_up(Dir3::Z));
    stage.step(1);
    stage.assert_pose(leaning, 0.0, 7.0);
    stage.assert_pose(upright, 0.0, 0.0);
    assert!(
        degrees_apart(stage.rotation(z_up), Quat::from_xyzw(-1.0, 0.0, 0.0, 1.0).normalize())
            < 1e-4
    );

    stage.settings(upright).upright = false;
    stage.step(1);
    stage.assert_pose(upright, 0.0, 7.0);
}

#[test]
fn tilt_never_compounds() {
    let mut stage = Stage::with_slope(30.0);
    let prop = stage.spawn((AlignToNormal::default(), Transform::from_rotation(yaw(40.0))));
    for (percent, tilt) in [(100.0, 30.0), (30.0, 9.0), (0.0, 0.0), (30.0, 9.0)] {
        stage.settings(prop).percent = percent;
        stage.step(1);
        stage.assert_pose(prop, 0.0, tilt);
    }
    let (settings, pose) = (AlignToNormal::from_percent(30.0), *stage.get::<Transform>(prop));
    stage.insert(prop, settings);
    let clone = stage.world().entity_mut(prop).clone_and_spawn();
    let copy = stage.spawn((settings.upright(), pose));
    stage.step(1);
    assert!(stage.hit(clone).is_some());

    stage.world().entity_mut(prop).remove::<AlignToNormal>();
    stage.step(2);
    assert_eq!(*stage.get::<Transform>(prop), pose);
    stage.insert(prop, settings);
    stage.step(1);
    for entity in [prop, clone, copy] {
        assert!(degrees_apart(stage.rotation(entity), pose.rotation) < 1e-4);
    }
}

#[test]
fn rest_can_be_read_and_set() {
    let mut stage = Stage::with_slope(0.0);
    let prop =
        stage.spawn((AlignToNormal::from_percent(50.0), Transform::from_rotation(yaw(20.0))));
    stage.step(1);
    assert_eq!(stage.get::<RestRotation>(prop).get(), Some(yaw(20.0)));
    stage.world().get_mut::<RestRotation>(prop).unwrap().set(roll(40.0));
    stage.step(1);
    stage.assert_pose(prop, 0.0, 20.0);
}

#[test]
fn rest_is_taken_when_ground_is_first_found() {
    let mut stage = Stage::new();
    let prop = stage.spawn(AlignToNormal::from_percent(30.0));
    stage.step(10);
    stage.edit(prop).rotation = roll(10.0);
    stage.ground(shapes::slope(0.0), default());
    stage.step(1);
    stage.assert_pose(prop, 0.0, 7.0);
}

#[test]
fn world_up_is_the_normal_under_any_parent() {
    let parents = [
        Transform::from_rotation(yaw(90.0)).with_scale(Vec3::splat(2.0)),
        Transform::from_rotation(roll(25.0) * yaw(10.0)),
        Transform::from_scale(vec3(2.0, 1.0, 1.0)),
        Transform::from_rotation(roll(-15.0)).with_scale(vec3(-1.0, 0.5, 3.0)),
    ];
    for start in parents {
        let mut stage = Stage::with_slope(30.0);
        let root = stage.spawn(start);
        let parent = stage.spawn((Transform::from_rotation(yaw(15.0)), ChildOf(root)));
        let child = Transform::from_xyz(1.0, 0.0, 0.5).with_scale(vec3(1.0, 2.0, 3.0));
        let child = stage.spawn((snapped(100.0), child, ChildOf(parent)));
        for _ in 0..3 {
            stage.step(1);
            assert_abs_diff_eq!(stage.up(child), N30, epsilon = 1e-5);
            assert_abs_diff_eq!(stage.position(child).dot(N30), 0.0, epsilon = 1e-5);
            assert_eq!(stage.get::<Transform>(child).scale, vec3(1.0, 2.0, 3.0));
            stage.assert_all_sleep();
            stage.edit(root).translation.x += 1.0;
            stage.edit(root).rotate_x(0.2);
        }
        stage.world().entity_mut(parent).remove::<ChildOf>();
        stage.step(1);
        assert_abs_diff_eq!(stage.up(child), N30, epsilon = 1e-5);
    }
}

#[test]
fn aligned_children_follow_aligned_parents_in_the_same_frame() {
    let mut stage = Stage::with_slope(30.0);
    let chain = [(); 3].map(|()| stage.spawn_at(snapped(100.0), 1.0, 0.0, 0.0));
    stage.insert(chain[0], ChildOf(chain[1]));
    stage.insert(chain[1], ChildOf(chain[2]));
    for _ in 0..2 {
        stage.step(1);
        chain
            .iter()
            .for_each(|&link| stage.assert_pose(link, stage.position(link).x * TAN30, 30.0));
        stage.assert_all_sleep();
        stage.edit(chain[2]).rotate_y(1.0);
    }
}

#[test]
fn an_entity_climbs_neither_itself_nor_its_twin() {
    let mut stage = Stage::new();
    let floor = stage.ground(shapes::deck(10.0), default());
    let cube = Mesh3d(stage.add_mesh(Cuboid::default()));
    let twins =
        [(); 2].map(|()| stage.spawn((snapped(100.0), ChildOf(floor), children![cube.clone()])));
    for _ in 0..20 {
        stage.step(1);
        for twin in twins {
            assert_eq!(stage.position(twin).y, 0.0);
            stage.edit(twin).set_changed();
        }
    }
}

#[test]
fn a_disabled_entity_catches_up_when_it_is_enabled() {
    let mut stage = Stage::with_slope(30.0);
    let prop = stage.spawn(snapped(100.0));
    stage.step(1);
    stage.insert(prop, Disabled);
    stage.edit(prop).translation.x = 2.0;
    stage.step(3);
    assert_eq!(stage.get::<Transform>(prop).translation.y, 0.0);
    stage.world().entity_mut(prop).remove::<Disabled>();
    stage.step(1);
    stage.assert_pose(prop, 2.0 * TAN30, 30.0);
}

#[test]
fn a_sparse_disabling_component_of_the_games_own_is_respected() {
    #[derive(Component)]
    #[component(storage = "SparseSet")]
    struct Frozen;

    let mut stage = Stage::with(|app| app.register_disabling_component::<Frozen>());
    stage.ground(shapes::slope(30.0), default());
    let [free, frozen] = [stage.spawn(snapped(100.0)), stage.spawn((snapped(100.0), Frozen))];
    stage.step(1);
    stage.assert_pose(free, 0.0, 30.0);
    assert_eq!(stage.rotation(frozen), Quat::IDENTITY);
    stage.assert_all_sleep();
}
