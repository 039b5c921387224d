//! Where an entity's rays are.
//!
//! The stages that aim rays, the wake stage that must know what they can meet, and the gizmos all ask here.

use arrayvec::ArrayVec;
use bevy::prelude::*;

use crate::model::{ModelShape, Patch};
use crate::settings::{AlignToNormal, Foot, Support};

/// The places under which an entity looks for ground, in its own units.
#[derive(Clone, Copy)]
pub(crate) struct RayPattern<'a> {
    settings: &'a AlignToNormal,
    model: Option<&'a ModelShape>,
}

impl<'a> RayPattern<'a> {
    /// How many of the [`RIM`](Self::RIM) are corners.
    pub const CORNERS: usize = 4;
    /// The rays around a footprint, in halves of its width and length: the corners, then the middles of the sides.
    pub const RIM: [Vec2; 8] = [
        vec2(-1.0, -1.0),
        vec2(1.0, -1.0),
        vec2(1.0, 1.0),
        vec2(-1.0, 1.0),
        Vec2::NEG_Y,
        Vec2::X,
        Vec2::Y,
        Vec2::NEG_X,
    ];
    /// The most rays that one plane is fitted to.
    pub const MOST: usize = 1 + ModelShape::SURFACE_PATCHES;
    /// The radius that a vehicle's tyres are taken to have, as a share of the longer side of its footprint. Saloons
    /// and vans come within a tenth of it.
    pub const TYRE_RADIUS: f32 = 1.0 / 7.0;

    #[inline]
    pub fn new(settings: &'a AlignToNormal, model: Option<&'a ModelShape>) -> Self {
        Self { settings, model }
    }

    /// The point of the entity's own space that is put on the ground, unless that is the origin.
    ///
    /// A ray goes through it at rest, and another after the tilt if that has moved it. For `Foot::Underside`,
    /// it is the middle of the model, straight over the foot.
    #[inline]
    pub fn foot(self) -> Option<Vec3> {
        match self.settings.snap.map(|_| self.settings.foot)? {
            Foot::Origin => None,
            Foot::At(point) => Some(point),
            _ => self.model.map(|model| model.foot),
        }
    }

    /// Half the width and length of the footprint, which lies around the foot.
    #[inline]
    pub fn half_footprint(self) -> Vec2 {
        match self.model {
            Some(model) if self.measures_footprint() => model.half_size,
            _ => self.settings.footprint / 2.0,
        }
    }

    /// Whether the footprint is the bounds of the model's base.
    pub fn measures_footprint(self) -> bool {
        self.settings.foot == Foot::Corners && self.settings.footprint == Vec2::ZERO
    }

    /// The part of the [`RIM`](Self::RIM) that the entity has.
    pub fn rim(self) -> &'static [Vec2] {
        match self.settings.support {
            _ if self.settings.footprint == Vec2::ZERO && !self.measures_footprint() => &[],
            Support::Mean => &Self::RIM[..Self::CORNERS],
            Support::Above | Support::Below => &Self::RIM,
        }
    }

    /// Whether the entity is a vehicle: one that is snapped to the mean of its corners, and is eased or has
    /// `Foot::Corners`. On sharp ground, rays go under the tyre at each corner.
    pub fn has_tyres(self) -> bool {
        let AlignToNormal { snap, foot, half_life, .. } = *self.settings;
        snap.is_some()
            && self.rim().len() == Self::CORNERS
            && foot != Foot::Underside
            && (half_life > 0.0 || foot == Foot::Corners)
    }

    /// The tyres that a vehicle has between its corners, in halves of its footprint's width and length.
    pub fn inner_tyres(self) -> &'a [Vec2] {
        let model = self.model.filter(|_| self.measures_footprint());
        model.map_or(&[], |model| &model.inner_soles)
    }

    /// The model, if the entity looks at the ground under the whole of it.
    pub fn shape(self) -> Option<&'a ModelShape> {
        let AlignToNormal { snap, planted, foot, .. } = *self.settings;
        let is_used = snap.is_some() && (planted || foot == Foot::Underside);
        self.model.filter(|model| is_used && !model.patches.is_empty())
    }

    /// The parts of the [`shape`](Self::shape) that get a ray each. `is_coarse` asks for the few that serve
    /// on smooth ground, and there are none of those unless the base is narrow.
    pub fn patches(self, is_coarse: bool) -> &'a [Patch] {
        self.shape().map_or(&[], |it| if is_coarse { &it.quarters } else { &it.patches })
    }

    /// The [`patches`](Self::patches) that get a ray before the tilt, each with its index, for a model with this
    /// `scale` and with this direction of its own space on `top`.
    ///
    /// Those of a base all do. Of a whole surface they are the lower half, and any other that is near enough to the
    /// ground to meet a bump, as all of a plank or a branch are.
    pub fn low_patches(
        self,
        is_coarse: bool,
        scale: Vec3,
        top: Vec3,
    ) -> impl Iterator<Item = (usize, &'a Patch)> {
        /// As a share of the model's length, how far ground may rise above the plane that the model lies in.
        const HIGHEST_BUMP: f32 = 0.2;
        /// As a share of its length. Patches that are level with each other must not be told apart by rounding.
        const LEVEL: f32 = 1e-3;

        let patches = self.patches(is_coarse);
        let height_of = move |patch: &Patch| patch.point.dot(scale * top);
        let mut highest = f32::INFINITY;
        if let Some(shape) = self.shape().filter(|_| self.settings.foot == Foot::Underside) {
            let length = shape.length_through(Mat3A::from_diagonal(scale));
            let mut heights: ArrayVec<_, { ModelShape::SURFACE_PATCHES }> =
                patches.iter().map(height_of).collect();
            let bottom = heights.iter().copied().fold(f32::INFINITY, f32::min);
            let middle = (heights.len() - 1) / 2;
            let median = *heights.select_nth_unstable_by(middle, f32::total_cmp).1;
            highest = median.max(bottom + HIGHEST_BUMP * length) + LEVEL * length;
        }
        patches.iter().enumerate().filter(move |(_, patch)| height_of(patch) <= highest)
    }

    /// No ray is farther than this from the entity's origin, however it is turned.
    pub fn radius(self) -> f64 {
        let tyre = if self.has_tyres() { 2.0 * Self::TYRE_RADIUS } else { 0.0 };
        self.half_footprint().as_dvec2().length() * f64::from(1.0 + tyre)
            + self.foot().unwrap_or_default().as_dvec3().length()
            + self.shape().map_or(0.0, |it| it.radius.into())
    }
}
