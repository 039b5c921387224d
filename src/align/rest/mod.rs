//! Stage 3: which heading the game wants, from the last rest and whatever the game wrote since.

mod heading;

pub(crate) use heading::{from_up_forward, tilted};

use self::heading::{same_bearing, steer};
use crate::{
    align::{
        gather::{Input, LocalToWorld, make_unit},
        state::Uses,
    },
    simd::*,
};

/// An entity as it would be without the plugin.
#[derive(Clone, Default)]
pub(crate) struct Rest {
    /// What to remember for the next frame, in the parent's space.
    pub stored: Quatx8,
    /// What the entity gets when it does not tilt, in the parent's space.
    pub rotation: Quatx8,
    /// The same as a stance.
    pub world: Quatx8,
}

#[inline(never)]
pub(crate) fn resolve(input: &Input, rest: &mut Rest) {
    let fixed = input.used & !(input.uses(Uses::Planet) | input.uses(Uses::Cling));
    let upright = input.uses(Uses::Upright) | input.used & !fixed;
    let has_stored;
    (rest.stored, has_stored) = input.stored();
    make_unit(&mut rest.stored, has_stored & is_foreign(input));
    rest.stored.set_where(!has_stored, || input.rotation);
    rest.rotation = rest.stored;
    rest.world = rest.stored;
    input.space.make_world(&mut rest.world);
    rest.steer(input, upright, fixed);
    if upright.any() {
        let keep = input.uses(Uses::KeepBearing) & (fixed | !has_stored);
        // The lean is remembered: it is back if `upright` is switched off, and nothing drifts under a
        // parent that sways.
        let lean = rest.stored;
        rest.stand_along(&input.up.axis, upright, keep, &input.space);
        rest.stored.set_where(fixed, || lean);
    }
}

/// Those whose `RestRotation` may not be as the plugin left it.
#[inline(always)]
fn is_foreign(input: &Input) -> Mask {
    input.is_reset | !input.had_ground
}

impl Rest {
    /// Takes the heading from any rotation that the game has written.
    #[inline(always)]
    fn steer(&mut self, input: &Input, upright: Mask, fixed: Mask) {
        let ((mut applied, has_applied), space, up) =
            (input.applied(), &input.space, &input.up.axis);
        let rewritten = has_applied.and(|| !applied.simd_eq(input.written()));
        if !rewritten.any() {
            return;
        }
        // At 0 %, only a write that cannot have started from a tilted value is left whole.
        let is_level = input.last::<f32x8>(|it| it.options.share).simd_eq(0.0);
        let whole = (rewritten & is_level & !upright).and(|| applied.simd_eq(self.stored));
        let mut written = input.rotation;
        space.make_world(&mut written);
        make_unit(&mut applied, rewritten & is_foreign(input));
        space.make_world(&mut applied);
        // Tilt shifts the bearing. Taking the shifted one for a new heading would shift it again.
        let turned = rewritten & !whole & !same_bearing(written, applied, *up);
        if (turned & upright).any() {
            // On a planet, a write that only spins the entity is relative to the last frame's up.
            // One that moves its axis, as `look_to` and `rotate_around` do, is relative to this one's.
            let lanes = turned & upright & (fixed | !same_axis(written.up(), applied.up()));
            self.stand_along(up, lanes, Mask::NONE, space);
        }
        if turned.any() {
            let mut world = self.world;
            steer(&mut world, &written, up, input.uses(Uses::KeepBearing));
            self.set_world(turned, &mut world, space);
        }
        self.stored.set_where(whole, || input.rotation);
        self.rotation.set_where(whole, || input.rotation);
        self.world.set_where(whole, || written);
    }

    /// Tilts some `lanes` until their up axis is `up`, with the heading carried along.
    #[inline(never)]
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

    /// Goes through the stored form, so that the next frame starts from the very same bits.
    #[inline(always)]
    fn set_world(&mut self, lanes: Mask, it: &mut Quatx8, space: &LocalToWorld) {
        space.make_local(it);
        self.stored.set_where(lanes, || *it);
        self.rotation.set_where(lanes, || *it);
        space.make_world(it);
        self.world.set_where(lanes, || *it);
    }

    /// Moves a point from the entity's origin to the one that a snap puts on the ground.
    #[inline(always)]
    pub fn move_to_foot(&self, point: &mut DVec3x8, input: &Input, up: impl FnOnce() -> DVec3x8) {
        let offset = || widen(input.setting(|it| it.snap.unwrap_or_default()));
        point.map_where(input.uses(Uses::SnapOffset), |it| it - up() * offset());
        point.map_where(input.has_foot, |it| {
            it + input.space.vector_in_world(self.rotation * input.foot).as_dvec3()
        });
    }
}

#[inline(always)]
fn same_axis(a: Vec3x8, b: Vec3x8) -> Mask {
    /// Axes closer than this, in radians, differ only by rounding.
    const SAME_AXIS: f32 = 1e-6;

    (a - b).length_squared().simd_lt(SAME_AXIS * SAME_AXIS)
}
