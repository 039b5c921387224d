//! A convex piece of one triangle of the source.

use bevy::prelude::*;
use smallvec::SmallVec;

#[derive(Clone, Copy)]
pub(super) struct Corner {
    /// In the site's space, before it is bent.
    pub point: Vec3,
    /// Barycentric, in the triangle of the source.
    pub weights: Vec3,
}

/// It has no corners, or at least three.
#[derive(Clone, Default)]
pub(super) struct Polygon(pub SmallVec<[Corner; 7]>);

impl Polygon {
    pub fn of_triangle(points: [Vec3; 3]) -> Self {
        Self(
            points
                .into_iter()
                .zip(Vec3::AXES)
                .map(|(point, weights)| Corner { point, weights })
                .collect(),
        )
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// What it covers in x and z.
    pub fn bounds(&self) -> Rect {
        self.0.iter().fold(Rect::EMPTY, |all, it| all.union_point(it.point.xz()))
    }

    /// Keeps the part where a linear function of x and z is positive. A polygon on which that is zero throughout,
    /// as an upright one can be, is kept if it `wins_ties`.
    pub fn clip(&mut self, side: impl Fn(Vec2) -> f32, wins_ties: bool) {
        let sides = SmallVec::<[f32; 8]>::from_iter(self.0.iter().map(|it| side(it.point.xz())));
        match (sides.iter().any(|&it| it > 0.0), sides.iter().any(|&it| it < 0.0)) {
            (true, true) => {}
            (true, false) => return,
            (false, false) if wins_ties => return,
            (false, _) => return self.0.clear(),
        }
        let whole = core::mem::take(&mut self.0);
        for (index, (&a, &at_a)) in whole.iter().zip(&sides).enumerate() {
            let next = (index + 1) % whole.len();
            let (b, at_b) = (whole[next], sides[next]);
            if at_a >= 0.0 {
                self.0.push(a);
            }
            if at_a.min(at_b) < 0.0 && at_a.max(at_b) > 0.0 {
                let share = at_a / (at_a - at_b);
                self.0.push(Corner {
                    point: a.point.lerp(b.point, share),
                    weights: a.weights.lerp(b.weights, share),
                });
            }
        }
    }

    /// As [`clip`](Self::clip), and returns the part that was cut off.
    pub fn split(&mut self, side: impl Fn(Vec2) -> f32, wins_ties: bool) -> Self {
        let mut other = self.clone();
        other.clip(|it| -side(it), !wins_ties);
        self.clip(side, wins_ties);
        other
    }
}
