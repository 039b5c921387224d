//! How each entity of a packet has moved since its last alignment.

use super::placement::{Placement, Up};
use super::travel::{Travel, are_alike, rounding_at};
use super::{previous::Previous, settings::Settings};
use crate::align::{options::Uses, wake::Cause};
use crate::simd::*;

#[derive(Default)]
pub(crate) struct Motion {
    /// The lanes that woke because a `Transform` was written.
    pub is_written: Mask,
    /// The lanes whose settings, rest or planet changed, or that are new.
    pub is_reset: Mask,
    /// The lanes that only ease, and keep their last hit. Where an entity looks depends on its own pose, so
    /// to look again could send it to and fro for ever.
    pub reuses_hit: Mask,
    /// How far the game has moved the entity, in world space, less any move that its ground shared. NaN if it
    /// has not been aligned before.
    pub displacement: Vec3x8,
    /// The distance within which rounding hides a displacement, in world units.
    pub tolerance: f32x8,
    pub was_moved: Mask,
    /// The lanes that were put somewhere else altogether, so that their last hit says nothing.
    pub was_teleported: Mask,
    /// The lanes that had ground, and were not teleported.
    pub is_standing: Mask,
    /// How far above the foot the ground is that the entity was last put on.
    pub sink_depth: f32x8,
    /// How far the ground has moved or been edited, in world space, less any move that the entity shared.
    pub ground_displacement: Vec3x8,
    pub ground_moved: Mask,
    /// The lanes that go along with their ground in this run.
    pub rides: Mask,
    /// The translation that the game last gave the entity, and the lanes that start from there again.
    pub placed: Vec3x8,
    pub restarts: Mask,
}

impl Motion {
    /// Takes what the game wrote for the whole move.
    #[inline(always)]
    pub fn read(
        &mut self,
        settings: &Settings,
        placement: &Placement,
        previous: &Previous,
        causes: [Cause; LANES],
    ) {
        let woke_by =
            |test: fn(Cause) -> bool| settings.active & Mask::from_fn(|lane| test(causes[lane]));
        self.is_written = woke_by(|it| it == Cause::Moved || it == Cause::ParentMoved);
        self.is_reset = woke_by(|it| it >= Cause::Reset);
        self.reuses_hit = woke_by(|it| it == Cause::Easing) & previous.had_ground;
        let Placement { local, space, up, .. } = placement;
        self.displacement =
            space.vector_in_world(local.translation - previous.get::<Vec3x8>(|it| it.translation));
        (self.tolerance, self.placed) =
            (rounding_at(space.vector_in_world(local.translation)), local.translation);
        self.classify(settings, up, previous);
    }

    /// Corrects what was [`read`](Self::read), for ground or a parent that may have moved.
    pub fn account_for_ground(
        &mut self,
        travel: &Travel,
        settings: &Settings,
        placement: &Placement,
        previous: &Previous,
    ) {
        let up = &placement.up;
        ((self.displacement, self.ground_displacement), self.tolerance) =
            (travel.apart(up.axis), travel.tolerance);
        self.rides = (settings.uses(Uses::Riding) & previous.had_ground).and(|| {
            // A rider may walk at the very pace of its ground, so only a long move is a shift of the world.
            let is_long =
                travel.written.length().simd_gt(settings.step_height.fast_max(f32x8::ONE));
            is_walk(travel.written, up, settings)
                & !(is_long & are_alike(travel.written, travel.against_ground))
        });
        self.displacement.set_where(self.rides, || travel.written);
        self.ground_displacement.set_where(self.rides, Vec3x8::default);
        self.ground_moved =
            travel.ground_slipped.and(|| !self.ground_displacement.simd_eq(Vec3x8::default()));

        // A shadow looks for ground from its owner, and not from where it lay in the last frame.
        self.restarts = (settings.uses(Uses::Snap) & !settings.uses(Uses::Cling) & !self.rides)
            .and(|| travel.parent_crossed_ground());
        if placement.space.has_parent() {
            let edit = self.placed - previous.get::<Vec3x8>(|it| it.translation);
            let keeps_height =
                self.restarts.and(|| travel.written.dot(up.axis).abs().simd_le(travel.tolerance));
            let keeps = (keeps_height | edit.simd_eq(Vec3x8::default())) & !self.rides;
            self.placed.set_where(keeps, || previous.get::<Vec3x8>(|it| it.placed) + edit);
        }
        self.classify(settings, up, previous);
    }

    #[inline(always)]
    fn classify(&mut self, settings: &Settings, up: &Up, previous: &Previous) {
        // The displacement is NaN in all its parts or in none.
        self.was_moved =
            settings.active & !self.displacement.max_abs_element().simd_le(self.tolerance);
        self.was_teleported = settings.active & !is_walk(self.displacement, up, settings);
        self.is_standing = previous.had_ground & !self.was_teleported;
        let is_sunk = settings.uses(Uses::Snap) & !self.was_teleported & !self.restarts;
        self.sink_depth = is_sunk.select(previous.get(|it| it.sink_depth), f32x8::ZERO);
    }

    /// Whether the game moved the entity both up and away from its ground. Walking uphill does only the first,
    /// walking downhill only the second, and riding a lift neither.
    pub fn is_lifted(&self, up: &Up, previous: &Previous) -> Mask {
        let Motion { displacement, ground_displacement, tolerance, .. } = *self;
        // A level move ends above the curve of a planet.
        let least = tolerance + 2.0 * displacement.length_squared() / narrow(up.radius);
        let is_away = |it: Vec3x8| {
            it.dot(up.axis).simd_gt(least).and(|| it.dot(previous.normal()).simd_gt(least))
        };
        is_away(displacement).and(|| is_away(displacement - ground_displacement))
    }

    /// How far the entity has fallen along `up`, or zero. In the air, ground that rises to meet it counts.
    pub fn fall(&self, up: &Up) -> f32x8 {
        let mut fall = -self.displacement.dot(up.axis);
        fall.map_where(self.ground_moved & !self.is_standing, |it| {
            it + self.ground_displacement.dot(up.axis).max(f32x8::ZERO)
        });
        (fall.simd_gt(0.0) & !self.was_teleported).select(fall, f32x8::ZERO)
    }
}

/// Whether a displacement is short enough not to be a teleport. With `SnapMode::Floor`, any rise or fall is.
#[inline(always)]
fn is_walk(displacement: Vec3x8, up: &Up, settings: &Settings) -> Mask {
    /// In step heights, each taken as at least one unit. At 60 Hz and in metres, that is 860 km/h.
    const LONGEST: f32 = 4.0;

    let (step, length_squared) =
        (settings.step_height.fast_max(f32x8::ONE), displacement.length_squared());
    let is_short = length_squared.simd_le(step * step);
    is_short
        | (!is_short).and(|| {
            let (rise, longest) = (displacement.dot(up.axis), LONGEST * step);
            (length_squared - rise * rise).simd_le(longest * longest)
                & (rise.abs().simd_le(step) | settings.uses(Uses::Floor))
        })
}
