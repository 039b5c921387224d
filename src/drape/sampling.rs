//! Triangles for ground that has none, such as a function or a round collider.
//!
//! A square lattice is halved edge by edge. Whether an edge is halved depends on that edge alone, so neighbours
//! agree, and there are no cracks.

use core::ops::ControlFlow;

use bevy::prelude::*;

/// In offsets: the side of a square of the lattice, the shortest edge, and how far an edge may be from the ground.
const SQUARE: f32 = 50.0;
const SHORTEST: f32 = 1.0;
const TOLERANCE: f32 = 0.05;

/// Calls `visit` on upward triangles that cover an `area`. `height` is NaN where there is no ground.
pub(super) fn sample(
    area: Rect,
    offset: f32,
    height: &impl Fn(Vec2) -> f32,
    visit: &mut impl FnMut([Vec3; 3]) -> ControlFlow<()>,
) -> ControlFlow<()> {
    /// A larger area is left to the caller to divide.
    const MOST_SQUARES: f32 = 64.0;

    let side = SQUARE * offset;
    let [first, last] = [area.min, area.max].map(|it| (it / side).floor());
    if (last - first + 1.0).element_product() > MOST_SQUARES {
        return ControlFlow::Break(());
    }
    let (first, last) = (first.as_ivec2(), last.as_ivec2());
    let point = |at: Vec2| vec3(at.x, height(at), at.y);
    for square in
        (first.y..=last.y).flat_map(|y| (first.x..=last.x).map(move |x| ivec2(x, y).as_vec2()))
    {
        let [a, b, c, d] =
            [Vec2::ZERO, Vec2::Y, Vec2::X, Vec2::ONE].map(|it| point((square + it) * side));
        let mut pending = vec![[a, b, c], [c, b, d]];
        while let Some(triangle @ [a, b, c]) = pending.pop() {
            let (low, high) = (a.min(b).min(c).xz(), a.max(b).max(c).xz());
            if low.cmpgt(area.max).any() || high.cmplt(area.min).any() {
                continue;
            }
            let length = |[a, b, _]: &[Vec3; 3]| a.xz().distance(b.xz());
            // Halving can make a triangle thinner without end, and never shorter.
            let is_sliver = (b - a).xz().perp_dot((c - a).xz()).abs() < 0.1 * offset * offset;
            let mut turns = [[a, b, c], [b, c, a], [c, a, b]];
            turns.sort_by(|a, b| length(b).total_cmp(&length(a)));
            let halved = turns
                .into_iter()
                .filter(|it| length(it) > SHORTEST * offset && !is_sliver)
                .find_map(|[a, b, c]| {
                    let middle = point(a.xz().midpoint(b.xz()));
                    let is_void = [a, b, middle].iter().all(|it| it.y.is_nan());
                    // An edge that bends both ways is right at its middle, so its quarters are tried too.
                    let is_near =
                        |at: Vec3, ground: f32| (at.y - ground).abs() <= TOLERANCE * offset;
                    let mut quarters = [a.lerp(b, 0.25), a.lerp(b, 0.75)].into_iter();
                    let is_close = is_near(a.midpoint(b), middle.y)
                        && quarters.all(|it| is_near(it, height(it.xz())));
                    (!is_void && !is_close).then_some([[a, middle, c], [middle, b, c]])
                });
            match halved {
                Some(halves) => pending.extend(halves),
                None if triangle.iter().all(|it| it.is_finite()) => visit(triangle)?,
                None => {}
            }
        }
    }
    ControlFlow::Continue(())
}
