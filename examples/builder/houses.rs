//! A house follows the cursor, green where it can stand and red where it cannot. The outline of its site is draped.

use bevy::{color::palettes::tailwind::*, prelude::*};
use bevy_align::prelude::*;

use crate::cursor::{Cursor, Tool};
use crate::meadow::{LAKE, height};
use crate::shared::{
    captions::Caption,
    props::{self, Models},
};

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

pub fn plugin(app: &mut App) {
    let place = (follow_cursor, show_preview, move_outline, build).chain();
    app.add_systems(Startup, spawn_preview)
        .add_systems(Update, (place.run_if(resource_equals(Tool::House)), hide_for_other_tools));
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
    cursor: Res<Cursor>,
    keys: Res<ButtonInput<KeyCode>>,
) {
    if let Some(point) = cursor.point {
        preview.spot.translation = point;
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
) {
    let (mut preview, mut transform, mut caption, material) = preview.into_inner();
    let is_near = |house: &Transform| {
        house.translation.xz().distance(preview.spot.translation.xz()) < props::HOUSE.length()
    };
    let site = if houses.iter().any(is_near) {
        Err("Another house is too near")
    } else {
        check_site(&ground, preview.spot)
    };
    (*transform, preview.can_stand) = (site.unwrap_or(preview.spot), site.is_ok());
    caption.0 = site.err().unwrap_or("Click to build").into();
    if let Some(mut material) = materials.get_mut(material) {
        material.base_color = if site.is_ok() { GREEN_400 } else { RED_500 }.with_alpha(0.8).into();
    }
}

fn move_outline(mut outline: Single<&mut Transform, With<Outline>>, preview: Single<&Preview>) {
    **outline = preview.spot;
}

fn build(
    preview: Single<&Preview>,
    cursor: Res<Cursor>,
    mut commands: Commands,
    mut models: Models,
) {
    if cursor.is_clicked && preview.can_stand {
        commands.spawn((
            Name::new("House"),
            House,
            models.add(props::house()),
            preview.spot,
            HOUSE,
        ));
    }
}

fn hide_for_other_tools(
    tool: Res<Tool>,
    mut shown: Query<&mut Visibility, Or<(With<Preview>, With<Outline>)>>,
) {
    for mut visibility in &mut shown {
        visibility.set_if_neq(if *tool == Tool::House {
            Visibility::Inherited
        } else {
            Visibility::Hidden
        });
    }
}

fn spawn_preview(
    mut commands: Commands,
    mut models: Models,
    mut materials: ResMut<Assets<StandardMaterial>>,
) {
    let glass = StandardMaterial { alpha_mode: AlphaMode::Blend, ..default() };
    let (mesh, _) = models.add(props::house().with_removed_attribute(Mesh::ATTRIBUTE_COLOR));
    commands.spawn((
        Preview { spot: Transform::from_xyz(4.0, height(4.0, 10.0), 10.0), can_stand: false },
        mesh,
        MeshMaterial3d(materials.add(glass)),
        Caption(String::new(), 7.6),
    ));
    let site = Rectangle::from_size(props::HOUSE + 1.4).to_ring(0.25);
    let (outline, material) = models.drape(props::flat(site, STONE_50));
    commands.spawn((Outline, outline.with_offset(0.04), material));
}
