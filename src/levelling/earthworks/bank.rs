//! The slope from a level part to the old ground.

/// The share of a bank's width over which it is straight. Beyond that it curves up into a wall.
const STRAIGHT_SHARE: f64 = 0.75;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Bank {
    /// Rise over run. It is finite, and more than zero.
    pub slope: f64,
    /// The distance from the level part beyond which nothing changes. It may be infinite.
    pub width: f64,
}

impl Bank {
    /// How much higher or lower than a level part the ground may be, at a `distance` from it.
    pub fn rise(self, distance: f64) -> f64 {
        let straight = STRAIGHT_SHARE * self.width;
        if distance <= straight {
            self.slope * distance
        } else if distance < self.width {
            let share_of_curve = (distance - straight) / (self.width - straight);
            self.slope * distance / (1.0 - share_of_curve * share_of_curve)
        } else {
            f64::INFINITY
        }
    }
}

#[test]
fn a_bank_is_straight_and_then_curves_into_a_wall() {
    for (width, distance, right) in [
        (8.0, 0.0, 0.0),
        (8.0, 6.0, 4.5),
        (8.0, 7.0, 7.0),
        (8.0, 8.0, f64::INFINITY),
        (0.0, 0.0, 0.0),
        (0.0, 0.1, f64::INFINITY),
        (f64::INFINITY, 1000.0, 750.0),
    ] {
        assert_eq!(Bank { slope: 0.75, width }.rise(distance), right, "{distance} of {width}");
    }
}
