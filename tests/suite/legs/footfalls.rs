//! What a game is told of each foot.

use bevy::{ecs::system::RunSystemOnce, prelude::*};
use bevy_align::prelude::*;

use super::{Twins, courses::Terrain};
use crate::support::stage::*;
use crate::support::zoo::{self, FRAME};

const STRIDE_SECONDS: f32 = 0.95;

#[test]
fn each_step_has_one_footfall_whose_ground_can_be_read() {
    for (terrain, speed, frame) in [
        (Terrain::Floor, 1.1, FRAME),
        (Terrain::Floor, 0.0, FRAME),
        (Terrain::Floor, -1.1, FRAME),
        (Terrain::Slope, 2.0, FRAME),
        (Terrain::Stairs, 1.1, FRAME),
        (Terrain::Stairs, 1.1, 1.0 / 15.0),
        (Terrain::Stairs, 1.1, 1.0 / 240.0),
    ] {
        let mut twins = Twins::on(terrain);
        twins.stage.set_frame_time(frame.into());
        twins.edit_roots(|root| root.rotation = yaw(90.0));
        twins.play("walk");
        let mut footfalls = Vec::new();
        for strides in [1.25, 10.0] {
            for _ in 0..(strides * STRIDE_SECONDS / frame) as usize {
                twins.edit_roots(|root| root.translation.x += speed * frame);
                twins.stage.step(1);
            }
            footfalls = zoo::take_footfalls(&mut twins.stage);
        }
        assert_eq!(footfalls.len(), 20, "{terrain:?} at {speed}, in frames of {frame}");
        assert!(footfalls.windows(2).all(|pair| pair[0].foot != pair[1].foot));
        for Footfall { entity, foot, hit, .. } in footfalls {
            assert!(
                entity == twins.hiker.root
                    && hit.surface == twins.ground
                    && twins.stage.has::<FootContact>(foot)
            );
            assert!((hit.point.y - terrain.height(hit.point)).abs() < 1e-4);
            let face =
                twins.stage.world().run_system_once(move |ground: GroundQuery| ground.face(&hit));
            assert!(face.unwrap().unwrap().triangle().is_some());
        }
    }
}

#[test]
fn to_be_spawned_to_idle_and_to_be_teleported_are_no_steps() {
    let mut twins = Twins::on(Terrain::Slope);
    twins.play("idle");
    twins.stage.step(200);
    for (x, is_stated) in [(-0.6, true), (9.0, false)] {
        twins.edit_roots(|root| {
            root.translation = vec3(x, Terrain::Slope.height(Vec3::X * x) - 0.1, 0.0)
        });
        if is_stated {
            twins.stage.world().trigger(Teleported::new(twins.hiker.root));
        }
        twins.edit_roots(|root| root.rotate_y(2.0));
        twins.stage.step(1);
        twins.assert_stands_on(Terrain::Slope);
        twins.stage.step(30);
    }
    assert_eq!(zoo::take_footfalls(&mut twins.stage), []);
}

#[test]
fn a_foot_is_planted_for_its_share_of_the_stride_and_knows_its_ground_throughout() {
    let mut twins = Twins::on(Terrain::Slope);
    twins.play("walk");
    let frames = (5.0 * STRIDE_SECONDS / FRAME) as usize;
    let mut planted = 0;
    for _ in 0..frames {
        twins.edit_roots(|root| root.translation.z += 1.1 * FRAME);
        twins.stage.step(1);
        let contact = twins.hiker.contact(&twins.stage, "foot.l");
        let hit = contact.hit().unwrap();
        assert!((hit.slope.to_degrees() - 20.0).abs() < 0.01);
        assert!(
            hit.point.xz().distance(twins.hiker.position_of(&twins.stage, "foot.l").xz()) < 0.25
        );
        planted += usize::from(contact.is_planted());
    }
    let share = planted as f32 / frames as f32;
    assert!((0.55..0.72).contains(&share), "{share}");
}
