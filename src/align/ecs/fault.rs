//! Bad input, in the words of the warning that it gets.

use crate::world::warn_once::Warning;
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

impl Warning for Fault {
    fn message(&self, who: &str) -> String {
        let undone = if matches!(self, Self::NoSnap(_)) { "snapping" } else { "aligning" };
        format!("Not {undone} {who}: {self}")
    }
}

/// A surface whose faces are wound the wrong way.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct InsideOut;

impl Warning for InsideOut {
    fn message(&self, who: &str) -> String {
        format!(
            "The ground {who} is inside out: the winding of its faces is reversed, so things stand on its \
             bottom and not on its top. Flip the faces, or mark it with \
             `AlignSurface::default().two_sided()`."
        )
    }
}
