//! Ground from a function of x and z.

use core::fmt::{self, Display};
use std::sync::Arc;

use bevy::{math::DVec2, prelude::*};

use super::field::HeightField;
use crate::compat::bounding::Aabb3d;
use crate::ground::shapes::line::{Crossing, GroundLine};
use crate::ground::shapes::shape::{GroundKind, GroundShape};

/// Ground whose local height is a function of local x and z. Put it under an
/// [`AlignSurface`](crate::AlignSurface).
///
/// A height that is not finite makes a hole. To edit the ground, insert a new function: everything
/// over it wakes. A function cannot be saved in a scene.
///
/// Lines along local Y are exact. Others are searched in steps that start at
/// [`detail`](Self::detail) and grow by 2 % each, so they can pass through a thin ridge far away.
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
        const HALVINGS: usize = 32;

        let mut step =
            (f64::from(self.function.detail) / line.direction().length()).copysign(end - start);
        let above = |line: &GroundLine, distance| self.clearance(line, distance).map(|it| it > 0.0);
        let (mut near, mut side) = (start, above(line, start));
        for _ in 0..MOST_STEPS {
            let far = (near + step).clamp(start.min(end), start.max(end));
            let far_side = above(line, far);
            if side.zip(far_side).is_some_and(|(near, far)| near != far) {
                let (mut before, mut after) = (near, far);
                for _ in 0..HALVINGS {
                    let middle = before.midpoint(after);
                    *if above(line, middle) == side { &mut before } else { &mut after } = middle;
                }
                self.report(line, before.midpoint(after));
            }
            let (low, high) = line.segment.range;
            if far == end || if step > 0.0 { far > high } else { far < low } {
                return;
            }
            (near, side, step) = (far, far_side, step * GROWTH);
        }
    }
}

impl HeightField for FunctionShape {
    fn over(&self, at: DVec2, _: bool) -> Option<Crossing> {
        let at = Some(at.as_vec2())
            .filter(|&at| (at.cmpgt(self.area.min) & at.cmplt(self.area.max)).all())?;
        Crossing::upward(self.point_over(at)?.y.into(), self.normal_over(at)?.as_dvec3(), None)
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
