//! A house follows the cursor, green where it can stand and red where it cannot. A click builds it. The
//! outline of its site, the road and the fence are draped.

#[path = "../shared/mod.rs"]
mod shared;

use bevy::{color::palettes::tailwind::*, prelude::*};
use bevy_align::prelude::*;
use shared::{
    captions::{Caption, Help},
    land,
    orbit::Orbit,
    props::{self, Models},
};

const LAKE: f32 = -1.0;
const HOUSE: AlignToNormal = AlignToNormal::building(props::HOUSE);

#[derive(Component)]
struct Preview {
    /// The spot on the ground under the cursor.
    spot: Transform,
    can_stand: bool,
}

#[derive(Component)]
struct House;

#[derive(Component)]
struct Outline;

fn main() -> AppExit {
    shared::app("builder", "Click: build. R: turn the house. Drag to orbit. F2: the panel.")
        .add_plugins((AlignPlugin::default(), AlignPanelPlugin::default().hidden()))
        .add_systems(Startup, (spawn_land, spawn_preview))
        .add_systems(Update, plant_ridge.run_if(ground_is_ready.and_then(run_once)))
        .add_systems(Update, (follow_cursor, show_preview, move_outline, build).chain())
        .run()
}

/// The pose of a house at a spot, or the reason why it cannot stand there.
fn check_site(ground: &GroundQuery, spot: Transform) -> Result<Transform, &'static str> {
    match ground.survey(&HOUSE, spot).map_err(|_| "There is no ground here")? {
        site if site.coverage < 1.0 => Err("It hangs over the edge"),
        site if spot.translation.y + site.lowest < LAKE => Err("It is in the water"),
        site if site.steepest > 30f32.to_radians() => Err("The ground is too steep"),
        site if site.highest - site.lowest > 1.8 => Err("The ground is too uneven"),
        _ => Ok(ground.pose(&HOUSE, spot).map_err(|_| "There is no ground here")?.0),
    }
}

fn follow_cursor(
    mut preview: Single<&mut Preview>,
    camera: Single<(&Camera, &GlobalTransform)>,
    window: Single<&Window>,
    keys: Res<ButtonInput<KeyCode>>,
    ground: GroundQuery,
) {
    let ray = window.cursor_position().and_then(|at| camera.0.viewport_to_world(camera.1, at).ok());
    if let Some(hit) = ray.and_then(|ray| ground.cast(ray, f32::INFINITY)) {
        preview.spot.translation = hit.point;
    }
    if keys.just_pressed(KeyCode::KeyR) {
        preview.spot.rotate_y(30f32.to_radians());
    }
}

fn show_preview(
    preview: Single<(
        &mut Preview,
        &mut Transform,
        &mut Caption,
        &MeshMaterial3d<StandardMaterial>,
    )>,
    houses: Query<&Transform, (With<House>, Without<Preview>)>,
    ground: GroundQuery,
    mut materials: ResMut<Assets<StandardMaterial>>,
    mut help: ResMut<Help>,
) {
    let (mut preview, mut transform, mut caption, material) = preview.into_inner();
    let is_near = |it: &Transform| {
        it.translation.xz().distance(preview.spot.translation.xz()) < props::HOUSE.length()
    };
    let site = match houses.iter().any(is_near) {
        true => Err("Another house is too near"),
        false => check_site(&ground, preview.spot),
    };
    (*transform, preview.can_stand) = (site.unwrap_or(preview.spot), site.is_ok());
    caption.0 = site.err().unwrap_or("Click to build").into();
    help.status = format!("Houses: {}", houses.count());
    if let Some(mut material) = materials.get_mut(material) {
        material.base_color = if site.is_ok() { GREEN_400 } else { RED_500 }.with_alpha(0.8).into();
    }
}

fn move_outline(mut outline: Single<&mut Transform, With<Outline>>, preview: Single<&Preview>) {
    **outline = preview.spot;
}

/// A drag turns the camera, so a click is a press and a release in one place.
fn build(
    preview: Single<&Preview>,
    window: Single<&Window>,
    buttons: Res<ButtonInput<MouseButton>>,
    egui: Res<bevy_egui::input::EguiWantsInput>,
    mut pressed_at: Local<Option<Vec2>>,
    mut commands: Commands,
    mut models: Models,
) {
    if buttons.just_pressed(MouseButton::Left) {
        *pressed_at = window.cursor_position().filter(|_| !egui.wants_any_pointer_input());
    }
    let is_in_place =
        pressed_at.zip(window.cursor_position()).is_some_and(|(a, b)| a.distance(b) < 4.0);
    if buttons.just_released(MouseButton::Left) && is_in_place && preview.can_stand {
        commands.spawn((
            Name::new("House"),
            House,
            models.add(props::house()),
            preview.spot,
            HOUSE,
        ));
    }
}

fn spawn_preview(
    mut commands: Commands,
    mut meshes: ResMut<Assets<Mesh>>,
    mut materials: ResMut<Assets<StandardMaterial>>,
) {
    let glass = StandardMaterial { alpha_mode: AlphaMode::Blend, ..default() };
    commands.spawn((
        Preview { spot: Transform::from_xyz(4.0, height(4.0, 10.0), 10.0), can_stand: false },
        Mesh3d(meshes.add(props::house().with_removed_attribute(Mesh::ATTRIBUTE_COLOR))),
        MeshMaterial3d(materials.add(glass)),
        Caption(String::new(), 7.6),
    ));
}

/// A meadow with a lake on the left and a ridge behind.
fn height(x: f32, z: f32) -> f32 {
    let lake = land::smoothstep(15.0, 4.0, vec2(x + 17.0, z - 6.0).length());
    let ridge = land::smoothstep(11.0, 0.0, (z + 20.0 + 0.25 * x).abs());
    0.7 * land::rolling(x, z, 14.0) + 0.6 - 4.0 * lake + 8.0 * ridge
}

fn spawn_land(mut commands: Commands, mut models: Models) {
    commands.spawn((models.add(land::terrain(70.0, 140, height)), AlignSurface::default()));
    commands.spawn(models.add(props::block([30.0, 0.02, 30.0], SKY_600, [-17.0, LAKE, 6.0])));
    let way = Transform::from_xyz(16.0, 9.0, 0.0).with_rotation(Quat::from_rotation_y(1.75));
    commands.spawn((Name::new("Road"), models.drape(props::road(80.0)), way));
    commands.spawn((
        Name::new("Fence"),
        models.drape(props::fence(32)),
        way * Transform::from_xyz(0.0, 0.0, 2.4),
    ));
    let site = Rectangle::from_size(props::HOUSE + 1.4).to_ring(0.25);
    let (outline, material) = models.drape(props::flat(site, STONE_50));
    commands.spawn((Outline, outline.with_offset(0.04), material));
    commands.spawn(shared::camera(Orbit::new(Vec3::ZERO, 0.0, 0.65, 62.0)));
    commands.spawn(shared::sun());
}

/// Pines go where the ground says that they are high and dry.
fn plant_ridge(mut commands: Commands, mut models: Models, ground: GroundQuery) {
    let pine = models.add(props::pine());
    for place in land::scatter(5, 260, 68.0) {
        let hit =
            ground.cast(Ray3d::new(place.translation.with_y(50.0), Dir3::NEG_Y), f32::INFINITY);
        if hit.is_some_and(|it| it.point.y > 3.0 && it.point.x < 7.0) {
            commands.spawn((Name::new("Pine"), pine.clone(), place, AlignToNormal::tree(30.0)));
        }
    }
}
