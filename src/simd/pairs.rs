//! Two lanes at a time.
//!
//! An `f64x8` fills four of the sixteen registers that every x86-64 processor has. A long formula on such vectors spends
//! half of its instructions on moving them to the stack and back. One pair of lanes at a time, it fits.

pub(crate) use wide::f64x2;

use super::{
    float::f64x8,
    lanes::Simd,
    mask::LANES,
    vector::{DVec3x8, Vector3},
};

pub(crate) const PAIRS: usize = LANES / 2;

pub(crate) type DVec3x2 = Vector3<f64x2>;

impl f64x8 {
    #[inline(always)]
    pub fn pair(&self, pair: usize) -> f64x2 {
        f64x2::from_array([self.at(2 * pair), self.at(2 * pair + 1)])
    }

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
        Vector3::new(self.x.pair(pair), self.y.pair(pair), self.z.pair(pair))
    }

    #[inline(always)]
    pub fn set_pair(&mut self, pair: usize, vectors: DVec3x2) {
        self.x.set_pair(pair, vectors.x);
        self.y.set_pair(pair, vectors.y);
        self.z.set_pair(pair, vectors.z);
    }
}
