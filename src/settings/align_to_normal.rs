//! The component that makes an entity lean with the ground.

use bevy::{ecs::entity::MapEntities, prelude::*};

use super::options::{
    AlignUp, Foot, HeadingMode, NormalMode, OnMiss, PitchLimits, SnapMode, Support, TiltAxes,
};
use super::rest::RestRotation;

/// Leans an entity with the ground under it, by a share of the slope.
///
/// *Rest* is the rotation that the entity would have without the plugin. *Aligned* is rest, turned
/// by the shortest arc that takes the entity's up axis onto the ground's normal. The entity gets
/// `slerp(rest, aligned, percent / 100)`.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_align::prelude::*;
/// let pine = AlignToNormal::tree(30.0);
/// let boulder = AlignToNormal::rock(60.0);
/// let car = AlignToNormal::vehicle(Vec2::new(1.8, 4.0));
/// let cottage = AlignToNormal::house();
/// let only_tilted = AlignToNormal::from_percent(60.0);
/// ```
///
/// # Writing to the `Transform`
///
/// The plugin owns the tilt, and the height when it snaps. Heading, horizontal position and scale
/// are the game's to write at any time. What it writes to `rotation` changes the heading of
/// [rest](RestRotation) and not its lean, except at 0 %, where the write is left whole.
///
/// # Which ground
///
/// On the line through the entity along up: the highest upward face no more than
/// [`step_height`](Self::step_height) above the foot, or else the lowest one above that. Downward
/// faces count, flipped, only when the line meets no upward one.
///
/// A snapped entity that is left alone stays where it is, until the ground near it changes.
///
/// An entity whose settings fail [`check`](Self::check) is left alone, with one warning.
#[derive(Component, MapEntities, Reflect, Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serialize", derive(serde::Serialize, serde::Deserialize), serde(default))]
#[reflect(Component, Default, Clone, Debug, PartialEq)]
#[type_path = "bevy_align"]
#[require(
    Transform,
    RestRotation,
    crate::contact::GroundContact,
    crate::align::Sleep,
    crate::align::RayCache
)]
#[non_exhaustive]
pub struct AlignToNormal {
    /// Share of the slope to follow. Values outside `0..=100` count as the nearer end.
    ///
    /// Default: `100.0`.
    pub percent: f32,
    /// Whether rest stands along up, and takes only its heading from the entity. Use it for a
    /// `Transform` that is already tilted: one from a preview, a save file or the network.
    ///
    /// Default: `false`.
    pub upright: bool,
    /// The entity's own up axis, in its local space. Forward is −Z, turned by the shortest arc from
    /// +Y to this axis: +Y for a Z-up model.
    ///
    /// Default: `Dir3::Y`.
    pub model_up: Dir3,
    /// How far above the ground to put the [foot](Self::foot), in world units. The entity moves along up only.
    ///
    /// Default: `None`, which leaves the height to the game.
    pub snap: Option<f32>,
    /// When snapping, sink until the downhill rim of a base of this radius touches the ground.
    /// World units.
    ///
    /// Default: `0.0`.
    pub base_radius: f32,
    /// The most tilt away from rest, in radians, applied after the percentage.
    ///
    /// Default: `None`.
    #[cfg_attr(
        feature = "serialize",
        serde(with = "crate::settings::serde_floats::optional_limit")
    )]
    pub max_tilt: Option<f32>,
    /// How far above the foot ground is still preferred to ground below, in world units. The snap
    /// offset does not count toward that.
    ///
    /// Default: `1.0`.
    #[cfg_attr(feature = "serialize", serde(with = "crate::settings::serde_floats::limit"))]
    pub step_height: f32,
    /// Ground farther than this from the foot, above or below, is a miss. World units.
    ///
    /// Default: `None`, which is unlimited.
    #[cfg_attr(
        feature = "serialize",
        serde(with = "crate::settings::serde_floats::optional_limit")
    )]
    pub reach: Option<f32>,
    /// Which normal of the ground to follow.
    ///
    /// Default: [`NormalMode::Face`].
    pub normals: NormalMode,
    /// Bit mask. Only [surfaces](super::AlignSurface) that share a bit with it are ground.
    ///
    /// Default: all bits.
    pub layers: u32,
    /// Seconds in which half of the remaining tilt is made up, at any frame rate. The first
    /// alignment and a teleport are immediate, and heading is never eased.
    ///
    /// A snapped [footprint](Self::footprint) with [`Support::Mean`] is taken to stand on tyres. It eases
    /// its height over bumps too, and lags by no more than about a twentieth of its length. One that is wide and
    /// [only pitches](TiltAxes::Pitch) is taken to be an animal, and has no such limit.
    ///
    /// With [`Foot::Underside`], a change of height that comes from an edit of the entity is eased too.
    ///
    /// Default: `0.0`, which follows the ground at once.
    pub half_life: f32,
    /// Width (X) and length (Z) in the entity's own units, so its scale applies. Normal and height
    /// come from a plane fitted to the ground at the four corners, probed from the rest pose.
    ///
    /// It stands on one level: a corner that is across a sheer drop or rise of more than the
    /// [step height](Self::step_height) counts as over a void.
    ///
    /// Default: `Vec2::ZERO`, a point.
    pub footprint: Vec2,
    /// What tilting does to the forward direction.
    ///
    /// Default: [`HeadingMode::ShortestArc`].
    pub heading: HeadingMode,
    /// The axes about which the entity may tilt.
    ///
    /// Default: [`TiltAxes::Both`].
    pub axes: TiltAxes,
    /// The most nose-down and nose-up, applied after the percentage.
    ///
    /// Default: [`PitchLimits::NONE`].
    pub pitch_limits: PitchLimits,
    /// Ground steeper than this, in radians from level, is a miss.
    ///
    /// Default: `None`.
    #[cfg_attr(
        feature = "serialize",
        serde(with = "crate::settings::serde_floats::optional_limit")
    )]
    pub max_slope: Option<f32>,
    /// The direction against gravity.
    ///
    /// Default: world +Y.
    #[entities]
    pub up: AlignUp,
    /// What the entity does while it has no ground.
    ///
    /// Default: [`OnMiss::Hold`].
    pub on_miss: OnMiss,
    /// Whether to remove this component as soon as the entity has been aligned to ground.
    ///
    /// It waits for its [model](Foot::Model), and for any marked ground that was loading by then, until they have
    /// loaded or failed. An asset that the asset server is not loading is waited for through 300 runs.
    ///
    /// Default: `false`.
    pub once: bool,
    /// The point that a [snap](Self::snap) puts on the ground.
    ///
    /// Default: [`Foot::Origin`].
    pub foot: Foot,
    /// How high a snapped [footprint](Self::footprint) stands on uneven ground.
    ///
    /// Default: [`Support::Mean`].
    pub support: Support,
    /// When a [snap](Self::snap) holds the entity to the ground.
    ///
    /// Default: [`SnapMode::Always`].
    pub snap_mode: SnapMode,
    /// Seconds in which half of a sudden change of height, such as a stair, is made up when
    /// [snapping](Self::snap). Slopes and lifts are followed with no lag, and a teleport is immediate.
    ///
    /// Default: `0.0`, which takes a step at once, or for a vehicle by its [`half_life`](Self::half_life).
    pub step_easing: f32,
    /// When snapping, follow the ground under the whole [base of the model](Foot::Model), and sink until no part
    /// of that base is in the air. It never raises the entity.
    ///
    /// Ground across a sheer drop or rise of more than the [step height](Self::step_height) does not count.
    ///
    /// Default: `false`.
    pub planted: bool,
    /// While it has ground, the entity goes and turns with that ground as a child would: on a platform, a
    /// turntable or a boat. What the game writes to its `Transform` is added to that.
    ///
    /// Default: `false`, with which ground that moves sideways slides away under it.
    pub riding: bool,
    /// When snapping, sink by this share of the model's height, as it lies and is scaled: 0.25 buries a quarter.
    /// If [`planted`](field@Self::planted) or a [`base_radius`](Self::base_radius) sinks it too, the deepest counts.
    ///
    /// Default: `0.0`.
    pub embed: f32,
}

impl Default for AlignToNormal {
    fn default() -> Self {
        Self::from_percent(100.0)
    }
}

impl AlignToNormal {
    /// Follows this share of the slope, clamped to `0..=100`. All else has its default.
    #[must_use]
    pub const fn from_percent(percent: f32) -> Self {
        Self {
            // Infinity is a fault in the caller's arithmetic: keep it, so that it gets reported.
            percent: if percent.is_finite() { percent.clamp(0.0, 100.0) } else { percent },
            upright: false,
            model_up: Dir3::Y,
            snap: None,
            base_radius: 0.0,
            max_tilt: None,
            step_height: 1.0,
            reach: None,
            normals: NormalMode::Face,
            layers: u32::MAX,
            half_life: 0.0,
            footprint: Vec2::ZERO,
            heading: HeadingMode::ShortestArc,
            axes: TiltAxes::Both,
            pitch_limits: PitchLimits::NONE,
            max_slope: None,
            up: AlignUp::Fixed(Dir3::Y),
            on_miss: OnMiss::Hold,
            once: false,
            step_easing: 0.0,
            snap_mode: SnapMode::Always,
            support: Support::Mean,
            foot: Foot::Origin,
            planted: false,
            riding: false,
            embed: 0.0,
        }
    }

    /// Follows this share of the slope instead, clamped to `0..=100`. See [`percent`](Self::percent).
    #[must_use]
    pub const fn with_percent(mut self, percent: f32) -> Self {
        self.percent = Self::from_percent(percent).percent;
        self
    }

    /// Stands rest along up. See [`upright`](field@Self::upright).
    #[must_use]
    pub const fn upright(mut self) -> Self {
        self.upright = true;
        self
    }

    /// Names the entity's own up axis. See [`model_up`](Self::model_up).
    #[must_use]
    pub const fn with_model_up(mut self, axis: Dir3) -> Self {
        self.model_up = axis;
        self
    }

    /// Also puts the foot this many world units above the ground. See [`snap`](Self::snap).
    #[must_use]
    pub const fn with_snap(mut self, offset: f32) -> Self {
        self.snap = Some(offset);
        self
    }

    /// Chooses the point that a snap puts on the ground. See [`foot`](Self::foot).
    #[must_use]
    pub const fn with_foot(mut self, foot: Foot) -> Self {
        self.foot = foot;
        self
    }

    /// Chooses how high a footprint stands. See [`support`](Self::support).
    #[must_use]
    pub const fn with_support(mut self, support: Support) -> Self {
        self.support = support;
        self
    }

    /// Chooses whether a snapped entity can leave the ground. See [`snap_mode`](Self::snap_mode).
    #[must_use]
    pub const fn with_snap_mode(mut self, mode: SnapMode) -> Self {
        self.snap_mode = mode;
        self
    }

    /// Eases stairs, with this half-life in seconds. See [`step_easing`](Self::step_easing).
    #[must_use]
    pub const fn with_step_easing(mut self, seconds: f32) -> Self {
        self.step_easing = seconds;
        self
    }

    /// Sinks a base of this radius, in world units, until no gap shows. See
    /// [`base_radius`](Self::base_radius).
    #[must_use]
    pub const fn with_base_radius(mut self, radius: f32) -> Self {
        self.base_radius = radius;
        self
    }

    /// Sinks until no gap shows under the model's base. See [`planted`](field@Self::planted).
    #[must_use]
    pub const fn planted(mut self) -> Self {
        self.planted = true;
        self
    }

    /// Buries this share of the model's height. See [`embed`](Self::embed).
    #[must_use]
    pub const fn with_embed(mut self, share: f32) -> Self {
        self.embed = share;
        self
    }

    /// Goes and turns with ground that moves. See [`riding`](field@Self::riding).
    #[must_use]
    pub const fn riding(mut self) -> Self {
        self.riding = true;
        self
    }

    /// Caps the tilt. See [`max_tilt`](Self::max_tilt).
    #[must_use]
    pub const fn with_max_tilt(mut self, radians: f32) -> Self {
        self.max_tilt = Some(radians);
        self
    }

    /// Prefers ground up to this many world units above the foot. See
    /// [`step_height`](Self::step_height).
    #[must_use]
    pub const fn with_step_height(mut self, height: f32) -> Self {
        self.step_height = height;
        self
    }

    /// Misses ground more than this many world units from the foot. See [`reach`](Self::reach).
    #[must_use]
    pub const fn with_reach(mut self, distance: f32) -> Self {
        self.reach = Some(distance);
        self
    }

    /// Chooses face or smooth normals. See [`normals`](Self::normals).
    #[must_use]
    pub const fn with_normals(mut self, normals: NormalMode) -> Self {
        self.normals = normals;
        self
    }

    /// Stands only on the layers in this bit mask. See [`layers`](Self::layers).
    #[must_use]
    pub const fn with_layers(mut self, layers: u32) -> Self {
        self.layers = layers;
        self
    }

    /// Eases the tilt. See [`half_life`](Self::half_life).
    #[must_use]
    pub const fn with_half_life(mut self, seconds: f32) -> Self {
        self.half_life = seconds;
        self
    }

    /// Stands on four corners, this wide and long in the entity's own units. See
    /// [`footprint`](Self::footprint).
    #[must_use]
    pub const fn with_footprint(mut self, size: Vec2) -> Self {
        self.footprint = size;
        self
    }

    /// Chooses what tilting does to forward. See [`heading`](Self::heading).
    #[must_use]
    pub const fn with_heading(mut self, heading: HeadingMode) -> Self {
        self.heading = heading;
        self
    }

    /// Allows only pitch or only roll. See [`axes`](Self::axes).
    #[must_use]
    pub const fn with_axes(mut self, axes: TiltAxes) -> Self {
        self.axes = axes;
        self
    }

    /// Limits the pitch, both ways in positive radians. See [`pitch_limits`](Self::pitch_limits).
    #[must_use]
    pub const fn with_pitch_limits(mut self, nose_down: f32, nose_up: f32) -> Self {
        self.pitch_limits = PitchLimits::new(nose_down, nose_up);
        self
    }

    /// Misses ground that is steeper than this. See [`max_slope`](Self::max_slope).
    #[must_use]
    pub const fn with_max_slope(mut self, radians: f32) -> Self {
        self.max_slope = Some(radians);
        self
    }

    /// Chooses the direction against gravity. See [`up`](Self::up).
    #[must_use]
    pub const fn with_up(mut self, up: AlignUp) -> Self {
        self.up = up;
        self
    }

    /// Chooses what happens with no ground. See [`on_miss`](Self::on_miss).
    #[must_use]
    pub const fn with_on_miss(mut self, on_miss: OnMiss) -> Self {
        self.on_miss = on_miss;
        self
    }

    /// Aligns when ground is first found, then removes this component. See
    /// [`once`](field@Self::once).
    #[must_use]
    pub const fn once(mut self) -> Self {
        self.once = true;
        self
    }
}
