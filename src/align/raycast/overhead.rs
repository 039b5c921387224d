//! Ground over the head of an entity in the air, which must not catch it.

use bevy::math::DVec3;

use super::raycaster::Raycaster;
use crate::align::{
    gather::{Gathered, Move},
    options::Uses,
};
use crate::ground::{Hit, Hitx8, Ray, Rayx8};
use crate::{contact::GroundMiss, simd::*};

/// Replaces each hit that is above a jumping entity's foot, unless the foot has gone into that ground.
///
/// A corner of a footprint may have been in a ramp for some frames, so the way from its centre counts too.
#[inline(always)]
pub(crate) fn pass_under(
    packet: &Gathered,
    centres: &Rayx8,
    rays: &Rayx8,
    hits: &mut Hitx8,
    raycaster: &mut Raycaster,
) {
    if packet.settings.uses(Uses::Floor).any() {
        replace_hits_overhead(packet, centres, rays, hits, raycaster);
    }
}

fn replace_hits_overhead(
    Gathered { settings, placement, previous, motion, .. }: &Gathered,
    centres: &Rayx8,
    rays: &Rayx8,
    hits: &mut Hitx8,
    raycaster: &mut Raycaster,
) {
    use GroundMiss::{Airborne, NothingBelow, OtherLayer};

    let is_above = (settings.uses(Uses::Floor) & hits.found & !motion.is(Move::Teleported))
        .and(|| hits.height.simd_gt(widen(rays.tolerance)));
    let was_in_the_air = (is_above & !previous.had_ground).filter(|lane| {
        matches!(previous.contacts[lane].miss(), Some(Airborne | NothingBelow | OtherLayer))
    });
    for lane in was_in_the_air
        | (is_above & previous.had_ground).and(|| motion.is_lifted(&placement.up, previous))
    {
        let (ray, Ok(hit)) = (rays.at(lane), hits.at(lane)) else { continue };
        let moved = (motion.displacement.at(lane) - motion.ground_displacement.at(lane)).as_dvec3();
        let from_centre = moved + (ray.origin - centres.origin.at(lane));
        if !has_risen_around(&ray, &hit, raycaster)
            && !has_entered(&ray, &hit, moved, raycaster)
            && (from_centre == moved || !has_entered(&ray, &hit, from_centre, raycaster))
        {
            let below = raycaster.cast_one(&Ray { step: 0.0, ..ray }).ok();
            hits.set(lane, below.filter(|it| it.height <= ray.rounding()).ok_or(Airborne));
        }
    }
}

/// Whether the ground that was hit is new or edited at the origin of a ray, and has no underside over that.
fn has_risen_around(ray: &Ray, hit: &Hit, raycaster: &mut Raycaster) -> bool {
    let upward = Ray { up: -ray.up, radial: false, smooth: false, ..*ray };
    raycaster.ground.is_new_at(hit.surface, ray.origin)
        && raycaster.first_hit(&upward, hit.height - ray.rounding(), false).is_none()
}

/// Whether a foot that has `moved` to the origin of a ray went in through the top of the ground that was hit,
/// or through a side, such as the riser of a stair.
fn has_entered(ray: &Ray, hit: &Hit, moved: DVec3, raycaster: &mut Raycaster) -> bool {
    /// The sine of 6°. A face that looks down by less than this is a side.
    const SIDE: f64 = 0.1;

    // Just clear of any ground that the foot stood on.
    let start = ray.point_at(4.0 * ray.rounding()) - moved;
    if (start - ray.point_at(hit.height)).dot(hit.normal.as_dvec3()) >= 0.0 {
        return true;
    }
    let path = (-moved).try_normalize().map(|back| Ray {
        origin: start,
        up: back,
        radial: false,
        smooth: false,
        ..*ray
    });
    let first_face = path.and_then(|path| raycaster.first_hit(&path, moved.length(), false));
    first_face.is_some_and(|face| face.normal.as_dvec3().dot(ray.up) > -SIDE)
}
