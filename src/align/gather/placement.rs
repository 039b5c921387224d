//! Where each entity of a packet is in the world, which way is up there, and where its foot is.

use bevy::{math::DVec3, prelude::*};

use super::settings::Settings;
use super::{local_pose::LocalPose, local_to_world::LocalToWorld, previous::Previous};
use crate::{
    align::{options::Uses, vertical::Centre},
    contact::state::PackedDirection,
};
use crate::{settings::AlignUp, simd::*, world::hierarchy::WorldTransform};

/// It is refilled for each packet, so [`read`](Self::read) must leave nothing of the packet before.
#[derive(Default)]
pub(crate) struct Placement {
    pub local: LocalPose,
    pub space: LocalToWorld,
    /// The entity's origin, in world space.
    pub position: DVec3x8,
    /// The distance within which rounding hides a move of that, in world units.
    pub rounding: f32x8,
    pub up: Up,
    /// The point that a snap puts on the ground: in the entity's own space, but scaled.
    pub foot: Vec3x8,
    /// The lanes whose foot need not be their origin.
    pub has_foot: Mask,
    /// For the lanes that lie as they are turned: the direction of their own space that is up at rest.
    pub tops: [PackedDirection; LANES],
    /// With `Foot::Underside`, the scaled height of the model along that direction.
    pub lying_height: f32x8,
}

/// The direction against gravity, in world space.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Up {
    /// Of unit length. It is `f64` so that a ray along it passes exactly through a planet's centre.
    pub direction: DVec3x8,
    /// The direction in `f32`, for the work on rotations.
    pub axis: Vec3x8,
    /// The distance to the centre of the planet. Infinite in a lane that is not `radial`.
    pub radius: f64x8,
    pub radial: Mask,
    /// Whether it is known to be +Y in every lane.
    pub is_y: bool,
}

impl Default for Up {
    fn default() -> Self {
        Self {
            direction: DVec3x8::splat(DVec3::Y),
            axis: Vec3x8::splat(Vec3::Y),
            radius: f64x8::INFINITY,
            radial: Mask::NONE,
            is_y: true,
        }
    }
}

impl Placement {
    /// Fills in all but the `local` pose, which has been read.
    #[inline(always)]
    pub fn read(
        &mut self,
        parents: &Option<[&WorldTransform; LANES]>,
        settings: &Settings,
        previous: &Previous,
        centre: &mut dyn FnMut(usize) -> Option<Centre>,
    ) {
        self.space.read(parents, settings);
        self.tops = default();
        self.lying_height = f32x8::ZERO;
        self.foot = default();
        self.has_foot = settings.uses(Uses::Foot);
        if self.has_foot.any() {
            let feet = Vec3x8::from_fn(|lane| settings.pattern(lane).foot().unwrap_or_default());
            self.foot.set_where(self.has_foot, || self.local.scale * feet);
        }
        if !self.up.is_y {
            self.up = default();
        }
        self.locate(settings, previous, centre);
    }

    /// The direction of one entity's own space that is up at rest.
    pub fn top(&self, settings: &Settings, lane: usize) -> Vec3 {
        self.tops[lane].get().unwrap_or(*settings.each[lane].model_up)
    }

    /// Works out `position` and `up` from the `local` pose.
    #[inline(always)]
    pub fn locate(
        &mut self,
        settings: &Settings,
        previous: &Previous,
        centre: &mut dyn FnMut(usize) -> Option<Centre>,
    ) {
        self.rounding = self.space.place(&self.local.translation, &mut self.position);
        if settings.uses_any([Uses::OtherUp, Uses::Planet, Uses::Cling]).any() {
            self.find_up(settings, previous, centre);
        }
    }

    fn find_up(
        &mut self,
        settings: &Settings,
        previous: &Previous,
        centre: &mut dyn FnMut(usize) -> Option<Centre>,
    ) {
        let (up, mut offset) = (&mut self.up, DVec3x8::default());
        up.is_y = false;
        up.axis.set_each(settings.uses(Uses::OtherUp), |lane| match settings.each[lane].up {
            AlignUp::Fixed(direction) => *direction,
            _ => Vec3::Y,
        });
        offset.set_each(settings.uses(Uses::Planet), |lane| {
            centre(lane).map_or(DVec3::ZERO, |centre| centre.offset_of(self.position.at(lane)))
        });
        let radius = offset.length();
        up.radial = radius.simd_ge(f64::MIN_POSITIVE) & radius.simd_lt(f64::INFINITY);
        // A clinger's rest stands on its last normal. At a planet's very centre, any up will do.
        up.axis.set_where(
            settings.uses(Uses::Cling) | settings.uses(Uses::Planet) & !up.radial,
            || {
                let rest = previous.has_rest.select(previous.rest, self.local.rotation).normalize();
                self.space.rotation_in_world(rest).up().normalize_or(|| Vec3x8::splat(Vec3::Y))
            },
        );
        up.direction = up.axis.as_dvec3().replace_where(up.radial, || offset * (1.0 / radius));
        up.axis.set_where(up.radial, || up.direction.as_vec3());
        up.radius.set_where(up.radial, || radius);
    }

    /// The matrix that takes a vector of one entity's own space into the world, if it had this `rotation`.
    pub fn matrix(&self, lane: usize, rotation: &Quatx8) -> Mat3A {
        let scale = Mat3A::from_diagonal(self.local.scale.at(lane));
        let mut turn = Mat3A::from_quat(rotation.at(lane));
        if self.space.has_parent() {
            turn = self.space.parent_matrix(lane) * turn;
        }
        turn * scale
    }

    /// A vector of the entity's model, in which +Y is up, in world space if the entity had this `rotation`.
    pub fn model_vector_in_world(&self, vector: Vec3x8, rotation: Quatx8) -> Vec3x8 {
        self.space
            .vector_in_world(rotation * (self.local.scale * self.space.vector_in_model(vector)))
    }
}
