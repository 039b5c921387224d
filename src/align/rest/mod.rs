//! Stage 3, rest: the rotation that each entity would have without the plugin.
//!
//! - Needs: the last rest, and the rotation that is in the `Transform` now.
//! - Gives: a [`Rest`], with the heading of whatever the game has written since.

mod heading;

pub(crate) use heading::tilted;

use bevy::math::Vec3A;

use self::heading::{same_bearing, steer};
use crate::align::gather::{LocalToWorld, Placement, Previous, Settings};
use crate::{align::options::Uses, simd::*};

#[derive(Clone, Default)]
pub(crate) struct Rest {
    /// What goes into `RestRotation`, in the parent's space.
    pub stored: Quatx8,
    /// What the entity gets if it does not tilt, in the parent's space. With `upright`, it lacks the lean
    /// of `stored`.
    pub local: Quatx8,
    /// `local` as a world rotation.
    pub world: Quatx8,
    /// From the origin to the foot, in the parent's space. It is set only for the lanes that have one.
    pub foot: Vec3x8,
}

pub(crate) fn resolve(
    settings: &Settings,
    placement: &Placement,
    previous: &Previous,
    rest: &mut Rest,
) {
    let has_fixed_up =
        settings.active & !(settings.uses(Uses::Planet) | settings.uses(Uses::Cling));
    let upright = settings.uses(Uses::Upright) | settings.active & !has_fixed_up;
    let has_stored = previous.has_rest;
    rest.stored = previous.rest;
    rest.stored.renormalize(has_stored);
    rest.stored.set_where(!has_stored, || placement.local.rotation);
    (rest.local, rest.world) = (rest.stored, rest.stored);
    placement.space.make_world(&mut rest.world);
    rest.take_written_heading(settings, placement, previous, upright, has_fixed_up);
    if upright.any() {
        let keep_bearing = settings.uses(Uses::KeepBearing) & (has_fixed_up | !has_stored);
        // The lean stays stored: it is back if `upright` is switched off, and nothing drifts under a parent
        // that sways.
        let lean = rest.stored;
        rest.stand_along(&placement.up.axis, upright, keep_bearing, &placement.space);
        rest.stored.set_where(has_fixed_up, || lean);
    }
    rest.place_foot(placement);
}

impl Rest {
    /// Works out the `foot`, once the rotations are known.
    #[inline(always)]
    pub fn place_foot(&mut self, placement: &Placement) {
        if placement.has_foot.any() {
            self.foot = self.local * placement.foot;
        }
    }

    fn take_written_heading(
        &mut self,
        settings: &Settings,
        Placement { local, space, up, .. }: &Placement,
        previous: &Previous,
        upright: Mask,
        has_fixed_up: Mask,
    ) {
        let mut applied = previous.applied;
        let rewritten = previous.has_applied.and(|| !applied.simd_eq(local.written_rotation));
        if !rewritten.any() {
            return;
        }
        // At 0 % a write is kept whole, lean included, unless it may have started from a tilted value.
        let whole = (rewritten & settings.fraction.simd_eq(0.0) & !upright)
            .and(|| applied.simd_eq(self.stored));
        let mut written = local.rotation;
        space.make_world(&mut written);
        applied.renormalize(rewritten);
        space.make_world(&mut applied);
        // Tilt shifts the bearing. To take the shifted bearing for a new heading would shift it again.
        let turned = rewritten & !whole & !same_bearing(written, applied, up.axis);
        if (turned & upright).any() {
            // On a planet, a write that only spins the entity is relative to the last frame's up.
            // A write that moves its axis, as `look_to` and `rotate_around` do, is relative to this frame's.
            let lanes = turned & upright & (has_fixed_up | !same_axis(written.up(), applied.up()));
            self.stand_along(&up.axis, lanes, Mask::NONE, space);
        }
        if turned.any() {
            let mut world = self.world;
            steer(&mut world, &written, &up.axis, settings.uses(Uses::KeepBearing));
            self.set_world(turned, &mut world, space);
        }
        self.stored.set_where(whole, || local.rotation);
        self.local.set_where(whole, || local.rotation);
        self.world.set_where(whole, || written);
    }

    /// Tilts some `lanes` until their up axis is `up`, with the heading carried along.
    pub fn stand_along(
        &mut self,
        up: &Vec3x8,
        lanes: Mask,
        keep_bearing: Mask,
        space: &LocalToWorld,
    ) {
        let lanes = lanes & !same_axis(self.world.up(), *up);
        if lanes.any() {
            self.set_world(lanes, &mut tilted(&self.world, up, up, lanes, keep_bearing), space);
        }
    }

    /// Goes by way of the parent's space, so that the next frame starts from the very same bits.
    fn set_world(&mut self, lanes: Mask, rotation: &mut Quatx8, space: &LocalToWorld) {
        space.make_local(rotation);
        self.stored.set_where(lanes, || *rotation);
        self.local.set_where(lanes, || *rotation);
        space.make_world(rotation);
        self.world.set_where(lanes, || *rotation);
    }

    /// Moves a `point` from each entity's origin to what a snap would put on the ground if the entity were at rest.
    #[inline(always)]
    pub fn move_to_foot(
        &self,
        point: &mut DVec3x8,
        settings: &Settings,
        placement: &Placement,
        up: impl FnOnce() -> DVec3x8,
    ) {
        let offset = || widen(settings.get(|settings| settings.snap.unwrap_or_default()));
        point.map_where(settings.uses(Uses::SnapOffset), |point| point - up() * offset());
        point.map_where(placement.has_foot, |point| {
            point + placement.space.vector_in_world(self.foot).as_dvec3()
        });
    }

    /// From the origin of one entity to its foot, in world space, if it were at rest.
    pub fn foot_offset(&self, placement: &Placement, lane: usize) -> Vec3A {
        placement.space.parent_matrix(lane)
            * (self.local.at(lane) * Vec3A::from(placement.foot.at(lane)))
    }

    /// The height of one entity's model in world units, as it lies at rest and is scaled.
    pub fn model_height(&self, settings: &Settings, placement: &Placement, lane: usize) -> f32 {
        let top = placement.top(settings, lane);
        let own = match settings.model(lane) {
            _ if settings.uses(Uses::Underside).test(lane) => placement.lying_height.at(lane),
            Some(model) => model.height * (placement.local.scale.at(lane) * top).length(),
            None => 0.0,
        };
        own * (placement.space.parent_matrix(lane) * (self.local.at(lane) * top)).length()
    }
}

fn same_axis(a: Vec3x8, b: Vec3x8) -> Mask {
    /// Axes closer than this, in radians, differ only by rounding.
    const SAME_AXIS: f32 = 1e-6;

    (a - b).length_squared().simd_lt(SAME_AXIS * SAME_AXIS)
}
