//! When a foot leaves the ground, and when it comes down.
//!
//! Height alone does not tell. Many real clips drag a swinging foot along the floor, or even through it. So a foot also
//! counts as up while it moves forward under its body.

/// What a foot has done in one run. Lengths are shares of the leg's length.
#[derive(Clone, Copy)]
pub(crate) struct FootMotion {
    /// How high the clip holds the sole over the model's floor.
    pub lift: f32,
    /// How far it has moved forward, against the body.
    pub advance: f32,
    pub seconds: f32,
    /// Whether the whole creature is in the air.
    pub is_in_the_air: bool,
}

/// Where one foot is in its stride.
#[derive(Clone, Copy, Default)]
pub(crate) struct Stride {
    is_up: bool,
    /// Whether its sole is at the floor, with the creature on the ground.
    touches: bool,
    /// Its last lift. Lower than the floor counts as 0.
    lift: f32,
    /// How far forward it is from where it came down, and the least that this has been.
    place: f32,
    hindmost: f32,
    /// Whether it has been swung forward since then, or been in the air with the whole creature.
    has_swung: bool,
    /// Seconds since it last advanced, and since it last came down.
    pause: f32,
    since_landing: f32,
}

impl FootMotion {
    fn touches(&self) -> bool {
        /// A sole that is lower than this touches.
        const TOUCHING: f32 = 0.05;

        self.lift < TOUCHING && !self.is_in_the_air
    }
}

impl Stride {
    /// That of a foot which has no past.
    pub fn first(motion: &FootMotion) -> Self {
        Self {
            is_up: !motion.touches(),
            since_landing: f32::INFINITY,
            ..Self::starting_with(motion)
        }
    }

    fn starting_with(motion: &FootMotion) -> Self {
        Self { touches: motion.touches(), lift: motion.lift.max(0.0), ..Self::default() }
    }

    /// Returns whether the foot has come down from a step.
    pub fn go_on(&mut self, motion: &FootMotion) -> bool {
        /// A foot that rises or advances by less than these has only shuffled.
        const LIFTED: f32 = 0.1;
        const SWUNG: f32 = 0.15;
        /// In leg lengths for each second. A foot that is slower stands still.
        const SLOWEST: f32 = 0.1;
        /// Seconds for which a foot must stand still to have come down. A stepped clip holds each key for less.
        const LONGEST_PAUSE: f32 = 0.06;
        /// Seconds. A foot that comes down again so soon has only bounced.
        const BOUNCE: f32 = 0.25;

        let least_move = SLOWEST * motion.seconds;
        let is_rising = motion.lift > self.lift + least_move;
        self.lift = motion.lift.max(0.0);
        self.touches = motion.touches();
        self.pause = if motion.advance > least_move { 0.0 } else { self.pause + motion.seconds };
        self.since_landing += motion.seconds;
        self.place += motion.advance;
        self.hindmost = self.hindmost.min(self.place);
        let has_advanced = self.place - self.hindmost > SWUNG;
        self.has_swung |= has_advanced || motion.is_in_the_air;
        self.is_up |= self.has_swung || motion.lift > LIFTED;

        let has_stopped = motion.advance < -least_move || self.pause > LONGEST_PAUSE;
        if !(self.is_up && self.touches && has_stopped) || is_rising {
            return false;
        }
        // A foot that has gone back under its body is in the middle of a stride, and has to swing to take a step.
        let has_marched = self.place > -SWUNG && self.since_landing > BOUNCE;
        let is_step = self.has_swung || has_marched;
        *self = Self::starting_with(motion);
        is_step
    }

    pub fn is_down(&self) -> bool {
        !self.is_up
    }

    pub fn is_planted(&self) -> bool {
        !self.is_up && self.touches
    }

    /// Whether the foot will come down if nothing but time moves on.
    pub fn is_about_to_land(&self) -> bool {
        self.is_up && self.touches
    }
}

#[test]
fn a_foot_comes_down_once_in_each_step() {
    // Each has the lift and the advance of some frames, and those in which the foot comes down.
    let table: [(&str, &[[f32; 2]], &[usize]); 9] = [
        ("standing", &[[0.0, 0.0], [0.01, 0.01], [0.0, -0.01]], &[]),
        ("a step", &[[0.0, -0.1], [0.2, 0.1], [0.1, 0.1], [0.0, -0.1], [0.0, -0.1]], &[3]),
        ("a dragged step", &[[0.0, 0.1], [0.0, 0.1], [-0.1, 0.1], [0.0, -0.1]], &[3]),
        ("a scuff in the swing", &[[0.2, 0.1], [0.0, 0.1], [0.2, 0.1], [0.0, -0.1]], &[3]),
        ("marching on the spot", &[[0.2, 0.0], [0.3, 0.0], [0.2, 0.0], [0.0, 0.0]], &[3]),
        ("a stepped clip", &[[0.0, 0.2], [0.0, 0.0], [0.0, 0.2], [0.0, 0.0], [0.0, -0.2]], &[4]),
        (
            "a toe that scrapes as it rises",
            &[[0.0, 0.2], [0.04, -0.02], [0.2, -0.02], [0.0, -0.02]],
            &[3],
        ),
        ("a flick at the end of a push", &[[0.0, -0.2], [0.2, -0.02], [0.0, -0.02]], &[]),
        ("a bounce", &[[0.2, 0.1], [0.0, -0.1], [0.2, 0.02], [0.0, -0.1]], &[1]),
    ];
    let motion = |[lift, advance]: [f32; 2]| FootMotion {
        lift,
        advance,
        seconds: 0.04,
        is_in_the_air: false,
    };
    for (name, frames, right) in table {
        let mut stride = Stride::first(&motion([0.0, 0.0]));
        let footfalls: Vec<_> =
            (0..frames.len()).filter(|&frame| stride.go_on(&motion(frames[frame]))).collect();
        assert_eq!(footfalls, right, "{name}");
    }
}
