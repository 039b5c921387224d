//! A walk right round a lumpy planet that turns, and a clinger that walks round a cube.

mod shared;

use bevy::{color::palettes::tailwind::*, prelude::*};
use bevy_align::{math::rotation_arc, prelude::*};
use shared::{
    Stick, land,
    orbit::{Followed, Orbit},
    props::{self, Models},
};

const RADIUS: f32 = 11.0;

#[derive(Component)]
struct Planet;

#[derive(Component)]
struct Clinger;

fn main() -> AppExit {
    shared::app("planet", "WASD or arrows: walk. Drag to orbit. F2: the panel.")
        .insert_resource(ClearColor(Color::srgb(0.06, 0.08, 0.16)))
        .add_plugins((AlignPlugin::default(), AlignPanelPlugin::default().hidden()))
        .add_systems(Startup, (spawn, spawn_cube))
        .add_systems(Update, (turn_planet, walk, cling, roll_camera).chain())
        .run()
}

fn spawn(mut commands: Commands, mut models: Models) {
    let mut ball = Sphere::new(RADIUS).mesh().ico(30).expect("it has few enough vertices");
    land::bend(&mut ball, |at| {
        at * (1.0 + 0.13 * land::noise(at / 5.5) + 0.03 * land::noise(at / 2.0))
    });
    let ball = land::painted(ball.with_computed_smooth_normals(), Vec3::normalize);
    let planet = commands
        .spawn((Name::new("Planet"), Planet, models.add(ball), AlignSurface::default()))
        .id();

    let on_planet =
        |percent| AlignToNormal::from_percent(percent).with_up(AlignUp::AwayFrom(planet));
    let mut dice = fastrand::Rng::with_seed(4);
    for (name, mesh, percent) in
        [("Pine", props::pine(), 30.0), ("Boulder", props::boulder(), 60.0)]
    {
        let model = models.add(mesh);
        let spots =
            (0..75).map(|_| (vec3(dice.f32(), dice.f32(), dice.f32()) - 0.5).normalize() * RADIUS);
        // A path is left clear round the middle.
        for spot in spots.filter(|spot| spot.x.abs() > 1.8) {
            let place = Transform::from_translation(spot).with_scale(Vec3::splat(0.7));
            commands.spawn((
                Name::new(name),
                model.clone(),
                place,
                on_planet(percent).with_snap(-0.1),
                ChildOf(planet),
            ));
        }
    }
    commands.spawn((
        (Name::new("Walker"), models.add(props::walker()), Followed),
        Transform::from_xyz(0.0, RADIUS, 0.0),
        on_planet(50.0).with_snap(0.0).with_normals(NormalMode::Smooth).with_half_life(0.1),
    ));
    // The sun goes with the camera, so that the walker is never in the dark.
    commands
        .spawn((shared::camera(Orbit::new(Vec3::ZERO, 0.7, 1.0, 34.0)), children![shared::sun()]));
}

/// It hangs beside the path, on the axis that the walker goes round, and so is always in view.
fn spawn_cube(mut commands: Commands, mut models: Models) {
    const LAYER: u32 = 0b10;

    let place =
        Transform::from_xyz(-RADIUS - 9.0, 0.0, 0.0).with_rotation(Quat::from_rotation_y(0.5));
    let clinger =
        AlignToNormal::prop(100.0).with_up(AlignUp::Cling).with_layers(LAYER).with_half_life(0.06);
    let start = Transform::from_xyz(0.0, 3.0, 0.0).with_rotation(Quat::from_rotation_y(3.4));
    commands.spawn((
        (Name::new("Cube"), models.add(props::block([6.0; 3], VIOLET_400, [0.0; 3]))),
        (place, AlignSurface::on_layers(LAYER)),
        children![(Name::new("Clinger"), Clinger, models.add(props::walker()), start, clinger)],
    ));
}

/// It only walks forward. The plugin takes it over each edge.
fn cling(mut clinger: Single<&mut Transform, With<Clinger>>, time: Res<Time>) {
    let step = clinger.forward() * 3.5 * time.delta_secs();
    clinger.translation += step;
}

/// About the axis that the walker goes round, so that the path stays underfoot.
fn turn_planet(mut planet: Single<&mut Transform, With<Planet>>, time: Res<Time>) {
    planet.rotate_x(0.02 * time.delta_secs());
}

/// Forward and a turn are all that the game writes. The plugin bends the path round the planet.
fn walk(mut walker: Single<&mut Transform, With<Followed>>, mut stick: Stick, time: Res<Time>) {
    let push = stick.read().unwrap_or(Vec2::Y) * time.delta_secs();
    walker.rotate_local_y(-2.2 * push.x);
    let step = walker.forward() * 4.0 * push.y;
    walker.translation += step;
}

fn roll_camera(mut orbit: Single<&mut Orbit>) {
    orbit.frame = (rotation_arc(orbit.frame * Vec3::Y, orbit.focus) * orbit.frame).normalize();
}
