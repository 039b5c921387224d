//! What can keep a model from having legs.

use crate::legs::components::NamedLeg;
use crate::model::SkinId;
use crate::world::warn_once::Warning;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum ModelFault {
    NoSkin,
    OnGpu,
    NoLegs,
    /// It has the name, and a list of those that are most like it.
    NoSuchJoint(String, String),
    /// It has a list of the joints below the hip.
    NoLeg(NamedLeg, String),
    Overlap(NamedLeg),
}

/// A fault of the model that has these skins. Each model is warned of once.
#[derive(Clone, PartialEq)]
pub(super) struct FaultOfModel(pub ModelFault, pub Vec<SkinId>);

impl Warning for FaultOfModel {
    fn message(&self, who: &str) -> String {
        match &self.0 {
            ModelFault::NoSkin => format!(
                "Found no legs in the model of {who}: it has no skinned mesh whose joints are below it. Put GroundLegs \
                 on the root of a skinned model."
            ),
            ModelFault::OnGpu => format!(
                "Cannot look for legs in the model of {who}: its meshes have already gone to the GPU. Include \
                 `RenderAssetUsages::MAIN_WORLD` in their usage."
            ),
            ModelFault::NoLegs => format!(
                "Found no legs in the model of {who}: no two limbs of about the same length reach its floor. If it has \
                 legs, give each with `GroundLegs::with_leg(hip, foot)`."
            ),
            ModelFault::NoSuchJoint(name, similar) => format!(
                "`GroundLegs::with_leg` of {who} names \"{name}\", but its skin has no such joint, so that leg is not \
                 bent. The nearest names are: {similar}."
            ),
            ModelFault::NoLeg(NamedLeg { hip, foot }, below_hip) => format!(
                "`GroundLegs::with_leg` of {who} names \"{hip}\" and \"{foot}\", which make no leg. Name a hip, and \
                 then the foot at the end of that leg. The joints below \"{hip}\" are: {below_hip}."
            ),
            ModelFault::Overlap(NamedLeg { hip, foot }) => format!(
                "`GroundLegs::with_leg` of {who} names \"{hip}\" and \"{foot}\", which share a joint with another leg, \
                 so they are not bent. For a hip, name the top of one leg, and not the pelvis."
            ),
        }
    }
}
