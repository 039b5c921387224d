//! Which surfaces a ray may meet.

use crate::compat::bounding::Aabb3d;
use crate::ground::index::{AabbIndex, Segment};

/// A surface's entry in an index. It is void once the slot has another generation.
#[derive(Clone, Copy)]
struct Proxy {
    slot: u32,
    generation: u32,
}

/// The AABB of the surface in each slot.
///
/// The index is in two parts, so that a few moving platforms do not rebuild that of a city.
#[derive(Default)]
pub(crate) struct BroadPhase {
    generations: Vec<u32>,
    fixed: AabbIndex<Proxy>,
    moving: AabbIndex<Proxy>,
    pending: Vec<(Aabb3d, Proxy)>,
    dirty: bool,
}

impl BroadPhase {
    /// Gives a slot its AABB, or empties it. Searches see the change after [`rebuild`](Self::rebuild).
    pub fn set(&mut self, slot: u32, bounds: Option<Aabb3d>) {
        self.generations.resize(self.generations.len().max(slot as usize + 1), 0);
        let generation = self.generations[slot as usize].wrapping_add(1);
        self.generations[slot as usize] = generation;
        self.pending.extend(bounds.map(|bounds| (bounds, Proxy { slot, generation })));
        self.dirty = true;
    }

    /// `count` is the number of slots that have an AABB.
    pub fn rebuild(&mut self, count: usize) {
        if !core::mem::take(&mut self.dirty) {
            return;
        }
        let mut recent = core::mem::take(&mut self.pending);
        let holds = |&(_, proxy): &(Aabb3d, Proxy)| self.holds(proxy);
        recent.extend_from_slice(self.moving.items());
        recent.retain(holds);
        let still_fixed = count - recent.len();
        let void = self.fixed.items().len() - still_fixed;
        // One index is quicker to search than two, so merge them unless most has stayed as it was.
        if 4 * (recent.len() + void) >= still_fixed {
            let older = self.fixed.items().iter().copied().filter(holds);
            self.fixed = AabbIndex::new(older.chain(recent.drain(..)).collect());
        }
        self.moving = AabbIndex::new(recent);
    }

    /// Calls `visit` on each slot whose AABB the segment touches, some perhaps twice.
    pub fn along(&self, segment: &Segment, mut visit: impl FnMut(u32)) {
        let mut visit = |&proxy: &Proxy| {
            if self.holds(proxy) {
                visit(proxy.slot);
            }
        };
        self.fixed.along(segment, &mut visit);
        if !self.moving.items().is_empty() {
            self.moving.along(segment, &mut visit);
        }
    }

    fn holds(&self, proxy: Proxy) -> bool {
        self.generations[proxy.slot as usize] == proxy.generation
    }
}
