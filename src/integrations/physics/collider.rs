//! Crossing a collider, from either engine.

use core::any::Any;
use std::sync::Arc;

use bevy::{math::Affine3A, prelude::*};

use super::scaling::Scaling;
use crate::{
    compat::bounding::{Aabb3d, BoundingVolume},
    ground::{
        EVERYWHERE, FromTriangles, GroundLine, GroundShape, MeshShape, Triangles, box_around,
    },
};

/// Gives the multiple of the direction at which a ray from outside enters a shape, and its normal.
type Cast = Box<dyn Fn(Vec3, Vec3) -> Option<(f32, Vec3)> + Send + Sync>;

/// The parts of a collider, as they are gathered.
#[derive(Default)]
pub(crate) struct Parts {
    /// Whether the engine has mirrored the shape, which leaves its triangles inside out.
    pub mirrored: bool,
    positions: Vec<Vec3>,
    indices: Vec<[u32; 3]>,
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
        self.positions.extend(positions.iter().map(|&point| pose.transform_point3(point)));
        self.indices.extend(indices.iter().map(|&[a, b, c]| {
            if mirrored { [a, c, b] } else { [a, b, c] }.map(|index| index + first)
        }));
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

    /// `source` is whatever tells that the collider is still the same one.
    pub fn into_shape(
        self,
        source: impl Any + Send + Sync,
        scaling: Scaling,
    ) -> Option<ColliderShape> {
        let triangles = Triangles::new(self.positions, self.indices)
            .inspect_err(|error| warn!("Not using a collider as ground: {error}"))
            .ok()?;
        let mesh = (!triangles.indices.is_empty())
            .then(|| Arc::new(MeshShape::from_triangles(triangles, None)));
        let boxes = (self.curved.iter().map(|part| part.bounds))
            .chain(mesh.iter().map(|mesh| mesh.bounds()))
            .chain(self.planes.iter().map(|_| EVERYWHERE));
        Some(ColliderShape {
            bounds: boxes.reduce(|all, other| all.merge(&other))?,
            source: Box::new(source),
            scaling,
            mesh,
            curved: self.curved,
            planes: self.planes,
        })
    }
}

/// Defines `parts_of`, which takes apart a shape of the given version of parry. The engines use
/// two versions, whose types are spelled alike and are not the same.
macro_rules! define_gather {
    ($($parry:ident)::+) => {
        /// The parts of a collider that the engine has `scaled`.
        ///
        /// For a round shape that it scales unevenly, it makes do with a coarse polyhedron. We keep the
        /// true shape.
        fn parts_of(unscaled: &$($parry)::+::shape::SharedShape, scaled: &$($parry)::+::shape::SharedShape, scaling: Scaling) -> $crate::integrations::physics::collider::Parts {
            let mut parts = $crate::integrations::physics::collider::Parts::default();
            if scaled.shape_type() == unscaled.shape_type() || unscaled.as_round_cylinder().is_some() || unscaled.as_round_cone().is_some() {
                parts.mirrored = scaling.scale.element_product() < 0.0;
                gather(scaled, scaling.to_entity, &mut parts);
            } else {
                gather(unscaled, scaling.to_entity * bevy::math::Affine3A::from_scale(scaling.scale), &mut parts);
            }
            parts
        }

        fn gather(shape: &$($parry)::+::shape::SharedShape, pose: bevy::math::Affine3A, parts: &mut $crate::integrations::physics::collider::Parts) {
            use $($parry)::+::{query::Ray as ParryRay, shape::TypedShape};

            match shape.as_typed_shape() {
                TypedShape::Cuboid(it) => parts.add_triangles(pose, it.to_trimesh()),
                TypedShape::ConvexPolyhedron(it) => parts.add_triangles(pose, it.to_trimesh()),
                TypedShape::HeightField(it) => parts.add_triangles(pose, it.to_trimesh()),
                TypedShape::Voxels(it) => parts.add_triangles(pose, it.to_trimesh()),
                TypedShape::TriMesh(it) => {
                    parts.add_triangles(pose, (it.vertices().to_vec(), it.indices().to_vec()));
                }
                TypedShape::Triangle(it) => {
                    parts.add_triangles(pose, (vec![it.a, it.b, it.c], vec![[0, 1, 2]]));
                }
                TypedShape::HalfSpace(it) => parts.add_half_space(pose, it.normal),
                TypedShape::Compound(it) => {
                    for (at, part) in it.shapes() {
                        let at = bevy::math::Affine3A::from_rotation_translation(at.rotation, at.translation);
                        gather(part, pose * at, parts);
                    }
                }
                TypedShape::Segment(_) | TypedShape::Polyline(_) => {}
                _ => {
                    let (bounds, shape) = (shape.compute_local_aabb(), shape.clone());
                    let cast = move |origin, direction| {
                        let ray = ParryRay::new(origin, direction);
                        let hit = shape.cast_local_ray_and_get_normal(&ray, f32::MAX, true)?;
                        Some((hit.time_of_impact, hit.normal))
                    };
                    parts.add_curved(pose, [bounds.mins, bounds.maxs], Box::new(cast));
                }
            }
        }
    };
}

pub(crate) struct ColliderShape {
    source: Box<dyn Any + Send + Sync>,
    scaling: Scaling,
    bounds: Aabb3d,
    mesh: Option<Arc<MeshShape>>,
    curved: Vec<Curved>,
    planes: Vec<(Vec3, Vec3)>,
}

impl ColliderShape {
    /// The `source` of a shape, if it is one of these and was made with this `scaling`. The engines
    /// mark colliders as changed for other reasons too.
    pub fn source_of<S: Any>(shape: &dyn GroundShape, scaling: Scaling) -> Option<&S> {
        shape
            .downcast_ref::<Self>()
            .filter(|it| it.scaling.is_like(&scaling))?
            .source
            .downcast_ref()
    }

    /// Its mesh, if it has nothing else.
    pub fn only_mesh(&self) -> Option<&Arc<MeshShape>> {
        self.mesh.as_ref().filter(|_| self.curved.is_empty() && self.planes.is_empty())
    }
}

impl GroundShape for ColliderShape {
    fn bounds(&self) -> Aabb3d {
        self.bounds
    }

    fn cross(&self, line: &mut GroundLine) {
        if let Some(mesh) = &self.mesh {
            mesh.cross(line);
        }
        for part in &self.curved {
            part.cross(line);
        }
        for &(point, normal) in &self.planes {
            let along = |v: bevy::math::DVec3| v.dot(normal.as_dvec3());
            line.report(along(point.as_dvec3() - line.origin()) / along(line.direction()), normal);
        }
    }

    fn changes_since(&self, earlier: &dyn GroundShape) -> Option<Vec<Aabb3d>> {
        self.only_mesh()?.changes_since(&**earlier.downcast_ref::<Self>()?.only_mesh()?)
    }
}

impl Curved {
    /// Casts from beyond each end, so that no ray starts inside.
    fn cross(&self, line: &mut GroundLine) {
        if line.span(self.bounds).is_none() {
            return;
        }
        let direction = line.direction();
        let middle = (self.bounds.center().as_dvec3() - line.origin()).dot(direction)
            / direction.length_squared();
        let beyond = 1.5 * f64::from(self.bounds.half_size().length()) / direction.length();
        for side in [1.0, -1.0] {
            let start = middle + side * beyond;
            let origin = self.to_part.transform_point3(line.point_at(start).as_vec3());
            let toward = self.to_part.transform_vector3((direction * -side).as_vec3());
            let speed = toward.length();
            if let Some((travelled, normal)) = (self.cast)(origin, toward / speed) {
                let distance = start - side * f64::from(travelled / speed);
                line.report(distance, self.to_part.matrix3.transpose() * normal);
            }
        }
    }
}
