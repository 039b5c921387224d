//! One piece of a level part, and the heights that it allows around it.

use bevy::math::{DVec2, DVec3, FloatExt, Vec3Swizzles};

use super::bank::Bank;
use crate::levelling::from_above::{contains, edges_of, side_of};

/// A quadrilateral between two level edges: all of a site, or a road from one cross-section to the next.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Plate {
    /// In world space, in order round it. The first two have one height, and so have the last two.
    pub corners: [DVec3; 4],
}

/// The heights that the ground may have at one point. The `lowest` may be above the `highest`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Allowed {
    pub lowest: f64,
    pub highest: f64,
}

impl Allowed {
    pub const ANY: Self = Self { lowest: f64::NEG_INFINITY, highest: f64::INFINITY };

    /// What both allow.
    pub fn and(self, other: Self) -> Self {
        Self { lowest: self.lowest.max(other.lowest), highest: self.highest.min(other.highest) }
    }

    /// The allowed value that is nearest to `value`, or the middle if none is allowed.
    pub fn clamp(self, value: f64) -> f64 {
        if self.lowest > self.highest {
            self.lowest.midpoint(self.highest)
        } else {
            value.max(self.lowest).min(self.highest)
        }
    }
}

impl Plate {
    pub fn allowed_at(&self, point: DVec2, bank: Bank) -> Allowed {
        let outline @ [a, b, c, d] = self.corners.map(DVec3::xz);
        if contains(&outline, point) {
            let from_start = side_of([a, b], point).abs();
            let from_end = side_of([c, d], point).abs();
            let share = from_start / (from_start + from_end).max(f64::MIN_POSITIVE);
            let height = self.corners[0].y.lerp(self.corners[3].y, share);
            return Allowed { lowest: height, highest: height };
        }
        let edges = edges_of(&self.corners);
        edges.map(|edge| allowed_beside(edge, point, bank)).fold(Allowed::ANY, Allowed::and)
    }
}

/// What the banks from all points of an edge allow at a `point`.
///
/// Beside an edge that climbs, the bank that holds the ground up most does not come from the nearest point, but from
/// one that is a little higher up. The bank that holds it down most comes from as far the other way.
fn allowed_beside([from, to]: [DVec3; 2], point: DVec2, bank: Bank) -> Allowed {
    let (heading, length) = (to - from).xz().normalize_and_length();
    let grade = if length > 0.0 { (to.y - from.y) / length } else { 0.0 };
    let along = heading.dot(point - from.xz());
    let aside = heading.perp_dot(point - from.xz());
    let spare_slope = (bank.slope * bank.slope - grade * grade).max(f64::EPSILON).sqrt();
    let uphill = aside.abs() * grade / spare_slope;

    let limit = |shift: f64, side: f64| {
        let source = (along + shift).clamp(0.0, length);
        from.y + grade * source + side * bank.rise(DVec2::new(along - source, aside).length())
    };
    Allowed { lowest: limit(uphill, -1.0), highest: limit(-uphill, 1.0) }
}

#[test]
fn a_plate_allows_what_the_banks_from_all_its_points_do() {
    use bevy::math::{dvec2, dvec3};

    // It is 20 long and 2 wide, and climbs by 0.6 along x.
    let corners = [(0.0, 0.0), (0.0, 2.0), (20.0, 2.0), (20.0, 0.0)];
    let plate = Plate { corners: corners.map(|(x, z)| dvec3(x, 0.6 * x, z)) };
    for (point, lowest, highest) in [
        (dvec2(5.0, 0.5), 3.0, 3.0),
        (dvec2(5.0, 2.0), 3.0, 3.0),
        // Across the bank, 0.8 of its slope of 1 is left.
        (dvec2(10.0, 7.0), 2.0, 10.0),
        (dvec2(23.0, 1.0), 9.0, 15.0),
    ] {
        let found = plate.allowed_at(point, Bank { slope: 1.0, width: f64::INFINITY });
        let error = (found.lowest - lowest).abs().max((found.highest - highest).abs());
        assert!(error < 1e-9, "{found:?} at {point}");
    }
}
