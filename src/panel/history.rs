//! Undo and redo.

use bevy::prelude::*;

use super::{
    edit::{Change, Edit},
    selection::Summary,
};

/// An edit of 100,000 entities remembers a few megabytes, so the history has an end.
const MOST_EDITS: usize = 50;

#[derive(Default)]
pub(super) struct History {
    /// Each step is one edit, or one for each field of a preset.
    done: Vec<Vec<Edit>>,
    undone: Vec<Vec<Edit>>,
    /// Whether the last edit is a drag or a typed number that is still going on.
    open: bool,
}

impl History {
    pub fn edit(&mut self, world: &mut World, summary: &Summary, changes: &[Change]) {
        if let (true, Some([last]), &[change]) =
            (self.open, self.done.last_mut().map(Vec::as_mut_slice), changes)
            && last.selection == summary.selection
            && (last.change.field.key, last.change.half) == (change.field.key, change.half)
        {
            last.change = change;
            return last.apply(world);
        }
        let step: Vec<_> = changes.iter().map(|&it| Edit::new(world, summary, it)).collect();
        step.iter().for_each(|edit| edit.apply(world));
        self.done.drain(..self.done.len().saturating_sub(MOST_EDITS - 1));
        self.done.push(step);
        self.undone.clear();
        self.open = true;
    }

    /// Makes the next edit a step of its own.
    pub fn close(&mut self) {
        self.open = false;
    }

    pub fn can_undo(&self) -> bool {
        !self.done.is_empty()
    }

    pub fn can_redo(&self) -> bool {
        !self.undone.is_empty()
    }

    pub fn undo(&mut self, world: &mut World) {
        self.close();
        self.undone
            .extend(self.done.pop().inspect(|step| step.iter().for_each(|it| it.undo(world))));
    }

    pub fn redo(&mut self, world: &mut World) {
        self.close();
        self.done
            .extend(self.undone.pop().inspect(|step| step.iter().for_each(|it| it.apply(world))));
    }
}
