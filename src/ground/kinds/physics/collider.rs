//! Crossing a collider, from either engine.

use core::any::Any;

use bevy::{
    math::{
        Affine3A,
        bounding::{Aabb3d, BoundingVolume},
    },
    prelude::*,
};

use crate::ground::{
    GroundLine, GroundShape,
    index::{EVERYWHERE, box_around},
    kinds::mesh::{FromTriangles, MeshShape, Triangles},
};

/// Gives the multiple of the direction at which a ray from outside enters a shape, and its normal.
type Cast = Box<dyn Fn(Vec3, Vec3) -> Option<(f32, Vec3)> + Send + Sync>;

/// The parts of a collider, as they are gathered.
#[derive(Default)]
pub(super) struct Parts {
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
        let mirrored = pose.matrix3.determinant() < 0.0;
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
    pub fn into_shape(self, source: impl Any + Send + Sync) -> Option<ColliderShape> {
        let triangles = Triangles::new(self.positions, self.indices)
            .inspect_err(|error| warn!("Not using a collider as ground: {error}"))
            .ok()?;
        let mesh =
            (!triangles.indices.is_empty()).then(|| MeshShape::from_triangles(triangles, None));
        let boxes = (self.curved.iter().map(|part| part.bounds))
            .chain(mesh.iter().map(MeshShape::bounds))
            .chain(self.planes.iter().map(|_| EVERYWHERE));
        Some(ColliderShape {
            bounds: boxes.reduce(|all, other| all.merge(&other))?,
            source: Box::new(source),
            mesh,
            curved: self.curved,
            planes: self.planes,
        })
    }
}

/// Defines `gather`, which adds a shape of the given version of parry to [`Parts`]. The engines use
/// two versions, whose types are spelled alike and are not the same.
macro_rules! define_gather {
    ($($parry:ident)::+) => {
        fn gather(shape: &$($parry)::+::shape::SharedShape, pose: bevy::math::Affine3A, parts: &mut Parts) {
            use $($parry)::+::{query::Ray, shape::TypedShape};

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
                        let ray = Ray::new(origin, direction);
                        let hit = shape.cast_local_ray_and_get_normal(&ray, f32::MAX, true)?;
                        Some((hit.time_of_impact, hit.normal))
                    };
                    parts.add_curved(pose, [bounds.mins, bounds.maxs], Box::new(cast));
                }
            }
        }
    };
}
pub(super) use define_gather;

pub(super) struct ColliderShape {
    source: Box<dyn Any + Send + Sync>,
    bounds: Aabb3d,
    mesh: Option<MeshShape>,
    curved: Vec<Curved>,
    planes: Vec<(Vec3, Vec3)>,
}

impl ColliderShape {
    /// The `source` of a shape, if it is one of these. The engines mark colliders as changed for
    /// other reasons too.
    pub fn source_of<S: Any>(shape: &dyn GroundShape) -> Option<&S> {
        shape.downcast_ref::<Self>()?.source.downcast_ref()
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
        let earlier = earlier.downcast_ref::<Self>()?;
        let only_triangles =
            [self, earlier].iter().all(|it| it.curved.is_empty() && it.planes.is_empty());
        self.mesh.as_ref().filter(|_| only_triangles)?.changes_since(earlier.mesh.as_ref()?)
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
