//! Sprites on the outline of a `Mesh2d`, in a world measured in pixels.

mod shared;

use bevy::{
    asset::RenderAssetUsages, color::palettes::tailwind::*, mesh::PrimitiveTopology, prelude::*,
};
use bevy_align::prelude::*;
use shared::{Stick, captions::Caption};

/// The cart turns round this far from the middle.
const END: f32 = 560.0;

#[derive(Component)]
struct Cart;

fn main() -> AppExit {
    shared::app("side scroller", "Left and right, or A and D: drive. F2: the panel.")
        .add_plugins((AlignPlugin::default(), AlignPanelPlugin::default().hidden()))
        .add_systems(Startup, spawn)
        .add_systems(Update, drive)
        .run()
}

fn spawn(
    mut commands: Commands,
    mut meshes: ResMut<Assets<Mesh>>,
    mut materials: ResMut<Assets<ColorMaterial>>,
) {
    commands.spawn(Camera2d);
    let mut shape = |mesh: Mesh, color: Srgba, x, y, z| {
        let material = MeshMaterial2d(materials.add(Color::from(color)));
        (Mesh2d(meshes.add(mesh)), material, Transform::from_xyz(x, y, z))
    };
    commands.spawn(shape(hills(2.0), Srgba::rgb(0.55, 0.72, 0.76), 0.0, 90.0, -9.0));
    commands.spawn(shape(hills(0.0), Srgba::rgb(0.42, 0.32, 0.24), 0.0, -118.0, 6.0));
    commands.spawn((shape(hills(0.0), LIME_600, 0.0, -100.0, 5.0), AlignSurface::default()));

    // A step height is in world units, so here it is in pixels.
    let standing =
        |percent| AlignToNormal::from_percent(percent).with_snap(0.0).with_step_height(24.0);
    for x in [-590.0, -470.0, -390.0, -170.0, -60.0, 130.0, 330.0, 410.0, 560.0] {
        let crown = || Triangle2d::new(vec2(-34.0, 0.0), vec2(34.0, 0.0), vec2(0.0, 80.0)).into();
        commands.spawn((
            (Name::new("Tree"), Transform::from_xyz(x, 0.0, 1.0), Visibility::default()),
            standing(30.0).with_base_radius(6.0),
            children![
                (
                    Sprite::from_color(YELLOW_900, vec2(12.0, 30.0)),
                    Transform::from_xyz(0.0, 15.0, 0.0)
                ),
                shape(crown(), EMERALD_800, 0.0, 26.0, 0.1),
                shape(crown(), EMERALD_700, 0.0, 58.0, 0.2),
            ],
        ));
    }
    commands.spawn((
        (Name::new("Cart"), Cart, Transform::from_xyz(-190.0, 0.0, 2.0), Visibility::default()),
        standing(100.0).with_footprint(vec2(60.0, 0.0)),
        Caption("Cart 100 %, trees 30 %".into(), -60.0),
        children![
            (Sprite::from_color(ORANGE_500, vec2(96.0, 24.0)), Transform::from_xyz(0.0, 28.0, 0.0)),
            (Sprite::from_color(SKY_800, vec2(44.0, 20.0)), Transform::from_xyz(-14.0, 50.0, 0.0)),
            shape(Circle::new(14.0).into(), ZINC_800, -30.0, 14.0, 0.1),
            shape(Circle::new(14.0).into(), ZINC_800, 30.0, 14.0, 0.1),
        ],
    ));
}

fn hills(phase: f32) -> Mesh {
    let corners = (-250..=250).flat_map(|step| {
        let x = step as f32 * 8.0;
        let y = 70.0 * (x / 150.0 + phase).sin() + 16.0 * (x / 53.0 + 2.0 * phase).cos();
        [vec3(x, y, 0.0), vec3(x, -2000.0, 0.0)]
    });
    Mesh::new(PrimitiveTopology::TriangleStrip, RenderAssetUsages::default())
        .with_inserted_attribute(Mesh::ATTRIBUTE_POSITION, corners.collect::<Vec<_>>())
}

/// The cart faces left by a negative scale, which the plugin leaves alone.
fn drive(mut cart: Single<&mut Transform, With<Cart>>, mut stick: Stick, time: Res<Time>) {
    let x = cart.translation.x;
    let by_itself = if x.abs() >= END { -x.signum() } else { cart.scale.x };
    let push = stick.read().map_or(by_itself, |push| push.x);
    if push != 0.0 {
        cart.scale.x = push;
        cart.translation.x = (x + push * 180.0 * time.delta_secs()).clamp(-END, END);
    }
}
