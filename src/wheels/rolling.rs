//! How far a wheel rolls in one run.

/// What has happened to a wheel in one run.
#[derive(Clone, Copy, Debug)]
pub(super) enum Journey {
    /// Its vehicle has stood on the ground.
    Parked,
    /// Its vehicle has moved on the ground, and taken its hub so many radii forward. The wheel itself may have hung
    /// free, as an idler does.
    Driven(f32),
    /// No wheel of its vehicle was on the ground.
    Flown,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Roll {
    /// Radians forward.
    pub angle: f32,
    /// Radians a second. The wheel keeps it if it takes off.
    pub spin: f32,
}

/// `spin` is what the last run gave. `seconds` is zero for a vehicle that is where it was in the world.
pub(super) fn roll(journey: Journey, spin: f32, seconds: f32) -> Roll {
    match journey {
        Journey::Parked => Roll { angle: 0.0, spin: 0.0 },
        Journey::Driven(angle) if seconds > 0.0 => Roll { angle, spin: angle / seconds },
        Journey::Driven(angle) => Roll { angle, spin },
        Journey::Flown => Roll { angle: spin * seconds, spin },
    }
}

#[test]
fn a_wheel_rolls_by_its_way_and_keeps_its_spin_in_the_air() {
    use Journey::*;

    // Each had a spin of 8.
    let cases = [
        ("forward", Driven(1.0), 0.5, [1.0, 2.0]),
        ("back", Driven(-1.0), 0.5, [-1.0, -2.0]),
        ("on a treadmill", Driven(1.0), 0.0, [1.0, 8.0]),
        ("stopped", Parked, 0.5, [0.0, 0.0]),
        ("in a jump", Flown, 0.5, [4.0, 8.0]),
        ("held in the air", Flown, 0.0, [0.0, 8.0]),
    ];
    for (name, journey, seconds, [angle, spin]) in cases {
        assert_eq!(roll(journey, 8.0, seconds), Roll { angle, spin }, "{name}");
    }
}
