//! Writing edits back into the user's file.

use std::{
    fs,
    io::{self, Read, Write},
    path::Path,
};

use toml_edit::{DocumentMut, Item, TableLike, Value as Toml};

use super::{
    AlignProfiles, ProfileError,
    fields::{FIELDS, Field},
    parse::field_named,
    spelling,
    text::LARGEST_FILE,
};

impl AlignProfiles {
    /// Writes the edits into the file at `path`, atomically.
    ///
    /// Only the edited values change. Comments, order, other tables, the encoding and whatever else
    /// has been changed on disk are kept, and this asset takes on those changes.
    ///
    /// # Errors
    ///
    /// Fails if an edited key has been changed on disk too, if the file there is not valid or cannot
    /// be written, or if an edit is not a valid value. Both the file and the edits are then as they
    /// were.
    pub fn save(&mut self, path: &Path) -> Result<(), ProfileError> {
        let file = &path.display().to_string();
        let conflict = |what: String| ProfileError::Conflict { file: file.clone(), what };
        let before = read_if_there(path).map_err(ProfileError::io(file))?;
        let on_disk = Self::parse(&before.clone().unwrap_or_else(|| self.text.encode()), file)?;

        let mut text = on_disk.text;
        let mut document: DocumentMut =
            text.content.parse().map_err(|_| conflict("the file".into()))?;
        for ((name, edited), was) in self.current.iter().zip(self.saved.values()) {
            for field in FIELDS.iter().filter(|field| !field.agrees(edited, was)) {
                let table = document.get_mut(name).and_then(Item::as_table_like_mut);
                let (table, theirs) = table
                    .zip(on_disk.saved.get(name))
                    .ok_or_else(|| conflict(format!("[{name}]")))?;
                if !field.agrees(theirs, was) && !field.agrees(theirs, edited) {
                    return Err(conflict(format!("`{}` of [{name}]", field.key)));
                } else if let Some(value) = spelling::write(field.kind, (field.get)(edited)) {
                    set_value(table, field, value);
                }
            }
        }
        text.content = document.to_string();
        let bytes = text.encode();
        // Never write what could not be loaded again.
        let saved = Self::parse(&bytes, file)?;

        let replacement = write_beside(path, &bytes).map_err(ProfileError::io(file))?;
        if read_if_there(path).map_err(ProfileError::io(file))? != before {
            return Err(conflict("the file".into()));
        }
        replacement().map_err(ProfileError::io(file))?;
        *self = saved;
        Ok(())
    }
}

/// Keeps the key as the user spelled it, and the comment after the value.
fn set_value(table: &mut dyn TableLike, field: &Field, mut value: Toml) {
    let is_ours = |key: &str| field_named(key).is_some_and(|named| named.key == field.key);
    let existing = table.iter_mut().find(|(key, _)| is_ours(key));
    match existing.and_then(|(_, item)| item.as_value_mut()) {
        Some(old) => {
            *value.decor_mut() = old.decor().clone();
            *old = value;
        }
        None => drop(table.insert(field.key, Item::Value(value))),
    }
}

fn read_if_there(path: &Path) -> io::Result<Option<Vec<u8>>> {
    let file = match fs::File::open(path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(None),
        other => other?,
    };
    let mut bytes = Vec::new();
    file.take(LARGEST_FILE as u64 + 1).read_to_end(&mut bytes)?;
    Ok(Some(bytes))
}

/// Writes `bytes` to a temporary file, and gives the step that puts it in place of `path`.
fn write_beside(path: &Path, bytes: &[u8]) -> io::Result<impl FnOnce() -> io::Result<()> + use<>> {
    // Through a symbolic link, the file that it points to is the one to replace.
    let path = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
    let permissions = fs::metadata(&path).ok().map(|metadata| metadata.permissions());
    if permissions.as_ref().is_some_and(fs::Permissions::readonly) {
        return Err(io::Error::new(io::ErrorKind::PermissionDenied, "it is read-only"));
    }
    let mut temporary = tempfile::NamedTempFile::new_in(path.parent().unwrap_or(&path))?;
    temporary.write_all(bytes)?;
    if let Some(permissions) = permissions {
        temporary.as_file().set_permissions(permissions)?;
    }
    temporary.as_file().sync_all()?;
    Ok(move || temporary.persist(path).map(drop).map_err(|error| error.error))
}
