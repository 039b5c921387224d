//! The ground as one creature sees it from where it is now.
//!
//! The site's space has its origin at the creature's, +Y against gravity, and the world's units. So `f32` is enough
//! however far the creature is from the world's origin.

use core::cell::RefCell;

use bevy::{
    math::{Affine3A, DAffine3, DVec3},
    prelude::*,
};

use super::rules::plane::Plane;
use crate::contact::GroundHit;
use crate::ground::{ClearFaces, Hit, Ray, Segment};
use crate::host::{Host, Placed, Region};
use crate::math::rotation_arc;
use crate::world::hierarchy::try_invert;

pub(super) struct Site<'a> {
    pub host: &'a Host<'a>,
    /// The creature's place in the world.
    pub world_place: DAffine3,
    /// The creature's place in the site, and the inverse of that.
    pub place: Affine3A,
    pub to_creature: Mat3A,
    /// The floor that the model's clips were made for.
    pub floor: Plane,
    /// The rotation from the site's axes to the world's, and back.
    to_world: Mat3A,
    to_site: Mat3A,
    /// What the rays have in common.
    ray: Ray,
    /// They are the creature's, and are lent for the run.
    pub faces: RefCell<ClearFaces>,
}

/// The ground that a ray has found.
#[derive(Clone, Copy)]
pub(super) struct Sample {
    pub plane: Plane,
    pub surface: Entity,
    /// In world space.
    normal: Vec3,
}

impl Sample {
    /// The same ground, taken to go on under another point.
    pub fn extended_to(self, point: Vec3) -> Self {
        Self { plane: self.plane.around(point), ..self }
    }
}

/// A piece of ground that is remembered. It moves with its surface, so a lift or a shift of the world is no step.
#[derive(Clone, Copy)]
pub(super) struct Anchor {
    surface: Entity,
    /// In the space of the surface.
    point: DVec3,
    slope: Vec2,
}

impl<'a> Site<'a> {
    /// The model's floor is `floor_height` along its `model_up`, in its own units.
    ///
    /// `None` if the creature's place is not finite or flattens it, or if it lies on its side.
    pub fn new(
        Placed { place, host }: &'a Placed,
        model_up: Vec3,
        floor_height: f32,
    ) -> Option<Self> {
        let world_place = place.affine_with_depth();
        let ray = Ray { radial: false, ..host.ray_at(world_place.translation) };
        let to_world = Mat3A::from_quat(rotation_arc(Vec3::Y, ray.up.as_vec3()));
        let matrix = to_world.transpose().as_dmat3() * world_place.matrix3;
        let inverse = try_invert(matrix).filter(|_| world_place.is_finite())?;
        let to_creature = Mat3A::from(inverse.as_mat3());
        let place = Affine3A::from_mat3(matrix.as_mat3());
        let floor_point = place.transform_vector3(model_up * floor_height);
        let floor = Plane::facing(floor_point, to_creature.transpose() * model_up)?;
        Some(Self {
            host,
            world_place,
            place,
            to_creature,
            floor,
            to_world,
            to_site: to_world.transpose(),
            ray,
            faces: default(),
        })
    }

    pub fn point_in_site(&self, point: DVec3) -> Vec3 {
        (self.to_site * (point - self.world_place.translation).as_vec3a()).into()
    }

    fn point_in_world(&self, point: Vec3) -> DVec3 {
        self.world_place.translation + (self.to_world * Vec3A::from(point)).as_dvec3()
    }

    /// The ground under a point, by the usual rule with this `step` height.
    pub fn sample(&self, point: Vec3, step: f32) -> Option<Sample> {
        let ray = Ray { origin: self.point_in_world(point), step, ..self.ray };
        let hit = self.host.find_ground_among(&mut self.faces.borrow_mut(), &ray).ok()?;
        let plane = self.plane_at(point + Vec3::Y * hit.height as f32, hit.normal);
        Some(Sample { plane, surface: hit.surface, normal: hit.normal.into() })
    }

    /// Ground that has a `normal` in world space. A face that is too steep to stand on counts as level, so it is
    /// crossed as a step is.
    pub fn plane_at(&self, point: Vec3, normal: Vec3A) -> Plane {
        let normal = (self.to_site * normal).into();
        Plane::facing(point, normal).unwrap_or(Plane::level(point))
    }

    pub fn describe(&self, sample: &Sample) -> Option<GroundHit> {
        let hit = Hit {
            surface: sample.surface,
            height: 0.0,
            normal: sample.normal.into(),
            upward: true,
        };
        self.host.describe(&hit, self.point_in_world(sample.plane.point))
    }

    pub fn remember(&self, sample: &Sample) -> Option<Anchor> {
        let surface = self.host.ground.surface(sample.surface)?;
        let (point, _) = surface.in_local_space(self.point_in_world(sample.plane.point), DVec3::Y);
        Some(Anchor { surface: surface.entity, point, slope: sample.plane.slope })
    }

    /// Where a piece of ground is now, unless its surface is gone.
    pub fn recall(&self, anchor: &Anchor) -> Option<Plane> {
        let point =
            self.host.ground.surface(anchor.surface)?.to_world().transform_point3(anchor.point);
        Some(Plane { point: self.point_in_site(point), slope: anchor.slope })
    }

    /// All the ground within a `reach` of the creature's origin, in world units.
    pub fn region(&self, reach: f32) -> Region {
        let middle = Segment::thin(self.world_place.translation, DVec3::Y, (0.0, 0.0));
        let volume = Segment { padding: DVec3::splat(reach.into()), ..middle };
        Region { volume, layers: self.ray.layers }
    }
}
