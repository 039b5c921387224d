//! A thick piece of a ray, for testing against boxes.

use bevy::math::{DVec3, Rect, Vec3, Vec3Swizzles};

use crate::compat::bounding::Aabb3d;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Segment {
    pub origin: DVec3,
    pub direction: DVec3,
    /// Its ends, in multiples of `direction`. They may be infinite.
    pub range: (f64, f64),
    /// How far it reaches beyond the ray, along each axis.
    pub padding: DVec3,
}

impl Segment {
    /// A range that holds nothing.
    pub const NO_RANGE: (f64, f64) = (f64::INFINITY, f64::NEG_INFINITY);

    /// A segment with no padding.
    pub fn thin(origin: DVec3, direction: DVec3, range: (f64, f64)) -> Self {
        Self { origin, direction, range, padding: DVec3::ZERO }
    }

    /// What the segment covers in x and z, if it runs along Y.
    #[inline(always)]
    pub fn footprint(&self) -> Option<Rect> {
        let (at, padding) = (self.origin.xz(), self.padding.xz());
        (self.direction.x == 0.0 && self.direction.z == 0.0)
            .then(|| Rect { min: (at - padding).as_vec2(), max: (at + padding).as_vec2() })
    }

    /// The box around it, whose sides may be infinite.
    pub fn bounds(&self) -> Aabb3d {
        // Zero times an infinite end is zero here, not NaN.
        let is_across = self.direction.cmpeq(DVec3::ZERO);
        let end = |distance: f64| {
            self.origin + DVec3::select(is_across, DVec3::ZERO, self.direction * distance)
        };
        let (first, last) = (end(self.range.0), end(self.range.1));
        Aabb3d {
            min: (first.min(last) - self.padding).as_vec3a(),
            max: (first.max(last) + self.padding).as_vec3a(),
        }
    }

    pub fn touches(&self, bounds: &Aabb3d) -> bool {
        self.clip(bounds.min.into(), bounds.max.into()).is_some()
    }

    /// The part of the range that is inside a box.
    pub fn clip(&self, min: Vec3, max: Vec3) -> Option<(f64, f64)> {
        let low = min.as_dvec3() - self.padding - self.origin;
        let high = max.as_dvec3() + self.padding - self.origin;
        let range = clip_to_slab(self.range, low.x, high.x, self.direction.x)?;
        let range = clip_to_slab(range, low.z, high.z, self.direction.z)?;
        clip_to_slab(range, low.y, high.y, self.direction.y)
    }
}

/// The part of `range` in which `t * speed` lies within `low..=high`.
pub(crate) fn clip_to_slab(
    range: (f64, f64),
    low: f64,
    high: f64,
    speed: f64,
) -> Option<(f64, f64)> {
    if speed == 0.0 {
        return (low <= 0.0 && high >= 0.0).then_some(range);
    }
    let (enter, leave) = if speed > 0.0 { (low, high) } else { (high, low) };
    let (enter, leave) = (enter / speed, leave / speed);
    let enter = if enter > range.0 { enter } else { range.0 };
    let leave = if leave < range.1 { leave } else { range.1 };
    (enter <= leave).then_some((enter, leave))
}
