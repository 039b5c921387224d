//! Infinity and NaN in formats that people read. JSON has no such numbers, so they are written as words.
//!
//! Each module here is for a field's `#[serde(with)]`. Release 0.1.2 left `null` in their place, which is read
//! as the one value that it can have been.

use bevy::math::Vec2;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

/// `null` is read as NaN.
struct Float(f32);

impl Serialize for Float {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        match self.0.is_finite() || !to.is_human_readable() {
            true => to.serialize_f32(self.0),
            false => to.collect_str(&self.0),
        }
    }
}

impl<'de> Deserialize<'de> for Float {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        match from.is_human_readable() {
            true => from.deserialize_any(FloatVisitor),
            false => f32::deserialize(from).map(Self),
        }
    }
}

struct FloatVisitor;

impl de::Visitor<'_> for FloatVisitor {
    type Value = Float;

    fn expecting(&self, to: &mut core::fmt::Formatter) -> core::fmt::Result {
        to.write_str(r#"a number, "inf" or "NaN""#)
    }

    fn visit_f64<E>(self, number: f64) -> Result<Float, E> {
        Ok(Float(number as f32))
    }

    fn visit_i64<E>(self, number: i64) -> Result<Float, E> {
        Ok(Float(number as f32))
    }

    fn visit_u64<E>(self, number: u64) -> Result<Float, E> {
        Ok(Float(number as f32))
    }

    fn visit_str<E: de::Error>(self, word: &str) -> Result<Float, E> {
        word.parse().map(Float).map_err(|_| E::invalid_value(de::Unexpected::Str(word), &self))
    }

    fn visit_unit<E>(self) -> Result<Float, E> {
        Ok(Float(f32::NAN))
    }
}

/// Makes a module from the type that is written, and the conversions to and from it.
macro_rules! with {
    ($(#[$doc:meta])* $name:ident: $field:ty as $written:ty, $to:expr, $from:expr) => {
        $(#[$doc])*
        pub(crate) mod $name {
            use super::*;

            pub fn serialize<S: Serializer>(it: &$field, to: S) -> Result<S::Ok, S::Error> {
                let convert: fn(&$field) -> $written = $to;
                convert(it).serialize(to)
            }

            pub fn deserialize<'de, D: Deserializer<'de>>(from: D) -> Result<$field, D::Error> {
                <$written>::deserialize(from).map($from)
            }
        }
    };
}

with! {
    /// A limit, which is infinite if there is none.
    limit: f32 as Float, |it| Float(*it), |it| if it.0.is_nan() { f32::INFINITY } else { it.0 }
}
with! {
    /// A limit that may be off.
    optional_limit: Option<f32> as Option<Float>, |it| it.map(Float), |it| it.map(|it| it.0)
}
with! {
    /// Heights, among which NaN is a hole.
    heights: Vec<f32> as Vec<Float>,
    |all| all.iter().copied().map(Float).collect(),
    |all| all.into_iter().map(|it| it.0).collect()
}
with! {
    /// Points, among which NaN is a gap.
    points: Vec<Vec2> as Vec<Point>,
    |all| all.iter().map(|it| Point(Float(it.x), Float(it.y))).collect(),
    |all| all.into_iter().map(|Point(x, y)| Vec2::new(x.0, y.0)).collect()
}

/// The form that glam gives a `Vec2`.
#[derive(Serialize, Deserialize)]
#[serde(rename = "Vec2")]
struct Point(Float, Float);
