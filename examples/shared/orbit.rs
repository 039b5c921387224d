//! A camera that circles a point, and keeps still while the pointer is busy with egui.

use bevy::{
    input::mouse::{AccumulatedMouseScroll, MouseScrollUnit},
    prelude::*,
};
use bevy_align::prelude::*;
use bevy_egui::{EguiContexts, egui, input::EguiWantsInput};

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

    fn turn(&mut self, pixels: Vec2) {
        self.yaw -= pixels.x * 0.006;
        self.pitch = (self.pitch + pixels.y * 0.006).clamp(-0.1, 1.5);
    }

    fn zoom(&mut self, factor: f32) {
        self.distance = (self.distance * factor).clamp(3.0, 600.0);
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
    app.add_systems(Update, (steer, steer_by_touch)).add_systems(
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
        orbit.turn(now - before);
    }
    if free {
        let lines = wheel.delta.y / if wheel.unit == MouseScrollUnit::Line { 1.0 } else { 50.0 };
        orbit.zoom(0.9f32.powf(lines));
    }
}

/// One finger turns it and two pinch, if they came down in the scene.
fn steer_by_touch(
    mut orbit: Single<&mut Orbit>,
    touches: Res<Touches>,
    mut egui: EguiContexts,
    mut last: Local<Vec<Vec2>>,
) {
    let Ok(egui) = egui.ctx_mut() else { return };
    let is_in_scene = |at: Vec2| {
        !egui.egui_is_using_pointer()
            && egui
                .layer_id_at(egui::pos2(at.x, at.y))
                .is_none_or(|it| it.order == egui::Order::Background)
    };
    let fingers = touches.iter().filter(|it| is_in_scene(it.start_position()));
    let now = Vec::from_iter(fingers.map(|it| it.position()));
    match (&last[..], &now[..]) {
        (&[before], &[now]) if !touches.any_just_pressed() => orbit.turn(now - before),
        (&[a, b], &[c, d]) => orbit.zoom(a.distance(b).max(1.0) / c.distance(d).max(1.0)),
        _ => {}
    }
    *last = now;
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
