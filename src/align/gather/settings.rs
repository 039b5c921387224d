//! What each entity of a packet asks for.

use wide::u32x8;

use crate::{align::options::Uses, contact::GroundContact, settings::AlignToNormal, simd::*};

#[derive(Clone, Copy)]
pub(crate) struct Settings<'a> {
    /// The lanes that hold an entity with a usable `Transform`, and with work to do.
    pub active: Mask,
    pub each: [&'a AlignToNormal; LANES],
    /// The percentage, as a fraction.
    pub fraction: f32x8,
    pub step_height: f32x8,
    pub layers: [u32; LANES],
    /// A bit for each [`Uses`], in each lane and in any lane.
    bits: (u32x8, u32),
}

impl<'a> Settings<'a> {
    pub fn blank(any: &'a AlignToNormal) -> Self {
        Self {
            active: Mask::NONE,
            each: [any; LANES],
            fraction: f32x8::ZERO,
            step_height: f32x8::ZERO,
            layers: [0; LANES],
            bits: (u32x8::ZERO, 0),
        }
    }

    /// Fills in all but the `active` lanes.
    #[inline(always)]
    pub fn read(
        &mut self,
        settings: &[&'a AlignToNormal; LANES],
        contacts: &[&GroundContact; LANES],
    ) {
        let options = each(|lane| &contacts[lane].state.options);
        let bits = each(|lane| options[lane].bits);
        self.each = *settings;
        self.fraction = f32x8::from_fn(|lane| options[lane].fraction);
        self.step_height = f32x8::from_fn(|lane| options[lane].step_height);
        self.layers = each(|lane| options[lane].layers);
        self.bits = (u32x8::from_array(bits), bits.into_iter().fold(0, |any, bits| any | bits));
    }

    /// The lanes that use an option.
    #[inline(always)]
    pub fn uses(&self, option: Uses) -> Mask {
        if self.bits.1 >> option as u32 & 1 == 0 {
            return Mask::NONE;
        }
        self.active & Mask((self.bits.0 << (31 - option as u32)).to_bitmask() as u8)
    }

    /// The lanes that use any of these options.
    #[inline(always)]
    pub fn uses_any<const N: usize>(&self, options: [Uses; N]) -> Mask {
        let wanted = options.into_iter().fold(0, |all, option| all | 1 << option as u32);
        if self.bits.1 & wanted == 0 {
            return Mask::NONE;
        }
        self.active
            & !Mask((self.bits.0 & u32x8::splat(wanted)).simd_eq(u32x8::ZERO).to_bitmask() as u8)
    }

    /// Reads a field of each entity's `AlignToNormal`.
    pub fn get<T: Simd>(&self, field: impl Fn(&AlignToNormal) -> T::Item) -> T {
        T::from_fn(|lane| field(self.each[lane]))
    }

    pub fn reach(&self) -> f32x8 {
        let reach = || self.get(|it| it.reach.unwrap_or(f32::INFINITY));
        f32x8::INFINITY.replace_where(self.uses(Uses::Reach), reach)
    }
}
