//! Files that other people made.

use std::path::PathBuf;

/// The folder that `BEVY_ALIGN_DATA` names.
pub fn folder() -> PathBuf {
    let folder =
        std::env::var_os("BEVY_ALIGN_DATA").expect("set BEVY_ALIGN_DATA to the data folder");
    std::path::absolute(folder).unwrap()
}
