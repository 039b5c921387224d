//! What the gizmos draw.

mod transform_gizmo;

use bevy::{gizmos::GizmoPlugin, prelude::*};
use bevy_align::prelude::*;

use crate::support::{shapes, stage::*, zoo};

/// The points that were drawn in this colour.
fn drawn(stage: &Stage, color: Color) -> Vec<Vec3> {
    let assets = stage.app.world().resource::<Assets<GizmoAsset>>();
    let points = assets.iter().flat_map(|(_, asset)| {
        let buffer = asset.buffer();
        let lists = buffer.list_positions.iter().zip(&buffer.list_colors);
        lists.chain(buffer.strip_positions.iter().zip(&buffer.strip_colors))
    });
    points.filter(|it| *it.1 == color.into()).map(|it| *it.0).collect()
}

#[test]
fn a_hit_and_a_miss_are_drawn_in_their_colours() {
    let mut stage =
        Stage::with(|app| _ = app.add_plugins((GizmoPlugin, AlignGizmosPlugin::default())));
    stage.ground(shapes::slope(30.0), default());
    let prop = stage.spawn(snapped(30.0).with_footprint(vec2(2.0, 4.0)));
    stage.step(2);
    let look = AlignGizmos::default();
    let has = |color, point: Vec3| drawn(&stage, color).iter().any(|it| it.distance(point) < 1e-3);
    assert!(
        has(look.normal_color, N30 * look.length)
            && has(look.axis_color, stage.up(prop) * look.length)
    );
    assert!(
        has(look.hit_color, Vec3::ZERO)
            && has(look.hit_color, stage.rotation(prop) * vec3(1.0, 0.0, 2.0))
    );
    assert!(drawn(&stage, look.miss_color).is_empty());

    stage.edit(prop).translation.x = 99.0;
    stage.step(2);
    assert!(drawn(&stage, look.hit_color).is_empty() && !drawn(&stage, look.miss_color).is_empty());
}

#[test]
fn a_foot_and_the_points_of_a_support_are_drawn() {
    let mut stage =
        Stage::with(|app| _ = app.add_plugins((GizmoPlugin, AlignGizmosPlugin::default())));
    stage.ground(shapes::slope(0.0), default());
    stage.spawn(AlignToNormal::building(vec2(2.0, 4.0)).with_foot(Foot::At(vec3(1.0, -2.0, 0.0))));
    stage.step(2);
    let look = AlignGizmos::default();
    let has = |color, point: Vec3| drawn(&stage, color).iter().any(|it| it.distance(point) < 1e-3);
    assert!(
        has(look.axis_color, Vec3::X) && has(look.hit_color, vec3(1.0, look.length / 8.0, 2.0))
    );
}

#[test]
fn the_rays_under_a_planted_base_are_drawn() {
    let mut stage =
        Stage::with(|app| _ = app.add_plugins((GizmoPlugin, AlignGizmosPlugin::default())));
    stage.ground(shapes::slope(0.0), default());
    let cube = Mesh3d(stage.add_mesh(Cuboid::default()));
    stage.spawn((AlignToNormal::tree(30.0), cube));
    stage.step(2);
    let look = AlignGizmos::default();
    let under_corner = vec3(0.5, -look.length / 12.0, 0.5);
    assert!(drawn(&stage, look.hit_color).iter().any(|it| it.distance(under_corner) < 1e-3));
}

#[test]
fn each_leg_and_its_contact_are_drawn() {
    let mut stage = Stage::with(|app| {
        zoo::add_plugins(app);
        app.add_plugins((GizmoPlugin, AlignGizmosPlugin::default()));
    });
    let ground = stage.ground(shapes::slope(20.0), default());
    let hiker = zoo::Species::hiker(&mut stage).spawn(&mut stage, GroundLegs::default());
    stage.step(2);
    let look = AlignGizmos::default();
    let has =
        |color, point: Vec3| drawn(&stage, color).iter().any(|other| other.distance(point) < 1e-3);
    for joint in ["thigh.l", "shin.l", "foot.l", "shin.r"] {
        assert!(has(look.axis_color, hiker.position_of(&stage, joint)), "{joint}");
    }
    assert!(has(look.normal_color, hiker.contact(&stage, "foot.r").hit().unwrap().point));
    assert!(drawn(&stage, look.miss_color).is_empty());

    stage.world().despawn(ground);
    stage.step(2);
    assert!(drawn(&stage, look.hit_color).is_empty() && !drawn(&stage, look.miss_color).is_empty());
}

#[test]
fn the_points_and_the_curve_of_a_path_are_drawn() {
    let mut stage =
        Stage::with(|app| _ = app.add_plugins((GizmoPlugin, AlignGizmosPlugin::default())));
    let ground = stage.ground(shapes::slope(30.0), default());
    let circle = [Vec3::X, Vec3::Z, Vec3::NEG_X, Vec3::NEG_Z].map(|point| 5.0 * point);
    let tile = Drape::new(stage.add_mesh(shapes::deck(1.0)));
    stage.spawn((tile, DrapePath::new(circle).closed(), Transform::from_xyz(0.0, 0.0, 2.0)));
    stage.step(2);
    let look = AlignGizmos::default();
    for point in circle {
        assert!(drawn(&stage, look.hit_color).contains(&(point + Vec3::Z * 2.0)));
    }
    let curve: Vec<_> =
        drawn(&stage, look.axis_color).into_iter().filter(|at| at.is_finite()).collect();
    assert!(curve.len() > 30);
    for point in curve {
        assert!((point.xz().distance(Vec2::Y * 2.0) - 5.0).abs() < 0.02, "{point}");
        assert!((point.y - point.x * TAN30 - 0.6 * look.length).abs() < 1e-3, "{point}");
    }

    stage.world().despawn(ground);
    stage.step(2);
    assert!(drawn(&stage, look.hit_color).is_empty() && !drawn(&stage, look.miss_color).is_empty());
}
