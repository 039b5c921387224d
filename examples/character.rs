//! A character that runs and jumps over stairs, a ramp and a ledge, and rides a lift, a turntable and a ferry.

mod shared;

use bevy::{color::palettes::tailwind::*, prelude::*};
use bevy_align::prelude::*;
use shared::{
    Stick,
    captions::{Caption, Help},
    land,
    orbit::{Followed, Orbit},
    props::{self, Models},
    puppets::puppet::Puppet,
};

const SPEED: f32 = 4.0;
const GRAVITY: f32 = 20.0;
const JUMP: f32 = 8.0;

#[derive(Component, Default)]
struct Hero {
    /// Its speed upward.
    rising: f32,
    is_running: bool,
}

#[derive(Component)]
struct Clips {
    idle: AnimationNodeIndex,
    run: AnimationNodeIndex,
}

/// Where a platform is, at so many seconds.
#[derive(Component)]
struct Timetable(fn(f32) -> Transform);

fn main() -> AppExit {
    shared::app("character", "WASD or arrows: run. Space: jump. Drag to orbit. F2: the panel.")
        .add_plugins((AlignPlugin::default(), AlignPanelPlugin::default().hidden()))
        .add_systems(Startup, (spawn_hero, spawn_level, spawn_platforms))
        .add_systems(Update, (run, animate, jump_and_fall, move_platforms).chain())
        .add_systems(Update, name_what_is_under_foot)
        .run()
}

fn spawn_hero(mut commands: Commands, mut models: Models) {
    let start = Transform::from_xyz(-12.5, 0.0, 0.0).looking_to(Vec3::X, Vec3::Y);
    let mut hero = commands.spawn((
        Name::new("Hero"),
        Hero::default(),
        Followed,
        start,
        Visibility::default(),
        AlignToNormal::character().riding(),
        GroundLegs::default(),
        children![models.drape(props::flat(Annulus::new(0.55, 0.7), CYAN_300))],
    ));
    hero.queue(|mut hero: EntityWorldMut| {
        let entity = hero.id();
        hero.world_scope(|world| add_model(world, entity));
    });
}

fn add_model(world: &mut World, hero: Entity) {
    let puppet = Puppet::hiker().running();
    let pace = SPEED / puppet.gait.speed();
    let (assets, spawned) = props::spawn_puppet(world, hero, puppet);
    let mut player = AnimationPlayer::default();
    player.play(assets.idle).repeat();
    player.play(assets.walk).repeat().set_speed(pace).set_weight(0.0);
    // The model faces +Z, and Bevy's forward is −Z.
    let half_turn = Transform::IDENTITY.looking_to(Vec3::Z, Vec3::Y);
    let clips = Clips { idle: assets.idle, run: assets.walk };
    world.entity_mut(spawned.armature).insert((player, clips, half_turn));
}

/// Blends from standing to running. Neither clip knows of the ground.
fn animate(model: Single<(&mut AnimationPlayer, &Clips)>, hero: Single<&Hero>, time: Res<Time>) {
    /// For each second.
    const RATE: f32 = 14.0;

    let (mut player, clips) = model.into_inner();
    let mut running = player.play(clips.run).weight();
    running.smooth_nudge(&f32::from(hero.is_running), RATE, time.delta_secs());
    player.play(clips.run).set_weight(running);
    player.play(clips.idle).set_weight(1.0 - running);
}

fn run(
    hero: Single<(&mut Transform, &mut Hero)>,
    camera: Single<&Orbit>,
    mut stick: Stick,
    ground: GroundQuery,
    time: Res<Time>,
) {
    let (mut hero, mut state) = hero.into_inner();
    // Until the player takes over, it runs up the stairs and stops at the ledge.
    let way = match stick.read() {
        Some(push) => Quat::from_rotation_y(camera.yaw) * vec3(push.x, 0.0, -push.y),
        None => Vec3::X * f32::from(hero.translation.x < -1.0),
    };
    state.is_running = way != Vec3::ZERO;
    let Ok(way) = Dir3::new(way) else {
        return;
    };
    hero.look_to(way, Vec3::Y);
    // The plugin stops nothing at a wall. That is the game's to do.
    let (stride, chest) = (SPEED * time.delta_secs(), hero.translation + Vec3::Y * 1.1);
    if ground.cast(Ray3d::new(chest, way), stride + 0.3).is_none() {
        let edge = vec3(30.0, f32::INFINITY, 30.0);
        hero.translation = (hero.translation + way * stride).clamp(-edge, edge);
    }
}

/// The game supplies gravity. The plugin says when there is ground, and keeps the hero out of it.
fn jump_and_fall(
    hero: Single<(&mut Transform, &mut Hero, &GroundContact)>,
    keys: Res<ButtonInput<KeyCode>>,
    time: Res<Time>,
) {
    let (mut transform, mut hero, contact) = hero.into_inner();
    hero.rising = match contact.hit() {
        Some(_) if keys.pressed(KeyCode::Space) => JUMP,
        Some(_) => 0.0,
        None => hero.rising - GRAVITY * time.delta_secs(),
    };
    if hero.rising != 0.0 {
        transform.translation.y += hero.rising * time.delta_secs();
    }
}

/// The colour of the ground's vertices says what it is made of.
fn name_what_is_under_foot(
    contact: Single<&GroundContact, With<Hero>>,
    surfaces: Query<&Mesh3d>,
    meshes: Res<Assets<Mesh>>,
    ground: GroundQuery,
    mut help: ResMut<Help>,
) {
    let color = contact.hit().and_then(|hit| {
        let mesh = meshes.get(surfaces.get(hit.surface).ok()?)?;
        ground.face(&hit)?.attribute(mesh, Mesh::ATTRIBUTE_COLOR)
    });
    help.status = match color.map(|it| Hsla::from(LinearRgba::from_vec4(it))) {
        None => "In the air",
        Some(it) if it.saturation < 0.2 => "On stone",
        Some(it) if it.hue < 50.0 => "On wood",
        Some(it) if it.hue < 150.0 => "On grass",
        Some(_) => "On steel",
    }
    .into();
}

fn move_platforms(mut platforms: Query<(&mut Transform, &Timetable)>, time: Res<Time>) {
    for (mut transform, Timetable(at)) in &mut platforms {
        *transform = at(time.elapsed_secs());
    }
}

/// Nothing is a child of a platform. `riding` is all that takes the hero and the crates along.
fn spawn_platforms(mut commands: Commands, mut models: Models) {
    let lift = props::block([2.4, 0.2, 2.6], SKY_500, [0.0, -0.1, 0.0]);
    let disc = props::part(Cylinder::new(2.4, 0.3), VIOLET_400, Vec3::Y * -0.15);
    let table = props::joined([disc, props::block([4.6, 0.02, 0.3], STONE_50, [0.0; 3])]);
    let ferry = props::block([4.0, 0.3, 2.6], AMBER_700, [0.0, -0.15, 0.0]);
    let timetables: [fn(f32) -> Transform; 3] = [
        |time| Transform::from_xyz(2.2, 2.2 - 2.0 * (0.7 * time).cos(), 0.0),
        |time| {
            Transform::from_xyz(-10.0, 0.3, 5.0).with_rotation(Quat::from_rotation_y(0.6 * time))
        },
        |time| {
            let rocking = Quat::from_rotation_x(0.05 * (1.7 * time).sin());
            Transform::from_xyz(4.0 - 4.0 * (0.4 * time).cos(), 0.35, 6.0).with_rotation(rocking)
        },
    ];
    let cargo = models.add(props::block([0.7; 3], ORANGE_300, [0.0; 3]));
    for ((name, mesh), at) in
        [("Lift", lift), ("Turntable", table), ("Ferry", ferry)].into_iter().zip(timetables)
    {
        commands.spawn((
            Name::new(name),
            models.add(mesh),
            at(0.0),
            Timetable(at),
            AlignSurface::default(),
        ));
        if name != "Lift" {
            let place = Transform::from_translation(at(0.0).translation + vec3(1.3, 0.4, -0.7));
            commands.spawn((
                Name::new("Crate"),
                cargo.clone(),
                place,
                AlignToNormal::prop(100.0).riding(),
            ));
        }
    }
    commands.spawn(models.add(props::block([12.4, 0.04, 4.4], SKY_600, [4.0, 0.02, 6.0])));
}

fn spawn_level(mut commands: Commands, mut models: Models) {
    let height =
        |x: f32, z: f32| 7.0 * land::smoothstep(-4.0, -26.0, z + 1.5 * land::rolling(x, z, 9.0));
    commands.spawn((models.add(land::terrain(64.0, 96, height)), AlignSurface::default()));

    let pillar = |width: f32, top: f32, x: f32, color| {
        props::block([width, top, 3.0], color, [x, top / 2.0, 0.0])
    };
    let stairs = (1..8).map(|it| {
        pillar(0.5, 0.25 * it as f32, -10.25 + 0.5 * it as f32, [STONE_300, STONE_400][it % 2])
    });
    let mut ramp = Mesh::from(Cuboid::new(2.5, 2.0, 5.0));
    land::bend(&mut ramp, |at| if at.z > 0.0 { at.with_y(at.y.min(-0.99)) } else { at });
    let ramp = props::part(ramp, AMBER_600, vec3(-3.5, 1.0, 4.0));
    let masonry =
        stairs.chain([pillar(6.5, 2.0, -3.25, STONE_300), pillar(3.0, 4.2, 5.0, STONE_400), ramp]);
    commands.spawn((
        Name::new("Masonry"),
        models.add(props::joined(masonry)),
        AlignSurface::default(),
    ));

    let house = (Name::new("House"), models.add(props::house()), Caption("Building".into(), 7.4));
    commands.spawn((
        house,
        Transform::from_xyz(-3.0, 0.0, -9.0),
        AlignToNormal::building(props::HOUSE),
    ));
    let pine = models.add(props::pine());
    let is_clear =
        |it: &Transform| (it.translation.x + 3.0).abs() > 15.0 || it.translation.z < -14.0;
    for place in land::scatter(3, 110, 62.0).filter(is_clear) {
        commands.spawn((Name::new("Pine"), pine.clone(), place, AlignToNormal::tree(30.0)));
    }
    commands.spawn(shared::camera(Orbit::new(Vec3::ZERO, -0.3, 0.4, 15.0)));
    commands.spawn(shared::sun());
}
