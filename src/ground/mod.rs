//! What the rays hit.
//!
//! [`marked`] finds the entities under an [`AlignSurface`](crate::AlignSurface). Each of the
//! [`kinds`] offers a [`GroundShape`] for those that it understands. [`place`] puts the shapes into
//! the one [`Ground`] resource, which notes the [`changes`]. [`search`] and [`batch`] read it.

mod index;
mod raycast;
mod shapes;
mod surfaces;

use bevy::{ecs::schedule::InternedScheduleLabel, prelude::*};

pub(crate) use raycast::{
    BATCH, Batch, Filter, Hint, Hit, Hitx8, NO_HINT, PACKETS, Packets, Ray, RayResult, Rayx8,
};
pub(crate) use shapes::{CompoundShape, Parts};
pub use shapes::{GroundKind, GroundLine, GroundPolyline, GroundShape, HeightFunction, HeightGrid};
#[cfg(feature = "image")]
pub use shapes::{HeightEncoding, HeightImage, HeightImageTemplate};
pub use surfaces::GroundKindPlugin;
pub(crate) use surfaces::{DirtyRegions, Ground, Marked, Precedence, Surface};

pub(crate) fn build(app: &mut App, schedule: InternedScheduleLabel) {
    surfaces::build(app, schedule);
}
