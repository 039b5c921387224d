//! Raise and lower the ground under a forest and a road. Only the trees near the brush wake up.

mod shared;

use bevy::prelude::*;
use bevy_align::{math::rotation_arc, prelude::*};
use bevy_egui::input::EguiWantsInput;
use shared::{
    captions::Help,
    land,
    orbit::Orbit,
    props::{self, Models},
};

const SIZE: f32 = 70.0;
const BRUSH_RADIUS: f32 = 8.0;

fn main() -> AppExit {
    shared::app(
        "sculpt",
        "Left button: raise. With Shift: lower. Right button: orbit. F2: the panel.",
    )
    .add_plugins((AlignPlugin::default(), AlignPanelPlugin::default().hidden()))
    .add_systems(Startup, spawn)
    .add_systems(Update, (aim.pipe(sculpt), show_count))
    .run()
}

fn spawn(mut commands: Commands, mut models: Models) {
    let ground = land::terrain(SIZE, 100, |x, z| 2.5 * land::rolling(x, z, 16.0));
    commands.spawn((Name::new("Ground"), models.add(ground), AlignSurface::default()));
    let pine = (Name::new("Pine"), models.add(props::pine()));
    let settings = AlignToNormal::prop(60.0).planted();
    for place in land::scatter(1, 400, SIZE - 2.0).filter(|it| it.translation.z.abs() > 3.0) {
        commands.spawn((pine.clone(), place, settings));
    }
    commands.spawn((Name::new("Road"), models.drape(props::road(SIZE))));
    let view = Orbit::new(Vec3::NEG_Y * 2.0, 0.5, 0.55, 62.0);
    commands.spawn(shared::camera(Orbit { button: MouseButton::Right, ..view }));
    commands.spawn(shared::sun());
}

/// The ground under the pointer.
fn aim(
    window: Single<&Window>,
    camera: Single<(&Camera, &GlobalTransform)>,
    egui: Res<EguiWantsInput>,
    ground: GroundQuery,
) -> Option<GroundHit> {
    let pointer = window.cursor_position().filter(|_| !egui.wants_any_pointer_input())?;
    ground.cast(camera.0.viewport_to_world(camera.1, pointer).ok()?, f32::INFINITY)
}

/// It edits the mesh, and tells the plugin nothing.
fn sculpt(
    In(hit): In<Option<GroundHit>>,
    ground: Single<&Mesh3d, With<AlignSurface>>,
    mut meshes: ResMut<Assets<Mesh>>,
    buttons: Res<ButtonInput<MouseButton>>,
    keys: Res<ButtonInput<KeyCode>>,
    time: Res<Time>,
    mut gizmos: Gizmos,
) {
    let Some(hit) = hit else {
        return;
    };
    let ring = Isometry3d::new(hit.point + Vec3::Y, rotation_arc(Vec3::Z, Vec3::Y));
    gizmos.circle(ring, BRUSH_RADIUS, Color::WHITE).resolution(48);
    if buttons.pressed(MouseButton::Left)
        && let Some(mut mesh) = meshes.get_mut(*ground)
    {
        let lowering = keys.any_pressed([KeyCode::ShiftLeft, KeyCode::ShiftRight]);
        let rise = Vec3::Y * time.delta_secs() * if lowering { -4.0 } else { 4.0 };
        let strength =
            |at: Vec3| land::smoothstep(BRUSH_RADIUS, 0.0, at.xz().distance(hit.point.xz()));
        land::bend(&mut mesh, |at| at + rise * strength(at));
        mesh.compute_smooth_normals();
    }
}

fn show_count(stats: Res<AlignStats>, mut help: ResMut<Help>) {
    help.status = format!("{} trees awake, {} asleep", stats.awake, stats.asleep);
}
