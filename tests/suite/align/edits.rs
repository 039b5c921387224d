//! No edit of a setting is taken for the write of an equal value.

use bevy::prelude::*;
use bevy_align::prelude::*;

use crate::support::{shapes, stage::*};

#[test]
fn none_of_a_large_crowd_ignores_an_edit() {
    let edits: [fn(AlignToNormal, f32) -> AlignToNormal; 5] = [
        |settings, value| settings.with_base_radius(value),
        |settings, value| settings.with_snap(value),
        |settings, value| settings.with_percent(value),
        |settings, value| settings.with_max_tilt(value / 100.0),
        |settings, value| settings.with_foot(Foot::At(Vec3::Y * value)),
    ];
    for (index, edit) in edits.into_iter().enumerate() {
        let mut stage = Stage::with_slope(30.0);
        let mut dice = Dice::new(1);
        let crowd = Vec::from_iter((0..20_000).map(|_| {
            let place = Transform::from_rotation(yaw(dice.between(0.0, 360.0)));
            stage.spawn((edit(snapped(30.0), 8.0), place))
        }));
        stage.step(2);
        let before = Vec::from_iter(crowd.iter().map(|&prop| *stage.get::<Transform>(prop)));
        for &prop in &crowd {
            *stage.settings(prop) = edit(snapped(30.0), 9.0);
        }
        stage.step(1);
        let unmoved =
            crowd.iter().zip(before).filter(|(prop, old)| stage.get::<Transform>(**prop) == old);
        assert_eq!(unmoved.count(), 0, "edit {index}");
    }
}

#[test]
fn a_change_of_planet_is_an_edit() {
    let mut stage = Stage::new();
    stage.ground(shapes::deck(20.0), default());
    let below = stage.spawn(Transform::from_xyz(0.0, -10.0, 0.0));
    let aside = stage.spawn(Transform::from_xyz(-10.0, -10.0, 0.0));
    let tower = stage.spawn(snapped(0.0).with_up(AlignUp::AwayFrom(below)));
    stage.step(3);
    stage.settings(tower).up = AlignUp::AwayFrom(aside);
    stage.step(1);
    stage.assert_pose(tower, 0.0, 45.0);
}
