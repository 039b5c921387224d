//! Bad input, in the words of the warning that it gets.

use crate::{settings::InvalidSetting, world::hierarchy::MOST_ANCESTORS};

/// Why an entity is left alone, or is aligned only in part.
#[derive(thiserror::Error, Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fault {
    #[error("in its AlignToNormal, {0}. Correct that field.")]
    Setting(InvalidSetting),
    #[error("its Transform is not finite, or its rotation is zero. Correct the code that sets it.")]
    Transform,
    #[error("its RestRotation is not finite. Set it, or insert `RestRotation::default()`.")]
    Rest,
    #[error(
        "an ancestor's Transform is not finite or has a scale of zero. Give each a finite position \
         and rotation, and a scale that is not zero."
    )]
    Parent,
    #[error(
        "its hierarchy is more than {MOST_ANCESTORS} deep, or has a cycle. Give it fewer ancestors."
    )]
    Depth,
    #[error(
        "the planet in its `AlignUp::AwayFrom` is gone or has no finite position. Name another \
         entity, or choose another up."
    )]
    Centre,
    #[error(
        "it is a dynamic rigid body, which a write to its Transform would teleport. Put \
         AlignToNormal on a visual child of the body."
    )]
    DynamicBody,
    #[error(
        "its `{0}` has no effect without a snap, so it only tilts. Add `with_snap(0.0)`, or start from \
         a preset such as `AlignToNormal::prop`."
    )]
    NoSnap(&'static str),
}

impl Fault {
    /// A bit for each kind, so that an entity is warned about each only once.
    pub fn bit(self) -> u8 {
        match self {
            Self::Setting(_) => 1,
            Self::Transform => 2,
            Self::Rest => 4,
            Self::Parent => 8,
            Self::Centre => 16,
            Self::DynamicBody => 32,
            Self::NoSnap(_) => 64,
            Self::Depth => 128,
        }
    }
}
