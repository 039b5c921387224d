//! Wheels that slide, roll and steer. They are on top of the core: `align` knows nothing of them.
//!
//! [`finding`] gives a [`GroundWheel`] to each wheel of a model, and [`chassis`] lists a vehicle's wheels. Once
//! the bodies are aligned, [`driving`] moves each wheel, to where its [`tyre`] touches the ground.

mod chassis;
mod components;
mod driving;
mod finding;
mod tyre;

use bevy::prelude::*;

#[cfg(feature = "gizmos")]
pub(crate) use chassis::Chassis;
pub use components::{GroundWheel, GroundWheels, WheelContact};

use crate::schedule::{GroundSystems, PartSystems, UpdateGround, UpdateParts};

pub(crate) fn build(app: &mut App, may_guess: bool) {
    app.register_type::<GroundWheels>()
        .register_type::<GroundWheel>()
        .register_type::<WheelContact>();
    chassis::build(app);
    let upkeep = (
        finding::find_wheels.run_if(any_with_component::<GroundWheels>),
        chassis::fit_wheels.run_if(any_with_component::<GroundWheel>),
    );
    app.add_systems(UpdateGround, upkeep.chain().after(GroundSystems::Place));
    let drive = (move || may_guess).pipe(driving::drive_wheels);
    app.add_systems(
        UpdateParts,
        drive.run_if(any_with_component::<chassis::Chassis>).in_set(PartSystems::Wheels),
    );
}
