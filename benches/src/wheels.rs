//! Cars with four wheels each, beside a ball cast for each wheel.

use core::f32::consts::FRAC_PI_2;

use bevy::prelude::*;
use bevy_align::prelude::*;
use parry3d::{
    math::Pose,
    query::{ShapeCastOptions, cast_shapes},
    shape::Ball,
};

use crate::{
    forests,
    measure::{Target::*, *},
    peer,
    scene::{Crowd::*, Method::*, Scene, *},
};

const RADIUS: f32 = 0.35;

/// The peer's wheel, with its hub at rest.
#[derive(Component)]
struct Hub(Vec3);

fn hubs() -> [Vec3; 4] {
    [[-0.5, -0.5], [0.5, -0.5], [-0.5, 0.5], [0.5, 0.5]]
        .map(|[x, z]| vec3(x * CAR.x, RADIUS, z * CAR.y))
}

fn cast_balls(
    terrain: Res<peer::Terrain>,
    mut wheels: Query<(&mut Transform, &Hub, &ChildOf)>,
    cars: Query<&Transform, Without<Hub>>,
) {
    let (travel, ball) = (RADIUS / 2.0, Ball::new(RADIUS));
    wheels.par_iter_mut().for_each(|(mut wheel, Hub(hub), child_of)| {
        let car = cars.get(child_of.parent()).unwrap();
        let start = Pose::from_translation(car.transform_point(hub + Vec3::Y * travel));
        let options = ShapeCastOptions::with_max_time_of_impact(2.0 * travel);
        let hit = cast_shapes(
            &start,
            *car.down(),
            &ball,
            &Pose::IDENTITY,
            Vec3::ZERO,
            terrain.index(),
            options,
        );
        wheel.translation.y =
            hub.y + travel - hit.unwrap().map_or(2.0 * travel, |it| it.time_of_impact);
        wheel.rotate_local_x(-0.1);
    });
}

pub fn fleet(crowd: Crowd, method: Method, has_wheels: bool) -> Scene {
    let options = |_| AlignToNormal::vehicle(CAR);
    let mut scene = Plan { entities: 10_000, crowd, options, ..default() }.build(method);
    if method == Peer {
        scene.app.add_systems(
            PostUpdate,
            cast_balls.after(peer::align_cars).before(TransformSystems::Propagate),
        );
    }
    for &car in &scene.props {
        for hub in hubs() {
            let mut node = scene.app.world_mut().spawn((
                Transform::from_translation(hub),
                Hub(hub),
                ChildOf(car),
            ));
            let wheel = GroundWheel::new(RADIUS);
            has_wheels.then(|| node.insert(if hub.z < 0.0 { wheel.steered() } else { wheel }));
        }
    }
    scene.after(3)
}

pub fn cars() {
    let [ours, peer] = race_frames(&mut [fleet(Cars, Plugin, true), fleet(Cars, Peer, false)], 3);
    report_speed(
        "10,000 cars with four wheels, against a ball cast for each",
        ours,
        peer,
        AtLeast(4.0),
    );
}

pub fn parked_cars() {
    let work = "10,000 parked cars, against sleeping props with as many parts";
    forests::race_sleepers(work, |has_wheels| fleet(Still, Plugin, has_wheels));
}

/// Bevy marks `Mesh3d` as changed for each edit of a drape or a material.
pub fn marked_meshes() {
    const CARS: usize = 100;

    #[derive(Component)]
    struct Glowing;

    // Its body is made of so many nodes, of 500 triangles each.
    let traffic = |nodes: usize, is_marked: bool| {
        let options = |_| AlignToNormal::car();
        let mut scene = Plan { entities: CARS, crowd: Cars, options, ..default() }.build(Plugin);
        let world = scene.app.world_mut();
        let panel = Mesh3d(world.add_asset(Sphere::new(0.5).mesh().ico(4).unwrap()));
        let tyre =
            Mesh::from(Cylinder::new(RADIUS, 0.2)).rotated_by(Quat::from_rotation_z(FRAC_PI_2));
        let tyre = Mesh3d(world.add_asset(tyre));
        for &car in &scene.props {
            world.entity_mut(car).insert(GroundWheels::default());
            world.spawn((panel.clone(), Transform::from_xyz(0.0, 1.5, 0.0), Glowing, ChildOf(car)));
            for _ in 1..nodes {
                world.spawn((panel.clone(), Transform::from_xyz(0.0, 1.0, 0.0), ChildOf(car)));
            }
            for hub in hubs() {
                world.spawn((tyre.clone(), Transform::from_translation(hub), ChildOf(car)));
            }
        }
        if is_marked {
            scene.app.add_systems(Update, |mut lamps: Query<&mut Mesh3d, With<Glowing>>| {
                lamps.iter_mut().for_each(|mut mesh| mesh.set_changed());
            });
        }
        scene.after(3)
    };
    for nodes in [2, 200] {
        let [marked, plain] = race_frames(&mut [traffic(nodes, true), traffic(nodes, false)], 30);
        let work = format!(
            "{CARS} cars of {} triangles with a mesh that is marked, against none",
            500 * nodes
        );
        report_cost(&work, marked, plain, AtMost(1.1));
    }
}
