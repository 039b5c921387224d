//! Finding the host of a part.

use bevy::{
    ecs::{entity_disabling::Disabled, query::QueryData, system::SystemParam},
    math::{DMat3, DVec3},
    prelude::*,
};
use smallvec::SmallVec;

use super::rays::{Host, OwnSurfaces, Teleports};
use crate::align::{Centre, KeptSettings, Run};
use crate::contact::{GroundContact, GroundMiss};
use crate::ground::{Ancestry, Ground};
use crate::settings::{AlignToNormal, AlignUp, RestRotation};
use crate::world::hierarchy::{Hierarchy, WorldTransform};

/// An entity where it is in this run, and its host.
pub(crate) struct Placed<'a> {
    pub place: WorldTransform,
    pub host: Host<'a>,
}

type Settings = AnyOf<(&'static AlignToNormal, &'static KeptSettings)>;

/// An entity that is aligned, or was until its settings were removed.
#[derive(QueryData)]
struct Aligned {
    entity: Entity,
    settings: Settings,
    contact: Option<&'static GroundContact>,
}

/// Gives the up axis of an entity's own space: +Y, unless it has settings that name another.
#[derive(SystemParam)]
pub(crate) struct ModelUps<'w, 's>(Query<'w, 's, Settings, Allow<Disabled>>);

#[derive(SystemParam)]
pub(crate) struct Hosts<'w, 's> {
    hierarchy: Hierarchy<'w, 's>,
    aligned: Query<'w, 's, Aligned, Allow<Disabled>>,
    rotations: Query<'w, 's, (&'static Transform, Option<&'static RestRotation>), Allow<Disabled>>,
    ground: Res<'w, Ground>,
    ancestry: Res<'w, Ancestry>,
    run: Res<'w, Run>,
}

impl Hosts<'_, '_> {
    /// The host is the nearest entity at or above `part` that is or was aligned, or is a moving body.
    ///
    /// `None` if the part's place cannot be known.
    pub fn of(&self, part: Entity) -> Option<Placed<'_>> {
        let place = self.hierarchy.world_transform(part)?;
        let aligned = self.nearest_aligned(part, place.body);
        let entity = aligned.as_ref().map(|aligned| aligned.entity).or(place.body);
        let settings = aligned.as_ref().map(AlignedItem::settings).unwrap_or_default();
        let hosts_place = match entity {
            None => None,
            Some(host) if host == part => Some(place),
            Some(host) => Some(self.hierarchy.world_transform(host)?),
        };
        let matrix = hosts_place.as_ref().map_or(DMat3::IDENTITY, WorldTransform::matrix);
        let axis = matrix * settings.model_up.as_dvec3();
        let rest_axis = match settings.up {
            AlignUp::Fixed(_) => None,
            _ => entity.and_then(|host| self.rest_axis(host, settings.model_up)),
        };
        let contact = aligned.as_ref().and_then(AlignedItem::live_contact);
        let teleports = match contact {
            Some(contact) => Teleports::Counted(contact.state.teleports),
            None if self.run.may_guess => Teleports::Guessed,
            None => Teleports::Stated,
        };
        let host = Host {
            ground: &self.ground,
            settings,
            axis,
            rest_axis: rest_axis.unwrap_or(axis),
            origin: hosts_place.map(|place| place.affine.translation),
            centre: settings.up.planet().and_then(|planet| self.centre_of(planet)),
            own: self.own_surfaces(entity, place.body),
            teleports,
            contact,
            is_snapped: aligned.as_ref().is_some_and(AlignedItem::is_snapped),
            ray_count: default(),
        };
        Some(Placed { place, host })
    }

    /// As [`of`](Self::of), for something that stands on the ground as a whole, such as a vehicle.
    ///
    /// It never stands on itself, even with no host. And below an aligned entity that carries ground, as a raft
    /// does, it is a passenger: it has that entity's up, but stands on its deck.
    pub fn of_standing(&self, entity: Entity) -> Option<Placed<'_>> {
        let mut placed = self.of(entity)?;
        let OwnSurfaces { host, body, .. } = placed.host.own;
        let has_deck = |host| self.ancestry.surfaces_from(host, &self.ground).next().is_some();
        if host.is_none_or(|host| host != entity && Some(host) != body && has_deck(host)) {
            let KeptSettings { up, model_up, .. } = placed.host.settings;
            placed.host.settings = KeptSettings { up, model_up, ..default() };
            placed.host.own = self.own_surfaces(Some(entity), body);
            placed.host.contact = None;
        }
        Some(placed)
    }

    /// The entities whose places decide those of a part and of its up: itself, its planet, and the ancestors of both.
    pub(super) fn sources_of(&self, part: Entity) -> SmallVec<[Entity; 8]> {
        let mut sources: SmallVec<_> = self.hierarchy.ancestors(part).collect();
        let aligned = self.nearest_aligned(part, None);
        if let Some(planet) = aligned.and_then(|aligned| aligned.settings().up.planet()) {
            sources.extend(self.hierarchy.ancestors(planet));
        }
        sources
    }

    /// The search ends at the part's moving `body`.
    fn nearest_aligned(&self, part: Entity, body: Option<Entity>) -> Option<AlignedItem<'_, '_>> {
        for ancestor in self.hierarchy.ancestors(part) {
            let aligned = self.aligned.get(ancestor).ok();
            if aligned.is_some() || Some(ancestor) == body {
                return aligned;
            }
        }
        None
    }

    fn own_surfaces(&self, host: Option<Entity>, body: Option<Entity>) -> OwnSurfaces<'_> {
        OwnSurfaces { body, host, carried: host.and_then(|host| self.ancestry.marked_below(host)) }
    }

    fn centre_of(&self, planet: Entity) -> Option<Centre> {
        Centre::new(
            planet,
            self.hierarchy.world_transform(planet)?.affine.translation,
            &self.ground,
        )
    }

    /// The up axis that a host would have in world space, if it were at rest.
    fn rest_axis(&self, host: Entity, model_up: Dir3) -> Option<DVec3> {
        let (transform, rest) = self.rotations.get(host).ok()?;
        let rest = rest.and_then(RestRotation::get).unwrap_or(transform.rotation);
        let in_parent = (rest * *model_up).as_dvec3();
        let space = match (self.hierarchy.cell_frame(host), self.hierarchy.ancestors(host).nth(1)) {
            (Some(cell), _) => cell.matrix(),
            (None, Some(parent)) => self.hierarchy.world_transform(parent)?.matrix(),
            (None, None) => DMat3::IDENTITY,
        };
        Some(space * in_parent)
    }
}

impl<'w> AlignedItem<'w, '_> {
    fn settings(&self) -> KeptSettings {
        usable(self.settings)
    }

    /// `None` unless the core is aligning the entity.
    fn live_contact(&self) -> Option<&'w GroundContact> {
        let (live, _) = self.settings;
        let contact = live.and(self.contact)?;
        (contact.miss() != Some(GroundMiss::Invalid)).then_some(contact)
    }

    fn is_snapped(&self) -> bool {
        let (live, _) = self.settings;
        live.is_some_and(|settings| settings.snap.is_some())
    }
}

impl ModelUps<'_, '_> {
    pub fn of(&self, entity: Entity) -> Dir3 {
        self.0.get(entity).map_or(Dir3::Y, |settings| usable(settings).model_up)
    }
}

/// Settings that cannot be used give way to the defaults. The core warns of them.
fn usable((live, kept): (Option<&AlignToNormal>, Option<&KeptSettings>)) -> KeptSettings {
    let settings = live.map(KeptSettings::from).or(kept.copied());
    settings.filter(KeptSettings::are_usable).unwrap_or_default()
}
