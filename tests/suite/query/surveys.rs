//! A survey keeps to its own storey, and lies around the foot.

use approx::assert_abs_diff_eq;
use bevy::{ecs::system::RunSystemOnce, prelude::*};
use bevy_align::prelude::*;

use crate::support::{art, shapes, stage::*};

fn lowest_and_highest(stage: &mut Stage, house: AlignToNormal, place: Transform) -> Vec2 {
    stage.step(1);
    let survey = move |ground: GroundQuery| ground.survey(&house, place);
    let site = stage.world().run_system_once(survey).unwrap().unwrap();
    vec2(site.lowest, site.highest)
}

#[test]
fn a_storey_or_a_bridge_overhead_is_not_the_site() {
    for (size, height) in [
        (vec2(3.0, 3.0), 3.0),
        (vec2(10.0, 8.0), 5.5),
        (vec2(10.0, 8.0), 1.5),
        (vec2(50.0, 50.0), 2.4),
    ] {
        let sheet = shapes::deck(90.0).translated_by(Vec3::Y * height);
        let slab = art::block(vec3(90.0, 0.4, 90.0), Vec3::Y * (height - 0.2));
        for overhead in [sheet, slab] {
            let mut stage = Stage::new();
            stage.ground(shapes::deck(90.0), default());
            stage.ground(overhead, default());
            let found = lowest_and_highest(&mut stage, AlignToNormal::building(size), default());
            assert_abs_diff_eq!(found, Vec2::ZERO, epsilon = 1e-4);
        }
    }
}

#[test]
fn a_boulder_that_stands_on_the_site_is_a_part_of_it() {
    for (x, bottom, top) in [(4.0, 0.0, 2.0), (4.0, -0.5, 2.0), (4.0, 0.02, 2.0), (0.0, 0.0, 12.0)]
    {
        let mut stage = Stage::with_slope(0.0);
        let middle = vec3(x, f32::midpoint(bottom, top), 0.0);
        stage.ground(art::block(vec3(1.5, top - bottom, 1.5), middle), default());
        let house = AlignToNormal::building(vec2(10.0, 8.0));
        let found = lowest_and_highest(&mut stage, house, default());
        assert_abs_diff_eq!(found, vec2(0.0, top), epsilon = 1e-4);
    }
}

#[test]
fn a_steep_hill_is_followed_up_from_the_plane_that_goes_on_under_it() {
    for (size, rise) in [(10.0, 2.0), (60.0, 2.0), (60.0, 0.5)] {
        let mut stage = Stage::new();
        stage.ground(shapes::deck(90.0), default());
        stage.ground(shapes::grid(2, 45.0, |x, _| rise * (x - 2.0)).to_mesh(), default());
        let house = AlignToNormal::building(Vec2::splat(size));
        let found = lowest_and_highest(&mut stage, house, default());
        assert_abs_diff_eq!(found, vec2(0.0, rise * (size / 2.0 - 2.0)), epsilon = 1e-3);
    }
}

#[test]
fn a_survey_lies_around_the_foot() {
    let mut stage = Stage::with_slope(30.0);
    let house = AlignToNormal::building(vec2(2.0, 2.0)).with_foot(Foot::At(vec3(0.0, -0.5, -3.0)));
    // Turned and scaled, the foot is 6 downhill of the origin, and the footprint is 4 wide.
    let place = Transform::from_rotation(yaw(90.0)).with_scale(Vec3::splat(2.0));
    let found = lowest_and_highest(&mut stage, house, place);
    assert_abs_diff_eq!(found, vec2(-8.0, -4.0) * TAN30, epsilon = 1e-3);
}
