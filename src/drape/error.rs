//! Why something cannot be draped.

use super::component::Drape;
use crate::world::warn_once::Warning;

#[derive(thiserror::Error, Clone, Copy, Debug, PartialEq)]
pub(crate) enum DrapeError {
    #[error(
        "its mesh has gone to the GPU. Include `RenderAssetUsages::MAIN_WORLD` in the mesh's usage."
    )]
    OnGpu,
    #[error(
        "its mesh is not made of triangles or lines. Give it positions, in a list or a strip of either."
    )]
    NoFaces,
    #[error("its offset or transform is not finite, or its scale is zero. Mend that.")]
    Unplaced,
    #[error("its reach is negative or NaN. Give it one of zero or more.")]
    Reach,
    #[error(
        "an ancestor has a disabling component of the game's, or its hierarchy has a cycle. Disable it together with its \
         ancestor, or mend the cycle."
    )]
    Unrooted,
    #[error(
        "it would have more than {} triangles. Split it, or make it smaller. On a function, a larger offset needs fewer.",
        Drape::MAX_TRIANGLES
    )]
    TooLarge,
    #[error(
        "it has a skin or morph targets, so it is drawn as it is. Export the model without them."
    )]
    Deformed,
    #[error("it has a DrapePath, but nothing to lay along that. Add a `Drape` or a `DrapeModel`.")]
    PathAlone,
    #[error("its path has fewer than two points that are apart, seen from above. Give it more.")]
    TooFewPoints,
    #[error("a point of its path is not finite. Mend or remove that point.")]
    PointNotFinite,
    #[error(
        "it has no length along the axis that follows its path, seen from above. Name another with `DrapePath::along`."
    )]
    NoLength,
    #[error(
        "its path is too long, or repeats it too often. Split the path, or use a longer or simpler mesh."
    )]
    PathTooLong,
}

impl Warning for DrapeError {
    fn message(&self, who: &str) -> String {
        format!("Not draping {who}: {self}")
    }
}
