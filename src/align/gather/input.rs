//! All that the stages from rest to pose know of an entity. Like all their data, it is in lanes.

use bevy::{math::DVec3, prelude::*};
use wide::u32x8;

use super::local_to_world::LocalToWorld;
use crate::{
    align::{ecs::Centre, state::Uses, wake::Cause},
    contact::GroundContact,
    model::ModelBase,
    settings::{AlignToNormal, AlignUp, RestRotation},
    simd::*,
};

/// The entities' own components. A lane that is not in use repeats one that is.
#[derive(Clone, Copy)]
pub(crate) struct Own<'a> {
    pub settings: [&'a AlignToNormal; LANES],
    pub transforms: [&'a Transform; LANES],
    pub rests: [&'a RestRotation; LANES],
    /// What the last alignment left, and the options.
    pub last: [&'a GroundContact; LANES],
}

pub(crate) struct Input<'a> {
    /// The lanes that hold an entity whose `Transform` can be used. No other is in any mask here.
    pub used: Mask,
    pub own: Own<'a>,
    options: u32x8,
    /// Those that any of them uses.
    all_options: u32,
    /// Those whose [`Cause`] is `Moved`, and those whose is a greater one.
    pub is_written: Mask,
    pub is_reset: Mask,
    pub had_ground: Mask,
    /// Where they look depends on their own last answer, so to look again while they only ease could send
    /// them to and fro for ever. They keep the ground that they have.
    pub reuses_hit: Mask,
    pub translation: Vec3x8,
    /// That of the transform, at unit length.
    pub rotation: Quatx8,
    pub space: LocalToWorld<'a>,
    /// In world space.
    pub origin: DVec3x8,
    pub up: Up,
    pub step: f32x8,
    /// The point that a snap puts on the ground: in its own space, but scaled.
    pub foot: Vec3x8,
    pub has_foot: Mask,
    /// The base of the model, in the lanes that are planted.
    pub bases: [&'a ModelBase; LANES],
    /// How far the game has moved it since its last alignment, in world space. NaN if it had none.
    pub displacement: Vec3x8,
    /// The distance within which two places near it cannot be told apart.
    pub rounding: f32x8,
    /// Whether the game has put it anywhere since its last alignment.
    pub was_moved: Mask,
    /// Whether it was put somewhere else altogether, so that its last ground says nothing.
    pub was_teleported: Mask,
    /// How far above its foot the level is that it was last put on.
    pub sink_depth: f32x8,
    /// How far the ground that it is snapped to has moved since its last alignment, in world space.
    pub ground_displacement: Vec3x8,
    pub ground_moved: Mask,
}

/// The direction against gravity at one place, in world space.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Up {
    /// Of unit length. It is `f64` so that a line along it passes exactly through a planet's centre.
    pub direction: DVec3x8,
    /// The same, for the work on rotations.
    pub axis: Vec3x8,
    /// How far below the entity the centre of gravity lies: infinite, except where it is `radial`.
    pub depth: f64x8,
    pub radial: Mask,
}

impl<'a> Input<'a> {
    /// One that has yet to be [`read`](Self::read). It is too large to be passed around by value.
    pub const EMPTY: Self = {
        const SETTINGS: &AlignToNormal = &AlignToNormal::from_percent(0.0);
        const REST: &RestRotation = &RestRotation::new(RestRotation::UNSET);
        let (none, zero) = (Mask::NONE, f32x8::ZERO);
        let zeros = Vec3x8 { x: zero, y: zero, z: zero };
        let origin = DVec3x8 { x: f64x8::ZERO, y: f64x8::ZERO, z: f64x8::ZERO };
        Self {
            used: none,
            own: Own {
                settings: [SETTINGS; LANES],
                transforms: [&Transform::IDENTITY; LANES],
                rests: [REST; LANES],
                last: [&GroundContact::UNKNOWN; LANES],
            },
            options: u32x8::splat(0),
            all_options: 0,
            is_written: none,
            is_reset: none,
            had_ground: none,
            reuses_hit: none,
            translation: zeros,
            rotation: Quatx8 { xyz: zeros, w: zero },
            space: LocalToWorld::WORLD,
            origin,
            up: Up {
                direction: DVec3x8 { y: f64x8::ONE, ..origin },
                axis: Vec3x8 { y: f32x8::ONE, ..zeros },
                depth: f64x8::INFINITY,
                radial: none,
            },
            step: zero,
            foot: zeros,
            has_foot: none,
            bases: [&ModelBase::NONE; LANES],
            displacement: zeros,
            rounding: zero,
            was_moved: none,
            was_teleported: none,
            sink_depth: zero,
            ground_displacement: zeros,
            ground_moved: none,
        }
    };

    /// Fills in the first `count` lanes of one that has only its components and parents.
    ///
    /// `model` and `centre` give those of a lane that uses them.
    #[inline(always)]
    pub fn read(
        &mut self,
        count: usize,
        causes: [Cause; LANES],
        model: impl Fn(usize) -> Option<&'a ModelBase>,
        centre: impl FnMut(usize) -> Option<Centre>,
    ) {
        self.options = u32x8::from_array(self.last(|it| it.options.bits));
        self.all_options = self.options.to_array().into_iter().fold(0, |all, bits| all | bits);
        self.step = self.last(|it| it.options.step);
        self.read_transforms(Mask::first(count));
        let woke_by =
            |cause: fn(Cause) -> bool| self.used & Mask::from_fn(|lane| cause(causes[lane]));
        let had_ground = self.used & Mask::from_fn(|lane| self.own.last[lane].is_hit());
        (self.is_written, self.is_reset, self.reuses_hit, self.had_ground) = (
            woke_by(|it| it == Cause::Moved),
            woke_by(|it| it >= Cause::Reset),
            woke_by(|it| it == Cause::Easing) & had_ground,
            had_ground,
        );

        let has_model_up = self.uses(Uses::ModelUp);
        if has_model_up.any() {
            self.space.set_model_up(has_model_up, |lane| self.own.settings[lane].model_up);
        }
        self.origin = self.space.point_in_world(self.translation);
        if (self.uses(Uses::OtherUp) | self.uses(Uses::Planet) | self.uses(Uses::Cling)).any() {
            self.read_up(centre);
        }
        for lane in self.uses(Uses::Foot) {
            let point = self.own.settings[lane].foot_point(model(lane));
            self.foot.set(lane, self.own.transforms[lane].scale * point.unwrap_or_default());
            self.has_foot.set(lane, point.is_some());
        }
        self.bases
            .set_each(self.uses(Uses::Planted), |lane| model(lane).unwrap_or(&ModelBase::NONE));
        self.read_stride();
    }

    #[inline(always)]
    fn read_transforms(&mut self, lanes: Mask) {
        self.translation = Vec3x8::from_fn(|lane| self.own.transforms[lane].translation);
        self.rotation = self.written();
        let scale = Vec3x8::from_fn(|lane| self.own.transforms[lane].scale);
        let squared = self.rotation.dot(self.rotation);
        self.used = lanes
            & (self.translation * f32x8::ZERO + scale).is_finite()
            & squared.simd_ge(f32::MIN_POSITIVE)
            & squared.simd_lt(f32::INFINITY);
        make_unit(&mut self.rotation, self.used);
    }

    #[inline(never)]
    fn read_up(&mut self, mut centre: impl FnMut(usize) -> Option<Centre>) {
        let (mut up, mut offset) = (self.up, DVec3x8::default());
        up.axis.set_each(self.uses(Uses::OtherUp), |lane| match self.own.settings[lane].up {
            AlignUp::Fixed(direction) => *direction,
            _ => Vec3::Y,
        });
        offset.set_each(self.uses(Uses::Planet), |lane| {
            centre(lane).map_or(DVec3::ZERO, |centre| centre.offset_of(self.origin.at(lane)))
        });
        let depth = offset.length();
        up.radial = depth.simd_ge(f64::MIN_POSITIVE) & depth.simd_lt(f64::INFINITY);
        // A clinger's rest stands on the last normal. At a planet's centre, any up will do.
        up.axis.set_where(self.uses(Uses::Cling) | self.uses(Uses::Planet) & !up.radial, || {
            let (stored, has_stored) = self.stored();
            let rest = has_stored.select(stored, self.rotation).normalize();
            self.space.to_world(rest).up().normalize_or(|| Vec3x8::splat(Vec3::Y))
        });
        up.direction = up.axis.as_dvec3().replace_where(up.radial, || offset * (1.0 / depth));
        up.axis.set_where(up.radial, || up.direction.as_vec3());
        up.depth.set_where(up.radial, || depth);
        self.up = up;
    }

    #[inline(always)]
    fn read_stride(&mut self) {
        let place = self.origin.as_vec3();
        self.displacement = place - self.last::<Vec3x8>(|it| it.state.origin);
        self.rounding = 8.0 * f32::EPSILON * place.max_abs_element().fast_max(f32x8::ONE);
        // The stride is NaN in all its parts or in none.
        self.was_moved = self.used & !self.displacement.max_abs_element().simd_le(self.rounding);
        self.was_teleported = self.used & !self.is_walk();
        self.sink_depth = self.last(|it| it.state.sink_depth);
        self.sink_depth.set_where(!self.uses(Uses::Snap) | self.was_teleported, || f32x8::ZERO);
    }

    #[inline(always)]
    fn is_walk(&self) -> Mask {
        /// In step heights, each taken as at least one unit. At 60 Hz and in metres, that is 860 km/h.
        const LONGEST_STRIDE: f32 = 4.0;

        let (step, length_squared) =
            (self.step.fast_max(f32x8::ONE), self.displacement.length_squared());
        let is_short = length_squared.simd_le(step * step);
        is_short
            | (!is_short).and(|| {
                let (rise, longest) = (self.displacement.dot(self.up.axis), LONGEST_STRIDE * step);
                (length_squared - rise * rise).simd_le(longest * longest)
                    & (rise.abs().simd_le(step) | self.uses(Uses::Floor))
            })
    }

    #[inline(always)]
    pub fn uses(&self, option: Uses) -> Mask {
        if self.all_options >> option as u32 & 1 == 0 {
            return Mask::NONE;
        }
        self.used & Mask((self.options << (31 - option as u32)).to_bitmask() as u8)
    }

    /// Reads something from each entity's settings.
    #[inline(always)]
    pub fn setting<T: Simd>(&self, read: impl Fn(&AlignToNormal) -> T::Item) -> T {
        T::from_fn(|lane| read(self.own.settings[lane]))
    }

    /// Reads something from what each one's last alignment left.
    #[inline(always)]
    pub fn last<T: Simd>(&self, read: impl Fn(&GroundContact) -> T::Item) -> T {
        T::from_fn(|lane| read(self.own.last[lane]))
    }

    /// The rotation in the `Transform`, to the bit.
    #[inline(always)]
    pub fn written(&self) -> Quatx8 {
        Quatx8::from_fn(|lane| self.own.transforms[lane].rotation)
    }

    /// The rest that it has stored, and the lanes that have one.
    #[inline(always)]
    pub fn stored(&self) -> (Quatx8, Mask) {
        self.if_set(Quatx8::from_fn(|lane| self.own.rests[lane].parts().0))
    }

    /// The rotation that the plugin last left in its `Transform`, and the lanes that have one.
    #[inline(always)]
    pub fn applied(&self) -> (Quatx8, Mask) {
        self.if_set(Quatx8::from_fn(|lane| self.own.rests[lane].parts().1))
    }

    #[inline(always)]
    fn if_set(&self, rotation: Quatx8) -> (Quatx8, Mask) {
        (rotation, self.used & !rotation.simd_eq(Quatx8::splat(RestRotation::UNSET)))
    }

    /// Of the last ground that it stood on.
    #[inline(always)]
    pub fn last_point(&self) -> DVec3x8 {
        self.last::<Vec3x8>(|it| it.point).as_dvec3()
    }

    #[inline(always)]
    pub fn last_normal(&self) -> Vec3x8 {
        self.last(|it| it.normal)
    }

    #[inline(always)]
    pub fn reach(&self) -> f32x8 {
        let reach = || self.setting(|it| it.reach.unwrap_or(f32::INFINITY));
        f32x8::INFINITY.replace_where(self.uses(Uses::Reach), reach)
    }

    /// Whether it had ground, and has at most walked since.
    #[inline(always)]
    pub fn is_standing(&self) -> Mask {
        self.had_ground & !self.was_teleported
    }
}

/// Normalises some lanes. Within a few roundings of unit length, the game's own bits are kept.
#[inline(always)]
pub(crate) fn make_unit(rotation: &mut Quatx8, lanes: Mask) {
    let is_off = lanes.and(|| (rotation.dot(*rotation) - 1.0).abs().simd_ge(1e-6));
    rotation.map_where(is_off, Quatx8::normalize);
}
