//! Legs that bend until their feet meet the ground. They are on top of the core: `align` knows nothing of them.
//!
//! [`finding`] gives each [`creature`] the [`rig`] of its model. After animation, [`updating`] visits each creature that
//! is due, and [`standing`] takes it through these steps, in the space of its [`site`]:
//!
//! | Step | Where | Its rule |
//! |---|---|---|
//! | Where the clip has each leg | [`pose`] | |
//! | Whether the creature is in the air | [`footing`] | [`rules::flight`] |
//! | The ground under each heel and toe, with steps eased | [`probes`] | [`rules::plane`], [`rules::spring`] |
//! | Whether each foot is up or down | [`stepping`] | [`rules::footfalls`] |
//! | The goal of each foot | [`stepping`] | [`rules::goal`] |
//! | The body's drop | [`standing`] | [`rules::body`] |
//! | The new `Transform`s | [`joints`] | [`rules::bending`] |

mod components;
mod creature;
mod faults;
mod finding;
mod footing;
mod joints;
mod leaving;
mod pose;
mod probes;
mod rig;
mod rules;
mod site;
mod standing;
mod stepping;
mod updating;

use bevy::{
    ecs::schedule::{InternedScheduleLabel, ScheduleLabel},
    prelude::*,
};

pub use components::{FootContact, Footfall, GroundLegs};
#[cfg(feature = "gizmos")]
pub(crate) use creature::{Creature, LegJoints};

use crate::contact::AlignStats;
use crate::host::{add_part, has_parts, list_due};
use crate::schedule::{AlignSystems, PartSystems, UpdateParts};

/// Entities are aligned in the `chosen` schedule.
pub(crate) fn build(app: &mut App, chosen: InternedScheduleLabel) {
    app.register_type::<GroundLegs>()
        .register_type::<FootContact>()
        .add_observer(leaving::forget_legs)
        .add_observer(leaving::put_back_joints)
        .add_observer(leaving::wake_owner);
    add_part::<GroundLegs>(app);
    finding::build(app);

    let bend = list_due::<GroundLegs>.pipe(updating::bend_legs);
    if chosen == PostUpdate.intern() {
        let count_rays = |In(rays): In<usize>, mut stats: ResMut<AlignStats>| stats.rays += rays;
        let bend = bend.pipe(count_rays).run_if(has_parts::<GroundLegs>);
        app.add_systems(UpdateParts, bend.in_set(PartSystems::Legs));
    } else {
        // A clip writes its joints in each frame, over what a fixed tick would have made of them.
        let bend = bend.map(drop).run_if(has_parts::<GroundLegs>).ambiguous_with_all();
        app.add_systems(PostUpdate, bend.in_set(AlignSystems::Align));
    }
}
