//! From a file's text to settings.

use std::collections::BTreeMap;

use toml_edit::{Document, Item, TableLike, TomlError};

use super::{
    error::ProfileError,
    fields::{FIELDS, Field},
    spelling::{self, nearest, plain},
};
use crate::settings::AlignToNormal;

/// The format that this release writes, and the newest that it reads.
const VERSION: i64 = 1;

/// A fault in the entry with this key, in this table.
struct Mistake<'a> {
    table: &'a dyn TableLike,
    key: &'a str,
    problem: String,
}

pub(super) fn field_named(key: &str) -> Option<&'static Field> {
    let key = plain(key);
    FIELDS.iter().find(|field| plain(field.key) == key)
}

pub(super) fn parse(
    text: &str,
    file: &str,
) -> Result<BTreeMap<String, AlignToNormal>, ProfileError> {
    let document = Document::parse(text).map_err(|error| syntax_error(&error, text, file))?;
    read_profiles(document.as_table()).map_err(|Mistake { table, key, problem }| {
        let offset = table.key(key).and_then(|key| key.span()).map_or(0, |span| span.start);
        ProfileError::at(file, text, offset, Some(key), problem)
    })
}

fn syntax_error(error: &TomlError, text: &str, file: &str) -> ProfileError {
    let offset = text.floor_char_boundary(error.span().map_or(0, |span| span.start));
    let line = text[text[..offset].rfind('\n').map_or(0, |end| end + 1)..].lines().next();
    let key = line.and_then(|line| line.split_once('=')).map(|(key, _)| key.trim());
    let odd_space = line.and_then(|it| it.chars().find(|it| it.is_whitespace() && !it.is_ascii()));
    let problem = match odd_space {
        Some(space) => {
            format!("it has the special space U+{:04X}. Use a plain one.", u32::from(space))
        }
        None => format!(
            "{}. Write `key = value`, with words in straight quotes and a point in decimals.",
            error.message().trim().replace('\n', "; ")
        ),
    };
    ProfileError::at(file, text, offset, key.filter(|key| !key.is_empty()), problem)
}

fn read_profiles(table: &dyn TableLike) -> Result<BTreeMap<String, AlignToNormal>, Mistake<'_>> {
    let is_version = |(key, item): &(&str, &Item)| plain(key) == "version" && !item.is_table_like();
    // First, since anything else that a newer format does would only give a misleading message.
    for (key, item) in table.iter().filter(is_version) {
        check_version(item).map_err(|problem| Mistake { table, key, problem })?;
    }
    let mut profiles = BTreeMap::new();
    for (key, item) in table.iter().filter(|entry| !is_version(entry)) {
        let problem = match (item.as_table_like(), field_named(key)) {
            (Some(profile), _) => {
                if is_profile(profile) {
                    profiles.insert(key.to_owned(), read_settings(profile)?);
                }
                continue;
            }
            (None, _) if item.is_array_of_tables() => continue,
            (None, Some(_)) => {
                "a setting belongs to a profile. Put a line such as [pine] above it."
            }
            (None, None) => "only one key goes above the first profile. Did you mean `version`?",
        };
        return Err(Mistake { table, key, problem: problem.to_owned() });
    }
    Ok(profiles)
}

fn check_version(item: &Item) -> Result<(), String> {
    let whole = item.as_float().filter(|it| it.fract() == 0.0).map(|it| it as i64);
    match item.as_integer().or(whole) {
        Some(1..=VERSION) => Ok(()),
        Some(newer) if newer > VERSION => Err(format!(
            "the file is of format version {newer}, and this release reads up to {VERSION}. Update bevy_align."
        )),
        _ => Err(format!("expected a format version. Write `version = {VERSION}`.")),
    }
}

/// A table with keys, of which none is or resembles ours, belongs to some other tool.
fn is_profile(table: &dyn TableLike) -> bool {
    let resembles_ours = |key| nearest_key(key).is_some_and(|(_, surely)| surely);
    table.is_empty() || table.iter().any(|(key, item)| !is_foreign(item) && resembles_ours(key))
}

fn is_foreign(item: &Item) -> bool {
    item.is_table() || item.is_array_of_tables()
}

fn nearest_key(key: &str) -> Option<(&'static str, bool)> {
    nearest(key, FIELDS.iter().map(|field| field.key))
}

fn read_settings(table: &dyn TableLike) -> Result<AlignToNormal, Mistake<'_>> {
    let mut settings = AlignToNormal::default();
    let mut seen = Vec::new();
    for (key, item) in table.iter() {
        let mistake = |problem| Mistake { table, key, problem };
        let field = match field_named(key) {
            Some(field) if seen.contains(&field.key) => {
                return Err(mistake(format!("`{}` is set twice. Remove one.", field.key)));
            }
            Some(field) => field,
            None if is_foreign(item) => continue,
            None => {
                let (hint, _) = nearest_key(key).unwrap_or_default();
                return Err(mistake(format!("there is no such setting. Did you mean `{hint}`?")));
            }
        };
        seen.push(field.key);
        let value = item.as_value().ok_or_else(|| "expected a value, not a table.".to_owned());
        (field.set)(
            &mut settings,
            value.and_then(|it| spelling::read(field.kind, it)).map_err(mistake)?,
        );
        settings.check().map_err(|invalid| mistake(format!("it must be {}.", invalid.expected)))?;
    }
    Ok(settings)
}
