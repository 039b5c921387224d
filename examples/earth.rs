//! Walking and jumping on a turning planet of Earth's size, with big_space's floating origin.

mod shared;

use bevy::{math::DVec3, prelude::*};
use bevy_align::prelude::*;
use big_space::{plugin::BigSpaceMinimalPlugins, prelude::*};
use clap::Parser;
use shared::{
    Stick,
    captions::Help,
    land,
    orbit::Orbit,
    props::{self, Models},
};

const RADIUS: f64 = 6_371_000.0;
/// Cells are usually far larger. These are small, so that a short walk crosses some.
const CELL: f32 = 20.0;
const CHUNK: f32 = 64.0;

#[derive(Component)]
struct Planet;

/// Its speed upward.
#[derive(Component, Default)]
struct Hero(f32);

fn main() -> AppExit {
    let help = "WASD or arrows: walk. Space: jump. Drag to orbit. F2: the panel.";
    let plugins = DefaultPlugins.build().disable::<TransformPlugin>();
    shared::app_of(plugins, shared::Options::parse(), "earth", help)
        .add_plugins((
            BigSpaceMinimalPlugins,
            AlignPlugin::default(),
            AlignPanelPlugin::default().hidden(),
        ))
        .add_systems(Startup, spawn)
        .add_systems(Update, (turn_planet, walk))
        .run()
}

fn spawn(mut commands: Commands, mut models: Models) {
    let grid = Grid::new(CELL, 0.0);
    let space = commands.spawn(BigSpaceRootBundle::default()).insert(Visibility::default()).id();
    let planet = commands
        .spawn((Planet, BigGridBundle { grid: grid.clone(), ..default() }, ChildOf(space)))
        .insert(Visibility::default())
        .id();

    // A valley that is far from every axis. `place` takes a transform from the valley's middle into a cell.
    let outward = DVec3::new(0.5, 0.7, 0.4).normalize();
    let turn = bevy_align::math::rotation_arc(Vec3::Y, outward.as_vec3());
    let place = |local: Transform| {
        let (cell, translation) =
            grid.translation_to_grid(outward * RADIUS + (turn * local.translation).as_dvec3());
        (cell, Transform { translation, rotation: turn * local.rotation, ..local }, ChildOf(planet))
    };
    for middle in (0..25).map(|it| vec3((it % 5 - 2) as f32, 0.0, (it / 5 - 2) as f32) * CHUNK) {
        let chunk = land::tile(middle, CHUNK, 32, |x, z| 9.0 * land::rolling(x, z, 40.0));
        commands.spawn((
            models.add(chunk),
            AlignSurface::default(),
            place(Transform::from_translation(middle)),
        ));
    }

    let up = AlignUp::AwayFrom(planet);
    let pine =
        (Name::new("Pine"), models.add(props::pine()), AlignToNormal::tree(30.0).with_up(up));
    for spot in land::scatter(1, 1200, 4.8 * CHUNK).filter(|it| it.translation.x.abs() > 3.0) {
        commands.spawn((pine.clone(), place(spot)));
    }
    commands.spawn((
        (Name::new("Hero"), Hero::default(), FloatingOrigin, models.add(props::walker())),
        AlignToNormal::prop(0.0)
            .with_up(up)
            .with_snap_mode(SnapMode::Floor)
            .with_on_miss(OnMiss::Upright),
        place(Transform::from_xyz(0.0, -9.0, 0.0)),
        children![shared::camera(Orbit::new(Vec3::Y * 1.5, 0.0, 0.35, 11.0))],
    ));
    commands.spawn((place(Transform::IDENTITY), Visibility::default(), children![shared::sun()]));
}

/// A thousand times as fast as Earth. Nobody on it notices.
fn turn_planet(mut planet: Single<&mut Transform, With<Planet>>, time: Res<Time>) {
    planet.rotate_y(0.073 * time.delta_secs());
}

fn walk(
    hero: Single<(&mut Transform, &mut Hero, &GroundContact, &CellCoord)>,
    mut stick: Stick,
    keys: Res<ButtonInput<KeyCode>>,
    time: Res<Time>,
    mut help: ResMut<Help>,
) {
    let (mut transform, mut hero, contact, cell) = hero.into_inner();
    let (push, state) = (
        stick.read().unwrap_or(Vec2::Y),
        if contact.hit().is_some() { "On the ground" } else { "In the air" },
    );
    hero.0 = match contact.miss() {
        Some(GroundMiss::Airborne) => hero.0 - 20.0 * time.delta_secs(),
        None if keys.pressed(KeyCode::Space) => 8.0,
        _ => 0.0,
    };
    transform.rotate_local_y(-2.2 * push.x * time.delta_secs());
    let velocity = transform.forward() * 6.0 * push.y + transform.up() * hero.0;
    transform.translation += velocity * time.delta_secs();
    help.status =
        format!("{state}, 6,371 km from the centre, in cell {}, {}, {}", cell.x, cell.y, cell.z);
}
