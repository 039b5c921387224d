//! Bending a leg of any number of bones until it ends at a goal.
//!
//! Every hinge folds by the same angle, until the leg is as long as the way to the goal. Then the hip swings the whole
//! leg there. So the leg keeps the shape that the clip gave it, and each knee stays on its side.

use bevy::{math::ops, prelude::*};

use crate::legs::rig::PerBone;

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

/// The way that a `lower` bone swings when it folds farther against the `upper`, if the two are clearly bent. It
/// may have any length.
pub(crate) fn fold_of(upper: Vec3, lower: Vec3) -> Option<Vec3> {
    let cross = upper.cross(lower);
    is_clearly_bent(cross, upper, lower).then(|| cross.cross(lower) / cross.length_squared())
}

fn is_clearly_bent(cross: Vec3, upper: Vec3, lower: Vec3) -> bool {
    cross.length_squared()
        > CLEARLY_BENT * CLEARLY_BENT * upper.length_squared() * lower.length_squared()
}

/// `goal` is measured from the hip.
pub(crate) fn bend(bones: &[Bone], goal: Vec3) -> Bent {
    let mut hinges = PerBone::new();
    hinges.push(None);
    for pair in bones.windows(2) {
        hinges.push(Hinge::between(&pair[0], &pair[1]));
    }
    let mut turns = PerBone::from_elem(Quat::IDENTITY, bones.len());
    let end = Folding { bones, hinges: &hinges, turns: &mut turns }.fold_to(goal.length());
    turns[0] = swing(end, goal);
    Bent { end: turns[0] * end, turns }
}

/// The shortest arc. It is near enough in `f32`, since a leg never swings to the other side of its hip.
fn swing(from: Vec3, to: Vec3) -> Quat {
    let lengths = (from.length_squared() * to.length_squared()).sqrt();
    let arc = from.cross(to).extend(lengths + from.dot(to));
    arc.try_normalize().map_or(Quat::IDENTITY, Quat::from_vec4)
}

impl Hinge {
    fn between(upper: &Bone, lower: &Bone) -> Option<Self> {
        /// A knee that is opened any farther looks locked.
        const STRAIGHTEST: f32 = 8f32.to_radians();
        const TIGHTEST: f32 = 160f32.to_radians();
        /// The sine of 8°. A knee that the clip bends the wrong way by less has only been stretched too far.
        const DOUBT: f32 = 0.14;

        let fold = lower.fold?;
        let [upper, lower] = [upper.vector, lower.vector];
        let cross = upper.cross(lower);
        let axis = if is_clearly_bent(cross, upper, lower) {
            cross.normalize()
        } else {
            let known_axis = lower.cross(fold).normalize_or_zero();
            (cross + DOUBT * upper.length() * lower.length() * known_axis).try_normalize()?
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
    /// How each has been turned.
    turns: &'a mut [Quat],
}

impl Folding<'_> {
    /// Makes the leg this long, or as near as it can. Returns where it then ends.
    ///
    /// It takes Newton steps, and halves the range of angles where a step would leave that.
    fn fold_to(&mut self, length: f32) -> Vec3 {
        /// Of the squared length.
        const TOLERANCE: f32 = 1e-4;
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
        end
    }

    /// Folds each hinge by an `angle`. Returns where the leg ends, and how fast that point moves as the angle grows.
    fn end_at(&mut self, angle: f32) -> (Vec3, Vec3) {
        let mut end = Vec3A::ZERO;
        let mut velocity = Vec3A::ZERO;
        for index in (0..self.bones.len()).rev() {
            end += Vec3A::from(self.bones[index].vector);
            let Some(hinge) = &self.hinges[index] else { continue };
            if angle != 0.0 {
                let turn = hinge.turn(angle);
                end = turn * end;
                velocity = turn * velocity;
                self.turns[index] = turn;
            }
            if (hinge.least..=hinge.most).contains(&angle) {
                velocity += Vec3A::from(hinge.axis).cross(end);
            }
        }
        (end.into(), velocity.into())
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
