//! What can go wrong with one creature whose legs have been found.

use super::creature::Creature;
use super::rig::Slot;
use crate::world::warn_once::Warning;

#[derive(Clone, PartialEq)]
pub(super) enum CreatureFault {
    Weight,
    /// It has the legs that have lost a joint, in words.
    LostJoint(String),
}

impl CreatureFault {
    pub fn of_lost_joints(creature: &Creature) -> Option<Self> {
        let is_gone = |slot: Slot| creature.nodes[slot].is_gone;
        if !(0..creature.nodes.len()).any(is_gone) {
            return None;
        }
        let mut lost = Vec::new();
        for leg in &creature.rig.legs {
            if is_gone(leg.last_bone()) || is_gone(leg.foot_node()) {
                lost.push(format!("from \"{}\" to \"{}\"", leg.names.hip, leg.names.foot));
            }
        }
        (!lost.is_empty()).then(|| Self::LostJoint(lost.join(", and that ")))
    }
}

impl Warning for CreatureFault {
    fn message(&self, who: &str) -> String {
        match self {
            Self::Weight => format!(
                "The weight of the GroundLegs of {who} is NaN, so its legs are left as animated. Give it a number \
                 from 0 to 1."
            ),
            Self::LostJoint(legs) => format!(
                "A joint of {who} has been despawned, so its leg {legs} is no longer bent. To hide a limb, scale its \
                 joint to zero and do not despawn it."
            ),
        }
    }
}
