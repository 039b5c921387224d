//! Aligning one entity, in two halves so that the arcs between them can be solved in batches.

use bevy::{math::DVec3, prelude::*};

use super::{
    contact::{GroundContact, Status},
    events::{Fault, News, Tally},
    footing::{hover, stand_on_corners},
    locate::Place,
    wake::Cause,
};
use crate::{
    ground::{Found, Ground, GroundMiss, Surface},
    hierarchy::Body,
    math::{angle_between, rotation_arc},
    pose::{Easing, Lean, ParentSpace, Rest, Space, shifted, sink},
    probe::{Probe, Up},
    settings::{AlignToNormal, AlignUp, OnMiss, RestRotation},
};

/// An aligned entity's components, without change detection.
pub(super) struct Subject<'a> {
    pub entity: Entity,
    pub parent: Option<Entity>,
    pub body: Option<Body>,
    pub settings: &'a AlignToNormal,
    pub transform: &'a mut Transform,
    pub rest: &'a mut RestRotation,
    pub contact: &'a mut GroundContact,
}

/// Which components now differ, and so must be marked as changed.
#[derive(Clone, Copy, Default)]
pub(super) struct Outcome {
    pub transform: bool,
    pub rest: bool,
    pub contact: bool,
    pub easing: bool,
}

/// Limits the ground that an entity may stand on, beyond its layers.
pub(super) trait Scope {
    fn allows(&self, _surface: &Surface) -> bool {
        true
    }

    fn stood_on(&mut self, _surface: Entity) {}
}

/// The scope of an entity that moves no ground.
pub(super) struct Anywhere;

impl Scope for Anywhere {}

/// The first half's result.
pub(super) struct Plan {
    pub lean: Lean,
    rest: Rest,
    parent: ParentSpace,
    easing: Option<Easing>,
    ground: Result<Found, GroundMiss>,
    point: Vec3,
    up: Vec3,
    /// The move onto the ground, and that of one world unit of sinking, in the parent's space.
    snap: Option<(DVec3, DVec3)>,
}

impl Subject<'_> {
    /// Finds rest and the ground. `Err` is the outcome when there is nothing more to do.
    #[inline]
    pub fn plan(
        &mut self,
        cause: Cause,
        place: Result<Place, Fault>,
        ground: &Ground,
        scope: &mut impl Scope,
        seconds: f32,
        tally: &mut Tally,
    ) -> Result<Plan, Outcome> {
        match cause {
            Cause::Added => {
                *self.contact = GroundContact { warned: self.contact.warned, ..default() }
            }
            Cause::Unsettled => self.contact.facet = default(),
            _ => {}
        }
        let place = self.check(cause).and(place).map_err(|fault| self.fail(fault, tally))?;
        let settings = self.settings;
        let space = Space::new(place.space(), settings.model_up);
        let origin = place.point_in_world(self.transform.translation);
        let up = place.up(settings, origin, self.transform, self.rest);
        let mut probe = Probe::under(settings, origin, up, self.sunk(&place, up));
        let up = up.direction.as_vec3();
        let mut rest = Rest::resolve(settings, self.rest, self.transform.rotation, space, up);

        let clings = settings.up == AlignUp::Cling;
        let coasts = clings && cause == Cause::Easing && self.contact.status == Status::Hit;
        let found = if coasts {
            // Its up is its own last answer, so to look again could send it to and fro for ever.
            let GroundContact { surface, point, normal, facet, .. } = *self.contact;
            scope.stood_on(surface);
            probe.foot = point.as_dvec3();
            Ok(Found { surface, height: 0.0, normal, facet })
        } else if settings.footprint == Vec2::ZERO {
            let mut find = |probe: &Probe| {
                tally.rays += 1;
                self.stand_on_point(cause, probe, &place, ground, scope)
            };
            match clings && settings.snap.is_none() {
                true => hover(&mut probe, find),
                false => find(&probe),
            }
        } else {
            tally.rays += 5;
            let scale = self.transform.scale;
            let in_world = |corner: Vec3| {
                place.vector_in_world((rest.rotation * (scale * (space.model * corner))).as_dvec3())
            };
            stand_on_corners(settings.footprint, &probe, in_world, |probe| {
                let found =
                    ground.find(probe, false, &|it| is_apart(it, place.body()) && scope.allows(it));
                found.inspect(|found| scope.stood_on(found.surface))
            })
        };
        let found =
            found.and_then(|found| match is_too_steep(found.normal, up, settings.max_slope) {
                true => Err(GroundMiss::TooSteep),
                false => Ok(found),
            });
        if let (Err(reason), OnMiss::Hold) = (found, settings.on_miss) {
            return Err(self.miss(reason, tally));
        }

        let point = probe.point_at(found.map_or(0.0, |found| found.height));
        let mut rise = probe.up;
        if let (true, Ok(found)) = (clings, found) {
            // Pivoting about the foot leaves the next probe, along the new up, on the same point.
            rest = rest.carried_to(found.normal, space);
            rise = found.normal.as_dvec3();
        }
        let snap = settings.snap.filter(|_| !coasts).zip(found.ok()).map(|(offset, found)| {
            let shift = probe.up * found.height + (rise - probe.up) * f64::from(offset);
            (place.vector_in_parent(shift), place.vector_in_parent(-rise))
        });
        Ok(Plan {
            lean: Lean::toward(settings, &rest, found.ok().map(|found| found.normal)),
            easing: self.easing_start(space, up).map(|axis| Easing { axis, seconds }),
            rest,
            parent: *place.space(),
            ground: found,
            point: point.as_vec3(),
            up,
            snap,
        })
    }

    /// Writes the pose, given the solved share of the plan's arc.
    #[inline]
    pub fn finish(&mut self, plan: &Plan, arc: Quat, tally: &mut Tally) -> Outcome {
        let settings = self.settings;
        let space = Space::new(&plan.parent, settings.model_up);
        let tilt = plan.lean.finish(arc, settings, &plan.rest, space, plan.up, plan.easing);
        let mut translation = self.transform.translation;
        if let (Some((shift, down)), Ok(found)) = (plan.snap, &plan.ground) {
            let sunk = sink(settings.base_radius, || tilt.goal, found.normal, plan.up);
            translation = shifted(translation, shift + down * f64::from(sunk));
        }
        // Finite input can still overflow.
        if !(translation.is_finite() && tilt.rotation.is_finite()) {
            return self.fail(Fault::Transform, tally);
        }

        let mut outcome = match &plan.ground {
            Ok(found) => self.land(found, plan, tilt.settled, tally),
            Err(reason) => self.miss(*reason, tally),
        };
        let transform = Transform { translation, rotation: tilt.rotation, ..*self.transform };
        let rest = RestRotation::with_applied(plan.rest.stored, tilt.rotation);
        outcome.transform = core::mem::replace(self.transform, transform) != transform;
        outcome.rest = core::mem::replace(self.rest, rest) != rest;
        outcome.easing = !tilt.settled;
        outcome
    }

    #[inline]
    fn check(&self, cause: Cause) -> Result<(), Fault> {
        if cause >= Cause::Unsettled || self.contact.status == Status::Miss(GroundMiss::Invalid) {
            self.settings.check().map_err(Fault::Setting)?;
        }
        let usable = |rotation: Quat| rotation.length_squared().is_normal();
        let Transform { translation, rotation, scale } = *self.transform;
        if self.body == Some(Body::Dynamic) {
            Err(Fault::DynamicBody)
        } else if !(translation.is_finite() && scale.is_finite() && usable(rotation)) {
            Err(Fault::Transform)
        } else if !(self.rest.get().is_none_or(usable) && self.rest.applied().is_none_or(usable)) {
            Err(Fault::Rest)
        } else {
            Ok(())
        }
    }

    #[inline]
    fn stand_on_point(
        &self,
        cause: Cause,
        probe: &Probe,
        place: &Place,
        ground: &Ground,
        scope: &mut impl Scope,
    ) -> Result<Found, GroundMiss> {
        let GroundContact { surface, normal, facet, status, .. } = *self.contact;
        let allowed = |surface: &Surface| is_apart(surface, place.body()) && scope.allows(surface);
        let found = match ground.still_on(self.contact.footing(), probe, &allowed) {
            Some(height) => Found { surface, height, normal, facet },
            None => {
                // Only something that travels gains from a facet, and a clinger's up keeps changing.
                let travels =
                    matches!(cause, Cause::Moved | Cause::Carried) && status == Status::Hit;
                ground.find(probe, travels && self.settings.up != AlignUp::Cling, &allowed)?
            }
        };
        scope.stood_on(found.surface);
        Ok(found)
    }

    /// How far the base radius lowered the entity when it was last aligned.
    #[inline(always)]
    pub fn sunk(&self, place: &Place, up: Up) -> f32 {
        match (self.settings.snap, self.contact.status, self.rest.applied()) {
            (Some(_), Status::Hit, Some(applied)) => {
                let axis = || {
                    Space::new(place.space(), self.settings.model_up).stance_of(applied) * Vec3::Y
                };
                sink(self.settings.base_radius, axis, self.contact.normal, up.direction.as_vec3())
            }
            _ => 0.0,
        }
    }

    /// The up axis that easing starts from, or `None` to go straight to the goal.
    #[inline]
    fn easing_start(&self, space: Space, up: Vec3) -> Option<Vec3> {
        let applied = self
            .rest
            .applied()
            .filter(|_| self.settings.half_life > 0.0 && self.contact.has_landed)?;
        // While it was held, the game was free to tumble it.
        let held = self.contact.status != Status::Hit && self.settings.on_miss == OnMiss::Hold;
        let axis_of = |rotation: Quat| space.stance_of(rotation.normalize()) * Vec3::Y;
        let axis = axis_of(if held { self.transform.rotation } else { applied });
        Some(match (self.settings.up, self.rest.get()) {
            // Tilt lags behind the ground, but not behind gravity.
            (AlignUp::AwayFrom(_), Some(rest)) if !held => rotation_arc(axis_of(rest), up) * axis,
            _ => axis,
        })
    }

    #[inline]
    fn land(&mut self, found: &Found, plan: &Plan, settled: bool, tally: &mut Tally) -> Outcome {
        let contact = GroundContact {
            status: Status::Hit,
            surface: found.surface,
            point: plan.point,
            normal: found.normal,
            chord_squared: found.normal.distance_squared(plan.up),
            facet: found.facet,
            slides: settled && self.settings.up == AlignUp::default(),
            has_landed: true,
            warned: self.contact.warned,
        };
        let before = core::mem::replace(self.contact, contact);
        if before.status != Status::Hit {
            tally.news.push((self.entity, News::Found));
        }
        if self.settings.once && settled {
            tally.news.push((self.entity, News::Finished));
        }
        Outcome { contact: !contact.answers_like(&before), ..default() }
    }

    fn miss(&mut self, reason: GroundMiss, tally: &mut Tally) -> Outcome {
        let before = core::mem::replace(&mut self.contact.status, Status::Miss(reason));
        (self.contact.facet, self.contact.slides) = default();
        if before == Status::Hit {
            tally.news.push((self.entity, News::Lost));
        }
        Outcome { contact: before != self.contact.status, ..default() }
    }

    #[cold]
    fn fail(&mut self, fault: Fault, tally: &mut Tally) -> Outcome {
        if self.contact.warned & fault.bit() == 0 {
            self.contact.warned |= fault.bit();
            tally.faults.push((self.entity, fault));
        }
        self.miss(GroundMiss::Invalid, tally)
    }
}

/// Whether `surface` is no part of the moving `body` that an entity hangs from.
#[inline]
pub(super) fn is_apart(surface: &Surface, body: Option<Entity>) -> bool {
    body.is_none() || surface.lineage.body != body
}

#[inline]
fn is_too_steep(normal: Vec3, up: Vec3, max_slope: Option<f32>) -> bool {
    /// Radians. Ground of exactly the limit must not be lost to rounding.
    const ROUNDING: f32 = 1e-6;

    max_slope.is_some_and(|most| angle_between(normal, up) > most + ROUNDING)
}
