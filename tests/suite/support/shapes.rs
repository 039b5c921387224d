//! Meshes to stand on.

use std::f32::consts::TAU;

use bevy::{
    asset::RenderAssetUsages,
    mesh::{Indices, PrimitiveTopology, VertexAttributeValues},
    prelude::*,
};
use bevy_align::prelude::*;

use crate::support::stage::Dice;

pub fn mesh_of(topology: PrimitiveTopology, positions: Vec<Vec3>) -> Mesh {
    Mesh::new(topology, RenderAssetUsages::default())
        .with_inserted_attribute(Mesh::ATTRIBUTE_POSITION, positions)
}

pub fn triangles(positions: Vec<Vec3>, indices: impl IntoIterator<Item = u32>) -> Mesh {
    mesh_of(PrimitiveTopology::TriangleList, positions)
        .with_inserted_indices(Indices::U32(indices.into_iter().collect()))
}

/// `cells` by `cells` squares of side `cell`, centred on the origin.
pub fn grid(cells: usize, cell: f32, height: impl Fn(f32, f32) -> f32) -> HeightGrid {
    let at = |index: usize| (index as f32 - cells as f32 / 2.0) * cell;
    let heights = (0..(cells + 1).pow(2)).map(|i| height(at(i % (cells + 1)), at(i / (cells + 1))));
    HeightGrid::new(cells + 1, heights.collect(), Vec2::splat(cell))
}

/// 20 by 20 units, in cells of 1.
pub fn field(height: impl Fn(f32, f32) -> f32) -> Mesh {
    grid(20, 1.0, height).to_mesh()
}

/// Rises along +X.
pub fn slope(degrees: f32) -> Mesh {
    field(|x, _| x * degrees.to_radians().tan())
}

pub fn deck(size: f32) -> Mesh {
    Plane3d::default().mesh().size(size, size).build()
}

pub fn merged(mut first: Mesh, second: Mesh) -> Mesh {
    first.merge(&second).unwrap();
    first
}

pub fn positions(mesh: &mut Mesh) -> &mut Vec<[f32; 3]> {
    match mesh.attribute_mut(Mesh::ATTRIBUTE_POSITION) {
        Some(VertexAttributeValues::Float32x3(positions)) => positions,
        _ => panic!("the mesh has no positions"),
    }
}

pub fn bend(mesh: &mut Mesh, mut place: impl FnMut(Vec3) -> Vec3) {
    positions(mesh).iter_mut().for_each(|point| *point = place(Vec3::from(*point)).into());
}

/// Hills, `cells` units wide, whose vertices are off the grid.
pub fn rough(cells: usize, dice: &mut Dice) -> Mesh {
    let phase = dice.between(0.0, 6.0);
    let mut mesh = grid(cells, 1.0, |x, z| (x * 0.4 + phase).sin() + (z * 0.3).cos()).to_mesh();
    bend(&mut mesh, |point| point + dice.within(Vec3::splat(0.2)));
    mesh
}

/// One sheet that winds three times over itself, like the ramp of a car park.
pub fn spiral() -> Mesh {
    let mut mesh = grid(60, 1.0 / 60.0, |_, _| 0.0).to_mesh();
    bend(&mut mesh, |point| {
        let (angle, radius) = (point.z * 3.0 * TAU, 5.0 + 4.0 * point.x + point.z);
        Vec3::new(radius * angle.cos(), point.z * 5.0, radius * angle.sin())
    });
    mesh
}

pub fn planet(radius: f32, lumps: f32) -> Mesh {
    let mut mesh = Sphere::new(radius).mesh().ico(24).unwrap();
    bend(&mut mesh, |point| {
        point * (1.0 + lumps * (point.x.sin() * point.y.cos() + point.z.sin()))
    });
    mesh
}

/// The inside of a drum of radius 5 that stands on the origin, with X as its axis.
pub fn vertical_loop() -> Mesh {
    let mut mesh = grid(96, 1.0 / 96.0, |_, _| 0.0).to_mesh();
    bend(&mut mesh, |point| {
        let angle = point.z * TAU;
        Vec3::new(point.x * 4.0, 5.0 - 5.0 * angle.cos(), 5.0 * angle.sin())
    });
    mesh
}

/// Level for x < 0, and falling at 30° beyond.
pub fn brink() -> Mesh {
    field(|x, _| -x.max(0.0) * 30f32.to_radians().tan())
}

/// 20 by 20 units of bumps about this `long`, and a tenth of that from top to bottom.
pub fn bumps(long: f32, dice: &mut Dice) -> HeightGrid {
    let waves = [(); 3].map(|()| {
        let toward = Vec2::from_angle(dice.between(0.0, TAU));
        (toward * TAU / (long * dice.between(0.7, 1.5)), dice.between(0.0, TAU))
    });
    grid(160, 0.125, |x, z| {
        waves.iter().map(|&(wave, phase)| (wave.dot(vec2(x, z)) + phase).sin()).sum::<f32>() * long
            / 60.0
    })
}

/// The corners of a mesh's triangles in world space, without the slivers that a cut along a shared edge leaves.
pub fn visible_points(mesh: &Mesh, place: &GlobalTransform) -> Vec<Vec3> {
    let triangles = mesh.triangles().unwrap().filter(|triangle| triangle.area() > 1e-5);
    triangles
        .flat_map(|triangle| triangle.vertices)
        .map(|point| place.transform_point(point))
        .collect()
}
