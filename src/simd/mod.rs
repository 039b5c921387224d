//! Numbers, vectors and rotations for eight entities at once, one to a SIMD lane.
//!
//! The names are those of `std::simd`, wide and glam. Code on these types reads as it would for one entity, except that a [`Mask`] stands in for each `bool`.
//! Every lane is computed, wanted or not, so a lane outside its mask may hold anything, NaN included.
//! No lane's result may depend on another's.

mod float;
mod lanes;
mod mask;
mod pairs;
pub(crate) mod prefetch;
mod quat;
#[cfg(test)]
mod tests;
mod vector;

pub(crate) use float::{SimdFloat, f32x8, f64x8, narrow, widen};
pub(crate) use lanes::{Simd, padded};
pub(crate) use mask::{LANES, Mask, each};
pub(crate) use pairs::{DVec3x2, f64x2};
pub(crate) use quat::Quatx8;
pub(crate) use vector::{DVec3x8, Vec3x8};
