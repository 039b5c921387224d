//! Sites, and the options.

use super::*;

#[test]
fn a_site_is_level_at_the_mean_height_of_its_ground() {
    for (cell, as_mesh) in [(0.5, false), (1.0, true), (2.5, false), (4.0, true)] {
        let (mut stage, terrain) = stage_with(cell, as_mesh, bumpy);
        let spot = Transform::from_xyz(3.3, 0.0, 9.1).with_rotation(yaw(25.0));
        let mean = points_of(spot, HOUSE).map(|point| stage.height(point)).sum::<f32>() / 441.0;
        assert!(unevenness(&mut stage, spot, HOUSE) > 2.0);

        let site = stage.site(spot, HOUSE).unwrap();
        stage.level(terrain, &site);
        assert!(unevenness(&mut stage, spot, HOUSE) < 1e-4, "cells of {cell}");
        assert!((stage.height(spot.translation.xz()) - mean).abs() < 0.01, "cells of {cell}");
    }
}

#[test]
fn a_site_is_level_on_irregular_triangles() {
    let mut dice = Dice::new(3);
    let mut stage = Stage::new();
    let terrain =
        stage.ground(shapes::rough(40, &mut dice), Transform::from_scale(vec3(3.0, 2.0, 0.7)));
    stage.step(1);
    let spot = Transform::from_xyz(1.0, 0.0, 2.0).with_rotation(yaw(70.0));
    let site = stage.site(spot, HOUSE).unwrap();
    stage.level(terrain, &site);
    assert!(unevenness(&mut stage, spot, HOUSE) < 1e-4);
}

#[test]
fn a_site_has_the_heading_and_scale_of_its_transform_but_not_its_tilt() {
    let (mut stage, _) = stage_with(1.0, false, |_, _| 2.0);
    let spot = Transform::from_rotation(roll(15.0) * yaw(90.0)).with_scale(vec3(-2.0, 7.0, 0.5));
    let site = stage.site(spot, HOUSE).unwrap().with_margin(0.0).with_bank(45f32.to_radians());
    for (x, z, right) in [(1.4, 7.9, 2.0), (-1.4, -7.9, 2.0), (2.5, 0.0, 3.0), (0.0, -10.0, 4.0)] {
        assert!((site.height_at(vec3(x, 50.0, z)) - right).abs() < 1e-3, "at {x}, {z}");
    }
}

#[test]
fn the_options_shape_the_bank() {
    let (mut stage, _) = stage_with(1.0, false, |_, _| 0.0);
    let site = stage.site(default(), HOUSE).unwrap();
    let tight = site.clone().with_margin(0.0);
    for (levelling, x, z, rise) in [
        (site.clone(), 5.4, 4.4, 0.0),
        (site.clone(), 10.0, 0.0, (6.0 - 2f32.sqrt()) * TAN40),
        (site.clone(), 200.0, 0.0, 500.0),
        (site.clone().with_bank_width(f32::INFINITY), 200.0, 0.0, (196.0 - 2f32.sqrt()) * TAN40),
        (site.with_margin(3.0), 0.0, 8.0, 2.0 * TAN40),
        (tight.clone(), 7.0, 7.0, 5.0 * TAN40),
        (tight.clone().with_bank(20f32.to_radians()), 14.0, 0.0, 10.0 * TAN20),
        (tight.clone().with_bank(core::f32::consts::FRAC_PI_2), 5.0, 0.0, 500.0),
        (tight.clone().with_bank_width(4.0), 7.0, 0.0, 3.0 * TAN40),
        (tight.with_bank_width(4.0), 8.0, 0.0, 500.0),
    ] {
        for side in [-1.0, 1.0] {
            let found = levelling.height_at(vec3(x, side * 500.0, z));
            assert!((found - side * rise).abs() < 1e-3, "{found} at {x}, {z}");
            assert_eq!(levelling.height_at(vec3(x, side * rise / 2.0, z)), side * rise / 2.0);
        }
    }
}

#[test]
fn a_lift_raises_a_site_or_a_road_with_its_banks() {
    let (mut stage, _) = stage_with(1.0, false, |x, _| 0.1 * x);
    let line = path_through(&[[-20.0, 0.0], [20.0, 0.0]]);
    for levelling in [stage.site(default(), HOUSE).unwrap(), stage.road(&line, 4.0).unwrap()] {
        let lifted = levelling.clone().with_lift(9.0).with_lift(-1.5);
        for z in [0.0, 8.0] {
            let point = vec3(2.0, 50.0, z);
            assert!((lifted.height_at(point) - levelling.height_at(point) + 1.5).abs() < 1e-4);
        }
    }
}

/// How far beyond a site at the origin the ground is level, along +Z.
fn margin_of(stage: &mut Stage) -> f32 {
    let site = stage.site(default(), HOUSE).unwrap().with_bank_width(f32::INFINITY);
    let rise = site.height_at(vec3(0.0, 1e4, 100.0)) - site.height_at(Vec3::ZERO);
    100.0 - HOUSE.y / 2.0 - rise / TAN40
}

#[test]
fn the_default_margin_is_the_longest_edge_of_the_ground_there() {
    let fine = || shapes::grid(10, 2.0, |x, _| 0.1 * x).to_mesh();
    let large = |x, y| shapes::deck(60.0).translated_by(vec3(x, y, 0.0));
    let inside_out = |mesh: Mesh| mesh.with_inverted_winding().unwrap();
    for (name, meshes) in [
        ("alone", vec![fine()]),
        ("inside out", vec![inside_out(fine())]),
        ("beside a coarse part", vec![shapes::merged(fine(), large(40.0, 1.0))]),
        ("on a closed block", vec![shapes::merged(fine(), inside_out(large(0.0, -5.0)))]),
        ("over a sea", vec![fine(), large(0.0, -5.0)]),
    ] {
        let mut stage = Stage::new();
        for mesh in meshes {
            stage.ground(mesh, default());
        }
        stage.step(1);
        assert!((margin_of(&mut stage) - 8f32.sqrt()).abs() < 1e-3, "{name}");
    }

    let mut stage = Stage::new();
    stage.spawn((HeightFunction::new(hillside), AlignSurface::default()));
    stage.step(1);
    assert!(margin_of(&mut stage).abs() < 1e-3);
}

#[test]
fn a_function_is_levelled_by_height_at() {
    let mut stage = Stage::new();
    let terrain = stage.spawn((HeightFunction::new(bumpy), AlignSurface::default()));
    stage.step(1);
    let site = stage.site(default(), HOUSE).unwrap();
    stage.insert(terrain, HeightFunction::new(move |x, z| site.height_at(vec3(x, bumpy(x, z), z))));
    stage.step(1);
    assert!(unevenness(&mut stage, default(), HOUSE) < 1e-4);
}

#[test]
fn what_stands_on_the_bank_follows_and_the_rest_sleeps() {
    let (mut stage, terrain) = stage_with(1.0, true, hillside);
    let near = stage.spawn_at(snapped(100.0), 0.0, 2.0, 6.5);
    stage.spawn_at(snapped(100.0), 30.0, 0.0, 30.0);
    stage.step(2);
    let site = stage.site(default(), HOUSE).unwrap();
    stage.level(terrain, &site);
    assert_eq!(stage.stats().awake, 1);
    stage.assert_pose(near, (3.5 - 2f32.sqrt()) * TAN40, 40.0);
}

#[test]
fn a_sea_changes_nothing_if_it_is_under_the_hill_or_on_another_layer() {
    const LAND: u32 = 0b01;
    const WATER: u32 = 0b10;

    let path = path_through(&[[-30.0, 0.0], [30.0, 0.0]]);
    let (mut stage, _) = stage_with(1.0, true, |_, z| 1.2 * z);
    let dry = [stage.site(default(), HOUSE), stage.road(&path, 4.0)];
    let sea = stage.ground(shapes::deck(400.0), Transform::from_xyz(0.0, -20.0, 0.0));
    stage.insert(sea, AlignSurface::on_layers(WATER));
    stage.step(1);
    assert!([stage.site(default(), HOUSE), stage.road(&path, 4.0)] == dry);

    stage.edit(sea).translation.y = 0.5;
    stage.step(1);
    assert!(stage.site(default(), HOUSE) != dry[0] && stage.road(&path, 4.0) != dry[1]);
    let on_land = move |ground: GroundQuery| {
        [
            Levelling::site_on_layers(&ground, default(), HOUSE, LAND),
            Levelling::road_on_layers(&ground, &path, 4.0, LAND),
        ]
    };
    assert!(stage.world().run_system_once(on_land).unwrap() == dry);
}
