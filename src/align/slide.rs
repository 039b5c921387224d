//! The short cut for an entity that has only moved, and is still on the same facet.

use bevy::{math::DVec3, prelude::*};

use super::{
    contact::GroundContact,
    locate::Place,
    solve::{Outcome, Subject, is_apart},
};
use crate::{
    ground::Ground,
    pose::shifted,
    probe::{Probe, Up},
    settings::AlignToNormal,
};

impl Subject<'_> {
    /// Its rotation stands, and its height comes from the plane that it has with it. `None`, with
    /// nothing written, if it needs the long way.
    #[inline(always)]
    pub fn slide(&mut self, place: &Place, ground: &Ground) -> Option<Outcome> {
        let Transform { translation, rotation, scale } = *self.transform;
        if !(self.contact.slides
            && self.rest.was_applied(rotation)
            && (translation + scale).element_sum().is_finite())
        {
            return None;
        }
        let GroundContact { ref facet, surface, normal, .. } = *self.contact;
        let origin = place.point_in_world(translation);
        let point = facet.point_under(origin.as_vec3(), normal)?;
        let sunk = self.sunk(place, Up::fixed(Vec3::Y));
        let is_sure = self.settings.reach.is_none() && ground.is_plainly_on(facet, surface, point);
        if !(is_sure
            || is_still_on(self.settings, self.contact, (origin, sunk), place.body(), ground))
        {
            return None;
        }
        if let Some(offset) = self.settings.snap {
            let shift = DVec3::ZERO.with_y(f64::from(point.y + (offset - sunk)) - origin.y);
            let snapped = shifted(translation, place.vector_in_parent(shift));
            self.transform.translation = Some(snapped).filter(|it| it.y.is_finite())?;
        }
        Some(Outcome {
            transform: self.transform.translation != translation,
            contact: core::mem::replace(&mut self.contact.point, point) != point,
            ..default()
        })
    }
}

/// The whole check of a sliding entity's facet.
#[inline(never)]
fn is_still_on(
    settings: &AlignToNormal,
    contact: &GroundContact,
    (origin, sunk): (DVec3, f32),
    body: Option<Entity>,
    ground: &Ground,
) -> bool {
    let probe = Probe::under(settings, origin, Up::fixed(Vec3::Y), sunk);
    ground.still_on(contact.footing(), &probe, &|surface| is_apart(surface, body)).is_some()
}
