//! 100,000 entities that steer, with a live count and frame time. Run it with `--release`.

#[path = "../shared/mod.rs"]
mod shared;

use std::time::Instant;

use bevy::{color::palettes::tailwind::*, prelude::*};
use bevy_align::prelude::*;
use shared::{
    captions::Help,
    land,
    orbit::Orbit,
    props::{self, Model, Models},
};

const SIZE: f32 = 400.0;

#[derive(Resource)]
struct Crowd {
    model: Model,
    count: usize,
    moving: bool,
}

/// Its yaw, in radians, and what it turns by in a second.
#[derive(Component)]
struct Course {
    yaw: f32,
    turn: f32,
}

fn main() -> AppExit {
    shared::app("stress", "Space: stop and go. Up and down: twice or half as many. F2: the panel.")
        .add_plugins((AlignPlugin::default(), AlignPanelPlugin::default().hidden()))
        .add_systems(Startup, spawn)
        .add_systems(
            Update,
            (read_keys, fill.run_if(resource_changed::<Crowd>), walk, show_figures).chain(),
        )
        .run()
}

fn spawn(mut commands: Commands, mut models: Models) {
    let ground = land::terrain(SIZE, 512, |x, z| 22.0 * land::rolling(x, z, 60.0));
    commands.spawn((models.add(ground), AlignSurface::default()));
    let spike =
        Tetrahedron::new(vec3(0.2, 0.0, 0.2), vec3(-0.2, 0.0, 0.2), vec3(0.0, 0.0, -0.3), Vec3::Y);
    let model = models.add(props::part(spike, AMBER_300, Vec3::ZERO));
    commands.insert_resource(Crowd { model, count: 100_000, moving: true });
    commands.spawn(shared::camera(Orbit::new(Vec3::Y * 6.0, 0.4, 0.4, 70.0)));
    // With no shadows, drawing takes less of the frame.
    commands.spawn(shared::sun()).insert(DirectionalLight { illuminance: 3000.0, ..default() });
}

fn read_keys(mut crowd: ResMut<Crowd>, keys: Res<ButtonInput<KeyCode>>) {
    for key in keys.get_just_pressed() {
        match key {
            KeyCode::Space => crowd.moving = !crowd.moving,
            KeyCode::ArrowUp => crowd.count = (crowd.count * 2).min(1_600_000),
            KeyCode::ArrowDown => crowd.count = (crowd.count / 2).max(3125),
            _ => {}
        }
    }
}

fn fill(mut commands: Commands, crowd: Res<Crowd>, members: Query<Entity, With<Course>>) {
    members.iter().skip(crowd.count).for_each(|extra| commands.entity(extra).despawn());
    let (model, settings) = (crowd.model.clone(), AlignToNormal::default().with_snap(0.0));
    let places = land::scatter(1, crowd.count, SIZE - 2.0).skip(members.count());
    commands.spawn_batch(places.map(move |place| {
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
            // Come back in at the far side.
            transform.translation *= vec3(-0.995, 1.0, -0.995);
        }
    });
}

fn show_figures(
    stats: Res<AlignStats>,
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
        "{count} entities, {awake} awake\nFrame {frame:.1} ms, of which aligning {aligning:.2} ms"
    );
}
