//! Reading a user's file, and replacing it in one step.

use std::{
    fs,
    io::{self, Read},
    path::Path,
};

use super::text::LARGEST_FILE;

pub(super) fn read_if_there(path: &Path) -> io::Result<Option<Vec<u8>>> {
    let file = match fs::File::open(path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(None),
        other => other?,
    };
    let mut bytes = Vec::new();
    file.take(LARGEST_FILE as u64 + 1).read_to_end(&mut bytes)?;
    Ok(Some(bytes))
}

/// Writes `bytes` to a temporary file, and gives the step that puts it in place of `path`.
#[cfg(not(target_arch = "wasm32"))]
pub(super) fn write_beside(
    path: &Path,
    bytes: &[u8],
) -> io::Result<impl FnOnce() -> io::Result<()> + use<>> {
    use io::Write;

    // Through a symbolic link, the file that it points to is the one to replace.
    let path = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
    let permissions = fs::metadata(&path).ok().map(|metadata| metadata.permissions());
    if permissions.as_ref().is_some_and(fs::Permissions::readonly) {
        return Err(io::Error::new(io::ErrorKind::PermissionDenied, "it is read-only"));
    }
    // A temporary file is private by default. One that is made as any other gets the usual mode.
    let create = |path: &Path| fs::File::create_new(path);
    let mut temporary = tempfile::Builder::new().make_in(path.parent().unwrap_or(&path), create)?;
    if let Some(permissions) = permissions {
        temporary.as_file().set_permissions(permissions)?;
    }
    temporary.write_all(bytes)?;
    temporary.as_file().sync_all()?;
    Ok(move || temporary.persist(path).map(drop).map_err(|error| error.error))
}

#[cfg(target_arch = "wasm32")]
pub(super) fn write_beside(_: &Path, _: &[u8]) -> io::Result<fn() -> io::Result<()>> {
    Err(io::ErrorKind::Unsupported.into())
}
