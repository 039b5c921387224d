//! An Avian body that stays upright, while its model leans with the colliders under it.
//!
//! `cargo run --example physics --features avian3d`

mod shared;

use avian3d::prelude::*;
use bevy::prelude::*;
use bevy_align::prelude::*;
use shared::{
    Stick,
    captions::Caption,
    land,
    orbit::{Followed, Orbit},
    props::{self, Models},
};

const SIZE: f32 = 90.0;
const TRACK: f32 = 12.0;
const BODY: Capsule3d = Capsule3d { radius: 0.7, half_length: 0.9 };

fn main() -> AppExit {
    shared::app("physics", "WASD or arrows: drive. Space: jump. Drag to orbit. F2: the panel.")
        .add_plugins((
            PhysicsPlugins::default(),
            AlignPlugin::default(),
            AlignPanelPlugin::default().hidden(),
        ))
        .add_systems(Startup, spawn)
        .add_systems(Update, drive)
        .add_systems(PostUpdate, draw_body.after(TransformSystems::Propagate))
        .run()
}

fn height(x: f32, z: f32) -> f32 {
    let rim = land::smoothstep(32.0, SIZE / 2.0, x.abs().max(z.abs()));
    1.5 * (x / 3.7).sin() + 1.3 * (z / 4.3).cos() + 1.5 * land::rolling(x, z, 11.0) + 6.0 * rim
}

fn spawn(mut commands: Commands, mut models: Models) {
    let ground = land::terrain(SIZE, 90, height);
    let corners = land::vectors(&ground, Mesh::ATTRIBUTE_POSITION).collect();
    let indices: Vec<_> =
        ground.indices().into_iter().flat_map(|it| it.iter()).map(|it| it as u32).collect();
    // The collider is the ground. The mesh is only drawn.
    commands.spawn((
        RigidBody::Static,
        Collider::trimesh(corners, indices.as_chunks().0.to_vec()),
        AlignSurface::default(),
    ));
    commands.spawn(models.add(ground));

    // Writing a dynamic body's Transform would teleport it, so the model is a child.
    let model = AlignToNormal::default()
        .with_footprint(props::WHEELBASE)
        .with_half_life(0.08)
        .with_reach(1.5)
        .with_on_miss(OnMiss::Upright);
    commands.spawn((
        (RigidBody::Dynamic, Collider::from(BODY), LockedAxes::ROTATION_LOCKED.unlock_rotation_y()),
        (TransformInterpolation, Followed, Visibility::default()),
        Transform::from_xyz(TRACK, height(TRACK, 0.0) + 1.8, 0.0).looking_to(Vec3::Z, Vec3::Y),
        Caption("The body is upright, and its model leans".into(), 2.3),
        children![(
            (Name::new("Model"), models.add(props::rover()), model),
            Transform::from_xyz(0.0, -BODY.half_length - BODY.radius, 0.0),
        )],
    ));

    let pine = models.add(props::pine());
    for place in
        land::scatter(2, 240, SIZE - 2.0).filter(|it| it.translation.length() > TRACK + 12.0)
    {
        commands.spawn((pine.clone(), place, AlignToNormal::from_percent(30.0).with_snap(-0.1)));
    }
    commands.spawn(shared::camera(Orbit::new(Vec3::ZERO, 1.1, 0.3, 12.0)));
    commands.spawn(shared::sun());
}

fn drive(
    body: Single<(&Transform, &mut LinearVelocity, &mut AngularVelocity), With<Followed>>,
    model: Single<&GroundContact, With<ChildOf>>,
    keys: Res<ButtonInput<KeyCode>>,
    mut stick: Stick,
) {
    let (transform, mut velocity, mut spin) = body.into_inner();
    let push = stick.read().unwrap_or(vec2(shared::steer_round(transform, TRACK), 1.0));
    let jumps = keys.just_pressed(KeyCode::Space) && model.hit().is_some();
    velocity.0 = (transform.forward() * push.y * 4.0).with_y(if jumps { 7.0 } else { velocity.y });
    spin.y = -1.6 * push.x;
}

fn draw_body(body: Single<&GlobalTransform, With<Followed>>, mut gizmos: Gizmos) {
    gizmos.primitive_3d(&BODY, body.to_isometry(), Color::WHITE);
}
