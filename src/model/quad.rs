//! The rectangle of a sprite.

use bevy::{asset::UntypedAssetId, prelude::*};

/// Its numbers are held as bits, so that the quads of sprites that are alike are equal.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Quad {
    /// `None` until the asset that it is `sized_by` has loaded.
    pub size: Option<[u32; 2]>,
    pub anchor: [u32; 2],
    pub sized_by: Option<UntypedAssetId>,
    /// Whether the size is that of one frame, of an atlas or of a `rect`.
    pub is_frame: bool,
}

impl Quad {
    /// Takes the size and anchor of the frame that the sprite appeared with, in place of those of a frame of
    /// another size. So animation never moves its foot, however its frames were trimmed.
    pub fn keep_frame_of(&mut self, known: &Self) {
        let is_of_same_sheet = self.is_frame && known.is_frame && self.sized_by == known.sized_by;
        if is_of_same_sheet && known.size.is_some_and(|it| Some(it) != self.size) {
            *self = *known;
        }
    }

    pub fn triangles(&self) -> impl Iterator<Item = [Vec3; 3]> + use<> {
        let vector = |bits: [u32; 2]| Vec2::from(bits.map(f32::from_bits));
        let anchor = vector(self.anchor);
        self.size.map(vector).into_iter().flat_map(move |size| {
            let corners = [(-0.5, -0.5), (0.5, -0.5), (0.5, 0.5), (-0.5, 0.5)];
            let [a, b, c, d] = corners.map(|it| ((Vec2::from(it) - anchor) * size).extend(0.0));
            [[a, b, c], [a, c, d]]
        })
    }
}
