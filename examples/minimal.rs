//! The least that works: a marked hill, and posts that follow 60 % of its slope.

use bevy::prelude::*;
use bevy_align::prelude::*;

fn main() -> AppExit {
    App::new()
        .add_plugins((DefaultPlugins, AlignPlugin::default()))
        .add_systems(Startup, setup)
        .run()
}

fn setup(
    mut commands: Commands,
    mut meshes: ResMut<Assets<Mesh>>,
    mut materials: ResMut<Assets<StandardMaterial>>,
) {
    commands.spawn((
        Mesh3d(meshes.add(Sphere::new(6.0).mesh().uv(96, 48))),
        MeshMaterial3d(materials.add(Color::srgb(0.3, 0.5, 0.2))),
        AlignSurface::default(),
    ));
    for x in -5..=5 {
        commands.spawn((
            Mesh3d(meshes.add(Cuboid::new(0.3, 2.0, 0.3).mesh().build().translated_by(Vec3::Y))),
            MeshMaterial3d(materials.add(Color::WHITE)),
            Transform::from_xyz(x as f32 * 0.9, 0.0, 1.0),
            AlignToNormal::from_percent(60.0).with_snap(-0.1),
        ));
    }
    let view = Transform::from_xyz(0.0, 8.0, 14.0).looking_at(Vec3::Y * 4.5, Vec3::Y);
    commands.spawn((Camera3d::default(), view));
    commands.spawn((DirectionalLight::default(), view));
}
