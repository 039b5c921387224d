//! Models, each one mesh with its colours in its vertices. Y is up, −Z forward, and the origin is
//! on the ground.

use std::f32::consts::FRAC_PI_2;

use bevy::{color::palettes::tailwind::*, ecs::system::SystemParam, prelude::*};

use super::land::{bend, noise};
use super::puppets::{PuppetAssets, Spawned, puppet::Puppet};

pub type Model = (Mesh3d, MeshMaterial3d<StandardMaterial>);

#[derive(Resource)]
struct Matte(Handle<StandardMaterial>);

pub fn plugin(app: &mut App) {
    let matte = StandardMaterial { perceptual_roughness: 1.0, reflectance: 0.1, ..default() };
    let matte = app.world_mut().resource_mut::<Assets<StandardMaterial>>().add(matte);
    app.insert_resource(Matte(matte));
}

#[derive(SystemParam)]
pub struct Models<'w> {
    meshes: ResMut<'w, Assets<Mesh>>,
    matte: Res<'w, Matte>,
}

impl Models<'_> {
    /// The same, bent over the ground.
    pub fn drape(&mut self, mesh: Mesh) -> (bevy_align::Drape, MeshMaterial3d<StandardMaterial>) {
        let (Mesh3d(mesh), material) = self.add(mesh);
        (bevy_align::Drape::new(mesh), material)
    }

    pub fn add(&mut self, mesh: Mesh) -> Model {
        (Mesh3d(self.meshes.add(mesh)), MeshMaterial3d(self.matte.0.clone()))
    }
}

/// Gives a `parent` a puppet for its model.
pub fn spawn_puppet(world: &mut World, parent: Entity, puppet: Puppet) -> (PuppetAssets, Spawned) {
    let assets = PuppetAssets::new(puppet, world);
    let spawned = assets.spawn(parent, world);
    let matte = MeshMaterial3d(world.resource::<Matte>().0.clone());
    world.entity_mut(spawned.mesh).insert(matte);
    (assets, spawned)
}

/// A faceted shape of one colour, with its middle at `at`.
pub fn part(shape: impl Into<Mesh>, color: Srgba, at: Vec3) -> Mesh {
    let mesh =
        shape.into().translated_by(at).with_duplicated_vertices().with_computed_flat_normals();
    let colors = vec![LinearRgba::from(color).to_f32_array(); mesh.count_vertices()];
    mesh.with_inserted_attribute(Mesh::ATTRIBUTE_COLOR, colors)
}

pub fn joined(parts: impl IntoIterator<Item = Mesh>) -> Mesh {
    let join = |mut all: Mesh, part| all.merge(&part).map(|()| all).expect("parts are alike");
    parts.into_iter().reduce(join).expect("there is a part")
}

pub fn block(size: [f32; 3], color: Srgba, at: [f32; 3]) -> Mesh {
    part(Cuboid::from_size(size.into()), color, at.into())
}

/// Around its hub, with a spoke that shows it turn.
pub fn tyre(radius: f32, width: f32) -> Mesh {
    let disc = |radius, width, color| {
        let disc = Cylinder::new(radius, width).mesh().resolution(20).build();
        part(disc.rotated_by(Quat::from_rotation_z(FRAC_PI_2)), color, Vec3::ZERO)
    };
    let spoke = block([width + 0.06, radius * 1.1, radius * 0.2], RED_600, [0.0; 3]);
    joined([disc(radius, width, ZINC_800), disc(radius * 0.55, width + 0.04, ZINC_300), spoke])
}

fn wheel(radius: f32, width: f32, x: f32, z: f32) -> Mesh {
    tyre(radius, width).translated_by(vec3(x, radius, z))
}

/// 3.3 high.
pub fn pine() -> Mesh {
    let tier = |(radius, y, color): (f32, f32, Srgba)| {
        part(Cone::new(radius, 1.5).mesh().resolution(7), color, Vec3::Y * y)
    };
    let green = |light: f32| Srgba::rgb(0.13 + light, 0.38 + 1.5 * light, 0.24 + light / 2.0);
    let tiers = [(1.0, 1.3, green(0.0)), (0.78, 1.95, green(0.03)), (0.54, 2.55, green(0.06))];
    let trunk = part(Cylinder::new(0.16, 0.8).mesh().resolution(6), YELLOW_900, Vec3::Y * 0.4);
    joined(tiers.map(tier).into_iter().chain([trunk]))
}

pub fn boulder() -> Mesh {
    let mut ball = Sphere::new(1.0).mesh().ico(1).expect("it is coarse");
    bend(&mut ball, |at| at * (1.0 + 0.3 * noise(at * 1.7)) * vec3(0.95, 0.5, 0.7));
    part(ball, STONE_400, Vec3::Y * 0.15)
}

/// 2.8 long, along X, with the stump of a branch.
pub fn log() -> Mesh {
    let limb = |radius, length, color, turn: f32| {
        let limb = Cylinder::new(radius, length).mesh().resolution(8).segments(4).build();
        part(limb.rotated_by(Quat::from_rotation_z(turn)), color, Vec3::Y * 0.22)
    };
    joined([
        limb(0.22, 2.8, YELLOW_900, FRAC_PI_2),
        limb(0.17, 2.82, ORANGE_200, FRAC_PI_2),
        limb(0.07, 0.6, YELLOW_900, -0.6).translated_by(vec3(0.6, 0.3, 0.0)),
    ])
}

/// 2 wide, on four legs.
pub fn bench() -> Mesh {
    let leg =
        |(x, z, height): (f32, f32, f32)| block([0.1, height, 0.1], ZINC_700, [x, height / 2.0, z]);
    let legs = [(-0.85, -0.22, 0.5), (0.85, -0.22, 0.5), (-0.85, 0.26, 1.0), (0.85, 0.26, 1.0)];
    let seat = block([2.0, 0.07, 0.56], AMBER_600, [0.0, 0.53, -0.04]);
    let back = block([2.0, 0.3, 0.06], AMBER_600, [0.0, 0.88, 0.19]);
    joined(legs.map(leg).into_iter().chain([seat, back]))
}

/// A striped tower 3.4 high, on a base that shows how it sits.
pub fn beacon() -> Mesh {
    let band = |level: usize| {
        let radius = |level| 0.5 - 0.04 * level as f32;
        let band = ConicalFrustum {
            radius_bottom: radius(level),
            radius_top: radius(level + 1),
            height: 0.55,
        };
        part(
            band.mesh().resolution(12),
            [RED_500, STONE_50][level % 2],
            Vec3::Y * (0.45 + 0.55 * level as f32),
        )
    };
    let base = part(Cylinder::new(0.7, 0.2).mesh().resolution(12), STONE_200, Vec3::Y * 0.1);
    let roof = part(Cone::new(0.45, 0.5).mesh().resolution(12), SLATE_700, Vec3::Y * 3.15);
    joined((0..5).map(band).chain([base, roof]))
}

/// The house's width and length.
pub const HOUSE: Vec2 = vec2(5.0, 4.0);

/// 6.8 high, on a tall stone base that a slope can bury.
pub fn house() -> Mesh {
    let Vec2 { x, y: z } = HOUSE;
    let gable =
        Triangle2d::new(vec2(-x / 2.0 - 0.4, 0.0), vec2(x / 2.0 + 0.4, 0.0), vec2(0.0, 1.8));
    let window = |x| block([0.8, 1.0, 0.1], SKY_800, [x, 3.6, z / 2.0 - 0.1]);
    joined([
        block([x, 2.2, z], STONE_500, [0.0, 1.1, 0.0]),
        block([x - 0.2, 2.8, z - 0.2], AMBER_100, [0.0, 3.6, 0.0]),
        block([1.0, 1.8, 0.1], AMBER_900, [0.0, 0.9, z / 2.0]),
        window(-1.3),
        window(1.3),
        part(Extrusion::new(gable, z + 0.6), RED_700, Vec3::Y * 5.0),
    ])
}

/// Between the rover's wheels, across and along.
pub const WHEELBASE: Vec2 = vec2(1.7, 2.2);

/// The hubs of the rover's wheels, whose radius is 0.45.
pub fn hubs() -> [Vec3; 4] {
    let Vec2 { x, y: z } = WHEELBASE / 2.0;
    [(x, z), (-x, z), (x, -z), (-x, -z)].map(|(x, z)| vec3(x, 0.45, z))
}

pub fn rover_body() -> Mesh {
    joined([
        block([1.4, 0.5, 3.0], ORANGE_500, [0.0, 0.8, 0.0]),
        block([1.25, 0.5, 1.4], SKY_800, [0.0, 1.3, 0.3]),
        block([1.35, 0.08, 1.55], STONE_50, [0.0, 1.59, 0.3]),
        block([1.1, 0.16, 0.06], YELLOW_100, [0.0, 0.85, -1.51]),
    ])
}

/// In one piece.
pub fn rover() -> Mesh {
    joined(hubs().map(|it| wheel(it.y, 0.34, it.x, it.z)).into_iter().chain([rover_body()]))
}

/// Its wheels are 1.3 apart.
pub fn bicycle() -> Mesh {
    joined([
        wheel(0.42, 0.07, 0.0, -0.65),
        wheel(0.42, 0.07, 0.0, 0.65),
        block([0.1, 0.1, 1.3], RED_600, [0.0, 0.9, 0.0]),
        block([0.16, 0.8, 0.08], RED_600, [0.0, 0.8, -0.65]),
        block([0.16, 0.5, 0.08], RED_600, [0.0, 0.66, 0.65]),
        block([0.7, 0.07, 0.07], ZINC_800, [0.0, 1.2, -0.65]),
        walker().scaled_by(Vec3::splat(0.85)).translated_by(vec3(0.0, 0.55, 0.1)),
    ])
}

/// 1.7 high.
pub fn walker() -> Mesh {
    joined([
        block([0.2, 0.6, 0.24], SLATE_700, [-0.14, 0.3, 0.0]),
        block([0.2, 0.6, 0.24], SLATE_700, [0.14, 0.3, 0.0]),
        block([0.6, 0.65, 0.36], AMBER_400, [0.0, 0.92, 0.0]),
        block([0.42, 0.48, 0.22], RED_500, [0.0, 0.98, 0.28]),
        block([0.42, 0.42, 0.42], STONE_50, [0.0, 1.48, 0.0]),
        block([0.34, 0.18, 0.04], SKY_800, [0.0, 1.5, -0.22]),
    ])
}

/// A 2D shape of one colour, laid flat.
pub fn flat(shape: impl Into<Mesh>, color: Srgba) -> Mesh {
    part(shape.into().rotated_by(Quat::from_rotation_x(-FRAC_PI_2)), color, Vec3::ZERO)
}

/// Along X, 3 wide, with a line down its middle.
pub fn road(length: f32) -> Mesh {
    let strip =
        |width, z, color| flat(Rectangle::new(length, width), color).translated_by(Vec3::Z * z);
    joined([strip(1.4, -0.8, ZINC_600), strip(0.2, 0.0, YELLOW_100), strip(1.4, 0.8, ZINC_600)])
}

/// One panel, 2 long in X. It has half a post at each end, so that two panels share one.
pub fn fence() -> Mesh {
    let posts = [-0.955, 0.955].map(|x| block([0.09, 1.4, 0.18], AMBER_900, [x, 0.6, 0.0]));
    let rails = [0.5, 1.0].map(|y| block([1.82, 0.14, 0.06], AMBER_700, [0.0, y, 0.0]));
    joined(posts.into_iter().chain(rails))
}
