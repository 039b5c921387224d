//! Drawing the legs of one creature.

use bevy::{ecs::system::SystemParam, prelude::*};

use super::look::AlignGizmos;
use crate::legs::{Creature, FootContact, LegJoints};

// The sizes of the marks, as shares of the length of a leg.
const JOINT_SIZE: f32 = 0.04;
const NORMAL_LENGTH: f32 = 0.4;

#[derive(SystemParam)]
pub(super) struct Legs<'w, 's> {
    creatures: Query<'w, 's, &'static Creature>,
    joints: Query<'w, 's, &'static GlobalTransform>,
    contacts: Query<'w, 's, &'static FootContact>,
}

impl Legs<'_, '_> {
    pub fn draw<G: GizmoConfigGroup>(
        &self,
        entity: Entity,
        look: &AlignGizmos,
        gizmos: &mut Gizmos<G>,
    ) {
        for leg in self.creatures.get(entity).into_iter().flat_map(Creature::leg_joints) {
            self.draw_leg(&leg, look, gizmos);
        }
    }

    /// Its bones, its sole, and the ground under that. The normal is drawn while the foot is planted.
    fn draw_leg<G: GizmoConfigGroup>(
        &self,
        leg: &LegJoints,
        look: &AlignGizmos,
        gizmos: &mut Gizmos<G>,
    ) {
        let bones: Result<Vec<_>, _> =
            leg.bones.iter().map(|&bone| self.joints.get(bone)).collect();
        let (Ok(bones), Ok(foot)) = (bones, self.joints.get(leg.foot)) else { return };
        let mut points: Vec<_> = bones.iter().map(|bone| bone.translation()).collect();
        points.extend(bones.last().map(|bone| bone.transform_point(leg.ankle)));
        let length: f32 = points.windows(2).map(|ends| ends[0].distance(ends[1])).sum();
        if !length.is_normal() {
            return;
        }
        gizmos.linestrip(points.iter().copied(), look.axis_color);
        for &joint in &points {
            gizmos.cross(Isometry3d::from_translation(joint), length * JOINT_SIZE, look.axis_color);
        }

        let contact = self.contacts.get(leg.foot).copied().unwrap_or_default();
        let color = if contact.hit().is_some() { look.hit_color } else { look.miss_color };
        let [heel, toe] = leg.sole.map(|end| foot.transform_point(end));
        gizmos.linestrip([heel, toe, points[points.len() - 1], heel], color);
        let Some(hit) = contact.hit() else { return };
        if contact.is_planted() {
            gizmos.arrow(
                hit.point,
                hit.point + hit.normal * length * NORMAL_LENGTH,
                look.normal_color,
            );
        } else {
            gizmos.line(heel.midpoint(toe), hit.point, color);
        }
    }
}
