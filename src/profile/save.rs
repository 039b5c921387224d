//! Writing edits back into the user's file.

use std::path::Path;

use toml_edit::{DocumentMut, Item, TableLike, Value as Toml};

use super::{
    asset::AlignProfiles,
    disk::{read_if_there, write_beside},
    error::ProfileError,
    fields::{FIELDS, Field},
    parse::field_named,
    spelling,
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
    /// were. In a browser, which has no files, it always fails.
    pub fn save(&mut self, path: &Path) -> Result<(), ProfileError> {
        let file = &path.display().to_string();
        let before = read_if_there(path).map_err(ProfileError::io(file))?;
        let (bytes, saved) = self.written_into(before.as_deref(), file)?;
        let replacement = write_beside(path, &bytes).map_err(ProfileError::io(file))?;
        if read_if_there(path).map_err(ProfileError::io(file))? != before {
            return Err(ProfileError::Conflict { file: file.clone(), what: "the file".into() });
        }
        replacement().map_err(ProfileError::io(file))?;
        *self = saved;
        Ok(())
    }

    /// The bytes of a file with the edits written into it, and its profiles. If there is none, the
    /// file is taken to be as it was loaded.
    pub(crate) fn written_into(
        &self,
        before: Option<&[u8]>,
        file: &str,
    ) -> Result<(Vec<u8>, Self), ProfileError> {
        let conflict = |what: String| ProfileError::Conflict { file: file.to_owned(), what };
        let on_disk = Self::parse(before.unwrap_or(&self.text.encode()), file)?;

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

        Ok((bytes, saved))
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
