//! How little has happened to each entity of a packet, judged before any ray is cast.

use crate::align::gather::decision::Move;
use crate::align::gather::{ground_move::GroundMove, motion::Motion, placement::Placement};
use crate::align::gather::{previous::Previous, settings::Settings};
use crate::{align::options::Uses, simd::*};

/// The default is that of entities which have moved: no lane is in any mask.
#[derive(Clone, Copy, Default)]
pub(crate) struct Stillness {
    /// The lanes whose settings, model, scale or rest are not what they were. It is not worked out for an entity that
    /// is new, or has taken a plain step, since those keep nothing anyway.
    pub is_edited: Mask,
    /// The lanes that have been neither moved nor edited.
    pub is_left_alone: Mask,
    /// The lanes whose `Transform` is as the plugin left it, on ground that has not slid under them. A rider whose
    /// ground has taken it along is one.
    pub is_anchored: Mask,
    /// The anchored lanes around which nothing has changed either. They keep their last plane.
    pub is_undisturbed: Mask,
    /// The undisturbed lanes that have nothing to do at all, and are no longer active.
    pub is_idle: Mask,
}

impl Stillness {
    /// It comes before riders are taken along with their `ground`. `is_disturbed` says whether the ground may have
    /// changed near a lane.
    pub fn judge(
        is_edited: Mask,
        mut is_disturbed: impl FnMut(usize) -> bool,
        ground: &GroundMove,
        settings: &Settings,
        placement: &Placement,
        previous: &Previous,
        motion: &Motion,
    ) -> Self {
        let is_still = motion.is(Move::Still);
        let holds_on = motion.is(Move::Rode) | is_still & !ground.slipped;
        let is_anchored =
            (holds_on & previous.had_ground & !is_edited).and(|| is_unwritten(placement, previous));
        let is_undisturbed =
            (is_anchored & is_still & !ground.has_turned).filter(|lane| !is_disturbed(lane));
        let eases = settings.uses_any([Uses::Easing, Uses::StepEasing]);
        // The height of these comes from their rays, so while they ease their last plane is not enough.
        let needs_rays =
            settings.uses_any([Uses::Underside, Uses::Support]) & !settings.uses(Uses::Cling);
        Self {
            is_edited,
            is_left_alone: is_still & !is_edited,
            is_anchored,
            is_undisturbed: is_undisturbed & !(eases & needs_rays),
            is_idle: is_undisturbed & !eases,
        }
    }
}

/// The lanes whose `Transform` has the very bits that the plugin left in it.
fn is_unwritten(placement: &Placement, previous: &Previous) -> Mask {
    let translation = previous.get::<Vec3x8>(|state| state.translation);
    placement.local.written_translation.simd_eq(translation)
        & placement.local.written_rotation.simd_eq(previous.applied)
}
