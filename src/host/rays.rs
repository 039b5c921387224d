//! A host as its parts see it: which way is up, and what is ground.

use core::cell::Cell;

use bevy::{ecs::entity::EntityHashSet, math::DVec3, prelude::*};

use crate::align::{Centre, KeptSettings, Vertical};
use crate::contact::{GroundContact, GroundHit, GroundMiss};
use crate::ground::{ClearFaces, Ground, Hit, Ray, Surface};
use crate::{math::portable_angle, settings::AlignToNormal};

/// The host of a part, as it is in this run. A part that has none gets one with the default settings.
pub(crate) struct Host<'a> {
    pub ground: &'a Ground,
    pub settings: KeptSettings,
    /// The host's own up axis as it leans now, in world space. It need not be of unit length.
    pub axis: DVec3,
    /// The same at rest.
    pub(super) rest_axis: DVec3,
    /// In world space. `None` for a part that has no host.
    pub(super) origin: Option<DVec3>,
    pub(super) centre: Option<Centre>,
    pub(super) own: OwnSurfaces<'a>,
    pub(super) teleports: Teleports,
    /// What the core has found under the host, while it aligns it.
    pub(super) contact: Option<&'a GroundContact>,
    pub(super) is_snapped: bool,
    pub(super) ray_count: Cell<usize>,
}

/// The surfaces that are no ground for a part, because they move with it.
#[derive(Clone, Copy, Default)]
pub(super) struct OwnSurfaces<'a> {
    pub body: Option<Entity>,
    pub host: Option<Entity>,
    /// The marked entities below the host.
    pub carried: Option<&'a EntityHashSet>,
}

/// Who says whether a host was teleported.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Teleports {
    /// The core aligns the host, and has counted so many.
    Counted(u8),
    /// The core does not look at the host, so the core's guess is made here.
    Guessed,
    /// Only the game does.
    #[default]
    Stated,
}

/// Whether a host stands on the ground, as far as the core knows.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Standing {
    /// A snap holds it to the ground with this `point` and `normal` in world space. It is shown `step_lag` world units
    /// higher while it eases.
    Snapped { point: Vec3, normal: Vec3, step_lag: f32 },
    /// It is free to leave the ground, and is above it, perhaps by no more than rounding.
    Airborne,
    /// Its ground is beyond its reach.
    OutOfReach,
    /// It has none that it could stand on.
    NoGround,
    /// Its height is the game's, or a physics engine's.
    Unknown,
}

/// All that a host means for a part at one point. A part whose conditions are the same need not be made again.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Conditions {
    host: Option<Entity>,
    body: Option<Entity>,
    settings: KeptSettings,
    axis: DVec3,
    vertical: Vertical,
}

impl<'a> Host<'a> {
    /// One that is no entity, at a `transform` in world space. Its planet must be marked, or be ground.
    pub fn unspawned(
        ground: &'a Ground,
        settings: &AlignToNormal,
        transform: Transform,
    ) -> Result<Self, GroundMiss> {
        if settings.check().is_err() || !transform.is_finite() {
            return Err(GroundMiss::Invalid);
        }
        let axis = (transform.rotation * *settings.model_up).as_dvec3();
        Ok(Self {
            ground,
            settings: settings.into(),
            axis,
            rest_axis: axis,
            origin: Some(transform.translation.as_dvec3()),
            centre: Centre::among_ground(settings.up, ground)?,
            own: default(),
            teleports: default(),
            contact: None,
            is_snapped: false,
            ray_count: default(),
        })
    }

    /// Which way is up at a point in world space.
    pub fn vertical_at(&self, point: DVec3) -> Vertical {
        Vertical::at(point, self.settings.up, self.centre, || self.rest_axis)
    }

    pub fn conditions_at(&self, point: DVec3) -> Conditions {
        Conditions {
            host: self.own.host,
            body: self.own.body,
            settings: self.settings,
            axis: self.axis,
            vertical: self.vertical_at(point),
        }
    }

    pub fn standing(&self) -> Standing {
        let Some(contact) = self.contact else { return Standing::Unknown };
        match contact.miss() {
            Some(GroundMiss::Airborne) => Standing::Airborne,
            Some(GroundMiss::OutOfReach) => Standing::OutOfReach,
            Some(_) => Standing::NoGround,
            None if self.is_snapped && contact.is_hit() => Standing::Snapped {
                point: contact.point,
                normal: contact.normal,
                step_lag: contact.state.step_lag,
            },
            None => Standing::Unknown,
        }
    }

    /// The ray that the host would cast if its foot were at this point.
    ///
    /// On a planet it is `radial`. Clear that if you give it another origin.
    pub fn ray_at(&self, point: DVec3) -> Ray {
        let Vertical { up, depth } = self.vertical_at(point);
        Ray {
            min_height: -depth,
            radial: depth.is_finite(),
            step: self.settings.step_height,
            reach: self.settings.reach.unwrap_or(f32::INFINITY),
            layers: self.settings.layers,
            body: self.own.body,
            ..Ray::new(point, up)
        }
    }

    /// Whether a surface counts for a ray of this host.
    pub fn is_ground(&self, ray: &Ray, surface: &Surface) -> bool {
        ray.accepts(surface) && !self.own.is_carried(surface)
    }

    /// The ground on a ray, by the usual rule.
    pub fn find_ground(&self, ray: &Ray) -> Result<Hit, GroundMiss> {
        self.find_ground_where(ray, |_| true)
    }

    /// The same for a part that casts many rays close together, and keeps these `faces` from run to run.
    #[inline]
    pub fn find_ground_among(&self, faces: &mut ClearFaces, ray: &Ray) -> Result<Hit, GroundMiss> {
        self.ray_count.update(|count| count + 1);
        let own = self.own;
        self.ground.find_among(faces, ray, |surface| !own.is_carried(surface))
    }

    /// The same among the surfaces that a part will `accept`.
    pub fn find_ground_where(
        &self,
        ray: &Ray,
        accept: impl Fn(&Surface) -> bool + Sync,
    ) -> Result<Hit, GroundMiss> {
        self.ray_count.update(|count| count + 1);
        let own = self.own;
        self.ground.find(ray, &|surface| accept(surface) && !own.is_carried(surface))
    }

    /// The height on a ray of the curved parts of one surface.
    pub fn sample(&self, surface: &Surface, ray: &Ray) -> Option<f64> {
        self.ray_count.update(|count| count + 1);
        surface.curved_height_on(ray)
    }

    /// The point in world space that the host stands on, or is over. It is on a surface that has one of these
    /// `layers`, and that a part will `accept`.
    pub fn ground_point(&self, layers: u32, accept: fn(&Surface) -> bool) -> Option<DVec3> {
        let ray = Ray { layers, ..self.ray_at(self.origin?) };
        if let Some(hit) = self.contact.and_then(GroundContact::hit)
            && let Some(surface) = self.ground.surface(hit.surface)
            && ray.accepts(surface)
            && accept(surface)
        {
            return Some(hit.point.as_dvec3());
        }
        Some(ray.point_at(self.find_ground_where(&ray, accept).ok()?.height))
    }

    /// A hit at a `point` in world space, as a game is told of it. Its slope is against the host's up.
    pub fn describe(&self, hit: &Hit, point: DVec3) -> Option<GroundHit> {
        let normal = Dir3::new(hit.normal.into()).ok()?;
        let slope = portable_angle(*normal, self.vertical_at(point).up.as_vec3());
        Some(GroundHit { surface: hit.surface, point: point.as_vec3(), normal, slope })
    }

    /// How many rays have been cast through this value.
    pub fn ray_count(&self) -> usize {
        self.ray_count.get()
    }
}

impl OwnSurfaces<'_> {
    /// Whether a surface is the host's, or is below it. A ray leaves out those of the `body` by itself.
    fn is_carried(&self, surface: &Surface) -> bool {
        self.host == Some(surface.entity)
            || self.carried.is_some_and(|carried| carried.contains(&surface.entity))
    }
}
