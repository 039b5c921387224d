//! Cars with four wheels each, beside a ball cast for each wheel.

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
        for [x, z] in [[-0.5, -0.5], [0.5, -0.5], [-0.5, 0.5], [0.5, 0.5]] {
            let hub = vec3(x * CAR.x, RADIUS, z * CAR.y);
            let mut node = scene.app.world_mut().spawn((
                Transform::from_translation(hub),
                Hub(hub),
                ChildOf(car),
            ));
            let wheel = GroundWheel::new(RADIUS);
            has_wheels.then(|| node.insert(if z < 0.0 { wheel.steered() } else { wheel }));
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
        AtLeast(1.0),
    );
}

pub fn parked_cars() {
    let work = "10,000 parked cars, against sleeping props with as many parts";
    forests::race_sleepers(work, |has_wheels| fleet(Still, Plugin, has_wheels));
}
