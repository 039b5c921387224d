//! Which vehicle each wheel belongs to, and what a vehicle remembers between frames.

use bevy::{
    ecs::{entity::EntityHashMap, entity_disabling::Disabled},
    math::{DAffine3, DVec3},
    prelude::*,
};

use super::components::{GroundWheel, GroundWheels, WheelContact};
use crate::settings::{AlignToNormal, Teleported};
use crate::world::hierarchy::{Body, MOST_ANCESTORS, visit_subtree};
use crate::world::{names::Names, ticks::ChangedEntities};
use crate::{compat::OnRemove, ground::Ground, model::Articulated, world::rearranged::Rearranged};

/// On a vehicle that has wheels.
#[derive(Component, Default)]
#[component(clone_behavior = Ignore)]
pub(crate) struct Chassis {
    pub wheels: Vec<Wheel>,
    /// A surface that it was last on, and its pose in that surface's space. Its way is measured from there.
    pub anchor: Option<(Entity, DAffine3)>,
    /// Radians to the left.
    pub steering: f32,
    /// The centre and radius of a ball around all that its tyres can touch, in world space.
    pub reach: (DVec3, f64),
    /// Whether its wheels are as the last run left them.
    pub is_settled: bool,
}

pub(crate) struct Wheel {
    pub entity: Entity,
    /// Radians a second, as it last rolled on the ground.
    pub spin: f32,
    /// The two ends of its hub's travel, in the vehicle's space.
    pub travel: [Vec3; 2],
    /// What was worked out for it while transforms could only be read.
    pub due: Option<(Articulated, WheelContact)>,
}

/// A vehicle's directions, in its own space.
#[derive(Clone, Copy)]
pub(super) struct Axes {
    pub forward: Vec3,
    pub up: Vec3,
    pub left: Vec3,
}

impl Axes {
    pub fn of(
        wheels: Option<&GroundWheels>,
        settings: Option<&AlignToNormal>,
        ground: &Ground,
    ) -> Self {
        let up = settings.and_then(|it| it.model_up.try_normalize()).unwrap_or(Vec3::Y);
        let forward = *wheels.copied().unwrap_or_default().forward;
        let forward =
            if ground.is_all_planar() && forward.xy() == Vec2::ZERO { Vec3::X } else { forward };
        let forward = forward.reject_from_normalized(up).normalize_or(up.any_orthonormal_vector());
        Self { forward, up, left: up.cross(forward) }
    }
}

pub(super) fn build(app: &mut App) {
    app.add_observer(forget_way).add_observer(put_back);
}

fn forget_way(
    event: On<Teleported>,
    children: Query<&Children, Allow<Disabled>>,
    mut all: Query<&mut Chassis>,
) {
    if !all.is_empty() {
        visit_subtree(event.entity, &children, |entity| {
            all.get_mut(entity).into_iter().for_each(|mut it| it.anchor = None);
        });
    }
}

/// A node that is no longer a wheel goes back to where it was modelled.
fn put_back(
    event: OnRemove<GroundWheel>,
    mut nodes: Query<(&mut Transform, &Articulated)>,
    mut commands: Commands,
) {
    if let Ok((mut transform, node)) = nodes.get_mut(event.entity) {
        *transform = node.rest_of(&transform);
        commands.entity(event.entity).try_remove::<Articulated>();
    }
}

type IsVehicle = Or<(With<GroundWheels>, With<AlignToNormal>, With<Body>)>;

/// Lists new wheels with their vehicles, and wakes the vehicles whose wheels were edited.
pub(super) fn fit_wheels(
    (edited, edited_vehicles): (ChangedEntities<GroundWheel>, ChangedEntities<GroundWheels>),
    rearranged: Res<Rearranged>,
    wheels: Query<(&GroundWheel, &Transform, Has<Articulated>)>,
    (parents, vehicles): (Query<&ChildOf>, Query<(), IsVehicle>),
    mut all: Query<&mut Chassis>,
    mut commands: Commands,
    names: Names,
    mut warned_of: Local<Vec<Entity>>,
) {
    let mut due =
        Vec::from_iter(rearranged.affected.iter().copied().filter(|&it| wheels.contains(it)));
    edited.for_each(|entity, _| due.push(entity));
    edited_vehicles
        .for_each(|it, _| all.get_mut(it).into_iter().for_each(|mut it| it.is_settled = false));
    warned_of.retain(|&it| {
        wheels.get(it).is_ok_and(|wheel| !wheel.0.is_usable() || !parents.contains(it))
    });

    let (mut new, mut faulty) = (EntityHashMap::<Chassis>::new(), Vec::new());
    for entity in due {
        let Ok((wheel, &transform, is_articulated)) = wheels.get(entity) else { continue };
        let ancestors = || parents.iter_ancestors(entity).take(MOST_ANCESTORS);
        let vehicle = ancestors().find(|&it| vehicles.contains(it)).or(ancestors().next());
        let Some(vehicle) = vehicle.filter(|_| wheel.is_usable()) else {
            faulty.extend((!warned_of.contains(&entity)).then_some(entity));
            continue;
        };
        if !is_articulated {
            commands.entity(entity).try_insert(Articulated { rest: transform, written: transform });
        }
        for former in ancestors().filter(|&it| it != vehicle) {
            all.get_mut(former)
                .into_iter()
                .for_each(|mut it| it.wheels.retain(|it| it.entity != entity));
        }
        let chassis =
            all.get_mut(vehicle).map_or_else(|_| new.entry(vehicle).or_default(), Mut::into_inner);
        chassis.is_settled = false;
        if chassis.wheels.iter().all(|it| it.entity != entity) {
            chassis.wheels.push(Wheel { entity, spin: 0.0, travel: [Vec3::ZERO; 2], due: None });
        }
    }
    let mut new = Vec::from_iter(new);
    new.sort_by_key(|it| it.0.index_u32());
    new.into_iter().for_each(|(vehicle, chassis)| _ = commands.entity(vehicle).try_insert(chassis));

    faulty.sort();
    faulty.dedup();
    if let Some(&first) = faulty.first() {
        warn!(
            "Not moving the wheel {}: it needs a parent, a finite radius above 0, and a finite travel of at least 0. \
             Mend its GroundWheel, and put it below its vehicle.",
            names.of_many(first, faulty.len())
        );
        warned_of.append(&mut faulty);
    }
}
