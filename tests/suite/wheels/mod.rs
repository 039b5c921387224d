//! Wheels that are found, and that slide, roll and steer.

mod edits;
mod finding;
pub mod garage;
mod steering;
mod suspension;

use core::f32::consts::{FRAC_PI_2, PI};

use approx::assert_abs_diff_eq;
use bevy::prelude::*;
use bevy_align::prelude::*;

use crate::support::{data, scenes, shapes, stage::*};

const RADIUS: f32 = 0.3;
/// The front wheels come first.
const HUBS: [Vec3; 4] = [
    vec3(-0.8, RADIUS, -1.2),
    vec3(0.8, RADIUS, -1.2),
    vec3(-0.8, RADIUS, 1.2),
    vec3(0.8, RADIUS, 1.2),
];

fn tyre() -> Mesh {
    Mesh::from(Cylinder::new(RADIUS, 0.2)).rotated_by(Quat::from_rotation_z(FRAC_PI_2))
}

/// The nodes of its wheels are all at its origin, as some exporters leave them. It has a spare.
pub fn spawn_car(stage: &mut Stage, bundle: impl Bundle) -> (Entity, [Entity; 4]) {
    let car = stage.spawn((GroundWheels::default(), bundle));
    let mut part = |mesh: Mesh, at: Vec3| {
        let mesh = Mesh3d(stage.add_mesh(mesh.translated_by(at)));
        stage.spawn((mesh, ChildOf(car)))
    };
    part(Cuboid::new(1.4, 0.8, 3.4).into(), Vec3::Y * 0.8);
    part(tyre(), vec3(0.0, 1.0, 1.9));
    (car, HUBS.map(|hub| part(tyre(), hub)))
}

fn on_level_ground(bundle: impl Bundle) -> (Stage, Entity, [Entity; 4]) {
    let mut stage = Stage::new();
    stage.ground(shapes::deck(400.0), default());
    let (car, wheels) = spawn_car(&mut stage, bundle);
    stage.step(2);
    (stage, car, wheels)
}

fn hub_of(stage: &Stage, wheel: Entity) -> Vec3 {
    stage.get::<GlobalTransform>(wheel).transform_point(stage.get::<GroundWheel>(wheel).hub)
}

/// Radians forward, and radians to the left.
fn roll_and_steering(stage: &Stage, wheel: Entity) -> Vec2 {
    let (steering, pitch, _) = stage.get::<Transform>(wheel).rotation.to_euler(EulerRot::YXZ);
    vec2(-pitch, steering)
}

fn wheels_of(stage: &mut Stage) -> Vec<(Entity, GroundWheel)> {
    let mut wheels = stage.world().query::<(Entity, &GroundWheel)>();
    wheels.iter(stage.world()).map(|it| (it.0, *it.1)).collect()
}

#[test]
fn wheels_are_found_and_a_spare_is_left_alone() {
    let (mut stage, _, wheels) = on_level_ground(AlignToNormal::car());
    assert_eq!(wheels_of(&mut stage).len(), 4);
    for (wheel, hub) in wheels.into_iter().zip(HUBS) {
        let found = *stage.get::<GroundWheel>(wheel);
        assert_eq!(found.steered, hub.z < 0.0);
        assert_abs_diff_eq!(
            hub_of(&stage, wheel).extend(found.radius),
            hub.extend(RADIUS),
            epsilon = 1e-4
        );
        assert_abs_diff_eq!(stage.get::<WheelContact>(wheel).compression(), 0.0, epsilon = 1e-3);
    }
    assert_eq!(stage.warnings(), [""; 0]);
}

#[test]
fn no_wheels_and_bad_wheels_get_one_warning() {
    let mut stage = Stage::with_slope(0.0);
    let block = Mesh3d(stage.add_mesh(Cuboid::default()));
    stage.spawn((
        AlignToNormal::car(),
        GroundWheels::default(),
        Name::new("Sledge"),
        children![block],
    ));
    stage.step(9);
    stage.assert_warned_once(&["Sledge", "no wheels"]);

    for bad in [
        GroundWheel::new(-1.0),
        GroundWheel::new(f32::NAN),
        GroundWheel::new(1.0).with_travel(0.1, f32::INFINITY),
    ] {
        let (mut stage, car, wheels) = on_level_ground(AlignToNormal::car());
        let before = *stage.get::<Transform>(wheels[0]);
        for _ in 0..3 {
            stage.insert(wheels[0], bad);
            stage.edit(car).translation.z -= 0.1;
            stage.step(1);
        }
        stage.assert_warned_once(&["wheel", "finite radius"]);
        assert_eq!(*stage.get::<Transform>(wheels[0]), before);
        assert_abs_diff_eq!(roll_and_steering(&stage, wheels[1]).x, 1.0, epsilon = 1e-3);
    }
}

#[test]
fn a_wheel_climbs_a_kerb_before_its_hub_is_over_it() {
    let (mut stage, car, [wheel, ..]) = on_level_ground(AlignToNormal::car());
    stage.ground(Cuboid::new(9.0, 0.3, 20.0), Transform::from_xyz(0.0, 0.0, -13.0));
    for _ in 0..300 {
        stage.edit(car).translation.z -= 0.01;
        stage.step(1);
        let hub = hub_of(&stage, wheel);
        let to_kerb = (hub.z + 3.0).clamp(0.0, RADIUS);
        let right = RADIUS.max(0.15 + (RADIUS * RADIUS - to_kerb * to_kerb).sqrt());
        assert_abs_diff_eq!(hub.y, right, epsilon = 0.012);
    }
}

#[test]
fn tyres_stay_on_bumps() {
    let height =
        |x: f32, z: f32| 0.05 * (2.3 * x + z).sin() + 0.05 * (3.1 * z).cos() + 0.3 * x - 0.2 * z;
    let mut stage = Stage::new();
    stage.spawn((HeightFunction::new(height), AlignSurface::default()));
    let (car, wheels) = spawn_car(&mut stage, AlignToNormal::car());
    for _ in 0..200 {
        stage.edit(car).translation.z -= 0.05;
        stage.step(1);
        for hub in wheels.map(|it| hub_of(&stage, it)) {
            let rim = (0..90).map(|it| {
                hub + stage.rotation(car)
                    * Quat::from_rotation_x(it as f32 * PI / 45.0)
                    * Vec3::Y
                    * RADIUS
            });
            let gap = rim.map(|it| it.y - height(it.x, it.z)).fold(f32::INFINITY, f32::min);
            assert!(gap.abs() < 0.02, "{gap}");
        }
    }
}

#[test]
fn a_wheel_rolls_by_its_way_and_steers_by_the_turn() {
    for scale in [Vec3::ONE, Vec3::splat(2.0), vec3(-1.0, 1.0, 1.0)] {
        for pace in [0.02, -0.02] {
            let (mut stage, car, [front, _, back, _]) =
                on_level_ground((AlignToNormal::car(), Transform::from_scale(scale)));
            for _ in 0..10 {
                stage.edit(car).translation.z -= pace;
                stage.step(1);
            }
            assert_abs_diff_eq!(
                roll_and_steering(&stage, front),
                vec2(10.0 * pace / RADIUS / scale.y, 0.0),
                epsilon = 1e-3
            );
            assert_abs_diff_eq!(
                hub_of(&stage, front),
                stage.get::<Transform>(car).transform_point(HUBS[0]),
                epsilon = 1e-4
            );

            let step = stage.forward(car) * pace;
            stage.edit(car).translation += step;
            stage.edit(car).rotate_y(0.002);
            stage.step(9);
            let right = (0.002 * 2.4 * scale.x / pace).atan();
            assert_abs_diff_eq!(roll_and_steering(&stage, front).y, right, epsilon = 5e-3);
            assert_abs_diff_eq!(roll_and_steering(&stage, back).y, 0.0, epsilon = 1e-5);
        }
    }
}

#[test]
fn in_a_turn_on_the_spot_the_two_sides_roll_against_each_other() {
    let (mut stage, car, [front, _, left, right]) = on_level_ground(AlignToNormal::car());
    for _ in 0..10 {
        stage.edit(car).rotate_y(0.01);
        stage.step(1);
    }
    let way = 0.1 * 0.8 / RADIUS;
    assert_abs_diff_eq!(
        vec2(roll_and_steering(&stage, left).x, roll_and_steering(&stage, right).x),
        vec2(-way, way),
        epsilon = 5e-3
    );
    assert_abs_diff_eq!(roll_and_steering(&stage, front).y, PI / 4.0, epsilon = 1e-4);
}

#[test]
fn a_ferry_a_shift_and_a_teleport_do_not_write_the_wheels() {
    let mut stage = Stage::new();
    let ferry = stage.ground(shapes::deck(60.0), Transform::from_xyz(100.0, 0.0, 0.0));
    let (car, wheels) = spawn_car(
        &mut stage,
        (AlignToNormal::car().riding(), Transform::from_xyz(103.0, 0.0, 2.0)),
    );
    stage.step(3);
    let written = |stage: &mut Stage| {
        wheels.map(|it| stage.world().entity(it).get_ref::<Transform>().unwrap().last_changed())
    };
    let before = written(&mut stage);
    for _ in 0..100 {
        stage.edit(ferry).translation.z -= 0.13;
        stage.edit(ferry).rotate_y(0.004);
        stage.step(1);
    }
    stage.move_roots(Transform::from_xyz(-64.0, 0.0, 2.0));
    stage.world().trigger(OriginShifted::new(vec3(-64.0, 0.0, 2.0)));
    stage.step(1);
    stage.edit(car).translation.z -= 1.0;
    stage.world().trigger(Teleported::new(car));
    stage.step(1);
    stage.edit(car).translation.z -= 12.0;
    stage.step(30);
    assert_eq!(written(&mut stage), before);
    stage.assert_all_sleep();
}

#[test]
fn a_parked_wheel_follows_the_ground_and_moves_no_body() {
    let (mut stage, car, [wheel, ..]) = on_level_ground(Transform::IDENTITY);
    let stone =
        stage.ground(Cuboid::new(0.4, 0.15, 0.4), Transform::from_translation(HUBS[0].with_y(0.0)));
    stage.step(1);
    let contact = *stage.get::<WheelContact>(wheel);
    assert_eq!(contact.hit().unwrap().surface, stone);
    assert_abs_diff_eq!(contact.compression(), 0.5, epsilon = 1e-3);
    assert_eq!(*stage.get::<Transform>(car), Transform::IDENTITY);

    stage.world().entity_mut(wheel).remove::<GroundWheel>();
    assert_eq!(*stage.get::<Transform>(wheel), Transform::IDENTITY);
}

#[test]
fn wheels_that_hang_do_not_change_the_model() {
    let (mut stage, car, [wheel, ..]) = on_level_ground(Transform::from_xyz(0.0, 5.0, 0.0));
    assert_abs_diff_eq!(hub_of(&stage, wheel).y, 5.15, epsilon = 1e-4);
    stage.insert(car, AlignToNormal::car());
    stage.step(1);
    stage.assert_pose(car, 0.0, 0.0);
}

#[test]
fn a_scene_keeps_the_place_of_a_wheel_at_rest() {
    let mut stage = Stage::with_slope(0.0);
    let cart = stage.spawn((Name::new("Cart"), Transform::from_xyz(0.0, 0.2, 0.0)));
    let wheel = stage.spawn((Name::new("Wheel"), GroundWheel::new(RADIUS), ChildOf(cart)));
    stage.step(1);
    let text = scenes::save(&mut stage, &[cart, wheel]);
    let mut stage = Stage::with_slope(0.0);
    scenes::load(&mut stage, &text);
    stage.step(1);
    let wheel = stage.named("Wheel");
    assert_abs_diff_eq!(stage.get::<WheelContact>(wheel).compression(), 0.1 / 0.15, epsilon = 1e-3);
}

#[test]
fn a_cart_in_2d_and_a_car_on_a_planet_roll_alike() {
    let mut stage = Stage::new();
    stage.spawn((
        GroundPolyline::new([vec2(-500.0, 0.0), vec2(500.0, 0.0)]),
        AlignSurface::default(),
    ));
    let cart = stage.spawn((
        AlignToNormal::vehicle(vec2(40.0, 0.0)).with_step_height(8.0),
        Transform::from_scale(vec3(1.0, 1.0, 0.0)),
    ));
    let wheel =
        stage.spawn((GroundWheel::new(10.0), Transform::from_xyz(20.0, 12.0, 1.0), ChildOf(cart)));
    stage.step(1);
    stage.edit(cart).translation.x += 5.0;
    stage.step(1);
    assert_abs_diff_eq!(
        stage.get::<Transform>(wheel).translation,
        vec3(20.0, 10.0, 1.0),
        epsilon = 1e-3
    );
    assert!(
        degrees_apart(stage.get::<Transform>(wheel).rotation, Quat::from_rotation_z(-0.5)) < 0.05
    );

    let mut stage = Stage::new();
    let planet = stage.ground(Sphere::new(50.0).mesh().ico(60).unwrap(), default());
    let settings = AlignToNormal::car().with_up(AlignUp::AwayFrom(planet));
    let (car, wheels) = spawn_car(&mut stage, (settings, Transform::from_xyz(50.0, 0.0, 0.0)));
    stage.step(2);
    let step = stage.forward(car) * 0.15;
    stage.edit(car).translation += step;
    stage.step(1);
    assert_abs_diff_eq!(hub_of(&stage, wheels[2]).length(), 50.0 + RADIUS, epsilon = 0.01);
    assert_abs_diff_eq!(roll_and_steering(&stage, wheels[2]).x, 0.5, epsilon = 0.02);
}

#[cfg(feature = "avian3d")]
#[test]
fn the_wheels_of_a_dynamic_body_do_not_stand_on_it() {
    use avian3d::prelude::*;

    let mut stage = Stage::new();
    stage.ground(shapes::deck(40.0), default());
    let body = (RigidBody::Dynamic, Collider::cuboid(3.0, 0.2, 4.0), AlignSurface::default());
    let car = stage.spawn((body, Transform::from_xyz(0.0, 0.1, 0.0)));
    let wheel =
        stage.spawn((GroundWheel::new(RADIUS), Transform::from_translation(HUBS[0]), ChildOf(car)));
    stage.step(2);
    assert_abs_diff_eq!(hub_of(&stage, wheel).y, RADIUS, epsilon = 1e-4);
}

#[test]
#[ignore = "needs BEVY_ALIGN_DATA"]
fn the_wheels_of_real_vehicles_are_found_also_when_they_are_spawned_again() {
    for (file, nodes, steered, radius) in [
        ("vehicles/car_sedan.gltf", 4, 2, Some(0.072)),
        ("vehicles/tractor.glb", 4, 2, Some(0.269)),
        ("vehicles/van.glb", 2, 0, Some(0.266)),
        ("props/vehicle-truck-red.glb", 4, 2, None),
    ] {
        let mut stage = Stage::in_folder(&data::folder(), |_| {});
        stage.ground(shapes::deck(90.0), default());
        let car = stage.spawn_gltf(
            file,
            (AlignToNormal::car(), GroundWheels::default().with_forward(Dir3::Z)),
        );
        for _ in 0..2 {
            stage.step(3);
            let wheels = wheels_of(&mut stage);
            assert_eq!(
                (wheels.len(), wheels.iter().filter(|it| it.1.steered).count()),
                (nodes, steered),
                "{file}"
            );
            let smallest = wheels.iter().map(|it| it.1.radius).fold(f32::INFINITY, f32::min);
            assert!(radius.is_none_or(|it| (it - smallest).abs() < 2e-3), "{file}: {smallest}");
            let before = Vec::from_iter(
                wheels.iter().map(|it| (hub_of(&stage, it.0), stage.rotation(it.0))),
            );
            stage.edit(car).translation.z += 0.05;
            stage.step(1);
            for ((node, wheel), (hub, rotation)) in wheels.into_iter().zip(before) {
                assert_abs_diff_eq!(
                    hub_of(&stage, node),
                    (hub + Vec3::Z * 0.05).with_y(wheel.radius),
                    epsilon = 1e-3
                );
                assert_abs_diff_eq!(
                    degrees_apart(stage.rotation(node), rotation),
                    (0.05 / wheel.radius).to_degrees(),
                    epsilon = 0.2
                );
            }
            stage.world().get_mut::<WorldAssetRoot>(car).unwrap().set_changed();
        }
        assert_eq!(stage.warnings(), [""; 0]);
    }
}

#[derive(Component)]
struct Velocity(Vec3);

/// As in the guide.
fn launch(mut cars: Query<(&mut Transform, &mut Velocity, &GroundContact)>, time: Res<Time>) {
    for (mut transform, mut velocity, contact) in &mut cars {
        velocity.0.y = match contact.hit() {
            Some(hit) => -hit.normal.xz().dot(velocity.0.xz()) / hit.normal.y,
            None => velocity.0.y - 20.0 * time.delta_secs(),
        };
        transform.translation += velocity.0 * time.delta_secs();
    }
}

#[test]
fn the_guides_car_flies_off_a_ramp_with_its_wheels_hanging_and_spinning() {
    let settings = AlignToNormal::car().with_snap_mode(SnapMode::Floor);
    let (mut stage, car, [wheel, ..]) = on_level_ground((settings, Velocity(Vec3::NEG_Z * 12.0)));
    let ramp =
        Transform::from_xyz(0.0, 1.0, -8.0).with_rotation(Quat::from_rotation_x(0.5f32.atan()));
    stage.ground(shapes::deck(2.0 * 5f32.sqrt()), ramp);
    stage.app.add_systems(Update, launch);
    let (mut peak, mut frames_in_air) = (0f32, 0);
    for _ in 0..200 {
        let before = stage.rotation(wheel);
        stage.step(1);
        peak = peak.max(stage.position(car).y);
        if stage.position(car).z < -13.0 && stage.position(car).y > 1.3 {
            let contact = stage.get::<WheelContact>(wheel);
            assert_eq!((contact.hit(), contact.compression()), (None, -1.0));
            let hanging = stage.get::<Transform>(car).transform_point(HUBS[0] - Vec3::Y * 0.15);
            assert_abs_diff_eq!(hub_of(&stage, wheel), hanging, epsilon = 1e-3);
            assert!(degrees_apart(stage.rotation(wheel), before) > 30.0);
            frames_in_air += 1;
        }
    }
    // Its middle is at 2.6 when its rear wheels leave the lip. At 6 a second upward, it rises by 0.9 more.
    assert!((3.3..3.7).contains(&peak) && frames_in_air > 10, "{peak}, {frames_in_air}");
    stage.assert_pose(car, 0.0, 0.0);
}

const HITCH: Vec3 = vec3(0.0, 0.5, 1.8);
const DRAWBAR: f32 = 2.5;

#[derive(Component)]
struct TowedBy(Entity);

/// As in the guide.
fn tow(
    mut trailers: Query<(&mut Transform, &TowedBy)>,
    cars: Query<&Transform, Without<TowedBy>>,
    ground: GroundQuery,
) {
    for (mut trailer, TowedBy(car)) in &mut trailers {
        let Ok(hitch) = cars.get(*car).map(|it| it.transform_point(HITCH)) else { continue };
        let way = (hitch - trailer.translation).normalize_or(Vec3::NEG_Z);
        let dragged =
            Transform::from_translation(hitch - way * DRAWBAR).looking_to(way.with_y(0.0), Vec3::Y);
        let axle = AlignToNormal::vehicle(vec2(1.5, 0.0)).with_snap(HITCH.y);
        let on_ground = ground.pose(&axle, dragged).map_or(dragged, |it| it.0);
        *trailer = on_ground.looking_at(hitch, on_ground.up());
        trailer.translation = hitch - trailer.forward() * DRAWBAR;
    }
}

#[test]
fn the_guides_trailer_stays_on_its_hitch_and_trails() {
    let height = |x: f32, z: f32| 0.5 * (0.3 * x).sin() + 0.4 * (0.4 * z).cos();
    let mut stage = Stage::new();
    stage.app.add_systems(
        PostUpdate,
        tow.after(AlignSystems::Align).before(TransformSystems::Propagate),
    );
    stage.spawn((HeightFunction::new(height), AlignSurface::default()));
    let (car, _) = spawn_car(&mut stage, AlignToNormal::car());
    let trailer = stage.spawn((TowedBy(car), Transform::from_xyz(0.0, 0.9, 4.3)));
    stage.step(9);
    for _ in 0..400 {
        let (step, before) = (stage.forward(car).with_y(0.0) * 0.1, stage.position(trailer));
        stage.edit(car).translation += step;
        stage.edit(car).rotate_y(0.01);
        stage.step(1);
        let (at, hitch) =
            (*stage.get::<Transform>(trailer), stage.get::<Transform>(car).transform_point(HITCH));
        assert_abs_diff_eq!(at.transform_point(Vec3::NEG_Z * DRAWBAR), hitch, epsilon = 1e-3);
        assert_abs_diff_eq!(
            at.translation.y - height(at.translation.x, at.translation.z),
            HITCH.y,
            epsilon = 0.05
        );
        assert!((at.translation - before).dot(*at.right()).abs() < 0.01);
    }
}
