//! Which settings are without effect, because of what the others are.

use crate::align::pattern::RayPattern;
use crate::settings::{AlignToNormal, AlignUp, Foot, TiltAxes};

/// Why a setting has no effect.
pub(super) struct NoEffect {
    /// Short enough to stand beside an editor.
    pub cause: &'static str,
    pub remedy: &'static str,
    /// The settings that it makes idle.
    keys: &'static [&'static str],
    /// The settings that `holds` reads.
    reads: &'static [&'static str],
    holds: fn(&AlignToNormal) -> bool,
}

const CAUSES: [NoEffect; 6] = [
    NoEffect {
        cause: "no snap",
        remedy: "This has no effect without a snap. Tick Snap.",
        keys: &AlignToNormal::NEED_A_SNAP,
        reads: &["snap"],
        holds: |it| it.snap.is_none(),
    },
    NoEffect {
        cause: "no footprint",
        remedy: "This has no effect on a point. Give it a footprint, or the foot \"corners\".",
        keys: &["support"],
        reads: &["footprint", "foot"],
        holds: |it| RayPattern::new(it, None).rim().is_empty(),
    },
    NoEffect {
        cause: "clings",
        remedy: "This has no effect on what clings, which follows its ground fully. Choose another Up.",
        keys: &["percent", "axes", "upright"],
        reads: &["up"],
        holds: |it| it.up == AlignUp::Cling,
    },
    NoEffect {
        cause: "on a planet",
        remedy: "This has no effect on a planet, where all but what lies is stood upright.",
        keys: &["upright"],
        reads: &["up", "foot"],
        holds: |it| it.up.planet().is_some() && it.foot != Foot::Underside,
    },
    NoEffect {
        cause: "at 0 %",
        remedy: "This has no effect on what does not tilt. Raise the percentage.",
        keys: &["max_tilt", "axes", "pitch_limits"],
        reads: &["percent", "up"],
        holds: |it| it.percent <= 0.0 && it.up != AlignUp::Cling,
    },
    NoEffect {
        cause: "no pitch",
        remedy: "This has no effect on what only rolls. Choose other Axes.",
        keys: &["pitch_limits"],
        reads: &["axes"],
        holds: |it| it.axes == TiltAxes::Roll,
    },
];

/// Why the setting `key` has no effect on a selection. One that `is_mixed` in the cause may have members that it
/// does affect.
pub(super) fn why(
    key: &str,
    settings: &AlignToNormal,
    is_mixed: impl Fn(&str) -> bool,
) -> Option<&'static NoEffect> {
    CAUSES.iter().find(|it| {
        it.keys.contains(&key) && (it.holds)(settings) && !it.reads.iter().any(|key| is_mixed(key))
    })
}

#[test]
fn each_idle_setting_has_its_cause() {
    let (bare, prop) = (AlignToNormal::default(), AlignToNormal::prop(30.0));
    let planet = AlignUp::AwayFrom(bevy::prelude::Entity::PLACEHOLDER);
    for (key, settings, mixed, right) in [
        ("foot", bare, "", Some("no snap")),
        ("foot", bare, "snap", None),
        ("foot", prop, "", None),
        ("snap", bare, "", None),
        ("support", prop, "", Some("no footprint")),
        ("support", AlignToNormal::car(), "", None),
        ("percent", prop.with_up(AlignUp::Cling), "", Some("clings")),
        ("upright", prop.with_up(planet), "", Some("on a planet")),
        ("upright", AlignToNormal::lying().with_up(planet), "", None),
        ("max_tilt", AlignToNormal::prop(0.0), "", Some("at 0 %")),
        ("pitch_limits", prop.with_axes(TiltAxes::Roll), "", Some("no pitch")),
    ] {
        let cause = why(key, &settings, |it| it == mixed).map(|it| it.cause);
        assert_eq!(cause, right, "{key} of {settings:?}");
    }
}
