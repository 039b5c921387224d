//! A hiker and a hound walk over a hill and stairs. Their clips were made for a level floor, and `GroundLegs` puts their
//! feet on the ground.

mod own_model;
#[path = "../shared/mod.rs"]
mod shared;

use std::{f32::consts::PI, path::PathBuf};

use bevy::{color::palettes::tailwind::*, prelude::*};
use bevy_align::prelude::*;
use clap::Parser;
use shared::{
    captions::Help,
    land,
    orbit::{Followed, Orbit},
    props::{self, Models},
    puppets::puppet::Puppet,
};

/// They walk along X, and turn round this far from the origin.
const END: f32 = 9.0;
const RISER: f32 = 0.15;
const TREAD: f32 = 0.35;
const STAIRS: usize = 8;

#[derive(Parser)]
struct Arguments {
    /// Walk this animated glTF model, which faces +Z, in place of the hiker
    #[arg(long, value_name = "MODEL")]
    creature: Option<PathBuf>,
    /// Where they start. The hill is from -8 to 0, and the stairs from 1 to 8
    #[arg(long, value_name = "X", default_value_t = 0.8, allow_negative_numbers = true)]
    start: f32,
    #[command(flatten)]
    options: shared::Options,
}

#[derive(Component)]
struct Walker {
    /// Units a second. At the speed that its clip was made for, its feet do not slide.
    speed: f32,
    /// How far it has come round its lap, and the z of that lap's middle.
    distance: f32,
    middle: f32,
}

/// It is left where a foot has come down, and shrinks away.
#[derive(Component)]
struct Footprint;

fn main() -> AppExit {
    let Arguments { creature, start, options } = Arguments::parse();
    let mut app = shared::app_with(
        options,
        "creatures",
        "L: legs on and off. Space: stop and go. Drag to orbit. F2: the panel.",
    );
    app.add_plugins((AlignPlugin::default(), AlignPanelPlugin::default().hidden()))
        .add_systems(Startup, spawn_level)
        .add_systems(Update, (walk, switch_legs, pause, shrink_footprints))
        .add_observer(leave_footprint);

    let world = app.world_mut();
    let start = start.clamp(-END, END);
    let leader = world.spawn((walker(start, 1.0), AlignToNormal::character(), Followed)).id();
    let hound = world.spawn((walker(start + 1.5, -1.0), AlignToNormal::animal())).id();
    add_puppet(world, hound, "Hound", Puppet::hound());
    match creature {
        Some(path) => own_model::load(&mut app, leader, &path),
        None => add_puppet(world, leader, "Hiker", Puppet::hiker()),
    }
    app.run()
}

fn walker(x: f32, middle: f32) -> impl Bundle {
    (
        Walker { speed: 0.0, distance: x + END, middle },
        // It starts under the ground, and is put on top. A character that started above it would be in the air.
        Transform::from_xyz(x, -2.0, middle),
        Visibility::default(),
        GroundLegs::default(),
    )
}

fn add_puppet(world: &mut World, walker: Entity, name: &'static str, puppet: Puppet) {
    let speed = puppet.gait.speed();
    let (assets, spawned) = props::spawn_puppet(world, walker, puppet);
    if let Some(mut player) = world.get_mut::<AnimationPlayer>(spawned.armature) {
        player.play(assets.walk).repeat();
    }
    if let Some(mut walker) = world.get_mut::<Walker>(walker) {
        walker.speed = speed;
    }
    world.entity_mut(walker).insert(Name::new(name));
}

/// The game moves them as it would on level ground.
fn walk(mut walkers: Query<(&mut Transform, &mut Walker)>, time: Res<Time>) {
    /// Of the half circle at each end.
    const RADIUS: f32 = 0.5;
    const HALF_LAP: f32 = 2.0 * END + PI * RADIUS;

    for (mut transform, mut walker) in &mut walkers {
        walker.distance += walker.speed * time.delta_secs();
        // The way back is the way out, turned by half a turn.
        let half = Quat::from_rotation_y(PI * (walker.distance / HALF_LAP).floor());
        let along = walker.distance % HALF_LAP - END;
        let bend = Quat::from_rotation_y((along - END).max(0.0) / RADIUS);
        let place = half * (Vec3::X * along.min(END) + bend * Vec3::Z * RADIUS);
        transform.translation.x = place.x;
        transform.translation.z = place.z + walker.middle;
        transform.rotation = half * bend * Quat::from_rotation_y(PI / 2.0);
    }
}

fn switch_legs(
    mut creatures: Query<&mut GroundLegs>,
    keys: Res<ButtonInput<KeyCode>>,
    mut help: ResMut<Help>,
) {
    let mut are_on = creatures.iter().any(|legs| legs.weight > 0.0);
    if keys.just_pressed(KeyCode::KeyL) {
        are_on = !are_on;
        for mut legs in &mut creatures {
            legs.weight = f32::from(are_on);
        }
    }
    help.status = if are_on { "Legs are on" } else { "Legs are off" }.into();
}

fn pause(mut time: ResMut<Time<Virtual>>, keys: Res<ButtonInput<KeyCode>>) {
    if keys.just_pressed(KeyCode::Space) {
        if time.is_paused() { time.unpause() } else { time.pause() }
    }
}

fn leave_footprint(
    footfall: On<Footfall>,
    mut commands: Commands,
    mut models: Models,
    mut model: Local<Option<props::Model>>,
) {
    let model = model.get_or_insert_with(|| models.add(props::flat(Circle::new(0.06), STONE_700)));
    let GroundHit { point, normal, .. } = footfall.hit;
    let place = Transform::from_translation(point + normal * 0.005)
        .with_rotation(Quat::from_rotation_arc(Vec3::Y, *normal));
    commands.spawn((Footprint, model.clone(), place));
}

fn shrink_footprints(
    mut footprints: Query<(Entity, &mut Transform), With<Footprint>>,
    time: Res<Time>,
    mut commands: Commands,
) {
    const SECONDS: f32 = 6.0;

    for (entity, mut transform) in &mut footprints {
        transform.scale -= time.delta_secs() / SECONDS;
        if transform.scale.x <= 0.0 {
            commands.entity(entity).despawn();
        }
    }
}

fn spawn_level(mut commands: Commands, mut models: Models) {
    // The path crosses the flank of the hill, so it slopes both along and across.
    let height = |x: f32, z: f32| {
        let hill = 1.5 * land::smoothstep(5.0, 0.0, vec2(x + 4.0, z + 1.6).length());
        let far_hills = 6.0 * land::smoothstep(-5.0, -22.0, z + 2.0 * land::rolling(x, z, 7.0));
        hill * (1.0 + 0.08 * land::noise(vec3(x, 0.0, z) * 1.2)) + far_hills
    };
    commands.spawn((models.add(land::terrain(48.0, 192, height)), AlignSurface::default()));

    let stairs = (0..STAIRS).map(|stair| {
        let length = 1.5 + 2.0 * TREAD * (STAIRS - 1 - stair) as f32;
        let middle = [4.5, (stair as f32 + 0.5) * RISER, 0.0];
        props::block([length, RISER, 4.4], [STONE_300, STONE_400][stair % 2], middle)
    });
    commands.spawn((
        Name::new("Stairs"),
        models.add(props::joined(stairs)),
        AlignSurface::default(),
    ));

    let pine = models.add(props::pine());
    for place in land::scatter(5, 120, 46.0).filter(|place| place.translation.z < -6.0) {
        commands.spawn((Name::new("Pine"), pine.clone(), place, AlignToNormal::tree(30.0)));
    }
    commands.spawn(shared::camera(Orbit::new(Vec3::ZERO, -0.2, 0.25, 5.5)));
    commands.spawn(shared::sun());
}
