//! A small game for the network crates to roll back: a hero, a car, and riders on a turntable.

use bevy::{mesh::MeshPlugin, prelude::*, time::TimeUpdateStrategy};
use bevy_align::prelude::*;

pub const TICK: core::time::Duration = core::time::Duration::from_nanos(1_000_000_000 / 60);

#[derive(Component, Clone, Copy, Debug, PartialEq)]
pub struct Player {
    pub number: u8,
    pub age: u32,
    rising: f32,
}

#[derive(Component, Clone, Copy, Debug, PartialEq)]
pub struct Turntable;

pub fn app() -> App {
    let mut app = App::new();
    app.add_plugins((MinimalPlugins, AssetPlugin::default(), TransformPlugin, MeshPlugin))
        .insert_resource(TimeUpdateStrategy::ManualDuration(TICK));
    app
}

pub fn turntable() -> impl Bundle {
    let deck = HeightGrid::new(2, vec![0.0, 0.2, 0.1, 0.0], Vec2::splat(14.0));
    (Turntable, deck, AlignSurface::default(), Transform::from_xyz(100.3, 1.0, -70.1))
}

/// Spawns the level. Each turntable and player also get `extra`.
pub fn spawn(world: &mut World, extra: impl Bundle + Clone) {
    let hills = HeightFunction::new(|x, z| (0.5 * x).sin() * (0.4 * z).cos());
    world.spawn((hills, AlignSurface::default(), Transform::from_xyz(0.0, -1.0, 0.0)));
    let kerb = Mesh3d(world.add_asset(Cuboid::new(2.0, 1.0, 40.0)));
    world.spawn((kerb, AlignSurface::default(), Transform::from_xyz(2.0, -0.6, 0.0)));
    world.spawn((turntable(), extra.clone()));
    let table =
        world.spawn((turntable(), extra.clone())).insert(Transform::from_xyz(-60.0, 1.0, 0.0)).id();

    let hero = AlignToNormal::prop(0.0)
        .with_snap_mode(SnapMode::Floor)
        .with_step_easing(0.06)
        .with_step_height(0.5);
    let (car, on_table) = (AlignToNormal::vehicle(vec2(1.8, 4.0)), vec3(101.0, 1.0, -69.0));
    let players = [
        (hero, Vec3::ZERO, None),
        (car, Vec3::ZERO, None),
        (hero.riding(), on_table, None),
        (car.riding(), on_table, None),
        (car, Vec3::X, Some(table)),
    ];
    for (number, (settings, at, parent)) in (0..).zip(players) {
        let player = Player { number, age: 0, rising: 0.0 };
        let mut player =
            world.spawn((player, settings, Transform::from_translation(at), extra.clone()));
        parent.into_iter().for_each(|it| _ = player.insert(ChildOf(it)));
    }
}

/// One tick. The players go in circles, jump if they can, and stop now and then.
pub fn play(
    mut players: Query<(&mut Transform, &mut Player, &AlignToNormal, &GroundContact)>,
    mut tables: Query<&mut Transform, (With<Turntable>, Without<Player>)>,
) {
    tables.iter_mut().for_each(|mut it| it.rotate_y(0.01));
    for (mut transform, mut player, settings, contact) in &mut players {
        player.age += 1;
        player.rising = match contact.hit() {
            _ if settings.snap_mode != SnapMode::Floor => 0.0,
            Some(_) => 0.1 * f32::from(player.age % 70 == 20),
            None => player.rising - 0.01,
        };
        if player.age % 90 < 60 || player.rising != 0.0 {
            transform.rotate_y(0.03);
            let stride = transform.forward().with_y(0.0) * 0.05 + Vec3::Y * player.rising;
            transform.translation += stride;
        }
    }
}

/// The last transform that each player had at each age.
#[derive(Resource, Default, PartialEq)]
pub struct Poses(pub std::collections::BTreeMap<(u32, u8), Transform>);

pub fn record(mut poses: ResMut<Poses>, players: Query<(&Player, &Transform)>) {
    poses.0.extend(players.iter().map(|(player, &pose)| ((player.age, player.number), pose)));
}
