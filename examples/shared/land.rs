//! Making and colouring terrain.

use bevy::{mesh::VertexAttributeValues, prelude::*};
use bevy_align::prelude::*;

/// Smooth bumps from −1 to 1, about one unit apart.
pub fn noise(at: Vec3) -> f32 {
    let (cell, within) =
        (at.floor().as_ivec3(), (at - at.floor()).map(|it| smoothstep(0.0, 1.0, it)));
    let corner = |index: i32| {
        let side = ivec3(index & 1, index >> 1 & 1, index >> 2);
        let seed = (cell + side).as_i64vec3().dot([1, 7919, 62_710_561].into());
        let weight = (1.0 - side.as_vec3() - within).abs().element_product();
        weight * (2.0 * fastrand::Rng::with_seed(seed as u64).f32() - 1.0)
    };
    (0..8).map(corner).sum()
}

/// Hills from about −1 to 1, the largest of which are `size` apart.
pub fn rolling(x: f32, z: f32, size: f32) -> f32 {
    let at = vec3(x, 0.0, z) / size;
    0.8 * noise(at) + 0.3 * noise(at * 2.3 + 9.0) + 0.08 * noise(at * 5.1 + 4.0)
}

pub fn smoothstep(from: f32, to: f32, at: f32) -> f32 {
    let share = ((at - from) / (to - from)).clamp(0.0, 1.0);
    share * share * (3.0 - 2.0 * share)
}

/// A square of `cells` by `cells`, `size` wide, centred on the origin.
pub fn terrain(size: f32, cells: usize, height: impl Fn(f32, f32) -> f32) -> Mesh {
    let at = |index: usize| (index as f32 / cells as f32 - 0.5) * size;
    let heights = (0..(cells + 1).pow(2)).map(|i| height(at(i % (cells + 1)), at(i / (cells + 1))));
    let grid = HeightGrid::new(cells + 1, heights.collect(), Vec2::splat(size / cells as f32));
    painted(grid.to_mesh(), |_| Vec3::Y)
}

/// The same for one tile of a larger terrain, whose `middle` is given. Its edges match its neighbours'.
pub fn tile(middle: Vec3, size: f32, cells: usize, height: impl Fn(f32, f32) -> f32) -> Mesh {
    let mesh =
        terrain(size, cells, |x, z| height(middle.x + x, middle.z + z)).translated_by(middle);
    let normal = |Vec3 { x, z, .. }| {
        vec3(height(x - 0.5, z) - height(x + 0.5, z), 1.0, height(x, z - 0.5) - height(x, z + 0.5))
            .normalize()
    };
    let normals: Vec<_> = vectors(&mesh, Mesh::ATTRIBUTE_POSITION).map(normal).collect();
    painted(mesh.with_inserted_attribute(Mesh::ATTRIBUTE_NORMAL, normals), |_| Vec3::Y)
        .translated_by(-middle)
}

/// Grass where it is level, and rock where it is steep.
pub fn painted(mesh: Mesh, up_at: impl Fn(Vec3) -> Vec3) -> Mesh {
    let places =
        vectors(&mesh, Mesh::ATTRIBUTE_POSITION).zip(vectors(&mesh, Mesh::ATTRIBUTE_NORMAL));
    let color = |(at, normal): (Vec3, Vec3)| {
        let dry = smoothstep(-0.6, 0.7, noise(at / 9.0) + 0.4 * noise(at / 2.0));
        let steep = smoothstep(0.82, 0.68, normal.dot(up_at(at)));
        let grass = Color::srgb(0.36, 0.55, 0.25).mix(&Color::srgb(0.56, 0.65, 0.31), dry);
        grass.mix(&Color::srgb(0.55, 0.5, 0.43), steep).to_linear().to_f32_array()
    };
    let colors: Vec<_> = places.map(color).collect();
    mesh.with_inserted_attribute(Mesh::ATTRIBUTE_COLOR, colors)
}

pub fn vectors(
    mesh: &Mesh,
    attribute: bevy::mesh::MeshVertexAttribute,
) -> impl Iterator<Item = Vec3> {
    let values = mesh.attribute(attribute).and_then(VertexAttributeValues::as_float3);
    values.into_iter().flatten().map(|&it| it.into())
}

/// Moves every vertex, and leaves the normals as they were.
pub fn bend(mesh: &mut Mesh, place: impl Fn(Vec3) -> Vec3) {
    let positions: Vec<_> = vectors(mesh, Mesh::ATTRIBUTE_POSITION).map(place).collect();
    mesh.insert_attribute(Mesh::ATTRIBUTE_POSITION, positions);
}

/// `count` transforms within a square that is `size` wide, each with its own heading and scale.
pub fn scatter(seed: u64, count: usize, size: f32) -> impl Iterator<Item = Transform> {
    let mut dice = fastrand::Rng::with_seed(seed);
    (0..count).map(move |_| Transform {
        translation: vec3(dice.f32() - 0.5, 0.0, dice.f32() - 0.5) * size,
        rotation: Quat::from_rotation_y(dice.f32() * std::f32::consts::TAU),
        scale: Vec3::splat(0.7 + 0.55 * dice.f32()),
    })
}
