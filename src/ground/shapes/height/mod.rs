//! Height fields: ground with no mesh on the CPU.

mod field;
mod function;
mod grid;
#[cfg(feature = "image")]
mod image;
#[cfg(feature = "image")]
mod image_template;
mod lattice;
mod pyramid;
mod shape;

pub(crate) use field::HeightField;
pub(crate) use function::FunctionShape;
pub use function::HeightFunction;
pub use grid::HeightGrid;
#[cfg(feature = "image")]
pub(crate) use image::has_colour;
#[cfg(feature = "image")]
pub use image::{HeightEncoding, HeightImage};
#[cfg(feature = "image")]
pub use image_template::HeightImageTemplate;
pub(crate) use lattice::Lattice;
pub(crate) use shape::GridShape;
