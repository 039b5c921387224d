//! A hash of all that an entity's pose depends on, beside its place and its ground. It tells an edit from the
//! write of an equal value, which change ticks cannot.

use bevy::prelude::*;
use wide::u32x8;

use super::{placement::Placement, settings::Settings};
use crate::align::options::Uses::*;
use crate::settings::{AlignToNormal, AlignUp};
use crate::simd::*;

#[derive(Clone, Copy, Default)]
pub(crate) struct Fingerprint(u32x8);

impl Fingerprint {
    /// Of the settings, the foot, and the scale of the entity and its parent.
    #[inline(always)]
    pub fn new(settings: &Settings, Placement { local, space, foot, .. }: &Placement) -> Self {
        let mut hashes = settings.layers;
        let valued = [
            ModelUp, OtherUp, SnapOffset, BaseRadius, Embed, Reach, MaxSlope, Footprint, OneAxis,
            Limits,
        ];
        hashes.set_each(settings.uses_any(valued), |lane| {
            let mix = |all: u32, it: f32| all.rotate_left(5).wrapping_add(it.to_bits());
            numbers_in(settings.each[lane]).into_iter().fold(settings.layers[lane], mix)
        });
        let Vec3x8 { x, y, z } = local.scale;
        Self(u32x8::from(hashes) + (settings.bits() << 3u32)).mix([
            settings.fraction,
            settings.step_height,
            x,
            y,
            z,
            foot.x,
            foot.y,
            foot.z,
            space.stretch(),
        ])
    }

    /// With a rest added, cut to the three bytes that a contact has room for.
    #[inline(always)]
    pub fn with_rest(self, Quatx8 { xyz, w }: Quatx8) -> [u32; LANES] {
        let Self(all) = self.mix([xyz.x, xyz.y, xyz.z, w]);
        ((all ^ (all >> 24u32)) & u32x8::splat(0xff_ffff)).to_array()
    }

    #[inline(always)]
    fn mix<const N: usize>(self, values: [f32x8; N]) -> Self {
        Self(
            values
                .into_iter()
                .fold(self.0, |all, it| ((all << 5u32) | (all >> 27u32)) + it.to_bits()),
        )
    }
}

/// The numbers in the settings that `Options` does not hold. A half-life matters only while an entity eases.
#[inline]
fn numbers_in(it: &AlignToNormal) -> [f32; 18] {
    let up = if let AlignUp::Fixed(up) = it.up { *up } else { Vec3::ZERO };
    let ([x, y, z], [a, b, c], off) = (up.to_array(), it.model_up.to_array(), f32::MIN);
    let (limits, [width, length]) = (it.pitch_limits, it.footprint.to_array());
    #[rustfmt::skip]
    let all = [
        x, y, z, a, b, c, width, length, limits.nose_down, limits.nose_up, it.base_radius, it.embed,
        it.snap.unwrap_or(off), it.reach.unwrap_or(off), it.max_slope.unwrap_or(off), it.max_tilt.unwrap_or(off),
        f32::from(it.axes as u8), f32::from(it.support as u8),
    ];
    all
}
