//! Stage 8, touch: how the tilted entity meets the ground, which need not be the plane that it leans with.
//!
//! - Needs: the `GroundPlane` and the `Tilt`, and the `Surveys` of the models that are planted or lie.
//! - Gives: a [`Touch`] for each packet, from more rays. An entity whose foot is its origin casts none.

mod contact;
mod feet;
mod floors;
mod models;
mod probes;
mod walls;

use bevy::utils::default;
pub(crate) use contact::{Tilted, Touch};

use self::{feet::touch_with_feet, floors::touch_with_floors, models::touch_with_models};
use crate::align::probe::{RayList, RaysAndHits};
use crate::align::{raycast::Raycaster, support::Surveys};

/// How the entities of a batch meet the ground.
#[derive(Default)]
pub(crate) struct Touches {
    /// One for each packet.
    pub each: Vec<Touch>,
    // The rays that are being cast. These are kept only for their memory.
    foot_rays: RaysAndHits,
    model_rays: RayList,
}

impl Touches {
    pub fn find(&mut self, batch: &[Tilted], surveys: &Surveys, raycaster: &mut Raycaster) {
        self.each.resize_with(batch.len(), default);
        for (tilted, touch) in batch.iter().zip(&mut self.each) {
            touch.clear();
            touch_with_floors(tilted, raycaster, touch);
        }
        touch_with_feet(batch, &mut self.foot_rays, raycaster, &mut self.each);
        touch_with_models(batch, surveys, &mut self.model_rays, raycaster, &mut self.each);
    }
}
