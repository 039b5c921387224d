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
    /// The anchored lanes around which nothing has changed either, and which are easing toward their last plane.
    pub keeps_plane: Mask,
    /// The lanes around which nothing has changed, with ground or without, and which have arrived. They are no longer
    /// active.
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
        // An entity with no ground and no parent has nothing to do with where its last ground has gone.
        let is_tied = if placement.space.has_parent() { Mask::ALL } else { previous.had_ground };
        let holds_on = motion.is(Move::Rode) | is_still & !(ground.slipped & is_tied);
        let is_in_place = (holds_on & !is_edited).and(|| is_unwritten(placement, previous));
        let is_undisturbed = (is_in_place & is_still & !(ground.has_turned & is_tied))
            .filter(|lane| !is_disturbed(lane));
        let is_easing = is_undisturbed.filter(|lane| previous.contacts[lane].stamp.is_easing());
        // The height of these comes from their rays, so while they ease their last plane is not enough.
        let needs_rays =
            settings.uses_any([Uses::Underside, Uses::Support]) & !settings.uses(Uses::Cling);
        Self {
            is_edited,
            is_left_alone: is_still & !is_edited,
            is_anchored: is_in_place & previous.had_ground,
            keeps_plane: is_easing & previous.had_ground & !needs_rays,
            is_idle: is_undisturbed & !is_easing,
        }
    }
}

/// The lanes whose `Transform` is as the last alignment left it.
fn is_unwritten(placement: &Placement, previous: &Previous) -> Mask {
    let local = &placement.local;
    let translation = previous.get::<Vec3x8>(|state| state.translation);
    let was_held =
        |lane: usize| previous.contacts[lane].was_held_with(local.written_rotation.at(lane));
    local.written_translation.simd_eq(translation)
        & (previous.had_ground & local.written_rotation.simd_eq(previous.applied)
            | (!previous.had_ground).filter(was_held))
}
