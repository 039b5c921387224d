//! The rows that need work, collected into a batch.

use core::ops::Range;

use crate::align::ecs::PacketRows;
use crate::ground::{BATCH, Packets};
use crate::{simd::*, world::hierarchy::WorldTransform};

/// Why an entity is awake. Each cause makes more of what the entity remembers doubtful than the last.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Cause {
    /// One of its components or an ancestor's `Transform` was written, or it is easing. Whether anything
    /// differs is for the gather stage to find.
    Touched,
    /// The ground near it, or its planet, changed.
    Ground,
    /// It missed a run, or has new ancestors or a new model.
    Reset,
    /// It has just been given `AlignToNormal`.
    Added,
}

/// A row that needs work.
#[derive(Clone, Copy)]
pub(crate) struct Awake {
    pub row: usize,
    pub cause: Cause,
}

/// One to eight rows that need work.
pub(crate) struct AwakePacket {
    pub rows: PacketRows,
    pub causes: [Cause; LANES],
}

/// Up to [`BATCH`] rows of one table, which have passed validation.
#[derive(Default)]
pub(crate) struct AwakeBatch {
    packets: Packets<AwakePacket>,
    count: usize,
    /// The parent of each row, if they have any. A row's parent is added before the row is.
    pub parents: Vec<WorldTransform>,
    /// Whether it is known that nothing but `Transform`s was written.
    pub only_moved: bool,
}

impl AwakeBatch {
    pub fn len(&self) -> usize {
        self.count
    }

    pub fn is_full(&self) -> bool {
        self.count == BATCH
    }

    #[inline(always)]
    pub fn push(&mut self, Awake { row, cause }: Awake) {
        let lane = self.count % LANES;
        if lane == 0 {
            let rows = PacketRows { row_of: [row; LANES], lanes: Mask::NONE };
            self.packets.push(AwakePacket { rows, causes: [cause; LANES] });
        }
        let packet = &mut self.packets[self.count / LANES];
        packet.rows.row_of[lane] = row;
        packet.rows.lanes |= Mask::of(lane);
        packet.causes[lane] = cause;
        self.count += 1;
    }

    /// Fills an empty batch with a block of rows that have [all moved](super::all_moved).
    pub fn fill(&mut self, block: Range<usize>) {
        let whole_packets = block.len() / LANES;
        for first in block.clone().step_by(LANES).take(whole_packets) {
            let rows = PacketRows { row_of: each(|lane| first + lane), lanes: Mask::ALL };
            self.packets.push(AwakePacket { rows, causes: [Cause::Touched; LANES] });
        }
        self.count = whole_packets * LANES;
        for row in block.skip(self.count) {
            self.push(Awake { row, cause: Cause::Touched });
        }
        self.only_moved = true;
    }

    pub fn packets(&self) -> &[AwakePacket] {
        &self.packets
    }

    /// The parents of the rows of a packet, or none.
    #[inline(always)]
    pub fn parents_of(&self, packet: usize) -> &[WorldTransform] {
        self.parents.get(packet * LANES..).unwrap_or_default()
    }

    pub fn clear(&mut self) {
        self.packets.clear();
        self.parents.clear();
        self.count = 0;
        self.only_moved = false;
    }
}
