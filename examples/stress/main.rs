//! 100,000 entities that steer, on a choice of levels, with a live count and frame time. Run it with `--release`.

mod levels;
#[path = "../shared/mod.rs"]
mod shared;

use std::{f32::consts::PI, time::Instant};

use bevy::{color::palettes::tailwind::*, prelude::*};
use bevy_align::prelude::*;
use levels::{LEVELS, SIZE};
use shared::{
    captions::Help,
    land,
    orbit::Orbit,
    props::{self, Model, Models},
};

#[derive(Resource)]
struct Crowd {
    model: Model,
    count: usize,
    moving: bool,
}

/// The index of the level that is wanted.
#[derive(Resource, Default)]
struct Chosen(usize);

/// Its yaw, in radians, and what it turns by in a second.
#[derive(Component)]
struct Course {
    yaw: f32,
    turn: f32,
}

fn main() -> AppExit {
    shared::app(
        "stress",
        "L: the next level. Space: stop and go. Up and down: twice or half as many. F2: the panel.",
    )
    .add_plugins((AlignPlugin::default(), AlignPanelPlugin::default().hidden()))
    .init_resource::<Chosen>()
    .add_systems(Startup, spawn)
    .add_systems(
        Update,
        (
            read_keys,
            load_level.run_if(resource_changed::<Chosen>),
            fill.run_if(resource_changed::<Crowd>),
            walk,
            show_figures,
        )
            .chain(),
    )
    .run()
}

fn spawn(mut commands: Commands, mut models: Models) {
    let spike =
        Tetrahedron::new(vec3(0.2, 0.0, 0.2), vec3(-0.2, 0.0, 0.2), vec3(0.0, 0.0, -0.3), Vec3::Y);
    let model = models.add(props::part(spike, AMBER_300, Vec3::ZERO));
    commands.insert_resource(Crowd { model, count: 100_000, moving: true });
    commands.spawn(shared::camera(Orbit::new(Vec3::Y * 6.0, 0.4, 0.4, 70.0)));
    // With no shadows, drawing takes less of the frame.
    commands.spawn(shared::sun()).insert(DirectionalLight { illuminance: 3000.0, ..default() });
}

fn read_keys(
    mut crowd: ResMut<Crowd>,
    mut chosen: ResMut<Chosen>,
    keys: Res<ButtonInput<KeyCode>>,
) {
    for key in keys.get_just_pressed() {
        match key {
            KeyCode::KeyL => chosen.0 = (chosen.0 + 1) % LEVELS.len(),
            KeyCode::Space => crowd.moving = !crowd.moving,
            KeyCode::ArrowUp => crowd.count = (crowd.count * 2).min(1_600_000),
            KeyCode::ArrowDown => crowd.count = (crowd.count / 2).max(3125),
            _ => {}
        }
    }
}

/// Replaces the ground, and has the crowd start afresh on it.
fn load_level(
    mut commands: Commands,
    mut models: Models,
    mut crowd: ResMut<Crowd>,
    chosen: Res<Chosen>,
    old: Query<Entity, Or<(With<AlignSurface>, With<Course>)>>,
) {
    old.iter().for_each(|entity| commands.entity(entity).despawn());
    let mut level =
        commands.spawn((AlignSurface::default(), Transform::IDENTITY, Visibility::default()));
    level.with_children(|level| (LEVELS[chosen.0].spawn)(level, &mut models));
    crowd.set_changed();
}

fn fill(
    mut commands: Commands,
    crowd: Res<Crowd>,
    chosen: Res<Chosen>,
    members: Query<Entity, With<Course>>,
) {
    members.iter().skip(crowd.count).for_each(|extra| commands.entity(extra).despawn());
    let (model, settings) = (crowd.model.clone(), AlignToNormal::default().with_snap(0.0));
    let places = land::scatter(1, crowd.count, SIZE - 2.0).enumerate().skip(members.count());
    let storeys = LEVELS[chosen.0].storeys;
    commands.spawn_batch(places.map(move |(index, mut place)| {
        let Vec3 { x, z, .. } = place.translation;
        place.translation.y = levels::hills(x, z) + levels::rise_of(index % storeys);
        let yaw = place.rotation.to_euler(EulerRot::YXZ).0;
        (model.clone(), place, Course { yaw, turn: (yaw * 50.0).sin() }, settings)
    }));
}

fn walk(mut members: Query<(&mut Transform, &mut Course)>, crowd: Res<Crowd>, time: Res<Time>) {
    if !crowd.moving {
        return;
    }
    members.par_iter_mut().for_each(|(mut transform, mut course)| {
        course.yaw += course.turn * time.delta_secs();
        transform.rotation = Quat::from_rotation_y(course.yaw);
        let step = transform.forward() * 2.0 * time.delta_secs();
        transform.translation += step;
        if transform.translation.xz().abs().max_element() > SIZE / 2.0 - 1.0 {
            transform.translation -= step;
            course.yaw += PI;
        }
    });
}

fn show_figures(
    stats: Res<AlignStats>,
    chosen: Res<Chosen>,
    mut last_frame: Local<Option<Instant>>,
    mut help: ResMut<Help>,
    mut smoothed: Local<Vec2>,
) {
    // Not from `Time`, which `--screenshot` steps by hand.
    let seconds = last_frame.replace(Instant::now()).map_or(0.0, |it| it.elapsed().as_secs_f32());
    let now = vec2(seconds, stats.time.as_secs_f32()) * 1e3;
    *smoothed = smoothed.lerp(now, (4.0 * seconds).min(1.0));
    let Vec2 { x: frame, y: aligning } = *smoothed;
    let (count, awake) = (stats.awake + stats.asleep, stats.awake);
    help.status = format!(
        "{}\n{count} entities, {awake} awake\nFrame {frame:.1} ms, of which aligning {aligning:.2} ms",
        LEVELS[chosen.0].name
    );
}
