//! Between a file's bytes and its text, keeping the way in which it was saved.

use super::ProfileError;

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
    /// With no byte-order mark, and lines that end in `\n`.
    pub content: String,
    encoding: Encoding,
    marked: bool,
    crlf: bool,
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
        Ok(Self {
            content: text.trim_start_matches(BYTE_ORDER_MARK).replace("\r\n", "\n"),
            encoding,
            marked: text.starts_with(BYTE_ORDER_MARK),
            crlf: text.contains("\r\n"),
        })
    }

    pub fn encode(&self) -> Vec<u8> {
        let mut text = self.content.replace('\n', if self.crlf { "\r\n" } else { "\n" });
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

/// The text up to the first fault, and whether there was none.
fn decode_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> (String, bool) {
    let (pairs, odd) = bytes.as_chunks();
    let text: String =
        char::decode_utf16(pairs.iter().copied().map(unit)).map_while(Result::ok).collect();
    let whole = odd.is_empty() && text.encode_utf16().count() == pairs.len();
    (text, whole)
}
