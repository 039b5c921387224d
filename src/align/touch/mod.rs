//! Stage 8, touch: how the tilted entity meets the ground, which need not be the plane that it leans with.
//!
//! - Needs: the `GroundPlane` and the `Tilt`, and the `Surveys` of the models that are planted or lie.
//! - Gives: a [`Touch`], from more rays. An entity whose foot is its origin casts none.

mod feet;
mod lifts;
mod patches;

pub(crate) use feet::touch_with_feet;
pub(crate) use lifts::Touch;
pub(crate) use patches::touch_with_patches;
