//! A quaternion in each lane. The methods are those of glam.

use core::ops::{Add, Mul};

use bevy::math::Quat;
use wide::f32x4;

use super::{
    float::{SimdFloat, f32x8},
    lanes::Simd,
    mask::{LANES, Mask, each},
    vector::Vec3x8,
};

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Quatx8 {
    pub xyz: Vec3x8,
    pub w: f32x8,
}

impl Quatx8 {
    #[inline(always)]
    pub fn new(x: f32x8, y: f32x8, z: f32x8, w: f32x8) -> Self {
        Self { xyz: Vec3x8::new(x, y, z), w }
    }

    /// The rotation that takes +X, +Y and +Z onto these orthonormal axes.
    #[inline(always)]
    pub fn from_axes(x: Vec3x8, y: Vec3x8, z: Vec3x8) -> Self {
        // Each of the four candidates is the quaternion times one of its own parts. The largest part cancels least.
        let (xy, xz, yz) = (x.y + y.x, x.z + z.x, y.z + z.y);
        let (xw, yw, zw) = (y.z - z.y, z.x - x.z, x.y - y.x);
        let (sum, gap, over, under) = (y.y + x.x, y.y - x.x, 1.0 + z.z, 1.0 - z.z);
        let by_x_or_y = gap
            .simd_le(0.0)
            .select(Self::new(under - gap, xy, xz, xw), Self::new(xy, under + gap, yz, yw));
        let by_z_or_w = sum
            .simd_le(0.0)
            .select(Self::new(xz, yz, over - sum, zw), Self::new(xw, yw, zw, over + sum));
        z.z.simd_le(0.0).select(by_x_or_y, by_z_or_w).normalize()
    }

    /// The rotation that takes +Y to the unit vector `up` and −Z as near to `forward` as it can, and the
    /// lanes in which there is one.
    #[inline(always)]
    pub fn from_up_forward(up: Vec3x8, forward: Vec3x8) -> (Self, Mask) {
        let right = forward.cross(up);
        let length = right.length();
        let right = right / length;
        (Self::from_axes(right, up, right.cross(up)), length.simd_gt(0.0))
    }

    /// Normalises the lanes of the mask. One that is within a few roundings of unit length keeps its bits.
    #[inline(always)]
    pub fn renormalize(&mut self, mask: Mask) {
        let is_off = mask.and(|| (self.dot(*self) - 1.0).abs().simd_ge(1e-6));
        self.map_where(is_off, Self::normalize);
    }

    #[inline(always)]
    pub fn dot(self, other: Self) -> f32x8 {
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
    pub fn simd_eq(self, other: Self) -> Mask {
        self.xyz.simd_eq(other.xyz) & self.w.simd_eq(other.w)
    }

    /// The quaternion of each lane, in half the instructions that [`at`](Simd::at) would take.
    #[inline(always)]
    pub fn to_array(self) -> [Quat; LANES] {
        let half = |first: usize| {
            let four =
                |part: f32x8| f32x4::from_array([0, 1, 2, 3].map(|lane| part.at(first + lane)));
            f32x4::transpose([four(self.xyz.x), four(self.xyz.y), four(self.xyz.z), four(self.w)])
        };
        let halves = [half(0), half(4)];
        each(|lane| Quat::from_array(halves[lane / 4][lane % 4].to_array()))
    }

    /// `self * Vec3::Y`, in a third of the instructions.
    #[inline(always)]
    pub fn up(self) -> Vec3x8 {
        let (Vec3x8 { x, y, z }, w) = (self.xyz, self.w);
        Vec3x8::new(2.0 * (x * y - w * z), 1.0 - 2.0 * (x * x + z * z), 2.0 * (y * z + w * x))
    }

    /// `self * Vec3::NEG_Z`, likewise.
    #[inline(always)]
    pub fn forward(self) -> Vec3x8 {
        let (Vec3x8 { x, y, z }, w) = (self.xyz, self.w);
        Vec3x8::new(-2.0 * (x * z + w * y), 2.0 * (w * x - y * z), 2.0 * (x * x + y * y) - 1.0)
    }
}

impl Simd for Quatx8 {
    type Item = Quat;

    #[inline(always)]
    fn from_fn(mut item: impl FnMut(usize) -> Quat) -> Self {
        let [a, b, c, d, e, f, g, h] = each(|lane| f32x4::from_array(item(lane).to_array()));
        let halves = [f32x4::transpose([a, b, c, d]), f32x4::transpose([e, f, g, h])];
        let part = |part: usize| f32x8::from_fn(|lane| halves[lane / 4][part].as_array()[lane % 4]);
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
    fn blend(self, mask: Mask, other: Self) -> Self {
        Self { xyz: mask.select(self.xyz, other.xyz), w: mask.select(self.w, other.w) }
    }
}

impl Add for Quatx8 {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self { xyz: self.xyz + other.xyz, w: self.w + other.w }
    }
}

impl Mul<f32x8> for Quatx8 {
    type Output = Self;

    #[inline(always)]
    fn mul(self, factor: f32x8) -> Self {
        Self { xyz: self.xyz * factor, w: self.w * factor }
    }
}

impl Mul for Quatx8 {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        Self {
            xyz: other.xyz * self.w + self.xyz * other.w + self.xyz.cross(other.xyz),
            w: self.w * other.w - self.xyz.dot(other.xyz),
        }
    }
}

impl Mul<Vec3x8> for Quatx8 {
    type Output = Vec3x8;

    #[inline(always)]
    fn mul(self, vector: Vec3x8) -> Vec3x8 {
        let turn = self.xyz.cross(vector + vector);
        vector + turn * self.w + self.xyz.cross(turn)
    }
}
