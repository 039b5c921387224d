//! The points of a model that the report checks against the ground.

use std::sync::Arc;

use bevy::{mesh::PrimitiveTopology, prelude::*};

use crate::shared::land;

/// The vertices of a prop's model, lowest first, with more points between those that are far apart. The keel of a boat
/// can rest on a crest while all its vertices are in the air.
#[derive(Component, Clone)]
pub struct Outline(pub Arc<[Vec3]>);

impl Outline {
    pub fn new(triangles: &[[Vec3; 3]]) -> Self {
        /// Points are added until there are about so many along the length of the model.
        const ALONG_LENGTH: f32 = 24.0;

        let vertices = triangles.as_flattened();
        let spacing = longest_side(vertices) / ALONG_LENGTH;
        let mut added: Vec<_> =
            triangles.iter().flat_map(|&each| points_on(each, spacing)).collect();
        // Long thin triangles crowd their points, so keep only the lowest in each cell of a grid.
        let cell = |point: &Vec3| (2.0 * point / spacing).floor().as_ivec3().to_array();
        added.sort_by(|a, b| cell(a).cmp(&cell(b)).then(a.y.total_cmp(&b.y)));
        added.dedup_by_key(|point| cell(point));

        let mut points = [vertices, &added].concat();
        points.sort_by(|a, b| {
            a.yxz().to_array().partial_cmp(&b.yxz().to_array()).expect("they are finite")
        });
        points.dedup();
        Self(points.into())
    }

    pub fn of(mesh: &Mesh) -> Self {
        let vertices: Vec<_> = land::vectors(mesh, Mesh::ATTRIBUTE_POSITION).collect();
        Self::new(&triangles_of(mesh, &vertices))
    }

    /// The longest side of its bounds.
    pub fn size(&self) -> f32 {
        longest_side(&self.0)
    }
}

/// The finite triangles of a mesh whose `vertices` are given. Any mesh but a list counts as its vertices.
pub fn triangles_of(mesh: &Mesh, vertices: &[Vec3]) -> Vec<[Vec3; 3]> {
    let vertex = |index: usize| vertices.get(index).copied().unwrap_or(Vec3::NAN);
    let corners = match mesh.indices() {
        Some(indices) => indices.iter().map(vertex).collect(),
        None => vertices.to_vec(),
    };
    let mut triangles = if mesh.primitive_topology() == PrimitiveTopology::TriangleList {
        corners.as_chunks().0.to_vec()
    } else {
        corners.into_iter().map(|corner| [corner; 3]).collect()
    };
    triangles.retain(|corners| corners.iter().all(|corner| corner.is_finite()));
    triangles
}

/// The lowest and the highest corner of the box around some points.
pub fn bounds(points: impl IntoIterator<Item = Vec3>) -> [Vec3; 2] {
    points
        .into_iter()
        .fold([Vec3::MAX, Vec3::MIN], |[min, max], point| [min.min(point), max.max(point)])
}

fn longest_side(points: &[Vec3]) -> f32 {
    let [min, max] = bounds(points.iter().copied());
    (max - min).max_element()
}

/// A lattice over a triangle, with at most a `spacing` between neighbours. A small triangle gets none.
fn points_on([a, b, c]: [Vec3; 3], spacing: f32) -> impl Iterator<Item = Vec3> {
    let longest = a.distance(b).max(b.distance(c)).max(c.distance(a));
    let steps = (longest / spacing).ceil() as u8;
    let rows = if steps > 1 { 0..steps + 1 } else { 0..0 };
    rows.flat_map(move |row| {
        let point = move |column: u8| {
            a + ((b - a) * f32::from(row) + (c - a) * f32::from(column)) / f32::from(steps)
        };
        (0..=steps - row).map(point)
    })
}
