//! A shape of triangles, edges, convex parts and half-spaces, which is what a collider of any engine becomes.

#![allow(dead_code, reason = "each engine that is enabled uses only a part")]

use core::any::Any;
use std::sync::Arc;

use bevy::{math::Affine3A, prelude::*};

use super::mesh::{FromTriangles, MeshShape, Triangles};
use super::outline::{Edge, Outline, loops_and_lines, outside_of};
use super::{line::GroundLine, shape::GroundShape};
use crate::compat::bounding::{Aabb3d, BoundingVolume};
use crate::ground::index::{EVERYWHERE, box_around};

/// Returns the multiple of the direction at which a ray from outside enters a shape, and its normal.
type Cast = Box<dyn Fn(Vec3, Vec3) -> Option<(f32, Vec3)> + Send + Sync>;

/// The parts of a collider, as they are gathered.
#[derive(Default)]
pub(crate) struct Parts {
    /// Whether the engine has mirrored the shape, which leaves its triangles inside out.
    pub mirrored: bool,
    /// Whether it is a 2D collider, the same at every z.
    pub is_planar: bool,
    /// Whether the last two corners of each triangle have been swapped to undo that.
    is_reversed: bool,
    positions: Vec<Vec3>,
    indices: Vec<[u32; 3]>,
    /// The triangles of 2D solids, and the segments of 2D lines, in order.
    solids: Vec<[Vec2; 3]>,
    segments: Vec<Edge>,
    curved: Vec<Curved>,
    /// A point and the outward normal of each half-space.
    planes: Vec<(Vec3, Vec3)>,
}

/// A convex part with no triangles, such as a ball or a capsule.
struct Curved {
    to_part: Affine3A,
    bounds: Aabb3d,
    cast: Cast,
}

impl Parts {
    pub fn add_triangles(
        &mut self,
        pose: Affine3A,
        (positions, indices): (Vec<Vec3>, Vec<[u32; 3]>),
    ) {
        let first = self.positions.len() as u32;
        let mirrored = self.mirrored != (pose.matrix3.determinant() < 0.0);
        self.is_reversed = mirrored;
        self.positions.extend(positions.iter().map(|&point| pose.transform_point3(point)));
        self.indices.extend(indices.iter().map(|&[a, b, c]| {
            if mirrored { [a, c, b] } else { [a, b, c] }.map(|index| index + first)
        }));
    }

    /// Adds a convex 2D solid.
    pub fn add_polygon(&mut self, pose: Affine3A, corners: impl IntoIterator<Item = Vec2>) {
        let corners: Vec<_> =
            corners.into_iter().map(|it| pose.transform_point3(it.extend(0.0)).xy()).collect();
        self.solids.extend(corners.array_windows().skip(1).map(|&[b, c]| [corners[0], b, c]));
    }

    pub fn add_segment(&mut self, pose: Affine3A, ends: Edge) {
        let [a, b] = ends.map(|it| pose.transform_point3(it.extend(0.0)).xy());
        self.segments.extend(((a + b).is_finite() && a != b).then_some([a, b]));
    }

    pub fn add_curved(&mut self, pose: Affine3A, [min, max]: [Vec3; 2], cast: Cast) {
        let corner = |bits: u8| {
            Vec3::select(BVec3::new(bits & 1 != 0, bits & 2 != 0, bits & 4 != 0), max, min)
        };
        let bounds = box_around((0..8).map(|bits| pose.transform_point3(corner(bits))));
        self.curved.push(Curved { to_part: pose.inverse(), bounds, cast });
    }

    pub fn add_half_space(&mut self, pose: Affine3A, normal: Vec3) {
        self.planes.push((pose.translation.into(), pose.matrix3.inverse().transpose() * normal));
    }

    pub fn into_shape(self, source: impl Any + Send + Sync) -> Option<CompoundShape> {
        let triangles = Triangles::new(self.positions, self.indices)
            .inspect_err(|error| warn!("Not using a collider as ground: {error}"))
            .ok()?;
        let mesh = (!triangles.indices.is_empty())
            .then(|| Arc::new(MeshShape::from_triangles(triangles, None)));
        let (mut rims, lines) = loops_and_lines(&self.segments);
        rims.extend(Outline::rim(self.solids.into_iter()));
        rims.retain(|[a, b]| (*a + *b).is_finite() && a != b);
        let mut edges = outside_of(&rims);
        edges.extend(lines.into_iter().flat_map(|[a, b]| [[a, b], [b, a]]));
        let outline = (!edges.is_empty()).then(|| Outline::new(edges));
        let boxes = (self.curved.iter().map(|part| part.bounds_in(self.is_planar)))
            .chain(outline.iter().map(Outline::bounds))
            .chain(mesh.iter().map(|mesh| mesh.bounds()))
            .chain(self.planes.iter().map(|_| EVERYWHERE));
        Some(CompoundShape {
            bounds: boxes.reduce(|all, other| all.merge(&other))?,
            source: Box::new(source),
            is_planar: self.is_planar,
            is_reversed: self.is_reversed,
            mesh,
            outline,
            curved: self.curved,
            planes: self.planes,
        })
    }
}

pub(crate) struct CompoundShape {
    /// What the shape was made from.
    pub source: Box<dyn Any + Send + Sync>,
    /// Whether the last two corners of each triangle are the other way round than in the source.
    pub is_reversed: bool,
    bounds: Aabb3d,
    is_planar: bool,
    mesh: Option<Arc<MeshShape>>,
    outline: Option<Outline>,
    curved: Vec<Curved>,
    planes: Vec<(Vec3, Vec3)>,
}

impl CompoundShape {
    pub fn mesh(&self) -> Option<&MeshShape> {
        self.mesh.as_deref()
    }

    /// A box around each part that has no triangles.
    pub fn curved_bounds(&self) -> impl Iterator<Item = Aabb3d> {
        let half_spaces = self.planes.iter().map(|_| EVERYWHERE);
        self.curved.iter().map(|part| part.bounds).chain(half_spaces)
    }

    /// Crosses the parts that have no triangles.
    pub fn cross_curved(&self, line: &mut GroundLine) {
        for part in &self.curved {
            part.cross(line, self.is_planar);
        }
        for &(point, normal) in &self.planes {
            let along = |v: bevy::math::DVec3| v.dot(normal.as_dvec3());
            line.report(along(point.as_dvec3() - line.origin()) / along(line.direction()), normal);
        }
    }

    /// Its mesh, if it has nothing else.
    pub fn only_mesh(&self) -> Option<&Arc<MeshShape>> {
        self.mesh.as_ref().filter(|_| self.curved.is_empty() && self.planes.is_empty())
    }
}

impl GroundShape for CompoundShape {
    fn bounds(&self) -> Aabb3d {
        self.bounds
    }

    fn cross(&self, line: &mut GroundLine) {
        if let Some(mesh) = &self.mesh {
            mesh.cross(line);
        }
        if let Some(outline) = &self.outline {
            outline.cross(line);
        }
        self.cross_curved(line);
    }

    fn changes_since(&self, earlier: &dyn GroundShape) -> Option<Vec<Aabb3d>> {
        self.only_mesh()?.changes_since(&**earlier.downcast_ref::<Self>()?.only_mesh()?)
    }

    fn is_planar(&self) -> bool {
        self.is_planar
    }
}

impl Curved {
    fn bounds_in(&self, is_planar: bool) -> Aabb3d {
        self.bounds.grow(if is_planar { vec3(0.0, 0.0, f32::INFINITY) } else { Vec3::ZERO })
    }

    /// Casts from beyond each end, so that no ray starts inside.
    fn cross(&self, line: &mut GroundLine, is_planar: bool) {
        let [origin, direction] =
            [line.origin(), line.direction()].map(|it| if is_planar { it.with_z(0.0) } else { it });
        if line.span(self.bounds_in(is_planar)).is_none() || direction.length_squared() == 0.0 {
            return;
        }
        let middle =
            (self.bounds.center().as_dvec3() - origin).dot(direction) / direction.length_squared();
        let beyond = 1.5 * f64::from(self.bounds.half_size().length()) / direction.length();
        for side in [1.0, -1.0] {
            let start = middle + side * beyond;
            let origin = self.to_part.transform_point3((origin + direction * start).as_vec3());
            let toward = self.to_part.transform_vector3((direction * -side).as_vec3());
            let speed = toward.length();
            if let Some((travelled, normal)) = (self.cast)(origin, toward / speed) {
                let distance = start - side * f64::from(travelled / speed);
                line.report(distance, self.to_part.matrix3.transpose() * normal);
            }
        }
    }
}
