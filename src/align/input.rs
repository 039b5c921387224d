//! All that the stages from rest to pose know of an entity.

use bevy::{math::DVec3, prelude::*};

use super::{
    GroundContact,
    ancestry::{Ancestry, Centre},
    heading::up_axis,
    rows::Rows,
    space::{Parent, Space},
    wake::Cause,
};
use crate::{
    model::ModelFoot,
    settings::{AlignToNormal, AlignUp, RestRotation},
};

/// An entity's own components.
pub(super) struct Own<'a> {
    pub settings: &'a AlignToNormal,
    pub transform: &'a Transform,
    /// That of the transform, at unit length.
    pub rotation: Quat,
    pub rest: &'a RestRotation,
    pub last: &'a mut GroundContact,
    pub model: Option<&'a ModelFoot>,
}

pub(super) struct Input<'a> {
    pub settings: &'a AlignToNormal,
    pub transform: &'a Transform,
    /// That of the transform, at unit length.
    pub rotation: Quat,
    pub rest: &'a RestRotation,
    /// What its last alignment left. Only the pose stage writes to it, and only to its memory.
    pub last: &'a mut GroundContact,
    pub cause: Cause,
    /// In its own space. `None` is the origin.
    pub foot: Option<Vec3>,
    pub space: Space<'a>,
    /// In world space.
    pub origin: DVec3,
    pub up: Up,
    /// How far the ground that it is snapped to has moved since its last alignment, in world space.
    pub drift: Option<Vec3>,
}

/// The direction against gravity at one place, in world space.
#[derive(Clone, Copy, Debug)]
pub(super) struct Up {
    /// Of unit length. It is `f64` so that a line along it passes exactly through a planet's centre.
    pub direction: DVec3,
    /// The same, for the work on rotations.
    pub axis: Vec3A,
    /// How far below the entity the centre of gravity lies: infinite, except on a planet.
    pub depth: f64,
}

impl Up {
    #[inline(always)]
    fn fixed(axis: Vec3) -> Self {
        Self { direction: axis.as_dvec3(), axis: axis.into(), depth: f64::INFINITY }
    }

    /// `None` at the centre itself.
    #[inline]
    fn outward(origin: DVec3, centre: Centre) -> Option<Self> {
        let offset = origin - centre.position;
        let (direction, depth) =
            if centre.planar { offset.with_z(0.0) } else { offset }.normalize_and_length();
        depth.is_normal().then(|| Self { direction, axis: direction.as_vec3a(), depth })
    }
}

impl<'a> Input<'a> {
    #[inline(always)]
    pub fn new(
        own: Own<'a>,
        parent: Option<&'a Parent>,
        centre: Option<Centre>,
        cause: Cause,
    ) -> Self {
        let Own { settings, transform, rotation, rest, last, model } = own;
        let space = Space::new(parent, &settings.model_up);
        let origin = space.point_in_world(transform.translation);
        let up = match settings.up {
            AlignUp::Fixed(direction) => Up::fixed(*direction),
            // A clinger's rest stands on the last normal. At a planet's centre, any up will do.
            _ => centre.and_then(|centre| Up::outward(origin, centre)).unwrap_or_else(|| {
                let stance = space.stance_of(rest.get().unwrap_or(rotation).normalize());
                Up::fixed(up_axis(stance).normalize_or(Vec3A::Y).into())
            }),
        };
        let foot = settings.foot_point(model);
        Self {
            settings,
            transform,
            rotation,
            rest,
            last,
            cause,
            foot,
            space,
            origin,
            up,
            drift: None,
        }
    }

    /// Where the entity in a row is, whether or not it can be aligned.
    #[inline(always)]
    pub fn locate(rows: &'a mut Rows, row: usize, ancestry: &'a mut Ancestry) -> Option<Self> {
        let (settings, transform) = (&rows.settings[row], &rows.transforms.values[row]);
        let centre = ancestry.centre(settings.up).ok()?;
        let parent = match rows.parents.get(row) {
            Some(child_of) => Some(ancestry.parent(child_of.parent())?),
            None => None,
        };
        let (rest, last) = (&rows.rests.values[row], &mut rows.contacts.values[row]);
        let own = Own {
            settings,
            transform,
            rotation: transform.rotation,
            rest,
            last,
            model: rows.models.get(row),
        };
        Some(Self::new(own, parent, centre, Cause::Ground))
    }

    /// Where a point of the entity's own space lies from its origin in the world, at this `rotation`.
    #[inline(always)]
    pub fn offset(&self, point: Vec3, rotation: Quat) -> DVec3 {
        self.space
            .vector_in_world((rotation * Vec3A::from(self.transform.scale * point)).as_dvec3())
    }

    /// The distance within which two places near it cannot be told apart.
    #[inline(always)]
    pub fn rounding(&self) -> f32 {
        8.0 * f32::EPSILON * self.origin.as_vec3a().abs().max(Vec3A::ONE).max_element()
    }

    /// How far the game has moved it since its last alignment, in world space. NaN if it had none.
    #[inline(always)]
    pub fn stride(&self) -> Vec3A {
        self.origin.as_vec3a() - Vec3A::from(self.last.memory.origin)
    }

    /// Whether the game has put it anywhere since its last alignment.
    #[inline]
    pub fn was_moved(&self) -> bool {
        !self.stride().abs().cmple(Vec3A::splat(self.rounding())).all()
    }

    /// Whether it was put somewhere else altogether, so that its last ground says nothing.
    #[inline(always)]
    pub fn was_teleported(&self) -> bool {
        /// In step heights, each taken as at least one unit. At 60 Hz and in metres, that is 860 km/h.
        const LONGEST_STRIDE: f32 = 4.0;

        let (stride, step) = (self.stride(), self.settings.step_height.max(1.0));
        let length_squared = stride.length_squared();
        let is_walk = length_squared <= step * step || {
            let (rise, longest) = (stride.dot(self.up.axis), LONGEST_STRIDE * step);
            length_squared - rise * rise <= longest * longest
                && (rise.abs() <= step || self.settings.can_fall())
        };
        !is_walk
    }

    /// Whether it had ground, and has at most walked since.
    #[inline(always)]
    pub fn is_standing(&self) -> bool {
        self.last.is_hit() && !self.was_teleported()
    }

    /// How far above its foot the level is that it was last put on.
    #[inline(always)]
    pub fn sunk(&self) -> f32 {
        let sunk = self.last.memory.sunk;
        if sunk == 0.0 || self.settings.snap.is_none() || self.was_teleported() {
            0.0
        } else {
            sunk
        }
    }

    #[inline(always)]
    pub fn clings(&self) -> bool {
        matches!(self.settings.up, AlignUp::Cling)
    }

    /// Where it looks depends on its own last answer, so to look again while it only eases could send it
    /// to and fro for ever. It keeps the ground that it has.
    #[inline(always)]
    pub fn coasts(&self) -> bool {
        self.cause == Cause::Easing && self.last.is_hit()
    }
}
