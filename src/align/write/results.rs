//! What the write stage is given for a packet.

use crate::align::{pose::Pose, probe::PacketRays, support::GroundPlane};
use crate::contact::GroundMiss;

/// What the earlier stages made of one packet.
#[derive(Clone, Copy)]
pub(crate) struct Results<'a> {
    pub rays: PacketRays<'a>,
    pub plane: &'a GroundPlane,
    pub pose: &'a Pose,
}

impl Results<'_> {
    /// Why the entity in a lane has no ground, if it has none.
    #[inline(always)]
    pub fn miss(&self, lane: usize) -> Option<GroundMiss> {
        if self.pose.has_overflowed.test(lane) {
            return Some(GroundMiss::Invalid);
        }
        (!self.plane.holds().test(lane)).then(|| self.plane.reason(lane))
    }
}
