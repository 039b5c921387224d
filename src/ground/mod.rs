//! What the rays hit.
//!
//! [`cover`] finds the entities under an [`AlignSurface`](crate::AlignSurface). Each of the
//! [`kinds`] offers a [`GroundShape`] for those that it understands. [`place`] puts the shapes into
//! the one [`Ground`] resource, which notes the [`changes`]. [`search`] and [`batch`] read it.

mod batch;
mod broad_phase;
mod changes;
mod cover;
mod hit;
mod index;
mod kinds;
mod line;
mod locate;
mod pierce;
mod place;
mod probes;
mod scene;
mod search;
mod shape;
mod surface;
mod winding;

use bevy::{ecs::schedule::InternedScheduleLabel, prelude::*};

pub(crate) use batch::{BATCH, Batch, PACKS, Packs};
pub(crate) use changes::{Changes, DirtyRegions};
pub use hit::{GroundHit, GroundMiss};
pub use kinds::*;
pub use line::GroundLine;
pub(crate) use probes::{Hint, Hits, NO_HINT, Probes};
pub(crate) use scene::Ground;
pub(crate) use search::{Filter, Found, Hit, Probe};
pub use shape::{GroundKind, GroundShape};
pub(crate) use surface::Surface;

use crate::schedule::{AlignSystems, GroundSystems, add_upkeep};

pub(crate) fn build(app: &mut App, schedule: InternedScheduleLabel) {
    app.init_resource::<Ground>();
    cover::watch_hierarchy(app);
    add_upkeep(app, || cover::cover_marked.in_set(GroundSystems::Cover));
    add_upkeep(app, || place::place_surfaces.in_set(GroundSystems::Place));
    app.add_systems(schedule, cover::warn_if_nothing_is_marked.in_set(AlignSystems::Ground));
    kinds::build(app);
    #[cfg(any(feature = "avian3d", feature = "rapier3d"))]
    kinds::build_physics(app, schedule);
}
