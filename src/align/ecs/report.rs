//! What a run has to tell the game, and the user.

use bevy::prelude::*;

use crate::{
    contact::{GroundContact, GroundHit},
    ground::{Ground, Ray},
    report::Names,
    settings::{AlignToNormal, InvalidSetting},
};

/// Triggered on an entity when it first finds ground, and when it finds some again after a miss.
///
/// Its `Transform` has already been written.
#[derive(EntityEvent, Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct GroundFound {
    /// The aligned entity.
    pub entity: Entity,
    /// What it found.
    pub hit: GroundHit,
}

/// Triggered on an entity that had ground and now has none.
///
/// [`GroundContact::miss`] says why.
#[derive(EntityEvent, Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct GroundLost {
    /// The aligned entity.
    pub entity: Entity,
}

/// Why an entity is left alone.
#[derive(thiserror::Error, Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fault {
    #[error("in its AlignToNormal, {0}. Correct that field.")]
    Setting(InvalidSetting),
    #[error("its Transform is not finite, or its rotation is zero. Correct the code that sets it.")]
    Transform,
    #[error("its RestRotation is not finite. Set it, or insert `RestRotation::default()`.")]
    Rest,
    #[error(
        "an ancestor's Transform is not finite or has a scale of zero. Give each a finite position \
         and rotation, and a scale that is not zero."
    )]
    Parent,
    #[error(
        "the planet in its `AlignUp::AwayFrom` is gone or has no finite position. Name another \
         entity, or choose another up."
    )]
    Centre,
    #[error(
        "it is a dynamic rigid body, which a write to its Transform would teleport. Put \
         AlignToNormal on a visual child of the body."
    )]
    DynamicBody,
}

impl Fault {
    pub fn bit(self) -> u8 {
        match self {
            Self::Setting(_) => 1,
            Self::Transform => 2,
            Self::Rest => 4,
            Self::Parent => 8,
            Self::Centre => 16,
            Self::DynamicBody => 32,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum News {
    Found,
    Lost,
    /// An entity with `once` is done.
    Finished,
}

/// What happened in a run, or in part of one.
#[derive(Default)]
pub(crate) struct Report {
    pub awake: usize,
    pub missing: usize,
    pub rays: usize,
    pub news: Vec<(Entity, News)>,
    pub faults: Vec<(Entity, Fault)>,
    /// Entities that must wait until their ancestors have been aligned.
    pub deferred: Vec<Entity>,
    /// A sample of the surfaces that entities have just come onto, to be checked for their winding.
    pub arrivals: Vec<Arrival>,
}

/// Where an entity has come onto a surface. The probe's foot is on the ground.
pub(crate) struct Arrival {
    pub surface: Entity,
    pub ray: Ray,
    pub normal: Vec3,
}

impl Report {
    pub fn merge(&mut self, mut other: Self) {
        self.awake += other.awake;
        self.missing += other.missing;
        self.rays += other.rays;
        self.news.append(&mut other.news);
        self.faults.append(&mut other.faults);
        self.deferred.append(&mut other.deferred);
        self.arrivals.append(&mut other.arrivals);
    }

    /// Whether an arrival on this surface should join the sample.
    pub fn wants_arrival(&self, surface: Entity) -> bool {
        /// Each costs a search, and a crowd on a tiled level makes thousands in a frame.
        const MOST: usize = 32;

        self.arrivals.len() < MOST && self.arrivals.iter().all(|it| it.surface != surface)
    }

    /// Gives whether it has warned. One warning will do, since a level has many meshes, all alike.
    pub fn warn_if_inside_out(&self, ground: &Ground, names: &Names) -> bool {
        let is_inside_out = |it: &&Arrival| ground.is_inside_out_at(it.surface, &it.ray, it.normal);
        let Some(Arrival { surface, .. }) = self.arrivals.iter().find(is_inside_out) else {
            return false;
        };
        warn!(
            "The ground {} is inside out: the winding of its faces is reversed, so things stand on its \
             bottom and not on its top. Flip the faces, or mark it with \
             `AlignSurface::default().two_sided()`.",
            names.of(*surface)
        );
        true
    }

    /// Entities are told in the order of their index, whichever thread finished first.
    pub fn announce(self, commands: &mut Commands, names: &Names) {
        let Self { mut faults, mut news, .. } = self;
        faults.sort_by_key(|(entity, _)| entity.index_u32());
        while let Some(&(first, fault)) = faults.first() {
            let count = faults.extract_if(.., |(_, other)| *other == fault).count();
            warn!("Not aligning {}: {fault}", names.of_many(first, count));
        }
        if !news.is_empty() {
            commands.queue(move |world: &mut World| {
                // A new forest is 100,000 events, and most games have no observer for them.
                let key = world.event_key::<GroundFound>();
                if key.and_then(|key| world.observers().try_get_observers(key)).is_none() {
                    news.retain(|(_, news)| !matches!(news, News::Found));
                }
                news.sort_by_key(|(entity, _)| entity.index_u32());
                news.into_iter().for_each(|(entity, news)| deliver(world, entity, news));
            });
        }
    }
}

fn deliver(world: &mut World, entity: Entity, news: News) {
    // An observer of earlier news may have despawned it, or given it new settings.
    let Ok(mut target) = world.get_entity_mut(entity) else {
        return;
    };
    match news {
        News::Found => {
            if let Some(hit) = target.get::<GroundContact>().and_then(GroundContact::hit) {
                target.trigger(|entity| GroundFound { entity, hit });
            }
        }
        News::Lost => drop(target.trigger(|entity| GroundLost { entity })),
        News::Finished if target.get::<AlignToNormal>().is_some_and(|it| it.once) => {
            target.remove::<AlignToNormal>();
        }
        News::Finished => return,
    }
    world.flush();
}
