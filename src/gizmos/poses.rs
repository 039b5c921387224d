//! Drawing the rays and the contact of one entity.

use bevy::{ecs::system::SystemParam, prelude::*};

use super::{legs::Legs, look::AlignGizmos};
use crate::align::pattern::RayPattern;
use crate::settings::{AlignToNormal, Support};
use crate::wheels::{Chassis, WheelContact};
use crate::{contact::GroundContact, host::Hosts, math::rotation_arc, model::ModelShape};

// The sizes of the marks, as shares of the length of an arrow.
const HIT_RADIUS: f32 = 1.0 / 6.0;
const TICK_LENGTH: f32 = 1.0 / 8.0;
const HALF_PATCH_RAY: f32 = 1.0 / 12.0;
const MISS_LENGTH: f32 = 2.0;

type Aligned = (
    &'static AlignToNormal,
    &'static GroundContact,
    &'static GlobalTransform,
    Option<&'static ModelShape>,
);

#[derive(SystemParam)]
pub(crate) struct Poses<'w, 's> {
    hosts: Hosts<'w, 's>,
    aligned: Query<'w, 's, Aligned>,
    vehicles: Query<'w, 's, (&'static Chassis, &'static GlobalTransform)>,
    tyres: Query<'w, 's, &'static WheelContact>,
    legs: Legs<'w, 's>,
}

/// An aligned entity, as it is to be drawn. All is in world space.
struct Figure<'a> {
    settings: &'a AlignToNormal,
    pattern: RayPattern<'a>,
    transform: &'a GlobalTransform,
    up: Vec3,
    foot: Vec3,
    /// Of its arrows.
    length: f32,
    /// Of its rays, which says whether they hit.
    color: Color,
}

impl Poses<'_, '_> {
    pub fn draw<G: GizmoConfigGroup>(
        &self,
        entity: Entity,
        look: &AlignGizmos,
        gizmos: &mut Gizmos<G>,
    ) {
        self.draw_wheels(entity, look, gizmos);
        self.legs.draw(entity, look, gizmos);
        let Ok((settings, contact, transform, model)) = self.aligned.get(entity) else { return };
        let Some(placed) = self.hosts.of(entity).filter(|_| transform.affine().is_finite()) else {
            return;
        };
        let origin = transform.translation();
        let arrow = look.length * placed.host.axis.as_vec3();
        gizmos.arrow(origin, origin + arrow, look.axis_color);

        let pattern = RayPattern::new(settings, model);
        let own_foot = pattern.foot().filter(|foot| foot.is_finite());
        let figure = Figure {
            settings,
            pattern,
            transform,
            up: placed.host.vertical_at(origin.as_dvec3()).up.as_vec3(),
            foot: transform.transform_point(own_foot.unwrap_or_default()),
            length: arrow.length(),
            color: if contact.hit().is_some() { look.hit_color } else { look.miss_color },
        };
        if own_foot.is_some() {
            let size = figure.length * TICK_LENGTH;
            gizmos.cross(Isometry3d::from_translation(figure.foot), size, look.axis_color);
            gizmos.line(origin, figure.foot, look.axis_color);
        }
        figure.draw_ray(contact, look, gizmos);
        figure.draw_patches(gizmos);
        figure.draw_footprint(gizmos);
    }

    fn draw_wheels<G: GizmoConfigGroup>(
        &self,
        entity: Entity,
        look: &AlignGizmos,
        gizmos: &mut Gizmos<G>,
    ) {
        let Ok((chassis, transform)) = self.vehicles.get(entity) else { return };
        for wheel in &chassis.wheels {
            let [low, high] = wheel.travel.map(|end| transform.transform_point(end));
            let hit = self.tyres.get(wheel.entity).ok().and_then(WheelContact::hit);
            gizmos.line(low, high, if hit.is_some() { look.hit_color } else { look.miss_color });
            if let Some(hit) = hit {
                gizmos.arrow(
                    hit.point,
                    hit.point + hit.normal * low.distance(high),
                    look.normal_color,
                );
            }
        }
    }
}

impl Figure<'_> {
    /// The ray through the foot, and the ground's normal where it hits.
    fn draw_ray<G: GizmoConfigGroup>(
        &self,
        contact: &GroundContact,
        look: &AlignGizmos,
        gizmos: &mut Gizmos<G>,
    ) {
        let mut end = self.transform.translation() - self.up * MISS_LENGTH * self.length;
        if let Some(hit) = contact.hit() {
            let facing = Isometry3d::new(hit.point, rotation_arc(Vec3::Z, *hit.normal));
            gizmos.circle(facing, self.length * HIT_RADIUS, self.color);
            gizmos.arrow(hit.point, hit.point + hit.normal * self.length, look.normal_color);
            end = hit.point;
        }
        gizmos.line(self.foot + self.up * self.length, end, self.color);
    }

    /// A short ray through each patch of the model that looks for ground.
    fn draw_patches<G: GizmoConfigGroup>(&self, gizmos: &mut Gizmos<G>) {
        let (scale, rotation, _) = self.transform.to_scale_rotation_translation();
        let half = self.up * self.length * HALF_PATCH_RAY;
        for (_, patch) in self.pattern.low_patches(false, scale, rotation.inverse() * self.up) {
            let point = self.transform.transform_point(patch.point);
            gizmos.line(point + half, point - half, self.color);
        }
    }

    fn draw_footprint<G: GizmoConfigGroup>(&self, gizmos: &mut Gizmos<G>) {
        let rim = self.pattern.rim();
        let half_size = self.pattern.half_footprint();
        if rim.is_empty() || !half_size.is_finite() {
            return;
        }
        let from_upright = rotation_arc(Vec3::Y, *self.settings.model_up);
        let snap = self.settings.snap.filter(|offset| offset.is_finite()).unwrap_or_default();
        let middle = self.foot - self.up * snap;
        let in_world = |place: &Vec2| {
            middle
                + self
                    .transform
                    .affine()
                    .transform_vector3(from_upright * (place * half_size).extend(0.0).xzy())
        };
        let corners = &rim[..RayPattern::CORNERS];
        gizmos.linestrip(corners.iter().chain(corners.first()).map(in_world), self.color);

        // A tick at each point that is judged, toward the side that the ground must keep to.
        let side = match self.settings.support {
            Support::Mean => return,
            Support::Above => -self.up,
            Support::Below => self.up,
        };
        for point in rim.iter().chain(&[Vec2::ZERO]).map(in_world) {
            gizmos.line(point, point + side * self.length * TICK_LENGTH, self.color);
        }
    }
}
