//! Giving a vehicle the wheels that a search has found, and keeping what the game has given, edited or taken away.

use bevy::{
    ecs::{entity_disabling::Disabled, query::QueryData, system::SystemParam},
    prelude::*,
};

use super::search::WheelShape;
use super::tree::{NodeIndex, ROOT, Tree};
use crate::compat::OnRemove;
use crate::model::Articulated;
use crate::wheels::components::{Attached, GroundWheel, GroundWheels, WheelContact};
use crate::world::hierarchy::{Body, visit_subtree};

/// On a node that a search has seen to be a wheel. If it has no [`GroundWheel`], the game has taken that away.
/// Scenes save it, so its name stays.
#[derive(Component, Reflect, Clone, Copy, Default, PartialEq)]
#[reflect(Component, Default)]
#[type_path = "bevy_align"]
pub(super) struct FoundWheel {
    /// What the search gave it, so that the game's edits can be told. `None` if the game gave it its own.
    measured: Option<GroundWheel>,
}

#[derive(QueryData)]
struct Node {
    transform: Option<&'static Transform>,
    articulated: Option<&'static Articulated>,
    wheel: Option<&'static GroundWheel>,
    found: Option<&'static FoundWheel>,
    attached: Option<&'static Attached>,
    body: Option<&'static Body>,
}

impl NodeItem<'_, '_> {
    fn measured(&self) -> Option<GroundWheel> {
        self.found?.measured
    }

    /// Whether the game has said that it is a wheel, or is none.
    fn is_the_games(&self) -> bool {
        match self.wheel {
            Some(_) => self.measured().is_none(),
            None => self.found.is_some(),
        }
    }
}

#[derive(SystemParam)]
pub(super) struct Reviser<'w, 's> {
    nodes: Query<'w, 's, Node, Allow<Disabled>>,
    commands: Commands<'w, 's>,
}

/// The model of one vehicle.
pub(super) struct Searched<'a> {
    pub tree: &'a Tree,
    /// The entity of each node of the tree.
    pub entities: &'a [Entity],
    pub wheels: &'a [WheelShape],
    /// Whether a mesh was missing, so that a wheel which was not found may still be one.
    pub is_incomplete: bool,
    pub steers: bool,
}

impl Reviser<'_, '_> {
    /// Returns whether the game has a say in any wheel of the model.
    pub fn revise(&mut self, model: &Searched) -> bool {
        let nodes: Vec<_> =
            model.entities.iter().map(|&entity| self.nodes.get(entity).ok()).collect();
        let is_the_games =
            |&node: &NodeIndex| nodes[node].as_ref().is_some_and(NodeItem::is_the_games);
        // A dynamic body is moved by its engine alone.
        let is_dynamic = |node: NodeIndex| {
            nodes[node].as_ref().is_some_and(|node| node.body == Some(&Body::Dynamic))
        };
        let is_ours = |shape: &WheelShape| {
            !shape.all_nodes.iter().any(is_the_games) && !is_dynamic(shape.node)
        };

        for (index, node) in nodes.iter().enumerate().skip(ROOT + 1) {
            let Some(node) = node else { continue };
            let mut entity = self.commands.entity(model.entities[index]);
            if node.wheel.is_some() && node.found.is_none() {
                entity.try_insert(FoundWheel::default());
            }
            // A wheel whose radius the game has changed is the game's from then on.
            let is_as_found = node
                .wheel
                .zip(node.measured())
                .is_some_and(|(now, then)| now.radius == then.radius);
            let is_still_found =
                model.wheels.iter().any(|shape| shape.node == index && is_ours(shape));
            if is_as_found && !is_still_found && !model.is_incomplete {
                entity.try_remove::<(GroundWheel, WheelContact, FoundWheel, Attached)>();
            }
        }

        for shape in model.wheels {
            let mut together = shape.attached.clone();
            together.push(shape.node);
            let mut of_the_game = shape.all_nodes.iter().copied().filter(is_the_games);
            let leader = match (of_the_game.next(), of_the_game.next()) {
                (None, _) if is_ours(shape) => shape.node,
                (Some(node), None) if together.contains(&node) => node,
                _ => continue,
            };
            let Some(node) = &nodes[leader] else { continue };
            let entity = model.entities[leader];
            if is_ours(shape) {
                give_wheel(node, measure(shape, model, &nodes), self.commands.entity(entity));
            }
            together.retain(|&other| other != leader);
            let attached = Attached(together.iter().map(|&other| model.entities[other]).collect());
            if node.attached.map_or(!attached.0.is_empty(), |old| *old != attached) {
                attach(entity, attached, &mut self.commands);
            }
        }
        (ROOT + 1..nodes.len()).any(|node| is_the_games(&node))
    }
}

/// The settings of a wheel, with its hub in the space of its own node.
fn measure(shape: &WheelShape, model: &Searched, nodes: &[Option<NodeItem>]) -> GroundWheel {
    let mut hub = shape.settings.hub;
    let below_wheel = model.tree.path_up(shape.hub_node).take_while(|&node| node != shape.node);
    for node in below_wheel.filter_map(|node| nodes[node].as_ref()) {
        if let Some(transform) = node.transform {
            let rest = node.articulated.map_or(*transform, |node| node.rest_of(transform));
            hub = rest.transform_point(hub);
        }
    }
    GroundWheel { hub, steered: shape.settings.steered && model.steers, ..shape.settings }
}

fn give_wheel(node: &NodeItem, measured: GroundWheel, mut entity: EntityCommands) {
    let found = FoundWheel { measured: Some(measured) };
    match node.wheel.zip(node.measured()) {
        Some((_, old)) if old == measured => {}
        Some((&now, old)) => _ = entity.try_insert((with_edits(measured, old, now), found)),
        None => _ = entity.try_insert((measured, found)),
    }
}

/// A `new` measurement, with each field kept that the game has edited since the `old` one.
fn with_edits(new: GroundWheel, old: GroundWheel, now: GroundWheel) -> GroundWheel {
    fn keep_edit<T: PartialEq>(new: T, old: T, now: T) -> T {
        if now == old { new } else { now }
    }
    GroundWheel {
        radius: keep_edit(new.radius, old.radius, now.radius),
        travel_up: keep_edit(new.travel_up, old.travel_up, now.travel_up),
        travel_down: keep_edit(new.travel_down, old.travel_down, now.travel_down),
        steered: keep_edit(new.steered, old.steered, now.steered),
        hub: keep_edit(new.hub, old.hub, now.hub),
        track: keep_edit(new.track, old.track, now.track),
    }
}

fn attach(wheel: Entity, attached: Attached, commands: &mut Commands) {
    for &node in &attached.0 {
        commands.entity(node).queue_silenced(|mut node: EntityWorldMut| {
            let rest = node.get::<Transform>().copied().unwrap_or_default();
            node.insert_if_new(Articulated::at(rest));
        });
    }
    commands.entity(wheel).try_insert(attached);
}

/// A vehicle that loses its [`GroundWheels`] leaves its wheels to the game. If it gets them again, it starts afresh.
pub(super) fn forget_found(
    event: OnRemove<GroundWheels>,
    children: Query<&Children, Allow<Disabled>>,
    found: Query<(), (With<FoundWheel>, Allow<Disabled>)>,
    mut commands: Commands,
) {
    visit_subtree(event.entity, &children, |node| {
        if found.contains(node) {
            commands.entity(node).try_remove::<FoundWheel>();
        }
    });
}
