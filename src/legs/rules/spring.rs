//! Easing what has changed suddenly.

use bevy::math::{NormedVectorSpace, ops};

/// How far a value that is shown is from the true one. It goes to zero as on a critically damped spring, so a foot
/// that takes a step gathers speed and does not start with a jerk.
#[derive(Clone, Copy, Default)]
pub(crate) struct Lag<T> {
    pub offset: T,
    velocity: T,
}

impl<T: NormedVectorSpace<Scalar = f32> + PartialEq> Lag<T> {
    /// Takes in a `jump` of the true value, and lets so many `seconds` pass. It is exact at any frame rate.
    ///
    /// With a `stiffness` of 50 for each second, four fifths are made up in 0.06 s. An offset that is less than
    /// `negligible` is dropped.
    pub fn ease(&mut self, jump: T, stiffness: f32, seconds: f32, negligible: f32) {
        self.offset = self.offset - jump;
        if self.is_settled() {
            return;
        }
        let kept = ops::exp(-stiffness * seconds);
        let drift = (self.velocity + self.offset * stiffness) * seconds;
        self.offset = (self.offset + drift) * kept;
        self.velocity = (self.velocity - drift * stiffness) * kept;
        let size = self.offset.norm() + self.velocity.norm() / stiffness;
        if size < negligible || !size.is_finite() {
            *self = Self::default();
        }
    }

    pub fn is_settled(&self) -> bool {
        self.offset == T::ZERO && self.velocity == T::ZERO
    }
}

#[test]
fn a_jump_is_made_up_alike_at_any_frame_rate_and_then_settles() {
    for frames in [1, 3, 12] {
        let mut lag = Lag::<f32>::default();
        for frame in 0..frames {
            lag.ease(if frame == 0 { 1.0 } else { 0.0 }, 50.0, 0.06 / frames as f32, 1e-4);
        }
        assert!((lag.offset + 0.199).abs() < 1e-3, "{} in {frames} frames", lag.offset);
        lag.ease(0.0, 50.0, 0.2, 1e-4);
        assert!(lag.is_settled());
    }
}
