//! Measuring models, for [`Foot::Model`].

use bevy::{
    ecs::{
        change_detection::Tick, entity::EntityHashSet, entity_disabling::Disabled,
        message::MessageCursor, system::SystemParam,
    },
    math::Affine3A,
    platform::collections::{HashMap, HashSet},
    prelude::*,
};

use crate::{
    align::Sleep,
    compat::{aabb_of, beside_mesh_marks},
    hierarchy::MOST_ANCESTORS,
    math::rotation_arc,
    schedule::{GroundSystems, add_upkeep},
    settings::{AlignToNormal, Foot},
};

/// The foot of an entity's model, in its own space.
#[derive(Component, Clone, Copy)]
#[component(clone_behavior = Ignore)]
pub(crate) struct ModelFoot(pub Vec3);

/// The centre and half size of each mesh that was asked for, or `None` if it has none yet.
#[derive(Resource, Default)]
struct MeshBounds {
    of: HashMap<AssetId<Mesh>, Option<(Vec3A, Vec3A)>>,
    /// Kept here, not in the system, which may run in two schedules.
    events: MessageCursor<AssetEvent<Mesh>>,
}

pub(crate) fn build(app: &mut App) {
    app.init_resource::<MeshBounds>();
    add_upkeep(app, || beside_mesh_marks(measure_models.in_set(GroundSystems::Cover)));
}

type Part = (
    Option<&'static Transform>,
    Option<&'static Mesh3d>,
    Option<&'static Mesh2d>,
    Option<&'static Children>,
    Has<AlignToNormal>,
);

/// Naming `Disabled` takes in the entities that have it.
type Settings<'w, 's> = Query<'w, 's, (Entity, Ref<'static, AlignToNormal>, Has<Disabled>)>;

/// Finds the entities whose models may have changed.
#[derive(SystemParam)]
struct Edits<'w, 's> {
    swapped: Query<
        'w,
        's,
        Entity,
        (Or<(Changed<Mesh3d>, Changed<Mesh2d>, Changed<Children>)>, Allow<Disabled>),
    >,
    meshes: Query<'w, 's, (Entity, AnyOf<(&'static Mesh3d, &'static Mesh2d)>), Allow<Disabled>>,
    removed: (
        RemovedComponents<'w, 's, Mesh3d>,
        RemovedComponents<'w, 's, Mesh2d>,
        RemovedComponents<'w, 's, Children>,
    ),
    links: Query<'w, 's, (Option<&'static ChildOf>, Has<AlignToNormal>), Allow<Disabled>>,
}

impl Edits<'_, '_> {
    fn add_owners(&mut self, stale: &HashSet<AssetId<Mesh>>, owners: &mut EntityHashSet) {
        let (a, b, c) = &mut self.removed;
        let mut parts: Vec<_> =
            a.read().chain(b.read()).chain(c.read()).chain(&self.swapped).collect();
        if !stale.is_empty() {
            let is_stale = |(a, b)| ids(a, b).any(|id| stale.contains(&id));
            parts.extend(self.meshes.iter().filter(|it| is_stale(it.1)).map(|it| it.0));
        }
        owners.extend(parts.into_iter().filter_map(|part| self.owner_of(part)));
    }

    /// The nearest aligned entity at or above a part.
    fn owner_of(&self, mut part: Entity) -> Option<Entity> {
        for _ in 0..MOST_ANCESTORS {
            match self.links.get(part).ok()? {
                (_, true) => return Some(part),
                (child_of, false) => part = child_of?.parent(),
            }
        }
        None
    }
}

fn ids(solid: Option<&Mesh3d>, flat: Option<&Mesh2d>) -> impl Iterator<Item = AssetId<Mesh>> {
    solid.map(|it| it.id()).into_iter().chain(flat.map(|it| it.id()))
}

fn measure_models(
    mut commands: Commands,
    mut bounds: ResMut<MeshBounds>,
    (meshes, events): (Option<Res<Assets<Mesh>>>, Option<Res<Messages<AssetEvent<Mesh>>>>),
    settings: Settings,
    mut owners: Query<(&AlignToNormal, Option<&mut ModelFoot>, &mut Sleep), Allow<Disabled>>,
    measured: Query<(), (With<ModelFoot>, Allow<Disabled>)>,
    parts: Query<Part, Allow<Disabled>>,
    mut edits: Edits,
) {
    let (Some(meshes), Some(events)) = (meshes, events) else {
        return;
    };
    let MeshBounds { of, events: cursor } = &mut *bounds;
    let stale = cursor.read(&events).filter_map(|event| match *event {
        AssetEvent::Added { id } | AssetEvent::Modified { id } | AssetEvent::Removed { id } => {
            of.remove(&id).map(|_| id)
        }
        _ => None,
    });
    let (stale, mut due) = (stale.collect(), EntityHashSet::new());
    if any_changed(&settings) {
        let edited = settings.iter().filter(|(_, it, _)| it.is_changed() && it.foot == Foot::Model);
        due.extend(edited.map(|(entity, ..)| entity));
    }
    if !measured.is_empty() {
        edits.add_owners(&stale, &mut due);
    }

    let mut bounds_of = |id| {
        let measure = || aabb_of(meshes.get(id)?).map(|it| (it.center, it.half_extents));
        *of.entry(id).or_insert_with(measure)
    };
    let mut new = Vec::new();
    for entity in due {
        let Some((settings, known, mut sleep)) =
            owners.get_mut(entity).ok().filter(|it| it.0.foot == Foot::Model)
        else {
            continue;
        };
        let foot = measure(entity, settings.model_up, &parts, &mut bounds_of);
        match known {
            Some(known) if known.0 == foot => {}
            Some(mut known) => (known.0, *sleep) = (foot, Sleep::default()),
            None => new.push((entity, ModelFoot(foot))),
        }
    }
    if !new.is_empty() {
        // In the order of their table, which keeps siblings together in the next one.
        new.sort_unstable_by_key(|(entity, _)| entity.index_u32());
        commands.queue(|world: &mut World| _ = world.try_insert_batch(new));
    }
}

/// Far quicker than a `Changed` filter, so that those with no models pay next to nothing.
fn any_changed(settings: &Settings) -> bool {
    settings.contiguous_iter().map_or(true, |mut tables| {
        tables.any(|(_, column, _)| {
            let age = |tick: Tick| column.this_run_tick().get().wrapping_sub(tick.get());
            let last = age(column.last_run_tick());
            column.changed_ticks_slice().iter().fold(false, |any, &tick| any | (age(tick) < last))
        })
    })
}

fn measure(
    root: Entity,
    model_up: Dir3,
    parts: &Query<Part, Allow<Disabled>>,
    bounds_of: &mut impl FnMut(AssetId<Mesh>) -> Option<(Vec3A, Vec3A)>,
) -> Vec3 {
    // Measured in a frame whose +Y is the model's up.
    let model = rotation_arc(Vec3::Y, *model_up);
    let (mut min, mut max) = (Vec3A::INFINITY, Vec3A::NEG_INFINITY);
    let mut pending =
        smallvec::SmallVec::<[_; 8]>::from_iter([(root, Affine3A::from_quat(model.conjugate()))]);
    while let Some((entity, mut place)) = pending.pop() {
        let Some((transform, solid, flat, children, _)) =
            parts.get(entity).ok().filter(|it| entity == root || !it.4)
        else {
            continue;
        };
        if let Some(transform) = transform.filter(|_| entity != root) {
            place *= Affine3A::from_scale_rotation_translation(
                transform.scale,
                transform.rotation.normalize(),
                transform.translation,
            );
        }
        for (centre, half) in ids(solid, flat).filter_map(&mut *bounds_of) {
            let (centre, half) = (place.transform_point3a(centre), place.matrix3.abs() * half);
            if (centre + half).is_finite() {
                (min, max) = (min.min(centre - half), max.max(centre + half));
            }
        }
        pending.extend(
            children.into_iter().flatten().filter(|&&it| it != root).map(|&it| (it, place)),
        );
    }
    Some(model * Vec3::from(min.midpoint(max).with_y(min.y)))
        .filter(|it| it.is_finite())
        .unwrap_or_default()
}

impl AlignToNormal {
    /// The point of its own space that is put on the ground, unless that is the origin.
    #[inline(always)]
    pub(crate) fn foot_point(&self, model: Option<&ModelFoot>) -> Option<Vec3> {
        match self.foot {
            Foot::Origin => None,
            Foot::At(point) => self.snap.and(Some(point)),
            Foot::Model => self.snap.and(model).map(|model| model.0),
        }
    }
}
