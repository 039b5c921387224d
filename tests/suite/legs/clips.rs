//! Legs beside whatever else writes the joints, and while nothing does.

use bevy::{
    animation::{AnimationTargetId, animated_field},
    prelude::*,
};
use bevy_align::prelude::*;

use super::courses::Terrain;
use super::{Twins, assert_stands};
use crate::support::stage::*;
use crate::support::zoo::{self, FRAME, Species};

#[test]
fn on_a_floor_it_has_the_clips_own_pose() {
    let mut twins = Twins::on(Terrain::Floor);
    twins.play("walk");
    for _ in 0..120 {
        twins.edit_roots(|root| root.translation.z += 1.1 * FRAME);
        twins.stage.step(1);
        assert!(twins.has_the_clips_pose());
    }
}

#[test]
fn with_no_weight_or_no_component_it_has_the_clips_own_pose_at_once() {
    for clip in [None, Some("walk")] {
        let mut twins = Twins::on(Terrain::Slope);
        twins.stage.step(1);
        if let Some(clip) = clip {
            twins.play(clip);
        }
        twins.stage.step(10);
        assert!(!twins.has_the_clips_pose());

        twins.legs().weight = 0.0;
        twins.stage.step(1);
        assert!(twins.has_the_clips_pose());
        assert_eq!(twins.hiker.contact(&twins.stage, "foot.l"), FootContact::default());
        twins.stage.assert_all_sleep();

        twins.legs().weight = 1.0;
        twins.stage.step(1);
        assert!(!twins.has_the_clips_pose());

        twins.stage.world().entity_mut(twins.hiker.root).remove::<GroundLegs>();
        twins.stage.step(1);
        assert!(twins.has_the_clips_pose());
        assert_eq!(twins.hiker.feet(&twins.stage), [""; 0]);
    }
}

#[test]
fn nothing_adds_up_in_a_minute_of_a_clip_that_keys_only_some_channels() {
    let mut twins = Twins::on(Terrain::Slope);
    let mut clip = AnimationClip::default();
    let swing = [(0.0, Quat::IDENTITY), (0.5, Quat::from_rotation_x(-0.4)), (1.0, Quat::IDENTITY)];
    let swing = AnimatableCurve::new(
        animated_field!(Transform::rotation),
        AnimatableKeyframeCurve::new(swing).unwrap(),
    );
    clip.add_curve_to_target(AnimationTargetId::from_name(&Name::new("thigh.l")), swing);
    let (graph, node) = AnimationGraph::from_clip(twins.stage.world().add_asset(clip));
    let graph = AnimationGraphHandle(twins.stage.world().add_asset(graph));
    twins.stage.insert(twins.hiker.armature, graph);
    twins.hiker.player(&mut twins.stage).play(node).repeat();

    twins.stage.step(135);
    let first = twins.hiker.pose(&twins.stage);
    twins.stage.step(3600);
    for (now, first) in twins.hiker.pose(&twins.stage).iter().zip(first) {
        assert!(
            now.translation.abs_diff_eq(first.translation, 1e-4)
                && degrees_apart(now.rotation, first.rotation) < 0.1
        );
    }
}

#[test]
fn a_blend_of_two_clips_keeps_its_lift() {
    let mut twins = Twins::on(Terrain::Slope);
    twins.stage.step(1);
    for beast in [twins.hiker, twins.twin] {
        for (clip, weight) in [("walk", 0.6), ("idle", 0.4)] {
            beast
                .player(&mut twins.stage)
                .play(twins.species.clip(clip).0)
                .repeat()
                .set_weight(weight);
        }
    }
    let [foot, twin_foot] =
        [twins.hiker, twins.twin].map(|beast| beast.skin_of(&twins.stage, "foot.l"));
    for _ in 0..200 {
        twins.stage.step(1);
        let floor = twins.stage.position(twins.twin.root).y;
        let lift = twin_foot.gap(&twins.stage, |_| floor);
        let gap = foot.gap(&twins.stage, |point| Terrain::Slope.height(point));
        assert!((gap - lift).abs() < 0.005, "{gap} and {lift}");
    }
}

#[test]
fn a_creature_sleeps_with_no_clip_and_casts_no_rays_with_a_paused_one() {
    let mut twins = Twins::on(Terrain::Slope);
    twins.stage.step(5);
    let knee = twins.hiker.joint(&twins.stage, "shin.l");
    let last_written = |stage: &Stage| {
        stage.app.world().entity(knee).get_ref::<Transform>().unwrap().last_changed()
    };
    let before = last_written(&twins.stage);
    twins.stage.assert_all_sleep();
    assert_eq!(last_written(&twins.stage), before);

    twins.play("idle");
    twins.stage.step(10);
    assert!(twins.stage.stats().rays > 0 && twins.stage.stats().awake == 0);
    twins.hiker.player(&mut twins.stage).pause_all();
    twins.stage.step(40);
    twins.stage.assert_all_sleep();
    twins.assert_stands_on(Terrain::Slope);
}

#[test]
fn a_joint_that_the_game_writes_wakes_it_and_a_crouch_is_kept() {
    let mut twins = Twins::on(Terrain::Slope);
    twins.stage.step(5);
    let rise = twins.shift_of("foot.l");
    let bend = 1.0_f32;
    for beast in [twins.hiker, twins.twin] {
        let pelvis = beast.joint(&twins.stage, "pelvis");
        twins.stage.edit(pelvis).translation.y = 0.98 - 0.85 * (1.0 - bend.cos());
        for (name, angle) in [("thigh", -bend), ("shin", 2.0 * bend), ("foot", -bend)] {
            for side in ["l", "r"] {
                let joint = beast.joint(&twins.stage, &format!("{name}.{side}"));
                twins.stage.edit(joint).rotation = Quat::from_rotation_x(angle);
            }
        }
    }
    twins.stage.step(40);
    assert!(
        twins.shift_of("pelvis").y.abs() < 0.04
            && twins.hiker.position_of(&twins.stage, "pelvis").y < 0.6
    );
    assert!(twins.shift_of("foot.l").abs_diff_eq(rise, 0.005), "{}", twins.shift_of("foot.l"));
}

#[test]
fn bent_legs_do_not_change_the_measurement_of_the_model() {
    let mut twins = Twins::on(Terrain::Slope);
    twins.stage.step(5);
    let before = *twins.stage.get::<Transform>(twins.hiker.root);
    twins.stage.world().trigger(Remeasure::new(twins.hiker.root));
    twins.stage.step(5);
    assert_eq!(twins.stage.get::<Transform>(twins.hiker.root), &before);
    twins.assert_stands_on(Terrain::Slope);
}

#[test]
fn a_model_that_is_first_seen_in_a_leap_still_stands_on_its_floor() {
    let mut stage = zoo::stage();
    Terrain::Slope.spawn(&mut stage);
    let species = Species::hiker(&mut stage);
    let hiker = species.spawn(
        &mut stage,
        (Transform::from_xyz(0.0, -1.0, 0.0), AlignToNormal::character(), GroundLegs::default()),
    );
    let pelvis = hiker.joint(&stage, "pelvis");
    stage.edit(pelvis).translation.y += 0.2;
    stage.step(1);
    hiker.play(&mut stage, &species, "idle");
    stage.step(40);
    assert_stands(&stage, hiker, |point| Terrain::Slope.height(point));
}

#[test]
fn a_model_that_is_respawned_has_its_legs_in_that_frame() {
    let mut twins = Twins::on(Terrain::Slope);
    twins.play("walk");
    twins.stage.step(20);
    twins.stage.world().despawn(twins.hiker.armature);
    twins.hiker = twins.species.add_model(&mut twins.stage, twins.hiker.root);
    twins.stage.step(1);
    twins.assert_stands_on(Terrain::Slope);
    assert_eq!(twins.stage.warnings(), [""; 0]);
}

#[test]
fn a_sword_that_is_put_in_its_hand_does_not_disturb_a_stride() {
    let [mut armed, mut unarmed] = [(); 2].map(|()| Twins::on(Terrain::Stairs));
    for twins in [&mut armed, &mut unarmed] {
        twins.stage.step(1);
        twins.play("walk");
    }
    let sword = Mesh3d(armed.stage.add_mesh(Cuboid::from_length(0.1)));
    let hand = armed.hiker.joint(&armed.stage, "forearm.r");
    for frame in 0..60 {
        if frame % 7 == 0 {
            armed.stage.spawn((sword.clone(), ChildOf(hand)));
        }
        for twins in [&mut armed, &mut unarmed] {
            twins.edit_roots(|root| root.translation.x += FRAME);
            twins.stage.step(1);
        }
        assert!(armed.shift_of("foot.l").abs_diff_eq(unarmed.shift_of("foot.l"), 1e-5));
    }
}

#[test]
fn legs_follow_each_frame_of_a_clip_while_bodies_are_aligned_in_a_fixed_schedule() {
    let stage = Stage::with(|app| {
        zoo::add_plugins(app);
        app.add_plugins(AlignPlugin::new(FixedPostUpdate))
            .insert_resource(Time::<Fixed>::from_hz(20.0));
    });
    let mut twins = Twins::in_stage(stage, Terrain::Slope);
    twins.play("idle");
    twins.stage.step(40);
    for _ in 0..10 {
        twins.stage.step(1);
        twins.assert_stands_on(Terrain::Slope);
    }
}
