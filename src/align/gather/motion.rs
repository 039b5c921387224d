//! What has happened to each entity of a packet since its last alignment.

use bevy::math::{Vec3, Vec3A};

use super::decision::{Evidence, Move, decide};
use super::ground_move::GroundMove;
use super::placement::{Placement, Up};
use super::{previous::Previous, settings::Settings};
use crate::align::{ecs::Run, options::Uses};
use crate::simd::*;

/// It is refilled for each packet, so [`read`](Self::read) must leave nothing of the packet before.
#[derive(Default)]
pub(crate) struct Motion {
    /// The lanes of each [`Move`].
    moves: [Mask; 5],
    /// How far the game has moved the entity, in world space, less any move that its ground shared. NaN if it is new.
    pub displacement: Vec3x8,
    /// How far the ground has moved or been edited, in world space, less any move that the entity shared.
    pub ground_displacement: Vec3x8,
    /// The lanes in which that may be other than zero.
    pub ground_has_moved: Mask,
    /// The distance within which rounding hides a displacement, in world units.
    pub tolerance: f32x8,
    /// How far above the foot the ground is that the entity was last put on.
    pub sink_depth: f32x8,
    /// The translation that the game last gave the entity.
    pub placed: Vec3x8,
}

impl Motion {
    /// Finds the lanes that are new, and how far the game has moved each of the others. Returns those others.
    #[inline(always)]
    pub fn read(
        &mut self,
        settings: &Settings,
        placement: &Placement,
        previous: &Previous,
    ) -> Mask {
        let Placement { local, space, .. } = placement;
        self.moves = [Mask::NONE; _];
        if core::mem::take(&mut self.ground_has_moved).any() {
            self.ground_displacement = Vec3x8::default();
        }
        let last_translation = previous.get::<Vec3x8>(|state| state.translation);
        self.displacement = space.vector_in_world(local.translation - last_translation);
        self.tolerance = placement.rounding;
        self.placed = local.translation;
        let is_new = settings.active & !self.displacement.x.simd_eq(self.displacement.x);
        self.moves[Move::Teleported as usize] = is_new;
        let is_sunk = settings.uses(Uses::Snap) & !is_new;
        self.sink_depth = is_sunk.select(previous.get(|state| state.sink_depth), f32x8::ZERO);
        settings.active & !is_new
    }

    /// A shortcut for some `lanes` whose ground is known to stand still. It takes each short move for a walk, as
    /// [`decide`] would, which is all that a crowd needs. Returns the lanes that have walked.
    #[inline(always)]
    pub fn take_steps(&mut self, lanes: Mask, settings: &Settings, previous: &Previous) -> Mask {
        let walked = lanes.and(|| steps(&self.displacement, settings, previous) & self.was_moved());
        self.moves[Move::Walked as usize] = walked;
        walked
    }

    /// Decides some `lanes`, and puts each child that starts again back where the game placed it. Returns the lanes
    /// that were not seen at once to have taken a plain step.
    pub fn decide(
        &mut self,
        lanes: Mask,
        run: Run,
        ground: &GroundMove,
        settings: &Settings,
        placement: &mut Placement,
        previous: &Previous,
    ) -> Mask {
        let written = self.displacement;
        let up = placement.up.axis;
        let riders = settings.uses(Uses::Riding) & previous.had_ground;
        let fallers = settings.uses(Uses::Floor);
        let can_restart = settings.uses(Uses::Snap) & !settings.uses(Uses::Cling);
        let slip = ground.slipped.select(ground.slip, Vec3x8::default());
        self.tolerance = (lanes & ground.slipped).select(ground.tolerance, self.tolerance);

        // The same shortcut as `take_steps`, for children, whose ground is only now known to stand still.
        let (mut stepped, mut restarts) = (Mask::NONE, Mask::NONE);
        if run.takes_shortcuts {
            let over_ground = written - slip;
            let is_long = |vector: &Vec3x8| vector.max_abs_element().simd_gt(self.tolerance);
            stepped = (lanes & (!ground.slipped | ground.in_world.simd_eq(Vec3x8::default())))
                .and(|| steps(&over_ground, settings, previous) & is_long(&over_ground));
            restarts = (stepped & can_restart).and(|| is_long(&slip));
            self.moves[Move::Restarted as usize] |= restarts;
            self.moves[Move::Walked as usize] |= stepped & !restarts;
            self.displacement.set_where(stepped, || over_ground);
        }

        for lane in lanes & !stepped {
            let evidence = Evidence {
                written: written.at(lane).into(),
                slip: slip.at(lane).into(),
                of_ground: ground.in_world.at(lane).into(),
                ground_has_turned: ground.has_turned.test(lane),
                up: up.at(lane).into(),
                tolerance: self.tolerance.at(lane),
                step_height: settings.step_height.at(lane),
                is_rider: riders.test(lane),
                can_restart: can_restart.test(lane),
                can_fall: fallers.test(lane),
                may_guess: run.may_guess,
            };
            let (what, own, of_ground) = decide(&evidence);
            self.moves[what as usize] |= Mask::of(lane);
            self.displacement.set(lane, own.into());
            if of_ground != Vec3A::ZERO {
                self.move_ground(lane, of_ground.into());
            }
            restarts.set(
                lane,
                what != Move::Rode && evidence.can_restart && evidence.parent_crossed_ground(),
            );
        }
        self.sink_depth.set_where(self.is(Move::Teleported) | restarts, || f32x8::ZERO);
        if placement.space.has_parent() {
            self.restart(restarts, &written, placement, previous);
        }
        lanes & !stepped
    }

    /// Works out where the game has placed each child, before any snap, and has some `lanes` start from there.
    /// `written` is what the game has added to each translation, in world space.
    #[inline(always)]
    fn restart(
        &mut self,
        lanes: Mask,
        written: &Vec3x8,
        placement: &mut Placement,
        previous: &Previous,
    ) {
        let edit = self.placed - previous.get::<Vec3x8>(|state| state.translation);
        let keeps_height =
            lanes.and(|| written.dot(placement.up.axis).abs().simd_le(self.tolerance));
        let keeps = (keeps_height | edit.simd_eq(Vec3x8::default())) & !self.is(Move::Rode);
        self.placed.set_where(keeps, || previous.get::<Vec3x8>(|state| state.placed) + edit);
        placement.local.translation.set_where(lanes, || self.placed);
    }

    /// Adds to the `ground_displacement` of a lane.
    pub fn move_ground(&mut self, lane: usize, by: Vec3) {
        self.ground_displacement.set(lane, self.ground_displacement.at(lane) + by);
        self.ground_has_moved |= Mask::of(lane);
    }

    /// The lanes to which this has happened.
    #[inline(always)]
    pub fn is(&self, what: Move) -> Mask {
        self.moves[what as usize]
    }

    /// The lanes that the game has moved against their ground, or that are new.
    #[inline(always)]
    pub fn was_moved(&self) -> Mask {
        // The displacement is NaN in all its parts or in none.
        !self.displacement.max_abs_element().simd_le(self.tolerance)
    }

    /// The lanes that had ground, and were not teleported.
    #[inline(always)]
    pub fn is_standing(&self, previous: &Previous) -> Mask {
        previous.had_ground & !self.is(Move::Teleported)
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
    pub fn fall(&self, up: &Up, previous: &Previous) -> f32x8 {
        let met = self.ground_displacement.dot(up.axis).max(f32x8::ZERO);
        let fall = previous.had_ground.select(f32x8::ZERO, met) - self.displacement.dot(up.axis);
        (fall.simd_gt(0.0) & !self.is(Move::Teleported)).select(fall, f32x8::ZERO)
    }
}

/// The lanes for which so short a move over still ground is a step, whatever else has happened to them.
///
/// A model that lies is left out, since an edit may have given it another foot.
#[inline(always)]
fn steps(moved: &Vec3x8, settings: &Settings, previous: &Previous) -> Mask {
    let longest = settings.step_height.fast_max(f32x8::ONE);
    let is_short = moved.length_squared().simd_le(longest * longest);
    is_short & previous.had_ground & !settings.uses_any([Uses::Riding, Uses::Underside])
}
