//! Undo and redo.

use bevy::prelude::*;

use super::{
    baseline::{Start, forget_despawned},
    edit::{Changes, Edit},
    selection::Summary,
};

/// An edit of 100,000 entities remembers a few megabytes, so the history has an end.
const MOST_EDITS: usize = 50;

#[derive(Default)]
pub(super) struct History {
    done: Vec<Edit>,
    undone: Vec<Edit>,
    /// A drag or a typed number that is still going on.
    open: Option<Edit>,
}

impl History {
    pub fn edit(&mut self, world: &mut World, summary: &Summary, changes: Changes) {
        if changes.are_in_force(summary) {
            return;
        }
        if !self.open.as_mut().is_some_and(|open| open.go_on(summary, &changes)) {
            self.close(world);
            self.open = Some(Edit::new(world, summary, changes));
        }
        self.open.iter().for_each(|it| it.apply(world, Start::WhereItIs));
    }

    /// Finishes the open edit, so that the next is a step of its own.
    pub fn close(&mut self, world: &mut World) {
        if let Some(edit) = self.open.take() {
            forget_despawned(world);
            edit.apply(world, Start::Baseline);
            self.done.drain(..self.done.len().saturating_sub(MOST_EDITS - 1));
            self.done.push(edit);
            self.undone.clear();
        }
    }

    /// Takes back the open edit, as if it had never begun.
    pub fn cancel(&mut self, world: &mut World) {
        self.open.take().inspect(|it| it.undo(world));
    }

    /// Whether any edit is of something that no file keeps.
    #[cfg(target_arch = "wasm32")]
    pub fn has_edits_of_entities(&self) -> bool {
        self.done.iter().chain(&self.open).any(|it| !it.is_of_profile())
    }

    pub fn can_undo(&self) -> bool {
        !self.done.is_empty() || self.open.is_some()
    }

    pub fn can_redo(&self) -> bool {
        !self.undone.is_empty() && self.open.is_none()
    }

    pub fn undo(&mut self, world: &mut World) {
        self.close(world);
        self.undone.extend(self.done.pop().inspect(|it| it.undo(world)));
    }

    pub fn redo(&mut self, world: &mut World) {
        self.close(world);
        self.done.extend(self.undone.pop().inspect(|it| it.apply(world, Start::Baseline)));
    }
}
