//! A house follows the cursor, green where it can stand and red where it cannot. A click levels its site and builds it.

use core::f32::consts::FRAC_PI_2;

use bevy::{color::palettes::tailwind::*, ecs::system::SystemParam, prelude::*};
use bevy_align::prelude::*;

use crate::cursor::{Cursor, Tool};
use crate::earthworks::Building;
use crate::meadow::height;
use crate::own_model::{OwnModels, SAMPLE, add_model};
use crate::plots::{House, Plot, Plots, YARD};
use crate::shared::{
    captions::Caption,
    props::{self, Models},
};

/// The houses that are there at the start: x, z and heading.
const VILLAGE: [[f32; 3]; 3] =
    [[27.0, -4.0, -FRAC_PI_2], [29.5, 26.0, -1.9], [8.5, 17.0, FRAC_PI_2]];

#[derive(Component)]
struct Preview {
    /// The spot on the ground under the cursor.
    spot: Transform,
    glass: Handle<StandardMaterial>,
}

#[derive(Component)]
struct HouseSample;

/// The edge of the preview's yard, draped over the ground.
#[derive(Component)]
struct Outline;

/// What is known of the house's model, once that has been measured.
#[derive(Resource)]
struct Blueprint {
    /// Its width and length, in world units.
    floor_size: Vec2,
    /// Where the model's origin is, and how it is scaled, from the middle of its floor.
    from_floor: Transform,
}

#[derive(SystemParam)]
struct Builder<'w, 's> {
    blueprint: Res<'w, Blueprint>,
    plots: Plots<'w, 's>,
    own: Res<'w, OwnModels>,
    models: Models<'w>,
    commands: Commands<'w, 's>,
}

impl Builder<'_, '_> {
    fn build_at(&mut self, spot: Transform) {
        let Ok(Plot { floor, site }) = self.plots.at(spot, self.blueprint.floor_size) else {
            return;
        };
        self.plots.earthworks.add_site(site);
        let mut house = self.commands.spawn((
            Name::new("House"),
            House(floor.translation.xz()),
            floor * self.blueprint.from_floor,
            AlignToNormal::house(),
        ));
        add_model(&mut house, &self.own.house, props::house(), &mut self.models);
    }
}

pub fn plugin(app: &mut App) {
    let place = (follow_cursor, show_preview, tint_preview, build).chain();
    let once_measured =
        (build_village, place.run_if(resource_equals(Tool::House)), hide_for_other_tools);
    app.add_systems(Startup, spawn_preview)
        .add_systems(Update, measure.run_if(not(resource_exists::<Blueprint>)).before(Building))
        .add_systems(Update, once_measured.run_if(resource_exists::<Blueprint>).in_set(Building));
}

fn spawn_preview(
    mut commands: Commands,
    own: Res<OwnModels>,
    mut models: Models,
    mut materials: ResMut<Assets<StandardMaterial>>,
) {
    let glass = materials.add(StandardMaterial { alpha_mode: AlphaMode::Blend, ..default() });
    let spot = Transform::from_xyz(4.0, height(4.0, 5.0), 5.0);
    let mut preview =
        commands.spawn((Name::new("Preview"), Preview { spot, glass }, Visibility::Hidden));
    let ours = props::house().with_removed_attribute(Mesh::ATTRIBUTE_COLOR);
    add_model(&mut preview, &own.house, ours, &mut models);

    let mut sample = commands.spawn((Name::new("House sample"), HouseSample, SAMPLE));
    add_model(&mut sample, &own.house, props::house(), &mut models);
}

fn measure(
    preview: Single<Entity, With<Preview>>,
    sample: Single<Entity, With<HouseSample>>,
    sizes: ModelQuery,
    own: Res<OwnModels>,
    mut models: Models,
    mut commands: Commands,
) {
    let Some(model) = sizes.size(*sample) else { return };
    let scale = own.house_length.map_or(1.0, |length| length / model.base.size().max_element());
    let floor_size = scale * model.base.size();
    let from_floor =
        Transform::from_translation(-scale * model.foot).with_scale(Vec3::splat(scale));
    commands.insert_resource(Blueprint { floor_size, from_floor });
    commands.entity(*preview).insert(Caption(String::new(), scale * model.height + 0.8));

    let yard = Rectangle::from_size(floor_size + 2.0 * YARD).to_ring(0.25);
    let (outline, material) = models.drape(props::flat(yard, STONE_50));
    commands.spawn((Outline, outline.with_offset(0.04), material, Visibility::Hidden));
}

/// One house in each frame, since a query sees the ground as it was last drawn. The first frame is the road's.
fn build_village(mut builder: Builder, mut frame: Local<usize>) {
    if let Some(&[x, z, heading]) = frame.checked_sub(1).and_then(|number| VILLAGE.get(number)) {
        builder.build_at(
            Transform::from_xyz(x, height(x, z), z).with_rotation(Quat::from_rotation_y(heading)),
        );
    }
    *frame += 1;
}

fn follow_cursor(
    mut preview: Single<&mut Preview>,
    mut outline: Single<&mut Transform, With<Outline>>,
    cursor: Res<Cursor>,
    keys: Res<ButtonInput<KeyCode>>,
) {
    if let Some(point) = cursor.point {
        preview.spot.translation = point;
    }
    if keys.just_pressed(KeyCode::KeyR) {
        preview.spot.rotate_y(30f32.to_radians());
    }
    outline.set_if_neq(preview.spot);
}

fn show_preview(
    preview: Single<(&Preview, &mut Transform, &mut Caption)>,
    blueprint: Res<Blueprint>,
    plots: Plots,
    mut materials: ResMut<Assets<StandardMaterial>>,
) {
    let (preview, mut transform, mut caption) = preview.into_inner();
    let (floor, text, color) = match plots.at(preview.spot, blueprint.floor_size) {
        Ok(plot) => (plot.floor, "Click to build", GREEN_400),
        Err(reason) => (preview.spot, reason, RED_500),
    };
    *transform = floor * blueprint.from_floor;
    caption.0 = text.into();
    if let Some(mut glass) = materials.get_mut(&preview.glass) {
        glass.base_color = color.with_alpha(0.8).into();
    }
}

/// Turns each mesh of the model to glass.
fn tint_preview(
    preview: Single<(Entity, &Preview)>,
    children: Query<&Children>,
    mut materials: Query<&mut MeshMaterial3d<StandardMaterial>>,
) {
    let (root, preview) = *preview;
    for node in children.iter_descendants(root).chain([root]) {
        if let Ok(mut material) = materials.get_mut(node) {
            material.set_if_neq(MeshMaterial3d(preview.glass.clone()));
        }
    }
}

fn build(preview: Single<&Preview>, cursor: Res<Cursor>, mut builder: Builder) {
    if cursor.is_clicked {
        builder.build_at(preview.spot);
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
