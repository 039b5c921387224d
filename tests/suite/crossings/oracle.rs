//! What must hold of a trial that has settled.

use std::collections::HashMap;

use bevy::{
    ecs::{change_detection::Tick, system::RunSystemOnce},
    prelude::*,
};
use bevy_align::prelude::*;

use super::plan::Plan;
use super::trial::{Trial, is_piece};
use crate::support::{shapes, stage::*};

/// In world units, or as a part of a unit vector.
const TOLERANCE: f32 = 0.005;

/// Labelled vectors.
type Measurements = Vec<(String, Vec3)>;

/// Many crossings end in the same state, and most of this test's time goes into building apps. So what each fresh
/// world gave is kept, by the text of its plan.
#[derive(Default)]
pub struct Oracle {
    fresh_subjects: HashMap<String, Measurements>,
    empty_worlds: HashMap<String, Census>,
}

impl Oracle {
    pub fn judge(&mut self, trial: &mut Trial) -> Result<(), String> {
        self.is_like_a_fresh_world(trial)?;
        tyres_and_feet_are_on_the_hosts_ground(trial)?;
        drapes_are_on_the_hosts_ground(trial)?;
        writes_nothing(trial)?;
        let warnings = trial.stage.warnings();
        if warnings.len() > 1 {
            return Err(format!("it warned more than once: {warnings:?}"));
        }
        self.leaves_nothing(trial)
    }

    fn is_like_a_fresh_world(&mut self, trial: &Trial) -> Result<(), String> {
        let mut plan = trial.plan;
        plan.set(|mut settings| {
            settings.once = false;
            settings
        });
        let right = self.fresh_subjects.entry(format!("{plan:?}")).or_insert_with(|| {
            let mut fresh = Trial::new(plan);
            fresh.settle();
            measure(&fresh)
        });
        compare(&measure(trial), right)
    }

    fn leaves_nothing(&mut self, trial: &mut Trial) -> Result<(), String> {
        let plan: Plan = trial.plan;
        let scenery = (plan.rise.is_some(), plan.cover, plan.planet.is_some(), plan.is_2d);
        let right = (self.empty_worlds.entry(format!("{scenery:?}")))
            .or_insert_with(|| Census::of(&mut Trial::without_subject(plan)));
        trial.despawn_subject();
        let left = Census::of(trial);
        if left == *right { Ok(()) } else { Err(format!("it leaves {left:?}, and not {right:?}")) }
    }
}

fn compare(found: &Measurements, right: &Measurements) -> Result<(), String> {
    let lacks = |all: &Measurements, label: &String| all.iter().all(|(other, _)| other != label);
    if let Some((label, _)) = right.iter().find(|(label, _)| lacks(found, label)) {
        return Err(format!("only a fresh world has {label}"));
    }
    if let Some((label, _)) = found.iter().find(|(label, _)| lacks(right, label)) {
        return Err(format!("a fresh world lacks {label}"));
    }
    for ((label, found), (_, right)) in found.iter().zip(right) {
        if !found.abs_diff_eq(*right, TOLERANCE) {
            return Err(format!("{label} is {found:.3}, and in a fresh world {right:.3}"));
        }
    }
    Ok(())
}

/// All that a player could see of the subject, but how far its wheels have rolled.
fn measure(trial: &Trial) -> Measurements {
    let world = trial.stage.app.world();
    let root = place_of(world, trial.root);
    let mut all = vec![
        ("its position".to_owned(), root.translation()),
        ("its up".to_owned(), *root.up()),
        ("its forward".to_owned(), *root.forward()),
    ];
    for (index, node) in trial.nodes().into_iter().enumerate() {
        let mut note = |label: &str, value| all.push((format!("{label} of node {index}"), value));
        let place = place_of(world, node);
        if let Some(wheel) = world.get::<GroundWheel>(node) {
            note("the size", vec3(wheel.radius, wheel.track, wheel.steered.into()));
            note("the hub", place.transform_point(wheel.hub));
            note("the axle", *place.right());
            if let Some(hit) = trial.stage.get::<WheelContact>(node).hit() {
                note("the contact", hit.point);
                note("the slope", Vec3::splat(hit.slope));
            }
        } else if let Some(points) = draped_points(world, node) {
            note("the least corner", points.iter().copied().fold(Vec3::MAX, Vec3::min));
            note("the greatest corner", points.iter().copied().fold(Vec3::MIN, Vec3::max));
            note("the number of pieces", Vec3::splat(pieces_of(world, node).count() as f32));
        } else if world.get::<Mesh3d>(node).is_some() || world.get::<Name>(node).is_some() {
            note("the position", place.translation());
        }
        if let Some(contact) = world.get::<FootContact>(node) {
            note("the sole", *place.up());
            note("whether it is planted", Vec3::splat(contact.is_planted().into()));
            if let Some(hit) = contact.hit() {
                note("the contact", hit.point);
            }
        }
    }
    all
}

/// It is composed here, since Bevy does not always propagate to an entity that was disabled.
fn place_of(world: &World, entity: Entity) -> GlobalTransform {
    let parent = world.get::<ChildOf>(entity).map(|child_of| place_of(world, child_of.parent()));
    parent.unwrap_or_default() * world.get::<Transform>(entity).copied().unwrap_or_default()
}

/// The vertices of all pieces of a node that is draped, in world space. `None` if there are none.
fn draped_points(world: &World, node: Entity) -> Option<Vec<Vec3>> {
    let mut ancestors =
        core::iter::successors(Some(node), |&child| Some(world.get::<ChildOf>(child)?.parent()));
    if world.get::<Drape>(node).is_none()
        && ancestors.all(|root| world.get::<DrapeModel>(root).is_none())
    {
        return None;
    }
    let meshes =
        pieces_of(world, node).filter_map(|mesh| world.resource::<Assets<Mesh>>().get(mesh));
    let points: Vec<_> =
        meshes.flat_map(|mesh| shapes::visible_points(mesh, &place_of(world, node))).collect();
    (!points.is_empty()).then_some(points)
}

fn pieces_of(world: &World, node: Entity) -> impl Iterator<Item = &Mesh3d> {
    let children = world.get::<Children>(node).into_iter().flatten().copied();
    let pieces = children.filter(|&child| is_piece(world, child));
    pieces.chain([node]).filter_map(|entity| world.get(entity))
}

/// The surface that the subject stands on. One that is not aligned is on the hill.
fn hosts_ground(trial: &Trial) -> Option<Entity> {
    let contact = trial.stage.app.world().get::<GroundContact>(trial.root);
    contact.and_then(GroundContact::hit).map(|hit| hit.surface).or(trial.hill)
}

/// The direction against gravity at a point.
fn up_at(trial: &Trial, point: Vec3) -> Vec3 {
    let Some(settings) = trial.plan.settings else { return Vec3::Y };
    match (trial.planet, settings.up) {
        (Some(planet), _) => (point - trial.stage.position(planet)).normalize(),
        (None, AlignUp::Fixed(up)) => *up,
        _ => trial.stage.up(trial.root),
    }
}

fn tyres_and_feet_are_on_the_hosts_ground(trial: &Trial) -> Result<(), String> {
    let world = trial.stage.app.world();
    let wheels = trial.family().into_iter().filter(|&node| trial.stage.has::<GroundWheel>(node));
    let feet = trial.family().into_iter().filter_map(|node| world.get::<FootContact>(node)?.hit());
    for hit in wheels.filter_map(|wheel| world.get::<WheelContact>(wheel)?.hit()).chain(feet) {
        if Some(hit.surface) != hosts_ground(trial) {
            return Err("a tyre or a foot is on another surface than its host".to_owned());
        }
        let slope = degrees_between(*hit.normal, up_at(trial, hit.point));
        if (hit.slope.to_degrees() - slope).abs() > 0.1 {
            return Err(format!(
                "a tyre or a foot on {slope:.1}° reports {:.1}°",
                hit.slope.to_degrees()
            ));
        }
    }
    Ok(())
}

fn drapes_are_on_the_hosts_ground(trial: &mut Trial) -> Result<(), String> {
    let offset = Drape::default().offset;
    let up = up_at(trial, place_of(trial.stage.app.world(), trial.root).translation());
    let ground = hosts_ground(trial);
    for node in trial.nodes() {
        let Some(points) = draped_points(trial.stage.app.world(), node) else { continue };
        let worst_error = move |query: GroundQuery| {
            let error_at = |&point: &Vec3| {
                let ray = Ray3d::new(point + 5.0 * up, Dir3::new(-up).unwrap());
                let hit = query.cast_filtered(ray, 10.0, |surface| Some(surface) == ground);
                hit.map_or(f32::INFINITY, |hit| ((point - hit.point).dot(up) - offset).abs())
            };
            points.iter().map(error_at).fold(0.0, f32::max)
        };
        let error = trial.stage.world().run_system_once(worst_error).unwrap();
        if error > TOLERANCE {
            return Err(format!("its drape is {error:.3} off its ground"));
        }
    }
    Ok(())
}

fn writes_nothing(trial: &mut Trial) -> Result<(), String> {
    let before = trial.stage.world().increment_change_tick();
    let mesh_events = |trial: &Trial| {
        let events = trial.stage.app.world().resource::<Messages<AssetEvent<Mesh>>>();
        events.oldest_message_count() + events.len()
    };
    let events_before = mesh_events(trial);
    trial.stage.step(3);
    let now = trial.stage.world().change_tick();
    let is_new = |tick: Tick| tick.is_newer_than(before, now);
    for (index, node) in trial.family().into_iter().enumerate() {
        let node = trial.stage.app.world().entity(node);
        let written = [
            ("Transform", node.get_change_ticks::<Transform>()),
            ("RestRotation", node.get_change_ticks::<RestRotation>()),
            ("GroundContact", node.get_change_ticks::<GroundContact>()),
            ("GroundWheel", node.get_change_ticks::<GroundWheel>()),
            ("WheelContact", node.get_change_ticks::<WheelContact>()),
            ("FootContact", node.get_change_ticks::<FootContact>()),
            ("Mesh3d", node.get_change_ticks::<Mesh3d>()),
        ];
        for (name, ticks) in written {
            if ticks.is_some_and(|ticks| is_new(ticks.changed)) {
                return Err(format!("the {name} of node {index} is still being written"));
            }
        }
    }
    if mesh_events(trial) != events_before {
        return Err("a mesh is still being written".to_owned());
    }
    match trial.stage.stats() {
        AlignStats { awake: 0, rays: 0, .. } => Ok(()),
        stats => Err(format!("it does not sleep: {stats:?}")),
    }
}

/// How many things a world holds, of each kind that a subject could leave behind.
#[derive(Debug, PartialEq)]
struct Census {
    meshes: usize,
    /// The number of components of the hill, and of the planet.
    components: [Option<usize>; 2],
}

impl Census {
    fn of(trial: &mut Trial) -> Self {
        trial.stage.step(4);
        let world = trial.stage.app.world();
        let count = |entity: Entity| world.entity(entity).archetype().component_count();
        Self {
            meshes: world.resource::<Assets<Mesh>>().len(),
            components: [trial.hill.map(count), trial.planet.map(count)],
        }
    }
}
