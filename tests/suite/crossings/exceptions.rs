//! The crossings that are not held to the oracle, and why.

use core::fmt;

use super::{situations::Situation, subjects::Subject};
use Verdict::*;

#[derive(Clone, Copy)]
pub enum Verdict {
    DoesNotApply(&'static str),
    /// The result rightly differs from that of a fresh world.
    HistoryCounts(&'static str),
    /// A known fault. The crossing is run, and the test fails if it passes, so the entry goes with the fault.
    #[allow(dead_code, reason = "there need be no known fault")]
    Fails(&'static str),
}

pub struct Exception {
    subjects: fn(&Subject) -> bool,
    /// The names of situations. One that ends in a colon stands for all whose names begin so.
    situations: &'static [&'static str],
    pub verdict: Verdict,
}

/// The first entry that covers a crossing counts.
pub const EXCEPTIONS: &[Exception] = &[
    Exception {
        subjects: |subject| subject.settings.is_none(),
        situations: &["setting:", "once", "once:", "rider:", "planet:"],
        verdict: DoesNotApply(
            "With no host it has no settings, so it neither rides nor has a planet.",
        ),
    },
    Exception {
        subjects: Subject::is_one_entity,
        situations: &["node:", "a fixed schedule: respawned node"],
        verdict: DoesNotApply("It is one entity, with no nodes below it."),
    },
    Exception {
        subjects: Subject::has_drape,
        situations: &["2D:"],
        verdict: DoesNotApply("2D ground does not count for a drape."),
    },
    Exception {
        subjects: |subject| ["rock", "lying"].contains(&subject.name),
        situations: &["setting: up", "planet: moves", "planet: is another"],
        verdict: HistoryCounts("What lies keeps the side that it lies on when up changes."),
    },
    Exception {
        subjects: |subject| {
            ["car", "vehicle", "wheels", "animal", "four legs"].contains(&subject.name)
        },
        situations: &["planet: moves", "planet: is another"],
        verdict: HistoryCounts(
            "On a planet the heading is carried along as up turns. Only the first alignment keeps the bearing.",
        ),
    },
    Exception {
        subjects: |subject| ["character", "two legs"].contains(&subject.name),
        situations: &["planet: moves", "planet: is another"],
        verdict: HistoryCounts(
            "It keeps to the ground as up turns. A fresh one starts a little above the ground, and falls before it turns.",
        ),
    },
    Exception {
        subjects: Subject::has_drape,
        situations: &["setting: model_up"],
        verdict: DoesNotApply(
            "A drape is modelled flat for an up of +Y, and is not flat for another.",
        ),
    },
];

impl Exception {
    pub fn covers(&self, subject: &Subject, situation: &Situation) -> bool {
        let is_named = |name: &&str| {
            situation.name == *name || name.ends_with(':') && situation.name.starts_with(name)
        };
        self.situations.iter().any(is_named) && (self.subjects)(subject)
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let (DoesNotApply(reason) | HistoryCounts(reason) | Fails(reason)) = self;
        formatter.write_str(reason)
    }
}
