//! The products of two vectors, from which every angle and arc is made.

use bevy::math::{DQuat, DVec3, Vec3};

/// Two usable vectors `a` and `b`.
///
/// A product of two `f32` is exact in `f64`, so the cross product keeps its direction however
/// nearly parallel the vectors are, and no length overflows.
pub(super) struct Pair {
    first: DVec3,
    pub cross: DVec3,
    pub dot: f64,
    /// `‖a‖²‖b‖²`.
    pub lengths_squared: f64,
}

impl Pair {
    /// `None` if either vector is zero or not finite.
    #[inline]
    pub fn new(a: Vec3, b: Vec3) -> Option<Self> {
        let (a, b) = (a.as_dvec3(), b.as_dvec3());
        let lengths_squared = a.length_squared() * b.length_squared();
        lengths_squared.is_normal().then(|| Self {
            first: a,
            cross: a.cross(b),
            dot: a.dot(b),
            lengths_squared,
        })
    }

    /// The unit axis of the shortest arc, or the documented perpendicular where there is none.
    pub fn axis(&self) -> DVec3 {
        self.cross.try_normalize().unwrap_or_else(|| {
            let first = self.first.normalize();
            let near_z = first.z * first.z > 0.5;
            let seed = if near_z { DVec3::X } else { DVec3::Z };
            seed.reject_from_normalized(first).normalize()
        })
    }

    /// The noacos quaternion.
    #[inline]
    pub fn arc(&self) -> DQuat {
        let lengths = self.lengths_squared.sqrt();
        let w = if self.dot >= 0.0 {
            lengths + self.dot
        } else {
            // The same value, in a form that does not cancel near 180°.
            self.cross.length_squared() / (lengths - self.dot)
        };
        if w > 0.0 {
            DQuat::from_vec4(self.cross.extend(w)).normalize()
        } else {
            DQuat::from_vec4(self.axis().extend(0.0))
        }
    }
}
