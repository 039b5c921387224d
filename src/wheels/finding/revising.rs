//! Giving a vehicle the wheels that a search has found, and keeping what the game has given, edited or taken away.

use bevy::{
    ecs::{entity_disabling::Disabled, query::QueryData, system::SystemParam},
    math::Affine3A,
    prelude::*,
};

use super::search::WheelShape;
use crate::compat::OnRemove;
use crate::host::{NodeIndex, ROOT, Tree};
use crate::model::Articulated;
use crate::wheels::components::{Assembly, GroundWheel, GroundWheels, WheelContact};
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
    assembly: Option<&'static Assembly>,
    body: Option<&'static Body>,
}

impl NodeItem<'_, '_> {
    fn rest(&self) -> Transform {
        let transform = self.transform.copied().unwrap_or_default();
        self.articulated.map_or(transform, |node| node.rest_of(&transform))
    }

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
        let items = model.entities.iter().map(|&entity| self.nodes.get(entity).ok()).collect();
        let nodes = Nodes { model, items };
        for index in ROOT + 1..model.entities.len() {
            nodes.review(index, &mut self.commands);
        }
        for shape in model.wheels {
            nodes.build_wheel(shape, &mut self.commands);
        }
        (ROOT + 1..model.entities.len()).any(|node| nodes.is_the_games(node))
    }
}

/// The nodes of a model as they were before its search.
struct Nodes<'a, 'w, 's> {
    model: &'a Searched<'a>,
    items: Vec<Option<NodeItem<'w, 's>>>,
}

impl Nodes<'_, '_, '_> {
    fn is_the_games(&self, node: NodeIndex) -> bool {
        self.items[node].as_ref().is_some_and(NodeItem::is_the_games)
    }

    /// Whether the plugin is free to make it a wheel. A dynamic body is moved by its engine alone.
    fn is_free(&self, shape: &WheelShape) -> bool {
        let body = self.items[shape.node].as_ref().and_then(|node| node.body);
        body != Some(&Body::Dynamic) && !shape.all_nodes.iter().any(|&node| self.is_the_games(node))
    }

    /// Notes a wheel that the game has given, and takes away one that is no longer found.
    fn review(&self, index: NodeIndex, commands: &mut Commands) {
        let Some(node) = &self.items[index] else { return };
        let Some(wheel) = node.wheel else { return };
        let mut entity = commands.entity(self.model.entities[index]);
        if node.found.is_none() {
            entity.try_insert(FoundWheel::default());
        }
        // A wheel whose radius the game has changed stays, whatever it looks like.
        let is_as_found = node.measured().is_some_and(|measured| measured.radius == wheel.radius);
        let is_still_found =
            self.model.wheels.iter().any(|shape| shape.node == index && self.is_free(shape));
        if is_as_found && !is_still_found && !self.model.is_incomplete {
            entity.try_remove::<(GroundWheel, WheelContact, FoundWheel, Assembly)>();
        }
    }

    /// If the game has made one of the wheel's nodes a wheel, the others turn with that one.
    fn build_wheel(&self, shape: &WheelShape, commands: &mut Commands) {
        let together = || shape.attached.iter().copied().chain([shape.node]);
        let mut of_the_game =
            shape.all_nodes.iter().copied().filter(|&node| self.is_the_games(node));
        let leader = match (of_the_game.next(), of_the_game.next()) {
            (None, _) if self.is_free(shape) => shape.node,
            (Some(node), None) if together().any(|other| other == node) => node,
            _ => return,
        };
        let Some(node) = &self.items[leader] else { return };
        let entity = self.model.entities[leader];
        let to_leader = self.place_in(leader, shape.hub_node);
        if self.is_free(shape) {
            let hub = to_leader.transform_point3(shape.settings.hub);
            let steered = shape.settings.steered && self.model.steers;
            give_wheel(
                node,
                GroundWheel { hub, steered, ..shape.settings },
                commands.entity(entity),
            );
        }
        let others = together().filter(|&other| other != leader);
        let assembly = Assembly {
            attached: others.map(|other| self.model.entities[other]).collect(),
            axle: (node.rest().scale * to_leader.transform_vector3(shape.axle))
                .normalize_or(Vec3::Z),
        };
        if node.assembly != Some(&assembly) {
            assemble(entity, assembly, commands);
        }
    }

    /// From the space of one `node` to that of a `target`, with all at rest.
    fn place_in(&self, target: NodeIndex, node: NodeIndex) -> Affine3A {
        let path = |node: NodeIndex| self.model.tree.path_up(node);
        let is_shared = |&ancestor: &NodeIndex| {
            path(target).any(|other| other == ancestor) && path(node).any(|other| other == ancestor)
        };
        let place_of = |node: NodeIndex| {
            let own = path(node).take_while(|ancestor| !is_shared(ancestor));
            let places = own
                .filter_map(|node| self.items[node].as_ref())
                .map(|node| node.rest().compute_affine());
            places.fold(Affine3A::IDENTITY, |below, above| above * below)
        };
        place_of(target).inverse() * place_of(node)
    }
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

fn assemble(wheel: Entity, assembly: Assembly, commands: &mut Commands) {
    for &node in &assembly.attached {
        commands.entity(node).queue_silenced(|mut node: EntityWorldMut| {
            let rest = node.get::<Transform>().copied().unwrap_or_default();
            node.insert_if_new(Articulated::at(rest));
        });
    }
    commands.entity(wheel).try_insert(assembly);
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
