//! Ground from a function of x and z.

use core::fmt::{self, Display};
use std::sync::Arc;

use bevy::prelude::*;

use super::field::HeightField;
use crate::compat::bounding::Aabb3d;
use crate::contact::state::{Hint, NO_HINT};
use crate::ground::shapes::line::{Crossing, GroundLine};
use crate::ground::shapes::shape::{GroundKind, GroundShape};
use crate::ground::shapes::triangle_hit::LocalRay;

/// Ground whose local height is a function of local x and z. Put it under an
/// [`AlignSurface`](crate::AlignSurface).
///
/// A height that is not finite makes a hole. To edit the ground, insert a new function: everything
/// over it wakes. A function cannot be saved in a scene.
///
/// Lines along local Y are exact. Others are searched in steps that start at
/// [`detail`](Self::detail) and grow by 2 % each, and more closely where they pass over a crest. They can
/// miss a ridge that is narrower than a step.
///
/// ```
/// # use bevy_align::prelude::*;
/// let dunes = HeightFunction::new(|x, z| (x * 0.2).sin() + (z * 0.1).cos());
/// ```
#[derive(Component, Clone)]
#[require(Transform)]
#[non_exhaustive]
pub struct HeightFunction {
    height: Arc<dyn Fn(f32, f32) -> f32 + Send + Sync>,
    /// The local x and z within which there is ground. Default: `None`, which is everywhere.
    pub area: Option<Rect>,
    /// How far to each side the function is sampled for its normal, in local units.
    ///
    /// Default: `0.05`.
    pub detail: f32,
}

/// Level ground at `y = 0`.
impl Default for HeightFunction {
    fn default() -> Self {
        Self::new(|_, _| 0.0)
    }
}

impl HeightFunction {
    /// Ground at `y = height(x, z)`. The function must always give the same answer for a place.
    #[must_use]
    pub fn new(height: impl Fn(f32, f32) -> f32 + Send + Sync + 'static) -> Self {
        Self { height: Arc::new(height), area: None, detail: 0.05 }
    }

    /// Ends the ground at the edges of `area`, in local x and z.
    #[must_use]
    pub fn within(mut self, area: Rect) -> Self {
        self.area = Some(area);
        self
    }

    /// Sets [`detail`](Self::detail).
    #[must_use]
    pub fn with_detail(mut self, distance: f32) -> Self {
        self.detail = distance;
        self
    }
}

impl fmt::Debug for HeightFunction {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let mut fields = f.debug_struct("HeightFunction");
        fields.field("area", &self.area).field("detail", &self.detail).finish_non_exhaustive()
    }
}

impl GroundKind for HeightFunction {
    fn shape(&self) -> Result<impl GroundShape, impl Display> {
        let area = self.area.unwrap_or(Rect { min: Vec2::NEG_INFINITY, max: Vec2::INFINITY });
        if !(self.detail.is_finite() && self.detail > 0.0) {
            Err("its `detail` is not usable. Make it finite and more than zero.")
        } else if !area.min.cmple(area.max).all() {
            Err("its `area` is not usable. Give it a `min` that is no more than its `max`.")
        } else {
            Ok(FunctionShape { function: self.clone(), area })
        }
    }
}

pub(crate) struct FunctionShape {
    function: HeightFunction,
    area: Rect,
}

impl FunctionShape {
    /// The local height over a local x and z, without the work for a normal.
    pub fn height_over(&self, at: Vec2) -> Option<f32> {
        Some(self.point_over(at).filter(|_| self.area.contains(at))?.y)
    }

    fn point_over(&self, at: Vec2) -> Option<Vec3> {
        let at = at.clamp(self.area.min, self.area.max);
        Some(Vec3::new(at.x, (self.function.height)(at.x, at.y), at.y)).filter(|it| it.is_finite())
    }

    /// How far the line is above the ground, at `distance` along it.
    fn clearance(&self, line: &GroundLine, distance: f64) -> Option<f64> {
        let point = line.point_at(distance);
        Some(point.y - f64::from(self.point_over(point.xz().as_vec2())?.y))
    }

    fn normal_over(&self, at: Vec2) -> Option<Vec3> {
        // Far from the origin, a shorter step would measure only the rounding of `f32`.
        let step = self.function.detail.max(at.abs().max_element() * 1e-4);
        let tangent = |axis: Vec2| {
            let beside =
                |step: f32| self.point_over(at + axis * step).or_else(|| self.point_over(at));
            Some(beside(step)? - beside(-step)?)
        };
        Some(tangent(Vec2::Y)?.cross(tangent(Vec2::X)?))
    }

    fn report(&self, line: &mut GroundLine, distance: f64) {
        if let Some(normal) = self.normal_over(line.point_at(distance).xz().as_vec2()) {
            line.report(distance, normal);
        }
    }

    /// Steps from `start` to `end`, and reports each change of side.
    fn march(&self, line: &mut GroundLine, start: f64, end: f64) {
        const GROWTH: f64 = 1.02;
        /// These reach 50 million times the detail.
        const MOST_STEPS: usize = 700;

        let mut step =
            (f64::from(self.function.detail) / line.direction().length()).copysign(end - start);
        let mut previous = None;
        let mut near = self.sample(line, start);
        for _ in 0..MOST_STEPS {
            let distance = (near.distance + step).clamp(start.min(end), start.max(end));
            let far = self.sample(line, distance);
            if near.is_across_from(far) {
                self.report_between(line, near, far);
            } else if let Some(previous) = previous
                && let Some(inside) = self.crest_between(line, [previous, near, far])
            {
                self.report_between(line, previous, inside);
                self.report_between(line, inside, far);
            }
            let (low, high) = line.segment.range;
            if distance == end || if step > 0.0 { distance > high } else { distance < low } {
                return;
            }
            previous = Some(near);
            near = far;
            step *= GROWTH;
        }
    }

    fn sample(&self, line: &GroundLine, distance: f64) -> Sample {
        Sample { distance, clearance: self.clearance(line, distance).unwrap_or(f64::NAN) }
    }

    /// Reports the crossing between two samples that are on opposite sides of the ground.
    fn report_between(&self, line: &mut GroundLine, mut before: Sample, mut after: Sample) {
        const HALVINGS: usize = 32;

        for _ in 0..HALVINGS {
            let middle = self.sample(line, before.distance.midpoint(after.distance));
            if middle.is_beside(before) {
                before = middle;
            } else {
                after = middle;
            }
        }
        self.report(line, before.distance.midpoint(after.distance));
    }

    /// A sample on the other side of the ground, if the line cuts through a crest between three that are on one side.
    ///
    /// The line comes nearest to the ground around the middle one, so the search closes in on that.
    fn crest_between(&self, line: &GroundLine, samples: [Sample; 3]) -> Option<Sample> {
        const MOST_SAMPLES: usize = 24;

        let [mut first, mut nearest, mut last] = samples;
        if nearest.gap() > first.gap().min(last.gap())
            || !(nearest.is_beside(first) && nearest.is_beside(last))
        {
            return None;
        }
        for _ in 0..MOST_SAMPLES {
            // Not even a sharp crest would reach the line. The two steps may differ in length by a factor of two.
            if nearest.gap() > 2.0 * (first.gap().max(last.gap()) - nearest.gap()) {
                return None;
            }
            if (first.distance - nearest.distance).abs() < (last.distance - nearest.distance).abs()
            {
                core::mem::swap(&mut first, &mut last);
            }
            let middle = self.sample(line, first.distance.midpoint(nearest.distance));
            if middle.is_across_from(nearest) {
                return Some(middle);
            } else if middle.gap() < nearest.gap() {
                last = core::mem::replace(&mut nearest, middle);
            } else {
                first = middle;
            }
        }
        None
    }
}

/// A point of a line that is searched in steps.
#[derive(Clone, Copy)]
struct Sample {
    distance: f64,
    /// How far it is above the ground. NaN over a hole, which is on neither side.
    clearance: f64,
}

impl Sample {
    fn gap(self) -> f64 {
        self.clearance.abs()
    }

    fn is_beside(self, other: Self) -> bool {
        (self.clearance > 0.0 && other.clearance > 0.0)
            || (self.clearance <= 0.0 && other.clearance <= 0.0)
    }

    fn is_across_from(self, other: Self) -> bool {
        (self.clearance > 0.0 && other.clearance <= 0.0)
            || (self.clearance <= 0.0 && other.clearance > 0.0)
    }
}

impl HeightField for FunctionShape {
    fn cross_upward(&self, ray: &LocalRay, _: bool) -> Option<(Crossing, Hint)> {
        let at = Some(ray.origin.xz().as_vec2())
            .filter(|&at| (at.cmpgt(self.area.min) & at.cmplt(self.area.max)).all())?;
        let distance = (f64::from(self.point_over(at)?.y) - ray.origin.y) / ray.direction.y;
        let crossing = Crossing { distance, normal: self.normal_over(at)?.as_dvec3() };
        crossing.faces_up().then_some((crossing, NO_HINT))
    }
}

impl GroundShape for FunctionShape {
    fn bounds(&self) -> Aabb3d {
        let Rect { min, max } = self.area;
        Aabb3d {
            min: Vec3A::new(min.x, f32::NEG_INFINITY, min.y),
            max: Vec3A::new(max.x, f32::INFINITY, max.y),
        }
    }

    fn cross(&self, line: &mut GroundLine) {
        let Some((low, high)) = line.span(self.bounds()).map(|span| span.into_inner()) else {
            return;
        };
        let direction = line.direction();
        if direction.x != 0.0 || direction.z != 0.0 {
            let start = 0f64.clamp(low, high);
            self.march(line, start, low);
            self.march(line, start, high);
        } else if let Some(clearance) = self.clearance(line, 0.0) {
            self.report(line, -clearance / direction.y);
        }
    }
}
