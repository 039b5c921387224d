//! Stage 2: each entity's settings, place in the world and memory, taken out of the ECS.

use bevy::{math::DVec3, prelude::*};

use super::{
    AlignedItem, GroundContact,
    ancestry::{Ancestry, Centre},
    events::Fault,
    space::{Parent, Space},
    support::Plane,
    wake::Cause,
};
use crate::{
    ground::{BATCH, Batch, GroundMiss},
    hierarchy::Body,
    model::ModelFoot,
    settings::{AlignToNormal, AlignUp, RestRotation},
};

/// All that the later stages know of an entity.
pub(super) struct Input<'a> {
    pub settings: &'a AlignToNormal,
    pub transform: &'a Transform,
    pub rest: &'a RestRotation,
    /// What its last alignment left.
    pub last: &'a GroundContact,
    pub cause: Cause,
    /// In its own space. `None` is the origin.
    pub foot: Option<Vec3>,
    pub space: Space<'a>,
    /// In world space.
    pub origin: DVec3,
    pub up: Up,
    /// How far the game has moved it since its last alignment, if it had one. In world space.
    pub stride: Option<Vec3A>,
    /// How far the ground that it is snapped to has moved since then, in world space.
    pub drift: Vec3A,
    /// Whether it was put somewhere else altogether, so that its last ground says nothing.
    pub teleported: bool,
}

/// The direction against gravity at one place, in world space.
#[derive(Clone, Copy, Debug)]
pub(super) struct Up {
    /// Of unit length. It is `f64` so that a line along it passes exactly through a planet's centre.
    pub direction: DVec3,
    /// How far below the entity the centre of gravity lies: infinite, except on a planet.
    pub depth: f64,
}

impl<'a> Input<'a> {
    #[inline(always)]
    pub fn new(
        own: (&'a AlignToNormal, &'a Transform, &'a RestRotation, &'a GroundContact),
        model: Option<&ModelFoot>,
        parent: Option<&'a Parent>,
        centre: Option<Centre>,
        cause: Cause,
    ) -> Self {
        let (settings, transform, rest, last) = own;
        let space = Space::new(parent, settings.model_up);
        let origin = space.point_in_world(transform.translation);
        let fixed = |direction: Vec3| Up { direction: direction.as_dvec3(), depth: f64::INFINITY };
        let outward = |Centre { position, planar }| {
            let offset: DVec3 = origin - position;
            let (direction, depth) =
                if planar { offset.with_z(0.0) } else { offset }.normalize_and_length();
            depth.is_normal().then_some(Up { direction, depth })
        };
        let up = match settings.up {
            AlignUp::Fixed(direction) => fixed(*direction),
            // A clinger's rest stands on the last normal. At a planet's centre, any up will do.
            _ => centre.and_then(outward).unwrap_or_else(|| {
                let rotation = rest.get().unwrap_or(transform.rotation).normalize();
                fixed((space.stance_of(rotation) * Vec3::Y).normalize_or(Vec3::Y))
            }),
        };
        let stride = last.memory.origin.map(|from| origin.as_vec3a() - Vec3A::from(from));
        let teleported =
            stride.is_none_or(|stride| is_teleport(stride, up.direction.as_vec3a(), settings));
        let (foot, drift) = (settings.foot_point(model), Vec3A::ZERO);
        Self {
            settings,
            transform,
            rest,
            last,
            cause,
            foot,
            space,
            origin,
            up,
            stride,
            drift,
            teleported,
        }
    }

    /// Where an entity is, whether or not it can be aligned.
    #[inline(always)]
    pub fn locate(item: &'a AlignedItem, ancestry: &'a mut Ancestry) -> Option<Self> {
        let centre = ancestry.centre(item.settings.up).ok()?;
        let parent = item.child_of.map(|it| ancestry.parent(it.parent())).transpose().ok()?;
        Some(Self::of(item, parent, centre, Cause::Ground))
    }

    #[inline(always)]
    fn of(
        item: &'a AlignedItem,
        parent: Option<&'a Parent>,
        centre: Option<Centre>,
        cause: Cause,
    ) -> Self {
        Self::new(
            (&item.settings, &item.transform, &item.rest, &item.contact),
            item.model,
            parent,
            centre,
            cause,
        )
    }

    /// Where a point of the entity's own space lies from its origin in the world, at this `rotation`.
    #[inline(always)]
    pub fn offset(&self, point: Vec3, rotation: Quat) -> DVec3 {
        self.space.vector_in_world((rotation * (self.transform.scale * point)).as_dvec3())
    }

    /// The distance within which two places near it cannot be told apart.
    #[inline(always)]
    pub fn rounding(&self) -> f32 {
        8.0 * f32::EPSILON * self.origin.as_vec3a().abs().max_element().max(1.0)
    }

    /// Whether the game has put it anywhere since its last alignment.
    #[inline(always)]
    pub fn was_moved(&self) -> bool {
        self.stride.is_none_or(|stride| stride.abs().max_element() > self.rounding())
    }

    /// Whether it had ground, and has at most walked since.
    #[inline(always)]
    pub fn is_standing(&self) -> bool {
        self.last.is_hit() && !self.teleported
    }

    /// How far above its foot the level is that it was last put on.
    #[inline(always)]
    pub fn sunk(&self) -> f32 {
        if self.teleported || self.settings.snap.is_none() { 0.0 } else { self.last.memory.sunk }
    }

    #[inline]
    pub fn clings(&self) -> bool {
        matches!(self.settings.up, AlignUp::Cling)
    }

    /// A clinger's up is its own last answer, so to look again while it only eases could send it to
    /// and fro for ever. It keeps the ground that it has.
    #[inline]
    pub fn coasts(&self) -> bool {
        self.clings() && self.cause == Cause::Easing && self.last.is_hit()
    }
}

#[inline(always)]
fn is_teleport(stride: Vec3A, up: Vec3A, settings: &AlignToNormal) -> bool {
    /// In step heights, each taken as at least one unit. At 60 Hz and in metres, that is 860 km/h.
    const LONGEST_STRIDE: f32 = 4.0;

    let (step, rise) = (settings.step_height.max(1.0), stride.dot(up));
    stride.length_squared() - rise * rise > (LONGEST_STRIDE * step).powi(2)
        || rise.abs() > step && !settings.can_fall()
}

/// Room for the parents that a batch's inputs refer to.
pub(super) type Parents = Batch<Parent>;

/// Makes an input of each entity that can be aligned. The others go in `faults`, with their index.
pub(super) fn gather<'a>(
    batch: &'a mut [(AlignedItem, Cause)],
    ancestry: &mut Ancestry,
    parents: &'a mut Parents,
    inputs: &mut Batch<Input<'a>>,
    faults: &mut Batch<(usize, Fault)>,
) {
    let mut places = [None; BATCH];
    for (index, (item, cause)) in batch.iter_mut().enumerate() {
        if *cause == Cause::Added {
            item.contact.bypass_change_detection().reset();
        }
        if let Some(child_of) = item.child_of
            && let Ok(parent) = ancestry.parent(child_of.parent())
        {
            places[index] = Some(parents.len() as u8);
            parents.push(*parent);
        }
    }
    let parents = &*parents;
    for (index, (item, cause)) in batch.iter().enumerate() {
        let parent = places[index].map(|place| &parents[usize::from(place)]);
        match check(item, *cause).and_then(|()| ancestry.centre(item.settings.up)) {
            Err(fault) => faults.push((index, fault)),
            Ok(_) if item.child_of.is_some() && parent.is_none() => {
                faults.push((index, Fault::Parent))
            }
            Ok(centre) => inputs.push(Input::of(item, parent, centre, *cause)),
        }
    }
    if ancestry.ground.changes.any_replaced() {
        for input in inputs.iter_mut().filter(|it| it.is_standing() && it.settings.snap.is_some()) {
            let Plane { surface, point, .. } = input.last.plane();
            input.drift = ancestry.ground.drift(surface, point, input.up.direction).as_vec3a();
        }
    }
}

#[inline(always)]
fn check(item: &AlignedItem, cause: Cause) -> Result<(), Fault> {
    if cause >= Cause::Reset || item.contact.miss() == Some(GroundMiss::Invalid) {
        item.settings.check().map_err(Fault::Setting)?;
    }
    if item.body == Some(&Body::Dynamic) {
        Err(Fault::DynamicBody)
    } else if !is_usable(&item.transform) {
        Err(Fault::Transform)
    } else if !(item.rest.get().is_none_or(is_rotation)
        && item.rest.applied().is_none_or(is_rotation))
    {
        Err(Fault::Rest)
    } else {
        Ok(())
    }
}

#[inline(always)]
pub(super) fn is_usable(transform: &Transform) -> bool {
    let Transform { translation, rotation, scale } = *transform;
    Vec3A::from(translation).is_finite() & Vec3A::from(scale).is_finite() & is_rotation(rotation)
}

#[inline(always)]
fn is_rotation(rotation: Quat) -> bool {
    (f32::MIN_POSITIVE..f32::INFINITY).contains(&rotation.length_squared())
}
