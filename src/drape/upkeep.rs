//! Making a drape again when it, its source or the ground under it has changed.

use bevy::{
    camera::primitives::Aabb,
    ecs::{entity_disabling::Disabled, system::SystemParam},
    math::DAffine3,
    platform::collections::{HashMap, HashSet},
    prelude::*,
};

use super::component::{Drape, DrapeError};
use super::site::{Host, Site};
use super::source::Source;
use crate::assets::events::edited_by;
use crate::compat::{OnRemove, aabb_of};
use crate::ground::{ChangeCursor, Ground, Segment};
use crate::{
    assets::meshes::Generated,
    settings::AlignToNormal,
    world::{hierarchy::Hierarchy, names::Names},
};

/// What a drape was last made from. The result lives as long as this does.
#[derive(Component)]
#[component(clone_behavior = Ignore)]
pub(super) struct Draped {
    settings: Drape,
    place: Option<DAffine3>,
    result: Handle<Mesh>,
    /// The ground that it depends on. `None` while it has no source.
    column: Option<Segment>,
    fault: Option<DrapeError>,
}

pub(super) fn take_mesh_away(event: OnRemove<Drape>, mut commands: Commands) {
    commands.entity(event.entity).try_remove::<(Draped, Generated, Mesh3d, Aabb)>();
}

#[derive(SystemParam)]
pub(super) struct Places<'w, 's> {
    hierarchy: Hierarchy<'w, 's>,
    aligned: Query<'w, 's, &'static AlignToNormal, Allow<Disabled>>,
}

impl Places<'_, '_> {
    fn host_of(&self, drape: Entity) -> Option<Host> {
        let (entity, &settings) = self
            .hierarchy
            .ancestors(drape)
            .find_map(|it| Some((it, self.aligned.get(it).ok()?)))?;
        let axis = self.hierarchy.world_transform(entity)?.matrix() * settings.model_up.as_dvec3();
        let planet = settings.up.planet().and_then(|it| self.hierarchy.world_transform(it));
        Some(Host { entity, settings, axis, centre: planet.map(|it| it.affine.translation) })
    }
}

pub(super) fn drape_meshes(
    mut drapes: Query<(Entity, &Drape, Option<&mut Draped>)>,
    mut meshes: If<ResMut<Assets<Mesh>>>,
    mut events: If<MessageReader<AssetEvent<Mesh>>>,
    ground: Res<Ground>,
    places: Places,
    names: Names,
    mut cursor: Local<ChangeCursor>,
    mut commands: Commands,
) {
    let edited: HashSet<_> = events.read().filter_map(edited_by).collect();
    let (dirty, mut sources) = (ground.changes.read(&mut cursor), HashMap::new());
    for (entity, drape, last) in &mut drapes {
        let world = places.hierarchy.world_transform(entity);
        let place = world.map(|it| it.affine);
        if last.as_ref().is_some_and(|last| {
            let is_same = last.settings == *drape && !edited.contains(&drape.mesh.id());
            is_same
                && last.holds(
                    place,
                    |it| dirty.are_on(it, drape.layers),
                    || meshes.contains(&drape.mesh),
                )
        }) {
            continue;
        }
        let source = sources
            .entry(drape.mesh.id())
            .or_insert_with(|| meshes.get(&drape.mesh).map(Source::read));
        let mut column = None;
        let made = source.as_ref().map_or(Ok(None), |source| {
            let source = source.as_ref().map_err(|it| *it)?;
            let site = Site::new(
                drape,
                world.ok_or(DrapeError::Unplaced)?,
                places.host_of(entity),
                &ground,
            )?;
            column = Some(site.column(source.area(&site)));
            source.bend(&site)
        });
        let fault = made.as_ref().err().copied();
        if let Some(fault) = fault.filter(|_| last.as_ref().is_none_or(|it| it.fault != fault)) {
            warn!("Not draping {}: {fault}", names.of(entity));
        }
        let result = last.as_ref().map_or_else(|| meshes.reserve_handle(), |it| it.result.clone());
        let mut target = commands.entity(entity);
        match made.ok().flatten().and_then(|mesh| Some((aabb_of(&mesh)?, mesh))) {
            Some((aabb, mesh)) => {
                // The handle is strong, so its id cannot have lapsed.
                _ = meshes.insert(&result, mesh);
                target.try_insert((Mesh3d(result.clone()), aabb))
            }
            None => target.try_remove::<(Mesh3d, Aabb)>(),
        };
        let draped = Draped { settings: drape.clone(), place, result, column, fault };
        match last {
            Some(mut last) => *last = draped,
            None => _ = target.try_insert(draped),
        }
    }
}

impl Draped {
    /// Whether the result still holds, for the same settings and source.
    fn holds(
        &self,
        place: Option<DAffine3>,
        is_dirty: impl Fn(&Segment) -> bool,
        has_source: impl Fn() -> bool,
    ) -> bool {
        let size = |it: Option<DAffine3>| it.map_or(0.0, |it| it.matrix3.determinant().abs());
        match (self.fault, &self.column) {
            // To try again in each frame in which it moves would stop the game.
            (Some(DrapeError::TooLarge), _) => size(place) > 0.9 * size(self.place),
            (Some(DrapeError::Unplaced), _) => false,
            (Some(_), _) => true,
            (None, Some(column)) => place == self.place && !is_dirty(column),
            (None, None) => !has_source(),
        }
    }
}
