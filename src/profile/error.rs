//! What can go wrong with a file of profiles.

/// Why a file of profiles could not be read or saved. `Display` gives the cause and the remedy.
#[derive(thiserror::Error, Debug)]
#[non_exhaustive]
pub enum ProfileError {
    /// The text is wrong somewhere.
    #[error("{file}, line {line}{}: {problem}", key.as_ref().map(|key| format!(", `{key}`")).unwrap_or_default())]
    #[non_exhaustive]
    Invalid {
        /// The file's name.
        file: String,
        /// Counted from 1.
        line: usize,
        /// The key on that line, if there is one.
        key: Option<String>,
        /// What is wrong, and how to put it right.
        problem: String,
    },
    /// The file is larger than 1 MiB.
    #[error(
        "{file} is larger than 1 MiB, the limit for profiles. Is it the right file? If so, split it."
    )]
    #[non_exhaustive]
    TooLarge {
        /// The file's name.
        file: String,
    },
    /// Something that was edited in the game has also been changed on disk.
    #[error("{file} was not saved, because {what} has been changed on disk. Reload it, then save.")]
    #[non_exhaustive]
    Conflict {
        /// The file's name.
        file: String,
        /// What was changed, in words.
        what: String,
    },
    /// The file system refused.
    #[error("{file} cannot be read or written: {source}. Check its path and permissions.")]
    #[non_exhaustive]
    Io {
        /// The file's name.
        file: String,
        /// What the file system said.
        source: std::io::Error,
    },
}

impl ProfileError {
    /// An error at byte `offset` of `text`.
    pub(super) fn at(
        file: &str,
        text: &str,
        offset: usize,
        key: Option<&str>,
        problem: String,
    ) -> Self {
        /// A wrong file can have a "key" as long as itself.
        const LONGEST_KEY: usize = 60;

        Self::Invalid {
            file: file.to_owned(),
            line: 1 + text.bytes().take(offset).filter(|&byte| byte == b'\n').count(),
            key: key.map(|key| key.chars().take(LONGEST_KEY).collect()),
            problem,
        }
    }

    pub(super) fn io(file: &str) -> impl Fn(std::io::Error) -> Self {
        move |source| Self::Io { file: file.to_owned(), source }
    }
}
