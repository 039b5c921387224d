//! Cutting and filling terrain.

mod bad_input;
mod random;
mod real_files;
mod roads;
mod sites;
mod terrains;

use bevy::{ecs::system::RunSystemOnce, mesh::MeshVertexAttribute, prelude::*};
use bevy_align::prelude::*;

use crate::support::{shapes, stage::*};

const TAN20: f32 = 0.363_970_23;
const TAN40: f32 = 0.839_099_63;
const HOUSE: Vec2 = vec2(8.0, 6.0);

impl Stage {
    pub fn site(&mut self, spot: Transform, size: Vec2) -> Result<Levelling, GroundMiss> {
        let make = move |ground: GroundQuery| Levelling::site(&ground, spot, size);
        self.world().run_system_once(make).unwrap()
    }

    pub fn road(&mut self, path: &DrapePath, width: f32) -> Result<Levelling, GroundMiss> {
        let path = path.clone();
        let make = move |ground: GroundQuery| Levelling::road(&ground, &path, width);
        self.world().run_system_once(make).unwrap()
    }

    /// Levels the grid or the mesh of one entity, and takes a step.
    fn level(&mut self, terrain: Entity, levelling: &Levelling) {
        let place = *self.get::<GlobalTransform>(terrain);
        match self.world().get_mut::<HeightGrid>(terrain) {
            Some(mut grid) => _ = levelling.apply_to_grid(&mut grid, &place).unwrap(),
            None => {
                self.edit_mesh(terrain, |mesh| _ = levelling.apply_to_mesh(mesh, &place).unwrap())
            }
        }
        self.step(1);
    }

    /// Of the highest ground at this x and z.
    fn height(&mut self, at: Vec2) -> f32 {
        let ray = Ray3d::new(vec3(at.x, 2000.0, at.y), Dir3::NEG_Y);
        self.cast(ray, f32::INFINITY).unwrap().point.y
    }
}

/// Ground that is 120 wide, in square cells.
fn stage_with(cell: f32, as_mesh: bool, height: impl Fn(f32, f32) -> f32) -> (Stage, Entity) {
    let mut stage = Stage::new();
    let grid = shapes::grid((120.0 / cell) as usize, cell, height);
    let terrain = if as_mesh {
        stage.ground(grid.to_mesh(), default())
    } else {
        stage.spawn((grid, AlignSurface::default()))
    };
    stage.step(1);
    (stage, terrain)
}

/// It rises at 20° along +Z.
fn hillside(_: f32, z: f32) -> f32 {
    TAN20 * z
}

/// The hillside, with bumps that are about 12 long.
fn bumpy(x: f32, z: f32) -> f32 {
    hillside(x, z) + 0.3 * (0.5 * x).sin() * (0.4 * z + 1.0).cos()
}

/// Its points are all at height 0.
fn path_through(points: &[[f32; 2]]) -> DrapePath {
    DrapePath::new(points.iter().map(|&[x, z]| vec3(x, 0.0, z)))
}

/// 21 by 21 points of a site, in x and z.
fn points_of(spot: Transform, size: Vec2) -> impl Iterator<Item = Vec2> {
    (0..21 * 21).map(move |number| {
        let local = (ivec2(number % 21, number / 21).as_vec2() / 20.0 - 0.5) * size;
        spot.transform_point(vec3(local.x, 0.0, local.y)).xz()
    })
}

/// From the lowest ground under a site to the highest.
fn unevenness(stage: &mut Stage, spot: Transform, size: Vec2) -> f32 {
    let heights: Vec<_> = points_of(spot, size).map(|point| stage.height(point)).collect();
    heights.iter().copied().fold(f32::MIN, f32::max) - heights.into_iter().fold(f32::MAX, f32::min)
}

fn vectors(mesh: &Mesh, attribute: MeshVertexAttribute) -> Vec<Vec3> {
    mesh.attribute(attribute)
        .unwrap()
        .as_float3()
        .unwrap()
        .iter()
        .copied()
        .map(Vec3::from)
        .collect()
}

/// The position and the normal of each vertex, in world space.
fn vertices_of(mesh: &Mesh, place: &GlobalTransform) -> Vec<(Vec3, Vec3)> {
    let for_normals = Mat3::from(place.affine().matrix3).inverse().transpose();
    let positions = vectors(mesh, Mesh::ATTRIBUTE_POSITION).into_iter();
    let in_world = |(position, normal): (Vec3, Vec3)| {
        (place.transform_point(position), (for_normals * normal).normalize())
    };
    positions.zip(vectors(mesh, Mesh::ATTRIBUTE_NORMAL)).map(in_world).collect()
}

/// A square of the ground that is given in world space by a `height`, as a grid for an entity at this `place`.
fn chunk_at(
    place: &GlobalTransform,
    cells: usize,
    cell: f32,
    height: &impl Fn(f32, f32) -> f32,
) -> HeightGrid {
    shapes::grid(cells, cell, |x, z| {
        let point = place.transform_point(vec3(x, 0.0, z));
        place.affine().inverse().transform_point3(point.with_y(height(point.x, point.z))).y
    })
}

/// The mesh of a chunk, with normals from the `height`, so that they agree with those of its neighbours.
fn seamless_mesh(
    chunk: &HeightGrid,
    place: &GlobalTransform,
    height: &impl Fn(f32, f32) -> f32,
) -> Mesh {
    let mesh = chunk.to_mesh();
    let normal_at = |position: Vec3| {
        let Vec3 { x, z, .. } = place.transform_point(position);
        let normal = vec3(
            height(x - 0.5, z) - height(x + 0.5, z),
            1.0,
            height(x, z - 0.5) - height(x, z + 0.5),
        );
        (place.affine().matrix3.transpose() * normal).normalize()
    };
    let normals: Vec<_> =
        vectors(&mesh, Mesh::ATTRIBUTE_POSITION).into_iter().map(normal_at).collect();
    mesh.with_inserted_attribute(Mesh::ATTRIBUTE_NORMAL, normals)
}

/// Checks that square `chunks` agree in height and in normal where they meet. Returns how many pairs of vertices do.
#[track_caller]
fn assert_no_seam(chunks: &[(Mesh, GlobalTransform)]) -> usize {
    let rim_of = |(mesh, place): &(Mesh, GlobalTransform)| {
        let side = mesh.count_vertices().isqrt();
        let is_on_rim = |number: usize| {
            [number % side, number / side].iter().any(|step| step % (side - 1) == 0)
        };
        let vertices = vertices_of(mesh, place).into_iter().enumerate();
        vertices
            .filter(|&(number, _)| is_on_rim(number))
            .map(|(_, vertex)| vertex)
            .collect::<Vec<_>>()
    };
    let rims: Vec<_> = chunks.iter().flat_map(rim_of).collect();
    let mut pairs = 0;
    for (number, &(point, normal)) in rims.iter().enumerate() {
        for &(other_point, other_normal) in &rims[..number] {
            if point.xz().distance(other_point.xz()) < 0.01 {
                assert!(
                    (point.y - other_point.y).abs() < 1e-3,
                    "a crack at {point}: {other_point}"
                );
                assert!(
                    degrees_between(normal, other_normal) < 0.3,
                    "a seam at {point}: {normal}, {other_normal}"
                );
                pairs += 1;
            }
        }
    }
    pairs
}
