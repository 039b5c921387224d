//! A quaternion in each lane. The methods are those of glam.

use core::ops::{Add, Mul};

use bevy::math::Quat;
use wide::f32x4;

use super::{Floats, Lanes, Mask, Number, Vec3s, each};

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Quats {
    pub xyz: Vec3s,
    pub w: Floats,
}

impl Quats {
    #[inline(always)]
    pub fn new(x: Floats, y: Floats, z: Floats, w: Floats) -> Self {
        Self { xyz: Vec3s::new(x, y, z), w }
    }

    /// The rotation that takes +X, +Y and +Z onto these orthonormal axes.
    #[inline(always)]
    pub fn from_axes(x: Vec3s, y: Vec3s, z: Vec3s) -> Self {
        // Each of the four is the quaternion times one of its own parts. The largest part cancels least.
        let (xy, xz, yz) = (x.y + y.x, x.z + z.x, y.z + z.y);
        let (xw, yw, zw) = (y.z - z.y, z.x - x.z, x.y - y.x);
        let (sum, gap, over, under) = (y.y + x.x, y.y - x.x, 1.0 + z.z, 1.0 - z.z);
        let by_x_or_y = Self::new(under - gap, xy, xz, xw)
            .only(gap.is_at_most(0.0), Self::new(xy, under + gap, yz, yw));
        let by_z_or_w = Self::new(xz, yz, over - sum, zw)
            .only(sum.is_at_most(0.0), Self::new(xw, yw, zw, over + sum));
        by_x_or_y.only(z.z.is_at_most(0.0), by_z_or_w).normalize()
    }

    #[inline(always)]
    pub fn dot(self, other: Self) -> Floats {
        self.xyz.dot(other.xyz) + self.w * other.w
    }

    #[inline(always)]
    pub fn normalize(self) -> Self {
        let length = self.dot(self).sqrt();
        Self { xyz: self.xyz / length, w: self.w / length }
    }

    #[inline(always)]
    pub fn conjugate(self) -> Self {
        Self { xyz: -self.xyz, w: self.w }
    }

    #[inline(always)]
    pub fn equals(self, other: Self) -> Mask {
        let (a, b) = (self.xyz, other.xyz);
        let same = a.x.simd_eq(b.x) & a.y.simd_eq(b.y) & a.z.simd_eq(b.z) & self.w.simd_eq(other.w);
        Mask(same.to_bitmask() as u8)
    }

    /// `self * Vec3::Y`, in a third of the instructions.
    #[inline(always)]
    pub fn up(self) -> Vec3s {
        let (Vec3s { x, y, z }, w) = (self.xyz, self.w);
        Vec3s::new(2.0 * (x * y - w * z), 1.0 - 2.0 * (x * x + z * z), 2.0 * (y * z + w * x))
    }

    /// `self * Vec3::NEG_Z`, likewise.
    #[inline(always)]
    pub fn forward(self) -> Vec3s {
        let (Vec3s { x, y, z }, w) = (self.xyz, self.w);
        Vec3s::new(-2.0 * (x * z + w * y), 2.0 * (w * x - y * z), 2.0 * (x * x + y * y) - 1.0)
    }
}

impl Lanes for Quats {
    type Item = Quat;

    #[inline(always)]
    fn from_fn(mut item: impl FnMut(usize) -> Quat) -> Self {
        let [a, b, c, d, e, f, g, h] = each(|lane| f32x4::from_array(item(lane).to_array()));
        let halves = [f32x4::transpose([a, b, c, d]), f32x4::transpose([e, f, g, h])];
        let part =
            |part: usize| Floats::from_fn(|lane| halves[lane / 4][part].as_array()[lane % 4]);
        Self::new(part(0), part(1), part(2), part(3))
    }

    #[inline(always)]
    fn at(&self, lane: usize) -> Quat {
        Quat::from_vec4(self.xyz.at(lane).extend(self.w.at(lane)))
    }

    #[inline(always)]
    fn set(&mut self, lane: usize, item: Quat) {
        self.xyz.set(lane, item.xyz());
        self.w.set(lane, item.w);
    }

    #[inline(always)]
    fn only(self, mask: Mask, other: Self) -> Self {
        Self { xyz: self.xyz.only(mask, other.xyz), w: self.w.only(mask, other.w) }
    }
}

impl Add for Quats {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self { xyz: self.xyz + other.xyz, w: self.w + other.w }
    }
}

impl Mul<Floats> for Quats {
    type Output = Self;

    #[inline(always)]
    fn mul(self, factor: Floats) -> Self {
        Self { xyz: self.xyz * factor, w: self.w * factor }
    }
}

impl Mul for Quats {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        Self {
            xyz: other.xyz * self.w + self.xyz * other.w + self.xyz.cross(other.xyz),
            w: self.w * other.w - self.xyz.dot(other.xyz),
        }
    }
}

impl Mul<Vec3s> for Quats {
    type Output = Vec3s;

    #[inline(always)]
    fn mul(self, vector: Vec3s) -> Vec3s {
        let turn = self.xyz.cross(vector + vector);
        vector + turn * self.w + self.xyz.cross(turn)
    }
}
