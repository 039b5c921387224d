//! A rover that stands on its four wheels, over a trench and along a ledge, beside a bicycle that
//! only pitches.

mod shared;

use bevy::{color::palettes::tailwind::*, prelude::*};
use bevy_align::prelude::*;
use shared::{
    Stick,
    captions::Caption,
    land,
    orbit::{Followed, Orbit},
    props::{self, Models},
};

const SIZE: f32 = 120.0;
/// The radius of the circle that they drive by themselves. The bridge crosses it.
const TRACK: f32 = 20.0;
/// In x and z. The trench crosses the track, and the rover's inner wheels pass over the rim of the pit.
const TRENCH: Rect = Rect { min: vec2(12.0, 7.5), max: vec2(27.0, 8.1) };
const PIT: Rect = Rect { min: vec2(-4.0, 14.0), max: vec2(4.0, 19.3) };

#[derive(Component)]
struct Vehicle {
    track: f32,
}

fn main() -> AppExit {
    shared::app("rover", "WASD or arrows: take the wheel. Drag to orbit. F2: the panel.")
        .add_plugins((AlignPlugin::default(), AlignPanelPlugin::default().hidden()))
        .add_systems(Startup, (spawn_vehicles, spawn_land))
        .add_systems(Update, drive)
        .run()
}

fn spawn_vehicles(mut commands: Commands, mut models: Models) {
    let start = |track: f32| {
        let place = Transform::from_xyz(track, 0.0, 0.0).looking_to(Vec3::Z, Vec3::Y);
        (Vehicle { track }, Transform::from_rotation(Quat::from_rotation_y(0.06)) * place)
    };
    commands.spawn((
        (Name::new("Rover"), models.add(props::rover()), start(TRACK), Followed),
        AlignToNormal::vehicle(props::WHEELBASE),
        Caption("Four wheels".into(), 2.5),
    ));
    commands.spawn((
        (Name::new("Bicycle"), models.add(props::bicycle()), start(TRACK + 3.5)),
        AlignToNormal::vehicle(vec2(0.0, 1.3)).with_axes(TiltAxes::Pitch),
        Caption("Pitch only".into(), 2.6),
    ));
}

/// The game writes heading and horizontal position, as it would on flat ground.
fn drive(
    mut vehicles: Query<(&mut Transform, &Vehicle, Has<Followed>)>,
    mut stick: Stick,
    time: Res<Time>,
) {
    for (mut transform, vehicle, is_players) in &mut vehicles {
        let by_itself = vec2(shared::steer_round(&transform, vehicle.track), vehicle.track / TRACK);
        let push = stick.read().filter(|_| is_players).unwrap_or(by_itself);
        transform.rotate_y(-push.x * 1.6 * time.delta_secs());
        let step = transform.forward().with_y(0.0) * push.y * 6.0 * time.delta_secs();
        let edge = Vec3::splat(SIZE / 2.0 - 3.0);
        transform.translation = (transform.translation + step).clamp(-edge, edge);
    }
}

fn spawn_land(mut commands: Commands, mut models: Models) {
    // The track is a banked, bumpy gully, and its rims carry the bridge.
    let height = |x: f32, z: f32| {
        let across = vec2(x, z).length() - TRACK + 1.5;
        let by_bridge = land::smoothstep(9.0, 3.0, z.abs()) * land::smoothstep(0.0, 5.0, x);
        let bumps = 0.9 * land::rolling(x, z, 4.5) + 1.5 * land::rolling(x, z, 19.0);
        let is_dug = TRENCH.contains(vec2(x, z)) || PIT.contains(vec2(x, z));
        4.5 * land::smoothstep(0.0, 13.0, across.abs()) + bumps * (1.0 - 0.9 * by_bridge)
            - 3.5 * f32::from(is_dug)
    };
    commands.spawn((models.add(land::terrain(SIZE, 300, height)), AlignSurface::default()));
    for (text, Vec2 { x, y: z }) in [("Trench", vec2(14.0, TRENCH.min.y)), ("Ledge", PIT.center())]
    {
        commands.spawn((Caption(text.into(), 1.5), Transform::from_xyz(x, 0.0, z)));
    }

    let middle = TRACK - 1.5;
    let deck = props::block([27.0, 0.35, 4.0], AMBER_700, [middle, 4.6, 0.0]);
    commands.spawn((Name::new("Bridge"), models.add(deck), AlignSurface::default()));
    let timbers = [-1.9, 1.9].into_iter().flat_map(|z| {
        let post = |x: f32, height: f32| {
            props::block([0.3, height, 0.3], AMBER_900, [middle + x, 5.6 - height / 2.0, z])
        };
        let rail = props::block([27.0, 0.15, 0.15], AMBER_900, [middle, 5.5, z]);
        [
            post(-13.0, 2.0),
            post(-7.5, 6.0),
            post(-2.5, 6.0),
            post(2.5, 1.0),
            post(7.5, 6.0),
            post(13.0, 2.0),
            rail,
        ]
    });
    commands.spawn(models.add(props::joined(timbers)));

    let pine = models.add(props::pine());
    let off_road = |it: &Transform| {
        (it.translation.length() - TRACK).abs() > 10.0 && it.translation.z.abs() > 4.0
    };
    for place in land::scatter(1, 420, SIZE - 2.0).filter(off_road) {
        commands.spawn((pine.clone(), place, AlignToNormal::prop(30.0).with_snap(-0.1)));
    }
    // High enough to see over the rim, all the way round.
    commands.spawn(shared::camera(Orbit::new(Vec3::ZERO, -0.45, 0.62, 19.0)));
    commands.spawn(shared::sun());
}
