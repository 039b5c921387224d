//! Drawing what the plugin sees.

use bevy::{color::palettes::tailwind, ecs::system::SystemParam, prelude::*};

use crate::align::pattern::RayPattern;
use crate::settings::{AlignToNormal, AlignUp, Support};
use crate::wheels::{Chassis, WheelContact};
use crate::{contact::GroundContact, math::rotation_arc, model::ModelShape};

/// Draws each aligned entity's rays, hit, normal, up axis, foot and footprint, and each wheel's travel and
/// contact. It needs no panel.
///
/// Its look is the [`AlignGizmos`] group in Bevy's `GizmoConfigStore`.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct AlignGizmosPlugin {}

impl Plugin for AlignGizmosPlugin {
    fn build(&self, app: &mut App) {
        app.init_gizmo_group::<AlignGizmos>()
            .add_systems(PostUpdate, draw_all.after(TransformSystems::Propagate));
    }
}

/// The look of the gizmos.
#[derive(GizmoConfigGroup, Reflect, Clone, Debug)]
#[reflect(Default)]
#[type_path = "bevy_align"]
#[non_exhaustive]
pub struct AlignGizmos {
    /// The length of the arrows, in the entity's own units. Default: `3.0`.
    pub length: f32,
    /// The most entities to draw. Default: `2000`.
    pub limit: usize,
    /// The ray, the hit and the footprint. Default: yellow.
    pub hit_color: Color,
    /// The ray and the footprint of an entity with no ground. Default: red.
    pub miss_color: Color,
    /// The ground's normal. Default: blue.
    pub normal_color: Color,
    /// The entity's up axis. Default: white.
    pub axis_color: Color,
}

impl Default for AlignGizmos {
    fn default() -> Self {
        Self {
            length: 3.0,
            limit: 2000,
            hit_color: tailwind::YELLOW_300.into(),
            miss_color: tailwind::RED_500.into(),
            normal_color: tailwind::SKY_400.into(),
            axis_color: Color::WHITE,
        }
    }
}

fn draw_all(
    mut gizmos: Gizmos<AlignGizmos>,
    entities: Query<Entity, Or<(With<AlignToNormal>, With<Chassis>)>>,
    poses: Poses,
) {
    if gizmos.config.enabled {
        let look = gizmos.config_ext;
        for entity in entities.iter().take(look.limit) {
            poses.draw(entity, look, &mut gizmos);
        }
    }
}

/// The direction against gravity for an entity at `transform`, where `centre` finds its planet.
pub(crate) fn up_at(
    settings: &AlignToNormal,
    transform: &GlobalTransform,
    contact: &GroundContact,
    centre: impl FnOnce(Entity) -> Option<Vec3>,
) -> Vec3 {
    let up = match settings.up {
        AlignUp::Fixed(up) => Some(*up),
        AlignUp::AwayFrom(planet) => centre(planet).map(|centre| transform.translation() - centre),
        AlignUp::Cling => contact.hit().map(|hit| *hit.normal),
    };
    up.and_then(Vec3::try_normalize).unwrap_or_else(|| axis_at(settings, transform))
}

/// The entity's own up axis, in world space.
pub(crate) fn axis_at(settings: &AlignToNormal, transform: &GlobalTransform) -> Vec3 {
    transform.affine().transform_vector3(*settings.model_up).normalize_or(Vec3::Y)
}

#[derive(SystemParam)]
pub(crate) struct Poses<'w, 's> {
    aligned: Query<
        'w,
        's,
        (
            &'static AlignToNormal,
            &'static GroundContact,
            &'static GlobalTransform,
            Option<&'static ModelShape>,
        ),
    >,
    places: Query<'w, 's, &'static GlobalTransform>,
    vehicles: Query<'w, 's, (&'static Chassis, &'static GlobalTransform)>,
    tyres: Query<'w, 's, &'static WheelContact>,
}

impl Poses<'_, '_> {
    fn draw_wheels<G: GizmoConfigGroup>(
        &self,
        entity: Entity,
        look: &AlignGizmos,
        gizmos: &mut Gizmos<G>,
    ) {
        let Ok((chassis, transform)) = self.vehicles.get(entity) else { return };
        for wheel in &chassis.wheels {
            let [low, high] = wheel.travel.map(|it| transform.transform_point(it));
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

    pub fn draw<G: GizmoConfigGroup>(
        &self,
        entity: Entity,
        look: &AlignGizmos,
        gizmos: &mut Gizmos<G>,
    ) {
        self.draw_wheels(entity, look, gizmos);
        let Ok((settings, contact, transform, model)) = self.aligned.get(entity) else {
            return;
        };
        if !transform.affine().is_finite() {
            return;
        }
        let origin = transform.translation();
        let length =
            look.length * transform.affine().transform_vector3(*settings.model_up).length();
        let centre = |planet| self.places.get(planet).ok().map(GlobalTransform::translation);
        let up = up_at(settings, transform, contact, centre);
        gizmos.arrow(origin, origin + axis_at(settings, transform) * length, look.axis_color);

        let (end, color) = match contact.hit() {
            Some(hit) => {
                let facing = rotation_arc(Vec3::Z, *hit.normal);
                gizmos.circle(Isometry3d::new(hit.point, facing), length / 6.0, look.hit_color);
                gizmos.arrow(hit.point, hit.point + hit.normal * length, look.normal_color);
                (hit.point, look.hit_color)
            }
            None => (origin - up * 2.0 * length, look.miss_color),
        };
        let pattern = RayPattern::new(settings, model);
        let point = pattern.foot().filter(|it| it.is_finite());
        let foot = transform.transform_point(point.unwrap_or_default());
        gizmos.line(foot + up * length, end, color);
        if point.is_some() {
            gizmos.cross(Isometry3d::from_translation(foot), length / 8.0, look.axis_color);
            gizmos.line(origin, foot, look.axis_color);
        }

        // A short ray through each patch of the model that looks for ground.
        let patches = pattern.patches(false).iter();
        let mut points: Vec<_> = patches.map(|it| transform.transform_point(it.point)).collect();
        points.sort_by(|a, b| a.dot(up).total_cmp(&b.dot(up)));
        for &point in points.iter().take(RayPattern::LOWEST_PATCHES) {
            gizmos.line(point + up * length / 12.0, point - up * length / 12.0, color);
        }
        let (rim, half) = (pattern.rim(), pattern.half_footprint());
        if !rim.is_empty() && half.is_finite() {
            let model = rotation_arc(Vec3::Y, *settings.model_up);
            let foot =
                foot - origin - up * settings.snap.filter(|it| it.is_finite()).unwrap_or_default();
            let in_world = |place: &Vec2| {
                transform.transform_point(model * (place * half).extend(0.0).xzy()) + foot
            };
            gizmos
                .linestrip(rim[..RayPattern::CORNERS].iter().chain(&rim[..1]).map(in_world), color);
            if settings.support != Support::Mean {
                // A tick at each point that is judged, toward the side that the ground must keep to.
                let tick =
                    up * length / if settings.support == Support::Above { -8.0 } else { 8.0 };
                for point in rim.iter().chain(&[Vec2::ZERO]).map(in_world) {
                    gizmos.line(point, point + tick, color);
                }
            }
        }
    }
}
