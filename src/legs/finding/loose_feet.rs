//! Feet that do not hang from their legs. Half of all real rigs have these, as the targets of their artists' IK.

use bevy::prelude::*;

use super::skeleton::Skeleton;
use crate::host::NodeIndex;

/// The tip of the limb that ends at a `foot`, if that foot is loose.
pub(super) fn adopter_of(skeleton: &Skeleton, foot: NodeIndex) -> Option<NodeIndex> {
    /// The skin of a bone that is aimed at the foot counts as this much nearer. A spider's next leg may be as near.
    const FAVOURED: f32 = 0.25;

    let ankle = skeleton.position(foot);
    let gap_to = |node: NodeIndex| {
        skeleton.skins[node]
            .iter()
            .map(|vertex| vertex.distance(ankle))
            .fold(f32::INFINITY, f32::min)
    };
    // A joint that is nearest to the skin of its own ancestors belongs where it hangs.
    let mut least_cost = skeleton.path_up(foot).skip(1).map(gap_to).fold(f32::INFINITY, f32::min);
    let mut adopter = None;
    for tip in skeleton.nodes().filter(|&node| skeleton.has_skin(node)) {
        if skeleton.is_at_or_below(tip, foot) || !leads_to(skeleton, tip, ankle) {
            continue;
        }
        let cost = gap_to(tip) * if is_aimed_at(skeleton, tip, ankle) { FAVOURED } else { 1.0 };
        let is_tip = || skeleton.branch(tip).skip(1).all(|below| !skeleton.has_skin(below));
        if cost < least_cost && is_tip() {
            least_cost = cost;
            adopter = Some(tip);
        }
    }
    adopter
}

/// Whether a bone could be a shin that ends at this `ankle`.
fn leads_to(skeleton: &Skeleton, bone: NodeIndex, ankle: Vec3) -> bool {
    /// Of the height of the knee.
    const HIGHEST_ANKLE: f32 = 0.6;
    /// Of the model's height. It keeps one foot from adopting another.
    const LEAST_DROP: f32 = 0.02;
    /// Of the length of the bone above.
    const LONGEST_SHIN: f32 = 3.0;
    /// Of the shin's length, how far the middle of its skin may be from the line between its ends.
    const WIDEST: f32 = 0.6;

    let knee = skeleton.position(bone);
    let (shin, shin_length) = (ankle - knee).normalize_and_length();
    let skin = &skeleton.skins[bone];
    let middle = skin.iter().sum::<Vec3>() / skin.len() as f32;
    let skin_is_on_the_way =
        (middle - knee).reject_from_normalized(shin).length() < WIDEST * shin_length;
    let thigh_length = skeleton.position(skeleton.parents[bone]).distance(knee);
    ankle.y < HIGHEST_ANKLE * knee.y
        && knee.y - ankle.y > LEAST_DROP * skeleton.height
        && shin_length < LONGEST_SHIN * thigh_length
        && (skin_is_on_the_way || is_aimed_at(skeleton, bone, ankle))
}

/// Whether a bone points right at an `ankle` with one of its own axes. It was then made for that foot.
fn is_aimed_at(skeleton: &Skeleton, bone: NodeIndex, ankle: Vec3) -> bool {
    /// The cosine of 3°.
    const EXACT: f32 = 0.9986;

    let in_bone = skeleton.place(bone).inverse().transform_point3(ankle).normalize_or_zero();
    in_bone.abs().max_element() > EXACT
}
