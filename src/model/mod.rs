//! Measuring models, for the feet that are taken from one, `planted` and `embed`.
//!
//! [`edits`] finds the models that are due, and [`parts`] lists what each is made of. The [`library`]
//! measures each distinct list once: [`geometry`] gives its triangles as drawn, and [`shape`] what is kept of
//! them, which is their [`base`], its [`soles`], its [`rim`] and their [`patches`].

mod articulated;
mod base;
mod edits;
mod geometry;
mod growth;
mod library;
mod parts;
mod patches;
mod quad;
mod reader;
mod rim;
mod shape;
mod skins;
mod soles;
#[cfg(feature = "sprite")]
mod sprites;

use bevy::{
    ecs::{entity::EntityHashSet, entity_disabling::Disabled},
    prelude::*,
};
use smallvec::SmallVec;

pub(crate) use articulated::Articulated;
pub(crate) use base::BASE_HEIGHT;
pub(crate) use edits::{Owners, PartEdits};
pub(crate) use patches::Patch;
pub(crate) use reader::{AssetEdits, ModelReader, NodeList, NodeLister, PartList, Piece, Pieces};
pub(crate) use shape::ModelShape;
pub(crate) use skins::{Skin, SkinId, Unreadable};

use self::edits::Rebuilt;
use self::growth::{Grown, watch_growth};
use self::library::{Library, ModelAssets, SharedParts};
use self::parts::PartFinder;
use self::shape::Request;
use crate::schedule::{GroundSystems, UpdateGround, add_catch_up};
use crate::settings::AlignToNormal;
use crate::world::hierarchy::Nearest;
use crate::world::ticks::{ChangedEntities, sort_and_dedup};

pub(crate) fn build(app: &mut App) {
    app.init_resource::<Library>().init_resource::<Grown>().register_type::<Articulated>();
    edits::build(app);
    app.add_observer(forget_pose);
    let forget = |mut library: ResMut<Library>, assets: ModelAssets| library.forget_edited(&assets);
    add_catch_up(app, forget.run_if(|library: Res<Library>| !library.is_empty()));
    app.add_systems(UpdateGround, (forget, watch_growth).in_set(GroundSystems::Hierarchy));
    let clear_edits = |mut library: ResMut<Library>| library.edited.clear();
    app.add_systems(UpdateGround, clear_edits.in_set(GroundSystems::Place));
    app.add_systems(UpdateGround, measure_models.in_set(GroundSystems::Marks));
}

/// Trigger it to have an entity's model measured again, as it is posed when the plugin next runs.
///
/// A part otherwise counts where it was when it appeared, so that animation never moves the foot. One that is
/// spawned at scale 0 appears when it has stopped growing.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_align::prelude::*;
/// fn after_lowering_the_landing_gear(mut commands: Commands, lander: Entity) {
///     commands.trigger(Remeasure::new(lander));
/// }
/// ```
#[derive(EntityEvent, Reflect, Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serialize", derive(serde::Serialize, serde::Deserialize))]
#[type_path = "bevy_align"]
#[non_exhaustive]
pub struct Remeasure {
    /// The entity that has [`AlignToNormal`].
    pub entity: Entity,
}

impl Remeasure {
    /// For the model of this entity.
    #[must_use]
    pub const fn new(entity: Entity) -> Self {
        Self { entity }
    }
}

fn forget_pose(
    event: On<Remeasure>,
    mut models: Query<&mut Model, Allow<Disabled>>,
    mut rebuilt: ResMut<Rebuilt>,
) {
    if let Ok(mut model) = models.get_mut(event.entity) {
        model.entities.clear();
        rebuilt.0.push(event.entity);
    }
}

/// Triggered when a model is measured again, and differs.
#[derive(EntityEvent)]
pub(crate) struct ShapeChanged {
    pub entity: Entity,
}

/// The parts that an entity's shape was measured from.
#[derive(Component)]
#[component(clone_behavior = Ignore)]
struct Model {
    entities: SmallVec<[Entity; 4]>,
    parts: SharedParts,
}

type Owner =
    (Entity, &'static AlignToNormal, Option<(&'static mut Model, &'static mut ModelShape)>);

fn measure_models(
    mut commands: Commands,
    mut library: ResMut<Library>,
    assets: ModelAssets,
    edited_settings: ChangedEntities<AlignToNormal>,
    mut edits: PartEdits,
    models: Owners,
    mut owners: Query<Owner, Allow<Disabled>>,
    mut finder: PartFinder,
) {
    let mut due = Vec::new();
    edited_settings.for_each(|entity, settings| due.extend(Request::of(settings).map(|_| entity)));
    // A new model is due for its settings, and again for each part that it has gained.
    let mut is_due: EntityHashSet = due.iter().copied().collect();
    if !library.is_empty() || !edits.rearranged.revealed.is_empty() {
        let mut nearest = Nearest::new();
        edits.for_each_edited(|part| {
            if let Some(owner) = models.other_than(&is_due, part, &mut nearest) {
                is_due.insert(owner);
                due.push(owner);
            }
        });
    } else {
        edits.skip();
    }
    if core::mem::take(&mut library.has_stale) {
        let stale = owners
            .iter()
            .filter(|it| it.2.is_some_and(|(model, _)| !library.is_measured(&model.parts)));
        due.extend(stale.map(|(entity, ..)| entity));
    }
    // This order keeps siblings together in their next table.
    sort_and_dedup(&mut due);

    let mut parts = Vec::new();
    let mut new = Vec::with_capacity(due.len());
    let mut last: Option<(SharedParts, Request, ModelShape)> = None;
    for entity in due {
        let Ok((_, settings, known)) = owners.get_mut(entity) else { continue };
        let Some(request) = Request::of(settings) else { continue };
        let mut entities = SmallVec::new();
        parts.clear();
        finder.find(entity, &mut entities, &mut parts);
        if let Some((model, _)) = &known {
            finder.keep_first_poses(&entities, &mut parts, &model.entities, &model.parts);
        }
        // A forest has many of one model in a row, and to compare two lists is quicker than to hash one.
        last.take_if(|(known, known_request, _)| *known_request != request || **known != *parts);
        let (parts, _, shape) = last
            .get_or_insert_with(|| {
                let (parts, shape) = library.measure(&parts, request, &assets);
                (parts, request, shape)
            })
            .clone();
        match known {
            Some((mut model, mut known_shape)) => {
                *model = Model { entities, parts };
                if known_shape.set_if_neq(shape) {
                    commands.trigger(ShapeChanged { entity });
                }
            }
            None => new.push((entity, (Model { entities, parts }, shape))),
        }
    }
    drop(last);
    library.drop_unused();
    if !new.is_empty() {
        commands.queue(|world: &mut World| _ = world.try_insert_batch(new));
    }
}
