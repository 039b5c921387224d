//! Bending a leg of any number of bones until it ends at a goal.
//!
//! Every hinge folds by the same angle, until the leg is as long as the way to the goal. Then the hip swings the whole
//! leg there. So the leg keeps the shape that the clip gave it, and each knee stays on its side.

use bevy::{math::ops, prelude::*};

use crate::legs::rig::PerBone;
use crate::math::rotation_arc;

/// The sine of 15°. A joint that is bent by more shows beyond doubt which way it folds.
const CLEARLY_BENT: f32 = 0.26;

#[derive(Clone, Copy)]
pub(crate) struct Bone {
    /// From the joint at its top to the next.
    pub vector: Vec3,
    /// The way that it swings when that joint folds, as that was last known. `None` if the joint is no hinge.
    pub fold: Option<Vec3>,
}

pub(crate) struct Bent {
    /// How each joint turns, with all that is below it. Each is given in the leg as it was, so the whole turn of a bone
    /// is the product of those from the hip down to it.
    pub turns: PerBone<Quat>,
    /// From the hip to where the leg now ends. It falls short of a goal that is out of reach.
    pub end: Vec3,
}

/// A joint that folds.
#[derive(Clone, Copy)]
struct Hinge {
    axis: Vec3,
    /// In radians, how much more it can be folded, and as a negative number how much it can be opened.
    most: f32,
    least: f32,
}

/// The way that a `lower` bone swings when it folds farther against the `upper`, if the two are clearly bent.
pub(crate) fn fold_of(upper: Vec3, lower: Vec3) -> Option<Vec3> {
    let lower = lower.try_normalize()?;
    let axis = upper.try_normalize()?.cross(lower);
    (axis.length_squared() > CLEARLY_BENT * CLEARLY_BENT).then(|| axis.cross(lower).normalize())
}

/// `goal` is measured from the hip.
pub(crate) fn bend(bones: &[Bone], goal: Vec3) -> Bent {
    let mut hinges = PerBone::from_elem(None, 1);
    hinges.extend(bones.windows(2).map(|pair| Hinge::between(&pair[0], &pair[1])));
    let leg = Folding { bones, hinges: &hinges };
    let (angle, end) = leg.fold_to(goal.length());

    let mut turns: PerBone<_> = hinges
        .iter()
        .map(|hinge| hinge.map_or(Quat::IDENTITY, |hinge| hinge.turn(angle)))
        .collect();
    turns[0] = rotation_arc(end, goal);
    Bent { end: turns[0] * end, turns }
}

impl Hinge {
    fn between(upper: &Bone, lower: &Bone) -> Option<Self> {
        /// A knee that is opened any farther looks locked.
        const STRAIGHTEST: f32 = 8f32.to_radians();
        const TIGHTEST: f32 = 160f32.to_radians();
        /// The sine of 8°. A knee that the clip bends the wrong way by less has only been stretched too far.
        const DOUBT: f32 = 0.14;

        let fold = lower.fold?;
        let upper = upper.vector.try_normalize()?;
        let lower = lower.vector.try_normalize()?;
        let cross = upper.cross(lower);
        let axis = if cross.length_squared() > CLEARLY_BENT * CLEARLY_BENT {
            cross.normalize()
        } else {
            (cross + DOUBT * lower.cross(fold).normalize_or_zero()).try_normalize()?
        };
        let angle = ops::atan2(cross.dot(axis), upper.dot(lower));
        Some(Self {
            axis,
            most: (TIGHTEST - angle).max(0.0),
            least: (STRAIGHTEST - angle).min(0.0),
        })
    }

    fn turn(&self, angle: f32) -> Quat {
        let (sin, cos) = ops::sin_cos(angle.max(self.least).min(self.most) / 2.0);
        Quat::from_vec4((self.axis * sin).extend(cos))
    }
}

struct Folding<'a> {
    bones: &'a [Bone],
    /// For each bone, the hinge at its top.
    hinges: &'a [Option<Hinge>],
}

impl Folding<'_> {
    /// The angle that makes the leg this long, or as near as it can, and where the leg then ends.
    ///
    /// It takes Newton steps, and halves the range of angles where a step would leave that.
    fn fold_to(&self, length: f32) -> (f32, Vec3) {
        /// Of the squared length.
        const TOLERANCE: f32 = 4e-5;
        const MOST_STEPS: usize = 16;

        let hinges = self.hinges.iter().flatten();
        let mut least = hinges.clone().fold(0.0, |least, hinge| hinge.least.min(least));
        let mut most = hinges.fold(0.0, |most, hinge| hinge.most.max(most));
        let mut angle = 0.0;
        let (mut end, mut velocity) = self.end_at(angle);
        for _ in 0..MOST_STEPS {
            let excess = end.length_squared() - length * length;
            if excess > 0.0 {
                least = angle;
            } else {
                most = angle;
            }
            if excess.abs() <= TOLERANCE * length * length || least == most {
                break;
            }
            let next = angle - excess / (2.0 * end.dot(velocity));
            angle = if least < next && next < most { next } else { least.midpoint(most) };
            (end, velocity) = self.end_at(angle);
        }
        (angle, end)
    }

    /// Where the leg ends with each hinge folded by an `angle`, and how fast that point moves as the angle grows.
    fn end_at(&self, angle: f32) -> (Vec3, Vec3) {
        let mut end = Vec3::ZERO;
        let mut velocity = Vec3::ZERO;
        for (bone, hinge) in self.bones.iter().zip(self.hinges).rev() {
            end += bone.vector;
            let Some(hinge) = hinge else { continue };
            if angle != 0.0 {
                let turn = hinge.turn(angle);
                end = turn * end;
                velocity = turn * velocity;
            }
            if (hinge.least..=hinge.most).contains(&angle) {
                velocity += hinge.axis.cross(end);
            }
        }
        (end, velocity)
    }
}

/// Bones in the XY plane. A joint that is not clearly bent has the fold that is given for it.
#[cfg(test)]
fn bones_of(vectors: &[[f32; 2]], straight_folds: &[Option<Vec3>]) -> Vec<Bone> {
    let vector = |index: usize| Vec2::from(vectors[index]).extend(0.0);
    let fold = |index: usize| {
        let given = straight_folds.get(index).copied().flatten();
        fold_of(vector(index.checked_sub(1)?), vector(index)).or(given)
    };
    (0..vectors.len()).map(|index| Bone { vector: vector(index), fold: fold(index) }).collect()
}

#[cfg(test)]
fn bent_bones(bones: &[Bone], goal: Vec3) -> Vec<Vec3> {
    let mut whole_turn = Quat::IDENTITY;
    let turned = |(bone, turn): (&Bone, Quat)| {
        whole_turn *= turn;
        whole_turn * bone.vector
    };
    bones.iter().zip(bend(bones, goal).turns).map(turned).collect()
}

#[test]
fn a_leg_of_any_number_of_bones_ends_at_its_goal_with_each_knee_on_its_side() {
    let back = Some(Vec3::NEG_X);
    // Each has the side to which each joint bends, or 0 for one that stays straight.
    let table: [(&str, Vec<Bone>, &[f32]); 7] = [
        ("a knee", bones_of(&[[0.15, -0.5], [-0.15, -0.5]], &[]), &[-1.0]),
        ("a bird's", bones_of(&[[-0.15, -0.5], [0.15, -0.5]], &[]), &[1.0]),
        ("a straight knee", bones_of(&[[0.0, -0.5], [0.0, -0.5]], &[None, back]), &[-1.0]),
        ("a knee too straight", bones_of(&[[-0.02, -0.5], [0.02, -0.5]], &[None, back]), &[-1.0]),
        ("a hind leg", bones_of(&[[0.2, -0.3], [-0.3, -0.3], [0.1, -0.4]], &[]), &[-1.0, 1.0]),
        ("a twist bone", bones_of(&[[0.1, -0.25], [0.1, -0.25], [-0.2, -0.5]], &[]), &[0.0, -1.0]),
        (
            "a spider's",
            bones_of(&[[0.3, 0.2], [0.4, -0.1], [0.2, -0.3], [0.0, -0.3]], &[]),
            &[-1.0, -1.0, -1.0],
        ),
    ];
    for (name, bones, sides) in table {
        let end: Vec3 = bones.iter().map(|bone| bone.vector).sum();
        for rise in [0.01, 0.2, 0.5] {
            let goal = end + Vec3::Y * rise;
            let bent = bent_bones(&bones, goal);
            assert!(bent.iter().sum::<Vec3>().abs_diff_eq(goal, 1e-4), "{name}, by {rise}");
            for (pair, &side) in bent.windows(2).zip(sides) {
                let bend = pair[0].cross(pair[1]).z;
                assert_eq!(if bend.abs() < 1e-5 { 0.0 } else { bend.signum() }, side, "{name}");
            }
        }
    }
}

#[test]
fn a_leg_points_at_a_goal_that_it_cannot_reach() {
    for (name, bones, goal, length) in [
        ("too far", bones_of(&[[0.3, -0.4], [-0.3, -0.4]], &[]), vec3(0.0, -2.0, 1.0), 0.9976),
        ("too near", bones_of(&[[0.3, -0.4], [-0.3, -0.4]], &[]), vec3(0.0, -0.01, 0.0), 0.1736),
        ("one bone", bones_of(&[[0.0, -1.0]], &[]), vec3(0.3, -0.5, 0.0), 1.0),
    ] {
        let end = bend(&bones, goal).end;
        assert!(end.abs_diff_eq(goal.normalize() * length, 1e-3), "{name}: {end}");
    }
}
