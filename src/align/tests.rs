//! The stages from rest to pose, with no world: the hits are written by hand.

use bevy::{math::DVec3, prelude::*};

use super::gather::{Components, Gathered, GatheredBatch};
use super::vertical::{Centre, Vertical};
use super::{pose, probe, rest, tilt};
use super::{probe::BatchRays, raycast::Raycaster, support::Supports, touch::Tilted};
use crate::contact::{GroundContact, GroundMiss, state::Options};
use crate::ground::{Ground, Hit, Hitx8, Rayx8};
use crate::settings::{AlignToNormal, RestRotation};
use crate::{simd::*, world::hierarchy::WorldTransform};

/// On the plane y = x.
fn hits_on_slope(rays: &Rayx8) -> Hitx8 {
    let (mut hits, normal) = (Hitx8::default(), vec3a(-1.0, 1.0, 0.0).normalize());
    let height = rays.origin.x.at(0) - rays.origin.y.at(0);
    hits.set(0, Ok(Hit { surface: Entity::PLACEHOLDER, height, normal, upward: true }));
    hits
}

#[test]
fn each_stage_answers_its_question() {
    let settings = AlignToNormal::from_percent(50.0).with_snap(0.5).with_footprint(vec2(2.0, 4.0));
    let start =
        Transform::from_xyz(1.0, 0.5, 0.0).with_rotation(Quat::from_rotation_y(90f32.to_radians()));
    let (mut contact, transforms) = (GroundContact::default(), [start]);
    contact.state.options = Options::of(&settings);
    let (mut storage, ground) = (Vec::new(), Ground::default());
    let mut gathered = GatheredBatch::new(&mut storage);
    gathered.add(&Components::unspawned(&settings, &transforms, &contact), &ground, &mut None);
    let packets = gathered.packets();
    let (mut rests, mut pose) = ([default()], default());
    let mut batch = BatchRays::default();

    let Gathered { settings, placement, previous, .. } = &packets[0];
    rest::resolve(settings, placement, previous, &mut rests[0]);
    assert_eq!(rests[0].local.at(0), start.rotation);

    probe::aim_centres(&packets, &rests, probe::Hints::Never, &mut batch);
    assert_eq!(batch.centres.rays[0].origin.at(0), DVec3::X);
    batch.centres.hits = batch.centres.rays.iter().map(hits_on_slope).collect();
    probe::aim_rims(&packets, &rests, &mut batch);
    let feet = batch.rims.rays.iter().map(|it| it.origin.at(0).xz().round().as_ivec2());
    assert!(feet.eq([ivec2(-1, 1), ivec2(-1, -1), ivec2(3, -1), ivec2(3, 1)]));

    let mut raycaster = Raycaster::new(&ground);
    raycaster.cast_all(&mut batch.rims);
    assert!(batch.rims.hits.iter().all(|hits| matches!(hits.at(0), Err(GroundMiss::NoSurface))));

    batch.rims.hits = batch.rims.rays.iter().map(hits_on_slope).collect();
    let mut supports = Supports::default();
    supports.find(&packets, &rests, &batch, &mut raycaster);
    let plane = &supports.planes[0];
    assert_eq!(plane.holds(), Mask::of(0));
    assert!(plane.point.at(0).abs_diff_eq(DVec3::new(1.0, 1.0, 0.0), 1e-6));
    assert!(plane.normal.at(0).abs_diff_eq(vec3(-1.0, 1.0, 0.0).normalize(), 1e-6));

    let mut tilt = default();
    tilt::solve_tilt(&packets[0], &mut rests[0], plane, 0.0, &mut tilt);
    let tilted =
        Tilted { packet: &packets[0], rest: &rests[0], rays: batch.of(0), plane, tilt: &tilt };
    pose::solve_pose(&tilted, &default(), 0.0, &mut pose);
    assert!(pose.translation.at(0).abs_diff_eq(vec3(1.0, 1.5, 0.0), 1e-6));
    let leaning = Quat::from_rotation_z(22.5f32.to_radians()) * start.rotation;
    assert!(pose.rotation.at(0).abs_diff_eq(leaning, 1e-6));
}

/// The up that the gather stage finds for one entity, for other modules to compare theirs with.
pub(crate) fn vertical_of_gather_stage(
    settings: &AlignToNormal,
    transform: Transform,
    rest: &RestRotation,
    parent: Option<&WorldTransform>,
    mut centre: Option<Centre>,
) -> Vertical {
    let mut contact = GroundContact::default();
    contact.state.options = Options::of(settings);
    let transforms = [transform];
    let components = Components {
        rests: [rest; LANES],
        parents: parent.map(|parent| [parent; LANES]),
        ..Components::unspawned(settings, &transforms, &contact)
    };
    let ground = Ground::default();
    let mut storage = Vec::new();
    let mut gathered = GatheredBatch::new(&mut storage);
    gathered.add(&components, &ground, &mut centre);
    let up = gathered.packets()[0].placement.up;
    Vertical { up: up.direction.at(0), depth: up.radius.at(0) }
}
