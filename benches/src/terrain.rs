//! The ground that is measured on. A cell is one unit wide.

use std::ops::Range;

use bevy::{
    asset::RenderAssetUsages,
    mesh::{Indices, PrimitiveTopology, VertexAttributeValues},
    prelude::*,
};
use fastrand::Rng;

/// 512 by 512 cells make 524,288 triangles.
pub const CELLS: u32 = 512;
/// With this radius, a cell of the planet is about one unit wide too.
pub const PLANET_RADIUS: f32 = 144.0;
/// The cells along a side of a [`tile`].
pub const TILE: u32 = 4;

pub fn mesh(positions: Vec<Vec3>, indices: Vec<u32>) -> Mesh {
    Mesh::new(PrimitiveTopology::TriangleList, RenderAssetUsages::default())
        .with_inserted_attribute(Mesh::ATTRIBUTE_POSITION, positions)
        .with_inserted_indices(Indices::U32(indices))
}

pub fn positions(mesh: &mut Mesh) -> &mut Vec<[f32; 3]> {
    match mesh.attribute_mut(Mesh::ATTRIBUTE_POSITION) {
        Some(VertexAttributeValues::Float32x3(positions)) => positions,
        _ => unreachable!("every mesh here has positions"),
    }
}

pub fn merged(meshes: impl IntoIterator<Item = Mesh>) -> Mesh {
    let merge = |mut all: Mesh, next| all.merge(&next).map(|()| all).unwrap();
    meshes.into_iter().reduce(merge).unwrap()
}

fn dice(x: u32, z: u32) -> Rng {
    Rng::with_seed(u64::from(x) << 32 | u64::from(z))
}

/// A grid point, moved by up to a quarter of a cell each way. The rim stays straight.
fn jittered(x: u32, z: u32, cells: u32) -> Vec2 {
    let mut dice = dice(x, z);
    let mut part = |at| at as f32 + if at % cells == 0 { 0.0 } else { (dice.f32() - 0.5) / 2.0 };
    vec2(part(x), part(z))
}

/// Cells that are split along a random diagonal.
fn sheet(xs: Range<u32>, zs: Range<u32>, place: impl Fn(u32, u32) -> Vec3) -> Mesh {
    let row = xs.len() as u32 + 1;
    let (mut positions, mut indices) = (Vec::new(), Vec::new());
    for z in zs.start..=zs.end {
        for x in xs.start..=xs.end {
            let a = positions.len() as u32;
            positions.push(place(x, z));
            if x < xs.end && z < zs.end {
                let (b, c, d) = (a + 1, a + row, a + row + 1);
                let flipped = dice(z, !x).bool();
                indices.extend(if flipped { [a, c, b, b, c, d] } else { [a, c, d, a, d, b] });
            }
        }
    }
    mesh(positions, indices)
}

pub fn height(Vec2 { x, y: z }: Vec2) -> f32 {
    9.0 * (x * 0.031).sin() * (z * 0.027).cos() + 1.5 * (x * 0.17 + z * 0.11).sin()
}

fn part_of_hills(xs: Range<u32>, zs: Range<u32>, cells: u32) -> Mesh {
    sheet(xs, zs, |x, z| {
        let at = jittered(x, z, cells);
        vec3(at.x, height(at) + 0.2 * dice(!x, z).f32(), at.y)
    })
}

/// Irregular hills over `0..cells` in x and z.
pub fn hills(cells: u32) -> Mesh {
    part_of_hills(0..cells, 0..cells, cells)
}

/// The same hills as meshes of 16 by 16 cells.
pub fn chunks(cells: u32) -> Vec<Mesh> {
    let (side, span) = (cells / 16, |chunk: u32| 16 * chunk..16 * (chunk + 1));
    (0..side * side).map(|i| part_of_hills(span(i % side), span(i / side), cells)).collect()
}

/// A strip of the same chunks, which is so many `cells` long in x, and 64 wide.
pub fn valley(cells: u32) -> Vec<Mesh> {
    let span = |chunk: u32| 16 * chunk..16 * (chunk + 1);
    (0..cells / 16 * 4)
        .map(|chunk| part_of_hills(span(chunk / 4), span(chunk % 4), cells))
        .collect()
}

/// 32 triangles around the origin, bumpy inside a level rim.
pub fn tile() -> Mesh {
    sheet(0..TILE, 0..TILE, |x, z| {
        let at = jittered(x, z, TILE) - TILE as f32 / 2.0;
        let is_rim = x % TILE == 0 || z % TILE == 0;
        vec3(at.x, if is_rim { 0.0 } else { 0.5 * dice(!x, z).f32() }, at.y)
    })
}

/// The middles of `side` by `side` tiles.
pub fn tile_places(side: u32) -> impl Iterator<Item = Transform> {
    let middle = |tile: u32| (tile as f32 + 0.5) * TILE as f32;
    (0..side * side).map(move |i| Transform::from_xyz(middle(i % side), 0.0, middle(i / side)))
}

/// A lopsided ball of 320 triangles.
pub fn rock() -> Mesh {
    let mut ball = Sphere::new(1.0).mesh().ico(3).unwrap();
    let dent = |&it: &[f32; 3]| {
        Vec3::from(it) * vec3(1.1, 0.7, 0.9) * (1.0 + 0.1 * (5.0 * it[0] + 3.0 * it[2]).sin())
    };
    let points = positions(&mut ball).iter().map(dent).collect();
    mesh(points, ball.indices().unwrap().iter().map(|it| it as u32).collect())
}

/// A lumpy ball of 524,172 triangles: a cube's six irregular sides, blown up.
pub fn planet() -> Mesh {
    const SIDE: u32 = 209;

    merged((0..6).map(|side| {
        sheet(0..SIDE, 0..SIDE, |x, z| {
            let at = (jittered(x, z, SIDE) * 2.0 - SIDE as f32) / SIDE as f32;
            let top = if side < 3 { vec3(at.x, 1.0, at.y) } else { vec3(-at.x, -1.0, at.y) };
            let point = [top, top.yzx(), top.zxy()][side % 3].normalize() * PLANET_RADIUS;
            point * (1.0 + (height(point.xz()) + height(point.yx())) / 3.0 / PLANET_RADIUS)
        })
    }))
}
