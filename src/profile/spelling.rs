//! How words and values are spelled in a file, both ways.

use bevy::prelude::*;
use toml_edit::{Array, Value as Toml};

use super::fields::{AXES_BY_NAME, FEET_BY_NAME, Kind, Unit, Value, in_words};
use crate::settings::{AlignUp, Foot};

/// A word without its letter case and separators, so that `MaxTilt` is `max_tilt`.
pub(super) fn plain(word: &str) -> String {
    word.chars()
        .filter(|letter| !matches!(letter, '_' | '-' | ' '))
        .flat_map(char::to_lowercase)
        .collect()
}

/// The most similar of `words`, and whether it is so similar that `word` is surely a slip for it.
pub(super) fn nearest<S: AsRef<str>>(
    word: &str,
    words: impl IntoIterator<Item = S>,
) -> Option<(S, bool)> {
    /// One slip in four letters.
    const ALIKE: f64 = 0.74;

    let word: String = plain(word).chars().take(64).collect();
    let scored = words.into_iter().map(|other| {
        let plain: String = plain(other.as_ref()).chars().take(64).collect();
        let edits = strsim::normalized_damerau_levenshtein(&word, &plain);
        let stem = word.len() >= 4
            && plain.len() >= 4
            && (word.starts_with(&plain) || plain.starts_with(&word));
        (if stem { edits.max(ALIKE) } else { edits }, other)
    });
    scored.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(score, other)| (other, score >= ALIKE))
}

/// An error says what was expected.
pub(super) fn read(kind: Kind, toml: &Toml) -> Result<Value, String> {
    let value = match kind {
        Kind::Flag => toml.as_bool().map(Value::Flag),
        Kind::Optional(..) if toml.as_bool() == Some(false) => Some(Value::Number(None)),
        Kind::Optional(Unit::Offset, _) if toml.as_bool() == Some(true) => {
            Some(Value::Number(Some(0.0)))
        }
        Kind::Number(unit) | Kind::Optional(unit, _) => number(toml)
            .filter(|shown| unit != Unit::Percent || (0.0..=100.0).contains(shown))
            .map(|shown| Value::Number(Some(unit.stored(shown)))),
        Kind::Pair(unit, _) => {
            numbers(toml).map(|pair| Value::Pair(Vec2::from(pair.map(|it| unit.stored(it)))))
        }
        Kind::Direction => direction(toml).map(Value::Direction),
        Kind::Mask => mask(toml).map(Value::Mask),
        Kind::Choice(_, variants) => {
            variants.iter().position(|it| says(toml, it)).map(Value::Choice)
        }
        Kind::Up if says(toml, "cling") => Some(Value::Up(AlignUp::Cling)),
        Kind::Up => direction(toml).map(|up| Value::Up(AlignUp::Fixed(up))),
        Kind::Foot => {
            let named = FEET_BY_NAME.iter().find(|it| says(toml, it.0)).map(|it| it.1);
            named.or_else(|| numbers(toml).map(|point| Foot::At(point.into()))).map(Value::Foot)
        }
    };
    value.ok_or_else(|| {
        let words: Vec<_> = match kind {
            Kind::Choice(_, variants) => variants.iter().map(|it| in_words(it, '_')).collect(),
            Kind::Up => vec!["cling".to_owned()],
            Kind::Foot => FEET_BY_NAME.iter().map(|it| it.0.to_owned()).collect(),
            Kind::Mask => vec!["all".to_owned()],
            _ => Vec::new(),
        };
        let has_letters = |word: &&str| word.contains(|it: char| it.is_ascii_alphabetic());
        let hint = toml.as_str().filter(has_letters).and_then(|word| nearest(word, &words));
        let hint = hint.map(|(word, _)| format!(" Did you mean \"{word}\"?")).unwrap_or_default();
        format!(
            "expected {}, not {:.40}.{hint}",
            expected(kind, &words),
            toml.clone().decorated("", "").to_string()
        )
    })
}

fn expected(kind: Kind, words: &[String]) -> String {
    const DIRECTION: &str = "an axis such as \"+Z\", or a direction [x, y, z]";

    let amount = |unit| match unit {
        Unit::Percent => "a number from 0 to 100",
        Unit::Angle => "a number of degrees",
        Unit::Seconds => "a number of seconds",
        Unit::Share => "a share from 0 to 1",
        Unit::Length | Unit::Offset => "a number",
    };
    match kind {
        Kind::Flag => "true or false".to_owned(),
        Kind::Number(unit) => amount(unit).to_owned(),
        Kind::Optional(unit, _) => format!("{}, or false", amount(unit)),
        Kind::Pair(_, [first, second]) => format!("two numbers, [{first}, {second}]"),
        Kind::Direction => DIRECTION.to_owned(),
        Kind::Mask => "\"all\", a list of layers from 0 to 31, or a bit mask".to_owned(),
        Kind::Choice(..) => format!("one of \"{}\"", words.join("\", \"")),
        Kind::Up => format!("\"cling\", {DIRECTION}"),
        Kind::Foot => format!("\"{}\", or a point [x, y, z]", words.join("\", \"")),
    }
}

fn says(toml: &Toml, word: &str) -> bool {
    toml.as_str().is_some_and(|text| plain(text) == plain(word))
}

fn number(toml: &Toml) -> Option<f32> {
    toml.as_float().or(toml.as_integer().map(|whole| whole as f64)).map(|number| number as f32)
}

fn numbers<const N: usize>(toml: &Toml) -> Option<[f32; N]> {
    toml.as_array()?.iter().map(number).collect::<Option<Vec<_>>>()?.try_into().ok()
}

fn direction(toml: &Toml) -> Option<Dir3> {
    let Some(name) = toml.as_str() else {
        let vector = Vec3::from(numbers(toml)?);
        // Normalising again could change the last bit of what was saved.
        let is_unit = (vector.length_squared() - 1.0).abs() < 1e-6;
        return if is_unit { Some(Dir3::new_unchecked(vector)) } else { Dir3::new(vector).ok() };
    };
    let unsigned = |name: &str| name.trim().trim_start_matches('+').to_ascii_uppercase();
    AXES_BY_NAME.iter().find(|axis| unsigned(axis.0) == unsigned(name)).map(|axis| axis.2)
}

fn mask(toml: &Toml) -> Option<u32> {
    let whole = |toml: &Toml| {
        let number = toml.as_float().or(toml.as_integer().map(|whole| whole as f64))?;
        (f64::from(number as u32) == number).then_some(number as u32)
    };
    match toml {
        Toml::Array(layers) => {
            layers.iter().try_fold(0, |mask, layer| Some(mask | 1u32.checked_shl(whole(layer)?)?))
        }
        _ if says(toml, "all") => Some(u32::MAX),
        _ => whole(toml),
    }
}

/// `None` for the one value that a file cannot hold: a planet, which is an entity.
pub(super) fn write(kind: Kind, value: Value) -> Option<Toml> {
    // Going through text gives `0.1`, where widening the `f32` would give `0.10000000149`.
    let number = |shown: f32| match shown.fract() == 0.0 && shown.abs() < 1e9 {
        true => Toml::from(shown as i64),
        false => Toml::from(shown.to_string().parse().unwrap_or(f64::NAN)),
    };
    let list = |parts: &[f32]| Toml::Array(parts.iter().copied().map(number).collect());
    Some(match (kind, value) {
        (_, Value::Flag(flag)) => flag.into(),
        (_, Value::Number(None)) => false.into(),
        (Kind::Number(unit) | Kind::Optional(unit, _), Value::Number(Some(it))) => {
            number(unit.shown(it))
        }
        (Kind::Pair(unit, _), Value::Pair(pair)) => list(&pair.to_array().map(|it| unit.shown(it))),
        (_, Value::Direction(direction) | Value::Up(AlignUp::Fixed(direction))) => {
            let named = AXES_BY_NAME.iter().find(|axis| axis.2 == direction);
            named.map_or_else(|| list(&direction.to_array()), |axis| axis.0.into())
        }
        (_, Value::Up(AlignUp::Cling)) => "cling".into(),
        (_, Value::Foot(Foot::At(point))) => list(&point.to_array()),
        (_, Value::Foot(foot)) => FEET_BY_NAME.iter().find(|it| it.1 == foot)?.0.into(),
        (_, Value::Mask(u32::MAX)) => "all".into(),
        (_, Value::Mask(mask)) => {
            (0..32i64).filter(|layer| mask >> layer & 1 != 0).collect::<Array>().into()
        }
        (Kind::Choice(_, variants), Value::Choice(index)) => {
            in_words(variants.get(index)?, '_').into()
        }
        _ => return None,
    })
}
