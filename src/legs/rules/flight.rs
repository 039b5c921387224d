//! Whether a creature is in the air, where only the rays of its feet can tell.

/// How a creature's floor stands to the ground. Lengths are shares of a leg's length.
#[derive(Clone, Copy)]
pub(crate) struct Clearance {
    /// From the highest ground under any foot up to the model's floor.
    pub gap: f32,
    /// How fast the creature rises from its ground, for each second.
    pub climb: f32,
}

impl Clearance {
    /// A gap that is less than this is none.
    const TOUCHING: f32 = 0.05;
    /// A capsule on the edge of a stair holds a walker less high than this.
    const CLEAR: f32 = 0.25;

    /// For a creature whose height is the game's. Near the ground it may be on a capsule or in a jump, and how it moves
    /// tells which.
    pub fn is_in_the_air(&self, was_in_the_air: bool) -> bool {
        /// No walk up a stair is this fast.
        const LEAP: f32 = 2.5;

        let is_in_a_jump = self.climb > LEAP || was_in_the_air && !self.is_still();
        self.gap > Self::CLEAR || self.gap > Self::TOUCHING && is_in_a_jump
    }

    /// Whether a creature that the core has left in the air is as good as on the ground. One that was spawned a hair too
    /// high stays so in a game with no gravity.
    pub fn is_at_rest(&self) -> bool {
        self.gap <= Self::TOUCHING && self.is_still()
    }

    /// Whether it would be on the ground, if it only stopped.
    pub fn is_near(&self) -> bool {
        self.gap <= Self::CLEAR && !self.is_still()
    }

    fn is_still(&self) -> bool {
        const SLOWEST: f32 = 0.02;

        self.climb.abs() < SLOWEST
    }
}

#[test]
fn near_the_ground_a_jump_is_told_from_a_capsule_by_how_it_moves() {
    for (name, gap, climb, was_in_the_air, is_in_the_air) in [
        ("on a floor", 0.0, 0.0, false, false),
        ("on the edge of a stair", 0.15, 1.0, false, false),
        ("rolling off that edge", 0.15, -2.0, false, false),
        ("taking off", 0.1, 5.0, false, true),
        ("at the top of a jump", 1.0, 0.0, true, true),
        ("about to land", 0.1, -5.0, true, true),
        ("landing", 0.0, -5.0, true, false),
        ("come to rest on its capsule", 0.1, 0.0, true, false),
        ("walking off a ledge", 3.0, 0.0, false, true),
    ] {
        assert_eq!(Clearance { gap, climb }.is_in_the_air(was_in_the_air), is_in_the_air, "{name}");
    }
}
