//! Every setting as data. Files, the panel's widgets and "Copy as Rust" are all made from this table.

#![cfg_attr(
    not(feature = "panel"),
    expect(dead_code, reason = "labels and help are for the panel")
)]

use bevy::prelude::*;

use crate::settings::{
    AlignToNormal, AlignUp, Foot, HeadingMode, NormalMode, OnMiss, PitchLimits, SnapMode, Support,
    TiltAxes,
};

/// A setting's value, in the units of the code.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Value {
    Flag(bool),
    Number(Option<f32>),
    Pair(Vec2),
    Direction(Dir3),
    Mask(u32),
    Choice(usize),
    Up(AlignUp),
    Foot(Foot),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Unit {
    Percent,
    /// Radians in code, and degrees to people.
    Angle,
    Length,
    /// A length that may be negative.
    Offset,
    Seconds,
    /// Of a whole, which is 1.
    Share,
}

impl Unit {
    /// The number that people see: the shortest that stands for `value`.
    pub fn shown(self, value: f32) -> f32 {
        if self != Self::Angle {
            return value;
        }
        let degrees = value.to_degrees();
        let rounded = [1.0, 1e1, 1e2, 1e3, 1e4].map(|scale| (degrees * scale).round() / scale);
        let candidates =
            rounded.into_iter().chain([degrees, degrees.next_up(), degrees.next_down()]);
        candidates.into_iter().find(|&shown| self.stored(shown) == value).unwrap_or(degrees)
    }

    pub fn stored(self, shown: f32) -> f32 {
        if self == Self::Angle { shown.to_radians() } else { shown }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Kind {
    Flag,
    Number(Unit),
    /// A number that can be off, and what people see when they first switch it on.
    Optional(Unit, f32),
    Pair(Unit, [&'static str; 2]),
    Direction,
    Mask,
    /// The enum's name, and those of its variants.
    Choice(&'static str, &'static [&'static str]),
    Up,
    Foot,
}

/// One setting of a `T`.
pub(crate) struct Field<T = AlignToNormal> {
    /// Its name in the struct, and in files.
    pub key: &'static str,
    pub group: &'static str,
    pub label: &'static str,
    pub help: &'static str,
    pub kind: Kind,
    pub get: fn(&T) -> Value,
    pub set: fn(&mut T, Value),
}

impl Field {
    /// Whether two settings agree in this field. NaN agrees with NaN.
    pub fn agrees(&self, a: &AlignToNormal, b: &AlignToNormal) -> bool {
        let (a, b) = ((self.get)(a), (self.get)(b));
        a == b || a.has_nan() && b.has_nan()
    }

    pub fn copy(&self, from: &AlignToNormal, to: &mut AlignToNormal) {
        (self.set)(to, (self.get)(from));
    }
}

impl Value {
    fn has_nan(self) -> bool {
        !self.eq(&self)
    }
}

/// A type that a field has.
trait Held: Sized {
    fn to_value(self) -> Value;
    fn from_value(value: Value) -> Option<Self>;
}

macro_rules! held {
    ($($type:ty: |$it:ident| $to:expr, $pattern:pat => $from:expr;)*) => {$(
        impl Held for $type {
            fn to_value(self) -> Value {
                let $it = self;
                $to
            }

            fn from_value(value: Value) -> Option<Self> {
                if let $pattern = value { Some($from) } else { None }
            }
        }
    )*};
}

held! {
    bool: |it| Value::Flag(it), Value::Flag(it) => it;
    f32: |it| Value::Number(Some(it)), Value::Number(Some(it)) => it;
    Option<f32>: |it| Value::Number(it), Value::Number(it) => it;
    Vec2: |it| Value::Pair(it), Value::Pair(it) => it;
    PitchLimits: |it| Value::Pair(vec2(it.nose_down, it.nose_up)), Value::Pair(it) => Self::new(it.x, it.y);
    Dir3: |it| Value::Direction(it), Value::Direction(it) => it;
    u32: |it| Value::Mask(it), Value::Mask(it) => it;
    AlignUp: |it| Value::Up(it), Value::Up(it) => it;
    Foot: |it| Value::Foot(it), Value::Foot(it) => it;
}

/// Variants are listed in the order in which they are declared.
macro_rules! choices {
    ($($kind:ident = $type:ident: $($variant:ident),*;)*) => {$(
        const $kind: Kind = Kind::Choice(stringify!($type), &[$(stringify!($variant)),*]);
        held! {
            $type: |it| Value::Choice(it as usize), Value::Choice(it) => *[$(Self::$variant),*].get(it)?;
        }
    )*};
}

choices! {
    NORMALS = NormalMode: Face, Smooth;
    HEADING = HeadingMode: ShortestArc, KeepBearing;
    AXES = TiltAxes: Both, Pitch, Roll;
    SUPPORT = Support: Mean, Above, Below;
    SNAP_MODE = SnapMode: Always, Floor;
    ON_MISS = OnMiss: Hold, Upright;
}

macro_rules! fields {
    ($($group:literal { $($key:ident, $label:literal, $kind:expr, $help:literal;)* })*) => {
        // Naming every field here makes it an error to add a setting and forget this table.
        const _: fn(AlignToNormal) = |AlignToNormal { $($($key: _,)*)* }| {};

        /// The percentage comes first, and fields of one group come together.
        pub(crate) const FIELDS: &[Field] = &[$($(Field {
            key: stringify!($key),
            group: $group,
            label: $label,
            help: $help,
            kind: $kind,
            get: |settings| settings.$key.to_value(),
            set: |settings, value| settings.$key = Held::from_value(value).unwrap_or(settings.$key),
        },)*)*];
    };
}

fields! {
    "" {
        percent, "Percent", Kind::Number(Unit::Percent),
            "The share of the slope to follow: 30 for a pine, 60 for a boulder, 100 for a car.";
    }
    "Tilt" {
        max_tilt, "Max tilt", Kind::Optional(Unit::Angle, 25.0),
            "A cap on the tilt, applied after the percentage.";
        axes, "Axes", AXES, "Tilt any way, nose up and down only (a bicycle), or side to side only.";
        pitch_limits, "Pitch limits", Kind::Pair(Unit::Angle, ["down", "up"]),
            "The most that the nose may dip and rise. 90° is no limit.";
        half_life, "Half-life", Kind::Number(Unit::Seconds),
            "The time in which half of the remaining tilt is made up. 0 follows at once.";
        heading, "Heading", HEADING, "Turn as little as possible, or keep the compass bearing exactly.";
    }
    "Height" {
        snap, "Snap", Kind::Optional(Unit::Offset, 0.0), "Put the foot this far above the ground.";
        snap_mode, "Snap mode", SNAP_MODE,
            "Hold it to the ground, or only keep it from going below, so that it can jump and fall.";
        foot, "Foot", Kind::Foot,
            "The point that a snap puts on the ground: the origin, a part of the model, or one that you give.";
        support, "Support", SUPPORT,
            "How high a footprint stands: on the mean of its corners, with no part buried, or with no part hovering.";
        step_easing, "Step easing", Kind::Number(Unit::Seconds),
            "The time in which half of a sudden change of height, such as a stair, is made up.";
        planted, "Planted", Kind::Flag, "When snapping, sink until no gap shows under the base of the model.";
        base_radius, "Base radius", Kind::Number(Unit::Length),
            "When snapping, sink until the downhill rim of a base of this radius touches the ground.";
        embed, "Embed", Kind::Number(Unit::Share),
            "When snapping, bury this share of the model's height: 0.25 is a quarter.";
    }
    "Ground" {
        normals, "Normals", NORMALS, "Follow the triangle underfoot, or the blend of its vertex normals.";
        footprint, "Footprint", Kind::Pair(Unit::Length, ["width", "length"]),
            "Stand on four corners, in the entity's own units. 0 by 0 is a point.";
        step_height, "Step height", Kind::Number(Unit::Length),
            "Ground up to this far above the foot is preferred to ground below.";
        reach, "Reach", Kind::Optional(Unit::Length, 2.0), "Ground farther than this from the foot is a miss.";
        max_slope, "Max slope", Kind::Optional(Unit::Angle, 45.0), "Steeper ground is a miss.";
        layers, "Layers", Kind::Mask, "The layers of ground to stand on.";
        riding, "Riding", Kind::Flag, "Go and turn with ground that moves, such as a platform or a boat.";
        on_miss, "On miss", ON_MISS, "With no ground, hold the last pose or return to rest.";
    }
    "Orientation" {
        up, "Up", Kind::Up, "The direction against gravity. Cling follows loops and ceilings.";
        model_up, "Model up", Kind::Direction, "The entity's own up axis: +Z for a Z-up model.";
        upright, "Upright", Kind::Flag, "Ignore the lean that the entity was spawned with.";
        once, "Once", Kind::Flag, "Align when ground is first found, then stop for good.";
    }
}

/// The directions that have a name: in files and the panel, in Rust, and the direction.
pub(crate) const AXES_BY_NAME: [(&str, &str, Dir3); 6] = [
    ("+X", "X", Dir3::X),
    ("-X", "NEG_X", Dir3::NEG_X),
    ("+Y", "Y", Dir3::Y),
    ("-Y", "NEG_Y", Dir3::NEG_Y),
    ("+Z", "Z", Dir3::Z),
    ("-Z", "NEG_Z", Dir3::NEG_Z),
];

/// The feet that have a name in files and the panel.
pub(crate) const FEET_BY_NAME: [(&str, Foot); 5] = [
    ("origin", Foot::Origin),
    ("model", Foot::Model),
    ("rooted", Foot::Rooted),
    ("underside", Foot::Underside),
    ("corners", Foot::Corners),
];

/// `KeepBearing` as `keep_bearing`, with `gap` between the words.
pub(crate) fn in_words(variant: &str, gap: char) -> String {
    let letters = variant.char_indices().flat_map(|(index, letter)| {
        (index > 0 && letter.is_uppercase()).then_some(gap).into_iter().chain(letter.to_lowercase())
    });
    letters.collect()
}
