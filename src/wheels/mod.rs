//! Wheels that slide, roll and steer. They are on top of the core: `align` knows nothing of them.
//!
//! [`finding`] gives a [`GroundWheel`] to each wheel of a model, and [`chassis`] lists a vehicle's wheels. Once
//! the bodies are aligned, [`driving`] visits each [`vehicle`] that is due. That moves each wheel from its [`mount`]
//! to where [`tyres`] says that it touches, and turns it as [`steering`] and [`rolling`] say.

mod axes;
mod chassis;
mod components;
mod driving;
mod finding;
mod leaving;
mod mount;
mod rolling;
mod steering;
mod tyres;
mod vehicle;

use bevy::prelude::*;

pub(crate) use chassis::Chassis;
pub use components::{GroundWheel, GroundWheels, WheelContact};

use crate::host::{add_part, has_parts, list_due};
use crate::schedule::{PartSystems, UpdateGround, UpdateParts};

pub(crate) fn build(app: &mut App) {
    app.register_type::<GroundWheels>()
        .register_type::<GroundWheel>()
        .register_type::<WheelContact>()
        .init_resource::<axes::Dimensions>()
        .add_observer(leaving::put_back_wheel)
        .add_observer(leaving::put_back_attached);
    finding::build(app);
    let fit = chassis::fit_wheels.run_if(any_with_component::<GroundWheel>);
    app.add_systems(UpdateGround, fit.after(finding::FindWheels));

    add_part::<Chassis>(app);
    let drive = list_due::<Chassis>.pipe(driving::drive_wheels);
    app.add_systems(UpdateParts, drive.run_if(has_parts::<Chassis>).in_set(PartSystems::Wheels));
}
