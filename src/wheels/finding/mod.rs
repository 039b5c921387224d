//! Telling the wheels of a model by their shape. Names cannot be trusted: real files call a spare `wheel-back`,
//! and a wheel `Cylinder.001`.

mod disc;
mod revising;
mod search;
mod tree;

use bevy::{
    ecs::{entity_disabling::Disabled, system::SystemParam},
    math::Affine3A,
    platform::collections::HashMap,
    prelude::*,
};

use super::axes::{Axes, Dimensions};
use super::components::{GroundWheel, GroundWheels};
use crate::host::{ModelNodes, ModelUps};
use crate::model::{Articulated, ModelReader, PartList};
use crate::world::hierarchy::with_ancestors;
use crate::world::ticks::{ChangedEntities, sort_and_dedup};
use crate::world::warn_once::{WarnOnce, Warning};

/// As a share of the model's height, how far above its lowest point a wheel may end.
const CLEARANCE: f32 = 0.05;
/// The share by which a wheel's length may differ from its height.
const OVALITY: f32 = 0.15;
/// In radii, how far from the axle a vertex may be. The corners of a square are at 1.41.
const ROUNDNESS: f32 = 1.2;
/// In radii. A node that is wider than this is an axle with a tyre at each end.
const WIDEST_TYRE: f32 = 3.0;

/// The nodes from below the vehicle down to each part of its model.
type Paths = Vec<Vec<Entity>>;

/// The node at a `depth` on the path of a `part`. Its hub is in the vehicle's space.
#[derive(Clone, Copy)]
struct Found {
    part: usize,
    depth: usize,
    wheel: GroundWheel,
}

/// A model in which no wheel was found.
#[derive(Clone, PartialEq)]
pub(super) struct NoWheels(PartList);

impl Warning for NoWheels {
    fn message(&self, who: &str) -> String {
        format!(
            "Found no wheels in the model of {who}: no node is round from the side and reaches the ground. Make each \
             wheel an object of its own, check `GroundWheels::with_forward`, or give each a GroundWheel."
        )
    }
}

pub(super) fn find_wheels(
    edited_settings: ChangedEntities<GroundWheels>,
    edited_models: ChangedEntities<ModelNodes>,
    vehicles: Query<(&GroundWheels, &ModelNodes)>,
    nodes: Nodes,
    model_ups: ModelUps,
    dimensions: Res<Dimensions>,
    mut reader: ModelReader,
    mut loading: Local<Vec<Entity>>,
    mut warnings: WarnOnce<NoWheels>,
    mut commands: Commands,
) {
    let mut due = core::mem::take(&mut *loading);
    edited_settings.for_each(|vehicle, _| due.push(vehicle));
    edited_models.for_each(|vehicle, _| due.push(vehicle));
    sort_and_dedup(&mut due);

    // A fleet shares one model, which is searched once.
    let mut searched = HashMap::new();
    let mut faults = Vec::new();
    for vehicle in due {
        let Ok((settings, model)) = vehicles.get(vehicle) else { continue };
        let axes = Axes::of(Some(settings), model_ups.of(vehicle), *dimensions);
        let paths: Paths = model.entities.iter().map(|&part| nodes.path(vehicle, part)).collect();
        let depths = Vec::from_iter(paths.iter().map(Vec::len));
        let directions = [axes.forward, axes.up].map(|axis| axis.to_array().map(f32::to_bits));
        let found = searched
            .entry((&model.parts, depths, directions))
            .or_insert_with(|| Some(search(&reader.vertices(&model.parts)?, &paths, axes)));
        let Some(found) = found else {
            loading.push(vehicle);
            continue;
        };
        for &Found { part, depth, wheel } in &*found {
            let path = &paths[part];
            if !nodes.any_is_wheel(path) {
                let hub =
                    nodes.place_at_rest(&path[..=depth]).inverse().transform_point3(wheel.hub);
                commands.entity(path[depth]).try_insert(GroundWheel { hub, ..wheel });
            }
        }
        if found.is_empty()
            && !paths.is_empty()
            && !paths.iter().any(|path| nodes.any_is_wheel(path))
        {
            faults.push((vehicle, NoWheels(model.parts.clone())));
        }
    }
    warnings.for_the_game(faults);
}

/// The entities of models.
#[derive(SystemParam)]
pub(super) struct Nodes<'w, 's> {
    parents: Query<'w, 's, &'static ChildOf, Allow<Disabled>>,
    places: Query<'w, 's, (&'static Transform, Option<&'static Articulated>), Allow<Disabled>>,
    wheels: Query<'w, 's, (), (With<GroundWheel>, Allow<Disabled>)>,
}

impl Nodes<'_, '_> {
    /// The nodes from below a `vehicle` down to a `part` of its model.
    fn path(&self, vehicle: Entity, part: Entity) -> Vec<Entity> {
        let ancestors = with_ancestors(part, |child| self.parents.get(child).ok());
        let mut path = Vec::from_iter(ancestors.take_while(|&ancestor| ancestor != vehicle));
        path.reverse();
        path
    }

    fn any_is_wheel(&self, path: &[Entity]) -> bool {
        path.iter().any(|&node| self.wheels.contains(node))
    }

    /// From the space of the last node of a path to that of the vehicle.
    fn place_at_rest(&self, path: &[Entity]) -> Affine3A {
        let mut place = Affine3A::IDENTITY;
        for (transform, articulated) in path.iter().filter_map(|&node| self.places.get(node).ok()) {
            place *=
                articulated.map_or(*transform, |node| node.rest_of(transform)).compute_affine();
        }
        place
    }
}

/// `vertices` has those of each part, in the vehicle's space.
fn search(vertices: &[Vec<Vec3>], paths: &Paths, axes: Axes) -> Vec<Found> {
    let basis = Mat3::from_cols(axes.forward, axes.up, axes.left);
    let vertices = Vec::from_iter(
        vertices.iter().map(|all| Vec::from_iter(all.iter().map(|&it| basis.transpose() * it))),
    );
    let (low, high) = bounds(vertices.iter().flatten());
    let model = Model { vertices, paths, highest_foot: low.y + CLEARANCE * (high.y - low.y) };
    let mut found = model.wheels_among(&Vec::from_iter(0..paths.len()), 0);

    let hubs = Vec::from_iter(found.iter().map(|it| it.wheel.hub.x));
    for Found { wheel, .. } in &mut found {
        let is_near = |x: &f32| (x - wheel.hub.x).abs() < wheel.radius;
        let is_foremost = hubs.iter().all(|x| is_near(x) || *x < wheel.hub.x);
        // With one axle, as on a trailer, nothing steers.
        wheel.steered = is_foremost && !hubs.iter().all(is_near) && wheel.track == 0.0;
        wheel.hub = basis * wheel.hub;
    }
    found
}

/// Its x is forward, its y up and its z to the left.
struct Model<'a> {
    vertices: Vec<Vec<Vec3>>,
    paths: &'a Paths,
    highest_foot: f32,
}

impl Model<'_> {
    /// The topmost nodes, from a `depth` down, that are wheels made of some of these `parts`.
    fn wheels_among(&self, parts: &[usize], depth: usize) -> Vec<Found> {
        let node_of = |&part: &usize| self.paths[part].get(depth);
        let mut parts = Vec::from_iter(parts.iter().copied().filter(|it| node_of(it).is_some()));
        parts.sort_by_key(node_of);
        let of_node = |parts: &[usize]| {
            let wheel =
                as_wheel(parts.iter().flat_map(|&it| &self.vertices[it]), self.highest_foot);
            let whole = Vec::from_iter(wheel.map(|wheel| Found { part: parts[0], depth, wheel }));
            if wheel.is_some_and(|it| it.track == 0.0) {
                return whole;
            }
            // An axle whose wheels are nodes of their own is better moved wheel by wheel.
            let below = self.wheels_among(parts, depth + 1);
            if wheel.is_none() || below.iter().filter(|it| it.wheel.track == 0.0).count() > 1 {
                below
            } else {
                whole
            }
        };
        parts.chunk_by(|a, b| node_of(a) == node_of(b)).flat_map(of_node).collect()
    }
}

fn as_wheel<'a>(
    vertices: impl Iterator<Item = &'a Vec3> + Clone,
    highest_foot: f32,
) -> Option<GroundWheel> {
    let (low, high) = bounds(vertices.clone());
    let (size, hub) = (high - low, low.midpoint(high));
    let radius = size.y / 2.0;
    let is_wheel = radius > 0.0
        && low.y <= highest_foot
        && (size.x - size.y).abs() <= OVALITY * size.y
        && vertices.clone().all(|it| it.xy().distance(hub.xy()) <= ROUNDNESS * radius);
    // The tyres of an axle are taken to be a radius wide.
    let track = if size.z > WIDEST_TYRE * radius { size.z - radius } else { 0.0 };
    is_wheel.then_some(GroundWheel { hub, track, ..GroundWheel::new(radius) })
}

fn bounds<'a>(points: impl Iterator<Item = &'a Vec3>) -> (Vec3, Vec3) {
    points
        .fold((Vec3::INFINITY, Vec3::NEG_INFINITY), |(low, high), &it| (low.min(it), high.max(it)))
}
