//! The stages from rest to pose, with no world: the hits are written by hand.

use bevy::{math::DVec3, prelude::*};

use super::{
    input::{Input, Own},
    probe::Probes,
    raycast::Raycaster,
    wake::Cause,
    *,
};
use crate::ground::{Batch, GroundMiss, Hit};

#[test]
fn each_stage_answers_its_question() {
    let settings = AlignToNormal::from_percent(50.0).with_snap(0.5).with_footprint(vec2(2.0, 4.0));
    let start =
        Transform::from_xyz(1.0, 0.5, 0.0).with_rotation(Quat::from_rotation_y(90f32.to_radians()));
    let (rest, last) = (&default(), &mut default());
    let own = Own {
        settings: &settings,
        transform: &start,
        rotation: start.rotation,
        rest,
        last,
        model: None,
    };
    let mut inputs = [Input::new(own, None, None, Cause::Added)];
    let (mut rests, mut planes, mut poses) = (Batch::new(), Batch::new(), Batch::new());
    let (mut lines, ground) = (Probes::default(), Ground::default());
    // The plane y = x.
    let normal = vec3a(-1.0, 1.0, 0.0).normalize();
    let hit = |foot: DVec3| {
        Ok(Hit { surface: Entity::PLACEHOLDER, height: foot.x - foot.y, normal, upward: true })
    };

    rest::resolve(&inputs, &mut rests);
    assert_eq!((rests[0].attitude.rotation, rests[0].foot), (start.rotation, DVec3::X));

    probe::centres(&inputs, &rests, &mut lines);
    lines.centres.hits.push(hit(lines.centres.probes[0].foot));
    probe::rims(&inputs, &rests, &mut lines);
    let feet: Vec<_> = lines.rims.probes.iter().map(|it| it.foot.xz().round().as_ivec2()).collect();
    assert_eq!(feet, [ivec2(-1, 1), ivec2(-1, -1), ivec2(3, -1), ivec2(3, 1)]);

    let mut raycaster = Raycaster::new(&ground, &|_| true);
    raycaster.cast(&mut lines.rims);
    assert!(lines.rims.hits.iter().all(|hit| matches!(hit, Err(GroundMiss::NoSurface))));

    lines.rims.hits = lines.rims.probes.iter().map(|probe| hit(probe.foot)).collect();
    support::find(&inputs, &lines, &mut raycaster, &mut planes);
    let plane = planes[0].unwrap();
    assert!(
        plane.point.abs_diff_eq(DVec3::new(1.0, 1.0, 0.0), 1e-6)
            && plane.normal.abs_diff_eq(normal, 1e-6)
    );

    pose::solve(&mut inputs, &mut rests, &mut planes, &lines, 0.0, &mut poses);
    let pose::Pose { translation, rotation, .. } = poses[0];
    assert!(translation.abs_diff_eq(vec3(1.0, 1.5, 0.0), 1e-6));
    assert!(
        rotation.abs_diff_eq(Quat::from_rotation_z(22.5f32.to_radians()) * start.rotation, 1e-6)
    );
}

#[test]
fn a_crease_is_no_step() {
    for (height, step) in [(0.5, 0.0), (-1.0, 0.0), (2.5, 1.5), (-4.0, -3.0)] {
        assert_eq!(plane::step_in(height, [1.0, -1.0]), step);
    }
}

#[test]
fn the_up_axis_is_that_of_the_rotation() {
    let stance = Quat::from_euler(EulerRot::YXZ, 0.7, -2.1, 0.4);
    assert!(heading::up_axis(stance).abs_diff_eq(stance * Vec3A::Y, 1e-6));
}
