//! Which settings can be used.

use bevy::math::Dir3;

use super::align_to_normal::AlignToNormal;
use super::options::{AlignUp, Foot, SnapMode, Support};

/// A field of [`AlignToNormal`] that holds a value with no meaning.
#[derive(thiserror::Error, Clone, Copy, Debug, PartialEq, Eq)]
#[error("`{field}` must be {expected}")]
#[non_exhaustive]
pub struct InvalidSetting {
    /// The name of the field.
    pub field: &'static str,
    /// What it may hold, in words.
    pub expected: &'static str,
}

/// Whether a value is usable, and what would be.
type Verdict = (bool, &'static str);

fn finite(value: f32) -> Verdict {
    (value.is_finite(), "a finite number")
}

fn size(value: f32) -> Verdict {
    (value.is_finite() && value >= 0.0, "finite, and zero or more")
}

/// Infinity is a fair way to say "no limit".
fn limit(value: f32) -> Verdict {
    (value >= 0.0, "zero or more")
}

/// Reflection and scene files can put any vector in a `Dir3`.
fn direction(value: Dir3) -> Verdict {
    (value.is_normalized(), "a vector of length 1")
}

impl AlignToNormal {
    /// Checks every field, as the plugin does before it aligns an entity.
    ///
    /// # Errors
    ///
    /// Names the first field that is NaN, or is infinite or negative where that has no meaning.
    pub fn check(&self) -> Result<(), InvalidSetting> {
        let require = |field, (usable, expected): Verdict| match usable {
            true => Ok(()),
            false => Err(InvalidSetting { field, expected }),
        };
        require("percent", finite(self.percent))?;
        require("model_up", direction(self.model_up))?;
        require("snap", finite(self.snap.unwrap_or_default()))?;
        require("base_radius", size(self.base_radius))?;
        require("embed", size(self.embed))?;
        require("max_tilt", limit(self.max_tilt.unwrap_or_default()))?;
        require("step_height", limit(self.step_height))?;
        require("reach", limit(self.reach.unwrap_or_default()))?;
        require("half_life", size(self.half_life))?;
        require("step_easing", size(self.step_easing))?;
        require("footprint", size(self.footprint.x))?;
        require("footprint", size(self.footprint.y))?;
        require("pitch_limits", limit(self.pitch_limits.nose_down))?;
        require("pitch_limits", limit(self.pitch_limits.nose_up))?;
        require("max_slope", limit(self.max_slope.unwrap_or_default()))?;
        if let Foot::At(point) = self.foot {
            require("foot", (point.is_finite(), "a finite point"))?;
        }
        match self.up {
            AlignUp::Fixed(up) => require("up", direction(up)),
            _ => Ok(()),
        }
    }

    /// The fields that have no effect without a snap.
    pub(crate) const NEED_A_SNAP: [&str; 7] =
        ["foot", "planted", "embed", "base_radius", "support", "snap_mode", "step_easing"];

    /// Those of them that are set, if there is no snap.
    pub(crate) fn fields_that_lack_a_snap(&self) -> impl Iterator<Item = &'static str> {
        let are_set = [
            self.foot != Foot::Origin,
            self.planted,
            self.embed != 0.0,
            self.base_radius != 0.0,
            self.support != Support::Mean,
            self.snap_mode != SnapMode::Always,
            self.step_easing != 0.0,
        ];
        let fields = Self::NEED_A_SNAP.into_iter().zip(are_set);
        fields.filter(|it| it.1 && self.snap.is_none()).map(|it| it.0)
    }
}
