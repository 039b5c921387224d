//! A camera that circles a point, and keeps still while the pointer is busy with egui.

use bevy::{
    input::mouse::{AccumulatedMouseScroll, MouseScrollUnit},
    prelude::*,
};
use bevy_align::prelude::*;
use bevy_egui::input::EguiWantsInput;

#[derive(Component, Clone, Copy)]
pub struct Orbit {
    pub focus: Vec3,
    /// The rotation that yaw and pitch start from.
    pub frame: Quat,
    /// Radians. At 0 the camera looks along −Z.
    pub yaw: f32,
    /// Radians above the horizon.
    pub pitch: f32,
    pub distance: f32,
    /// The button that turns it.
    pub button: MouseButton,
}

impl Orbit {
    pub fn new(focus: Vec3, yaw: f32, pitch: f32, distance: f32) -> Self {
        Self { focus, frame: Quat::IDENTITY, yaw, pitch, distance, button: MouseButton::Left }
    }

    pub fn transform(&self) -> Transform {
        let rotation = self.frame * Quat::from_euler(EulerRot::YXZ, self.yaw, -self.pitch, 0.0);
        Transform::from_translation(self.focus + rotation * Vec3::Z * self.distance)
            .with_rotation(rotation)
    }
}

/// The camera keeps the entity that has this in the middle.
#[derive(Component)]
pub struct Followed;

pub fn plugin(app: &mut App) {
    app.add_systems(Update, steer).add_systems(
        PostUpdate,
        place.after(AlignSystems::Align).before(TransformSystems::Propagate),
    );
}

fn steer(
    mut orbit: Single<&mut Orbit>,
    window: Single<&Window>,
    buttons: Res<ButtonInput<MouseButton>>,
    wheel: Res<AccumulatedMouseScroll>,
    egui: Res<EguiWantsInput>,
    mut grip: Local<Option<Vec2>>,
) {
    let free = !egui.wants_any_pointer_input();
    // Only a drag that began in the scene counts.
    let gripping = buttons.pressed(orbit.button)
        && !egui.is_using_pointer()
        && (grip.is_some() || free && buttons.just_pressed(orbit.button));
    let now = window.cursor_position().or(*grip).filter(|_| gripping);
    if let Some((before, now)) = std::mem::replace(&mut *grip, now).zip(now) {
        orbit.yaw -= (now - before).x * 0.006;
        orbit.pitch = (orbit.pitch + (now - before).y * 0.006).clamp(-0.1, 1.5);
    }
    if free {
        let lines = wheel.delta.y / if wheel.unit == MouseScrollUnit::Line { 1.0 } else { 50.0 };
        orbit.distance = (orbit.distance * 0.9f32.powf(lines)).clamp(3.0, 600.0);
    }
}

fn place(
    camera: Single<(&mut Orbit, &mut Transform)>,
    followed: Option<Single<&Transform, (With<Followed>, Without<Orbit>)>>,
) {
    let (mut orbit, mut transform) = camera.into_inner();
    if let Some(followed) = followed {
        orbit.focus = followed.translation;
    }
    *transform = orbit.transform();
}
