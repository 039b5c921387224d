//! Between a file's bytes and its text, keeping the way in which it was saved.

use std::collections::BTreeSet;

use super::error::ProfileError;

/// The largest file that is read, in bytes.
pub(super) const LARGEST_FILE: usize = 1 << 20;

const BYTE_ORDER_MARK: char = '\u{feff}';

#[derive(Clone, Copy, Debug, Default, PartialEq)]
enum Encoding {
    #[default]
    Utf8,
    Utf16Le,
    Utf16Be,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Text {
    /// With no byte-order mark, lines that end in `\n`, and quotes round the names that need them.
    pub content: String,
    encoding: Encoding,
    marked: bool,
    /// What ends a line, if not `\n`.
    ending: Option<&'static str>,
    /// The names, with their quotes, that the file has without.
    quoted: BTreeSet<String>,
}

impl Text {
    pub fn decode(bytes: &[u8], file: &str) -> Result<Self, ProfileError> {
        if bytes.len() > LARGEST_FILE {
            return Err(ProfileError::TooLarge { file: file.to_owned() });
        }
        // Without a mark, UTF-16 shows in the zero beside the first character, which is ASCII.
        let encoding = match bytes {
            [0xff, 0xfe, ..] | [1..=127, 0, ..] => Encoding::Utf16Le,
            [0xfe, 0xff, ..] | [0, 1..=127, ..] => Encoding::Utf16Be,
            _ => Encoding::Utf8,
        };
        let (text, whole) = match encoding {
            Encoding::Utf8 => {
                let valid = bytes.utf8_chunks().next().map_or("", |chunk| chunk.valid());
                (valid.to_owned(), valid.len() == bytes.len())
            }
            Encoding::Utf16Le => decode_utf16(bytes, u16::from_le_bytes),
            Encoding::Utf16Be => decode_utf16(bytes, u16::from_be_bytes),
        };
        if let Some(offset) = text.find('\0').or((!whole).then_some(text.len())) {
            let problem = "this is not UTF-8 or UTF-16 text. Save the file as UTF-8.".to_owned();
            return Err(ProfileError::at(file, &text, offset, None, problem));
        }
        let mut quoted = BTreeSet::new();
        let ending = usual_ending(&text);
        let content =
            text.trim_start_matches(BYTE_ORDER_MARK).replace("\r\n", "\n").replace('\r', "\n");
        let content = rename_tables(&content, |name| {
            let name = needs_quotes(name).then(|| format!("\"{name}\""))?;
            quoted.insert(name.clone());
            Some(name)
        });
        Ok(Self { content, quoted, encoding, marked: text.starts_with(BYTE_ORDER_MARK), ending })
    }

    pub fn encode(&self) -> Vec<u8> {
        let unquote = |name: &str| self.quoted.contains(name).then(|| name.replace('"', ""));
        let mut text =
            rename_tables(&self.content, unquote).replace('\n', self.ending.unwrap_or("\n"));
        if self.marked {
            text.insert(0, BYTE_ORDER_MARK);
        }
        match self.encoding {
            Encoding::Utf8 => text.into_bytes(),
            Encoding::Utf16Le => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            Encoding::Utf16Be => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        }
    }
}

/// What ends most lines, if not `\n`.
fn usual_ending(text: &str) -> Option<&'static str> {
    let both = text.matches("\r\n").count();
    let alone = |letter| text.matches(letter).count() - both;
    let counts = [(alone('\r'), Some("\r")), (both, Some("\r\n")), (alone('\n'), None)];
    // Of equals, the last is taken.
    counts.into_iter().max_by_key(|&(count, _)| count)?.1
}

/// TOML wants `["ёлка"]` and `["old oak"]`, but people write them as they would `[pine]`.
fn needs_quotes(name: &str) -> bool {
    let is_bare = |letter: char| letter.is_ascii_alphanumeric() || matches!(letter, '_' | '-');
    let mut others = name.chars().filter(|&letter| !is_bare(letter)).peekable();
    others.peek().is_some() && others.all(|letter| letter == ' ' || !letter.is_ascii())
}

/// Replaces the name in each line `[name]` for which `rename` has another, and keeps all else.
fn rename_tables(text: &str, mut rename: impl FnMut(&str) -> Option<String>) -> String {
    let mut renamed = |line: &str| {
        let name = line.trim_start().strip_prefix('[')?.split_once(']')?.0.trim();
        Some(line.replacen(name, &rename(name)?, 1))
    };
    text.split_inclusive('\n').map(|line| renamed(line).unwrap_or_else(|| line.into())).collect()
}

/// The text up to the first fault, and whether there was none.
fn decode_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> (String, bool) {
    let (pairs, odd) = bytes.as_chunks();
    let text: String =
        char::decode_utf16(pairs.iter().copied().map(unit)).map_while(Result::ok).collect();
    let whole = odd.is_empty() && text.encode_utf16().count() == pairs.len();
    (text, whole)
}
