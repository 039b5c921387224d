//! Two lanes at a time.
//!
//! An `f64x8` fills four of the sixteen registers that every x86-64 processor has. A long formula on such vectors spends
//! half of its instructions on moving them to the stack and back. One pair of lanes at a time, it fits.

use bevy::math::DVec3;
pub(crate) use wide::f64x2;

use super::{
    float::f64x8,
    lanes::Simd,
    vector::{DVec3x8, Vec3x8, Vector3},
};

pub(crate) type DVec3x2 = Vector3<f64x2>;

impl DVec3x2 {
    #[inline(always)]
    pub fn of([first, second]: [DVec3; 2]) -> Self {
        let both = |axis: usize| f64x2::from_array([first[axis], second[axis]]);
        Self::new(both(0), both(1), both(2))
    }

    #[inline(always)]
    pub fn at(&self, lane: usize) -> DVec3 {
        DVec3::new(self.x.as_array()[lane], self.y.as_array()[lane], self.z.as_array()[lane])
    }
}

impl f64x8 {
    #[inline(always)]
    pub fn set_pair(&mut self, pair: usize, values: f64x2) {
        let [first, second] = values.to_array();
        self.set(2 * pair, first);
        self.set(2 * pair + 1, second);
    }
}

impl DVec3x8 {
    #[inline(always)]
    pub fn pair(&self, pair: usize) -> DVec3x2 {
        DVec3x2::of([self.at(2 * pair), self.at(2 * pair + 1)])
    }
}

impl Vec3x8 {
    /// Rounds the `vectors` to `f32`.
    #[inline(always)]
    pub fn set_pair(&mut self, pair: usize, vectors: DVec3x2) {
        self.set(2 * pair, vectors.at(0).as_vec3());
        self.set(2 * pair + 1, vectors.at(1).as_vec3());
    }
}
