//! The base of a model: the part of it that touches the ground when it stands upright.

use arrayvec::ArrayVec;
use bevy::prelude::*;

/// The share of a model's height that its base takes. A tenth would take in the leaves of a willow.
pub(crate) const BASE_HEIGHT: f32 = 0.02;

/// In a space in which the model's up is +Y.
pub(super) struct Base {
    /// The model's triangles, cut off at the top of the base.
    pub triangles: Vec<[Vec3; 3]>,
    /// In x and z.
    pub bounds: Rect,
    /// The y of the model's lowest point.
    pub lowest: f32,
    /// Of the whole model.
    pub model_height: f32,
}

impl Base {
    pub fn of(model: &[[Vec3; 3]]) -> Self {
        Self::up_to(model, BASE_HEIGHT)
    }

    /// The base that a vehicle stands on. A model that was saved with one wheel lowest would topple off its usual
    /// base, so the base is made higher until it is under the model's middle.
    pub fn of_vehicle(model: &[[Vec3; 3]]) -> Self {
        /// In base heights. That is about a quarter of the model, and no wheel is saved higher.
        const HIGHEST: u8 = 12;

        let balance = Balance::of(model);
        let mut bases = (1..=HIGHEST).map(|step| Self::up_to(model, f32::from(step) * BASE_HEIGHT));
        bases.find(|base| balance.rests_on(base.bounds)).unwrap_or_else(|| Self::of(model))
    }

    /// The lowest `share` of a model.
    fn up_to(model: &[[Vec3; 3]], share: f32) -> Self {
        let heights = || model.as_flattened().iter().map(|point| point.y);
        let lowest = heights().fold(f32::INFINITY, f32::min);
        let model_height = heights().fold(f32::NEG_INFINITY, f32::max) - lowest;
        let top = lowest + share * model_height;
        let mut triangles = Vec::new();
        for polygon in model.iter().map(|&corners| clip_below(corners, top)) {
            let fan = (2..polygon.len()).map(|last| [polygon[0], polygon[last - 1], polygon[last]]);
            triangles.extend(fan);
        }
        Self { bounds: bounds_from_above(&triangles), triangles, lowest, model_height }
    }

    /// The point with this x and z, at the height of the model's lowest.
    pub fn sole(&self, at: Vec2) -> Vec3 {
        vec3(at.x, self.lowest, at.y)
    }
}

/// A model seen from above, in x and z.
struct Balance {
    /// The centre of its surface, which a thin drawbar or gun barrel hardly moves.
    middle: Vec2,
    size: Vec2,
}

impl Balance {
    fn of(model: &[[Vec3; 3]]) -> Self {
        let mut moment = Vec2::ZERO;
        let mut total_area = 0.0;
        for &[a, b, c] in model {
            let area = (b - a).cross(c - a).length() / 2.0;
            moment += area * (a + b + c).xz() / 3.0;
            total_area += area;
        }
        Self { middle: moment / total_area, size: bounds_from_above(model).size() }
    }

    /// Whether the model would stand on a base with these `bounds`.
    fn rests_on(&self, bounds: Rect) -> bool {
        /// As a share of the model's length, how far the base must reach ahead of its middle, and behind. The sole
        /// of a six-wheeler's middle wheel does not.
        const MARGIN: f32 = 0.12;
        /// A model that is thinner than this share of its length is flat, as sprites in layers are.
        const FLAT: f32 = 0.25;

        let room = (self.middle - bounds.min).min(bounds.max - self.middle);
        let along = self.size.max_position();
        let across = 1 - along;
        let length = self.size[along];
        room[along] >= MARGIN * length && (room[across] >= 0.0 || self.size[across] < FLAT * length)
    }
}

fn bounds_from_above(triangles: &[[Vec3; 3]]) -> Rect {
    let points = triangles.as_flattened().iter();
    points.fold(Rect::EMPTY, |bounds, point| bounds.union_point(point.xz()))
}

/// The corners of a triangle that is cut off at the height `top`.
fn clip_below([a, b, c]: [Vec3; 3], top: f32) -> ArrayVec<Vec3, 4> {
    let edges = [(a, b), (b, c), (c, a)].into_iter();
    let points = edges.flat_map(move |(from, to)| {
        // From the lower end, so that both triangles of an edge get the same bits.
        let [low, high] = if from.y < to.y { [from, to] } else { [to, from] };
        let crossing = || low.lerp(high, (top - low.y) / (high.y - low.y));
        [(from.y <= top).then_some(from), ((from.y <= top) != (to.y <= top)).then(crossing)]
    });
    points.flatten().collect()
}
