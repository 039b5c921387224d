//! Which vehicle each wheel belongs to, and what a vehicle remembers between frames.

use bevy::{
    ecs::{entity::EntityIndexMap, system::SystemParam},
    math::DAffine3,
    prelude::*,
};

use super::components::{Assembly, GroundWheel, GroundWheels, WheelContact};
use super::mount::ChosenAxle;
use super::steering::Steering;
use crate::align::KeptSettings;
use crate::world::hierarchy::{Body, MOST_ANCESTORS};
use crate::world::rearranged::Rearranged;
use crate::world::ticks::{ChangedEntities, sort_and_dedup};
use crate::world::warn_once::{WarnOnce, Warning};
use crate::{host::Track, model::Articulated, settings::AlignToNormal};

/// On a vehicle that has wheels. To mark it as changed makes the vehicle due.
#[derive(Component, Default)]
#[component(clone_behavior = Ignore)]
pub(crate) struct Chassis {
    pub wheels: Vec<Wheel>,
    pub track: Track,
    /// Where it was in the world when its wheels were last moved.
    pub last_place: Option<DAffine3>,
    /// The direction against gravity then, in its own space.
    pub last_vertical: Option<Vec3>,
    pub steering: Steering,
}

pub(crate) struct Wheel {
    pub entity: Entity,
    /// Radians a second, as it last rolled on the ground.
    pub spin: f32,
    pub axle: Option<ChosenAxle>,
    /// The two ends of its hub's travel, in the vehicle's space.
    pub travel: [Vec3; 2],
    /// What was worked out for it while transforms could only be read.
    pub unwritten: Option<(Articulated, WheelContact)>,
    /// The same for the nodes that turn with it.
    pub unwritten_attached: Vec<(Entity, Articulated)>,
}

/// A wheel that has no parent, or settings with no meaning.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct UnusableWheel;

impl Warning for UnusableWheel {
    fn message(&self, who: &str) -> String {
        format!(
            "Not moving the wheel {who}: it needs a parent, a finite radius above 0, a finite hub, and a finite \
             travel and track of at least 0. Mend its GroundWheel, and put it below its vehicle."
        )
    }
}

type IsVehicle = Or<(With<GroundWheels>, With<AlignToNormal>, With<KeptSettings>, With<Body>)>;

#[derive(SystemParam)]
pub(super) struct Vehicles<'w, 's> {
    parents: Query<'w, 's, &'static ChildOf>,
    vehicles: Query<'w, 's, (), IsVehicle>,
    chassis: Query<'w, 's, &'static mut Chassis>,
}

impl Vehicles<'_, '_> {
    /// The nearest ancestor of a wheel that is a vehicle, or else its parent.
    fn vehicle_of(&self, wheel: Entity) -> Option<Entity> {
        let ancestors = || self.parents.iter_ancestors(wheel).take(MOST_ANCESTORS);
        ancestors().find(|&ancestor| self.vehicles.contains(ancestor)).or(ancestors().next())
    }

    /// Lists a wheel with its `vehicle` alone. The chassis of a vehicle that has none yet is among the `new`.
    fn fit(&mut self, wheel: Entity, vehicle: Entity, new: &mut EntityIndexMap<Chassis>) {
        for ancestor in self.parents.iter_ancestors(wheel).take(MOST_ANCESTORS) {
            if ancestor != vehicle
                && let Ok(mut former) = self.chassis.get_mut(ancestor)
            {
                former.wheels.retain(|other| other.entity != wheel);
            }
        }
        let chassis = match self.chassis.get_mut(vehicle) {
            Ok(chassis) => chassis.into_inner(),
            Err(_) => new.entry(vehicle).or_default(),
        };
        if chassis.wheels.iter().all(|other| other.entity != wheel) {
            chassis.wheels.push(Wheel {
                entity: wheel,
                spin: 0.0,
                axle: None,
                travel: [Vec3::ZERO; 2],
                unwritten: None,
                unwritten_attached: Vec::new(),
            });
        }
    }
}

/// Lists new wheels with their vehicles, and wakes the vehicles whose wheels were edited.
pub(super) fn fit_wheels(
    edited_wheels: ChangedEntities<GroundWheel>,
    edited_vehicles: ChangedEntities<GroundWheels>,
    rearranged: Res<Rearranged>,
    wheels: Query<(&GroundWheel, &Transform, Has<Articulated>)>,
    come_off: Query<(), (With<Assembly>, Without<ChildOf>)>,
    mut vehicles: Vehicles,
    mut warnings: WarnOnce<UnusableWheel>,
    mut commands: Commands,
) {
    edited_vehicles.for_each(|vehicle, _| {
        if let Ok(mut chassis) = vehicles.chassis.get_mut(vehicle) {
            chassis.set_changed();
        }
    });
    let mut due = rearranged.affected.clone();
    due.retain(|&entity| wheels.contains(entity));
    edited_wheels.for_each(|wheel, _| due.push(wheel));
    sort_and_dedup(&mut due);

    let mut new = EntityIndexMap::new();
    let mut faults = Vec::new();
    for entity in due {
        let Ok((wheel, &transform, is_articulated)) = wheels.get(entity) else { continue };
        let Some(vehicle) = vehicles.vehicle_of(entity).filter(|_| wheel.is_usable()) else {
            // A wheel that has come off its model is no mistake.
            if !come_off.contains(entity) {
                faults.push((entity, UnusableWheel));
            }
            continue;
        };
        if !is_articulated {
            commands.entity(entity).try_insert(Articulated::at(transform));
        }
        vehicles.fit(entity, vehicle, &mut new);
    }
    for (vehicle, chassis) in new {
        commands.entity(vehicle).try_insert(chassis);
    }
    warnings.for_each_entity(faults);
}
