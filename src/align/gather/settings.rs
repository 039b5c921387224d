//! What each entity of a packet asks for.

use wide::u32x8;

use crate::align::{options::Uses, pattern::RayPattern};
use crate::{contact::GroundContact, model::ModelShape, settings::AlignToNormal, simd::*};

pub(crate) struct Settings<'a> {
    /// The lanes that hold an entity with a usable `Transform`, and with work to do.
    pub active: Mask,
    pub each: [&'a AlignToNormal; LANES],
    /// Either all have a measured model, or none has.
    models: Option<[&'a ModelShape; LANES]>,
    /// The percentage, as a fraction.
    pub fraction: f32x8,
    pub step_height: f32x8,
    pub layers: [u32; LANES],
    /// A bit for each [`Uses`], in each lane and in any lane.
    bits: (u32x8, u32),
}

impl<'a> Settings<'a> {
    #[inline(always)]
    pub fn new(
        settings: &[&'a AlignToNormal; LANES],
        models: &Option<[&'a ModelShape; LANES]>,
        contacts: &[&GroundContact; LANES],
        active: Mask,
    ) -> Self {
        let options = each(|lane| &contacts[lane].state.options);
        let bits = each(|lane| options[lane].bits);
        Self {
            active,
            each: *settings,
            models: *models,
            fraction: f32x8::from_fn(|lane| options[lane].fraction),
            step_height: f32x8::from_fn(|lane| options[lane].step_height),
            layers: each(|lane| options[lane].layers),
            bits: (u32x8::from_array(bits), bits.into_iter().fold(0, |any, bits| any | bits)),
        }
    }

    #[inline(always)]
    pub fn model(&self, lane: usize) -> Option<&'a ModelShape> {
        self.models.as_ref().map(|models| models[lane])
    }

    /// Where the rays of the entity in a lane are.
    #[inline(always)]
    pub fn pattern(&self, lane: usize) -> RayPattern<'a> {
        RayPattern::new(self.each[lane], self.model(lane))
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
