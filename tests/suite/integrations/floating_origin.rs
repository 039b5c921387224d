//! big_space, with cells of 2000.

use approx::assert_abs_diff_eq;
use bevy::{math::DVec3, mesh::MeshPlugin, prelude::*};
use bevy_align::prelude::*;
use big_space::{plugin::BigSpaceMinimalPlugins, prelude::*};

use crate::support::{shapes, stage::*};

/// An app in which big_space propagates the transforms.
pub fn big_space_app() -> App {
    let mut app = App::new();
    let assets = AssetPlugin { watch_for_changes_override: Some(false), ..default() };
    app.add_plugins((MinimalPlugins.set(task_pools()), assets, MeshPlugin, BigSpaceMinimalPlugins));
    app
}

/// A stage, and its root grid.
fn space() -> (Stage, Entity) {
    let mut stage = Stage::of(big_space_app());
    let root = stage.spawn(BigSpaceRootBundle { grid: Grid::new(2000.0, 0.0), ..default() });
    (stage, root)
}

fn in_cell(grid: Entity, cell: [GridPrecision; 3], place: Vec3) -> impl Bundle {
    (ChildOf(grid), CellCoord::new(cell[0], cell[1], cell[2]), Transform::from_translation(place))
}

fn place_in_grid(stage: &Stage, entity: Entity) -> DVec3 {
    Grid::new(2000.0, 0.0).grid_position_double(stage.get(entity), stage.get(entity))
}

fn spawn_ramp(stage: &mut Stage, grid: Entity, cell: [GridPrecision; 3]) {
    let ramp = Mesh3d(stage.add_mesh(shapes::grid(40, 200.0, |x, _| 0.1 * x).to_mesh()));
    stage.spawn((ramp, AlignSurface::default(), in_cell(grid, cell, Vec3::ZERO)));
}

#[test]
fn cells_count_and_hits_are_in_the_space_of_global_transform() {
    for far in [0, 2_000_000_000] {
        let (mut stage, root) = space();
        spawn_ramp(&mut stage, root, [far, 0, 0]);
        let eye = stage.spawn((FloatingOrigin, in_cell(root, [far, 0, 0], Vec3::ZERO)));
        let prop = stage.spawn((snapped(100.0), in_cell(root, [far + 1, 0, 0], Vec3::X * -500.0)));
        for x in [1500.0, -500.0, -2500.0] {
            stage.step(1);
            stage.assert_pose(prop, 150.0, 5.711);
            assert_abs_diff_eq!(
                stage.hit(prop).unwrap().point,
                vec3(x, 150.0, 0.0),
                epsilon = 1e-3
            );
            let below = stage.cast(Ray3d::new(vec3(x, 900.0, 0.0), Dir3::NEG_Y), f32::INFINITY);
            assert_abs_diff_eq!(below.unwrap().point.y, 150.0, epsilon = 1e-3);
            stage.assert_all_sleep();
            stage.edit(eye).translation.x += 2000.0;
        }
    }
}

#[test]
fn a_walker_and_the_origin_cross_cells_with_no_jolt_and_no_event() {
    for is_origin in [false, true] {
        let (mut stage, root) = space();
        spawn_ramp(&mut stage, root, [0, 0, 0]);
        let roof = Mesh3d(stage.add_mesh(shapes::deck(9000.0)));
        stage.spawn((roof, AlignSurface::default(), in_cell(root, [0, 0, 0], Vec3::Y * 300.0)));
        let settings = jumper().with_step_easing(0.1).with_half_life(0.1).riding();
        let walker = stage.spawn((settings, in_cell(root, [0, 0, 0], vec3(995.0, 99.0, 0.0))));
        let eye =
            if is_origin { walker } else { stage.spawn(in_cell(root, [0, 0, 0], Vec3::Y * 997.0)) };
        stage.insert(eye, FloatingOrigin);
        stage.step(1);
        stage.listen();
        for frame in 1..=40 {
            stage.edit(walker).translation.x += 0.25;
            if !is_origin {
                stage.edit(eye).translation.y += 0.25;
            }
            stage.step(1);
            let x = 995.0 + 0.25 * f64::from(frame);
            assert_abs_diff_eq!(
                place_in_grid(&stage, walker),
                DVec3::new(x, 0.1 * x, 0.0),
                epsilon = 1e-3
            );
            assert_abs_diff_eq!(stage.tilt_degrees(walker), 5.711, epsilon = 0.01);
        }
        assert_eq!((stage.get::<CellCoord>(walker).x, stage.heard()), (1, &[][..]));
    }
}

/// The origin is on the planet, and then far out in space.
#[test]
fn centimetres_count_on_a_turning_planet_of_earths_size() {
    for is_origin in [true, false] {
        let (mut stage, root) = space();
        let planet =
            stage.spawn((Grid::new(2000.0, 0.0), in_cell(root, [75_000_000, 0, 0], Vec3::ZERO)));
        let (cell, deck) = ([0, 3185, 0], Mesh3d(stage.add_mesh(shapes::deck(50.0))));
        stage.spawn((deck, AlignSurface::default(), in_cell(planet, cell, Vec3::Y * 0.123)));
        let hero = stage.spawn((
            jumper().with_up(AlignUp::AwayFrom(planet)),
            in_cell(planet, cell, Vec3::ZERO),
        ));
        let eye = if is_origin {
            hero
        } else {
            stage.spawn(in_cell(root, [75_000_000, 9000, 0], Vec3::ZERO))
        };
        stage.insert(eye, FloatingOrigin);
        stage.step(1);
        stage.listen();
        for (rise, height) in
            [(0.0, 0.123), (0.1, 0.223), (0.0, 0.223), (-0.3, 0.123), (0.0, 0.123)]
        {
            stage.edit(planet).rotate_z(0.3);
            stage.edit(hero).translation += vec3(0.05, rise, 0.0);
            stage.step(1);
            assert_abs_diff_eq!(stage.get::<Transform>(hero).translation.y, height, epsilon = 1e-4);
            assert!(degrees_apart(stage.rotation(hero), Quat::IDENTITY) < 0.01);
        }
        assert_eq!(stage.heard(), [(hero, false), (hero, true)]);
        assert!(!is_origin || stage.hit(hero).unwrap().point.distance(stage.position(hero)) < 1e-4);
    }
}

#[test]
fn props_sleep_on_a_planets_grid_that_turns() {
    for is_origin_on_it in [true, false] {
        let (mut stage, root) = space();
        let planet = stage.spawn((Grid::new(2000.0, 0.0), in_cell(root, [9, 0, 0], Vec3::ZERO)));
        let (cell, deck) = ([0, 3, 0], Mesh3d(stage.add_mesh(shapes::deck(50.0))));
        stage.spawn((deck, AlignSurface::default(), in_cell(planet, cell, Vec3::ZERO)));
        let settings = snapped(30.0).with_up(AlignUp::AwayFrom(planet));
        let prop = stage.spawn((settings, in_cell(planet, cell, Vec3::X)));
        stage.spawn((
            FloatingOrigin,
            in_cell(if is_origin_on_it { planet } else { root }, cell, Vec3::ZERO),
        ));
        stage.step(3);
        for _ in 0..5 {
            stage.edit(planet).rotate_z(0.1);
            stage.step(1);
            assert_eq!((stage.stats().awake, stage.stats().missing), (0, 0));
            assert!(stage.hit(prop).unwrap().point.distance(stage.position(prop)) < 0.01);
        }
    }
}

#[test]
fn the_shifts_of_big_space_need_no_guessing() {
    let mut app = big_space_app();
    app.add_plugins(AlignPlugin::default().without_guessing());
    let mut stage = Stage::of(app);
    let root = stage.spawn(BigSpaceRootBundle { grid: Grid::new(2000.0, 0.0), ..default() });
    let deck = Mesh3d(stage.add_mesh(shapes::deck(50.0)));
    let lift = stage.spawn((deck, AlignSurface::default(), in_cell(root, [0; 3], Vec3::ZERO)));
    let hero = stage.spawn((jumper(), in_cell(root, [0; 3], Vec3::ZERO)));
    let eye = stage.spawn((FloatingOrigin, in_cell(root, [0; 3], Vec3::ZERO)));
    stage.step(2);
    stage.listen();
    for rise in [2000.0, -2000.0, -2000.0, 0.0] {
        stage.edit(lift).translation.y -= 0.05;
        stage.edit(eye).translation.y += rise;
        stage.step(1);
        assert_abs_diff_eq!(
            place_in_grid(&stage, hero),
            place_in_grid(&stage, lift),
            epsilon = 1e-3
        );
    }
    assert_eq!(stage.heard(), []);
}
