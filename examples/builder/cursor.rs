//! What the player points at, and with which tool.

use bevy::{input::InputSystems, prelude::*};
use bevy_align::prelude::*;
use bevy_egui::input::EguiWantsInput;

use crate::{earthworks::Earthworks, shared::captions::Help};

#[derive(Resource, Clone, Copy, Default, PartialEq)]
pub enum Tool {
    None,
    #[default]
    House,
    Road,
    Fence,
}

impl Tool {
    pub fn lays_paths(self) -> bool {
        matches!(self, Self::Road | Self::Fence)
    }
}

#[derive(Resource, Default)]
pub struct Cursor {
    /// The ground under it, in world space.
    pub point: Option<Vec3>,
    pub is_clicked: bool,
}

pub fn plugin(app: &mut App) {
    app.init_resource::<Tool>()
        .init_resource::<Cursor>()
        .add_systems(PreUpdate, (choose_tool, find_ground, note_click).after(InputSystems))
        .add_systems(Update, show_keys);
}

fn choose_tool(mut tool: ResMut<Tool>, keys: Res<ButtonInput<KeyCode>>, egui: Res<EguiWantsInput>) {
    let tools = [
        (KeyCode::Escape, Tool::None),
        (KeyCode::Digit1, Tool::House),
        (KeyCode::Digit2, Tool::Road),
        (KeyCode::Digit3, Tool::Fence),
    ];
    for (key, chosen) in tools {
        if keys.just_pressed(key) && !egui.wants_any_keyboard_input() {
            tool.set_if_neq(chosen);
        }
    }
}

fn show_keys(tool: Res<Tool>, earthworks: Res<Earthworks>, mut help: ResMut<Help>) {
    let keys = match *tool {
        Tool::None => "",
        Tool::House => "Click: build a house. R: turn it.",
        Tool::Road | Tool::Fence => {
            "Click: add a point. Backspace: take it back. C: corners. L: loop. Enter: finish."
        }
    };
    let levelling = if earthworks.is_on { "on" } else { "off" };
    help.status = format!("{keys}\nG: level the ground for houses and roads. It is {levelling}.");
}

fn find_ground(
    mut cursor: ResMut<Cursor>,
    camera: Single<(&Camera, &GlobalTransform)>,
    window: Single<&Window>,
    ground: GroundQuery,
) {
    let (camera, eye) = *camera;
    let ray = window.cursor_position().and_then(|at| camera.viewport_to_world(eye, at).ok());
    cursor.point = ray.and_then(|ray| ground.cast(ray, f32::INFINITY)).map(|hit| hit.point);
}

/// A drag turns the camera, so a click is a press and a release in one place.
fn note_click(
    mut cursor: ResMut<Cursor>,
    window: Single<&Window>,
    buttons: Res<ButtonInput<MouseButton>>,
    egui: Res<EguiWantsInput>,
    mut pressed_at: Local<Option<Vec2>>,
) {
    /// In pixels.
    const SLIP: f32 = 4.0;

    if buttons.just_pressed(MouseButton::Left) {
        *pressed_at = window.cursor_position().filter(|_| !egui.wants_any_pointer_input());
    }
    let is_in_place =
        pressed_at.zip(window.cursor_position()).is_some_and(|(from, to)| from.distance(to) < SLIP);
    cursor.is_clicked = buttons.just_released(MouseButton::Left) && is_in_place;
}
