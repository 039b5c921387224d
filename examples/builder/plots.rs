//! Judging where a house can stand, and working out its site.

use bevy::{ecs::system::SystemParam, prelude::*};
use bevy_align::prelude::*;

use crate::{earthworks::Earthworks, meadow::LAKE};

/// The level ground on each side of a house.
pub const YARD: f32 = 0.8;
/// As rise over run. A bank has to be steeper than the hill, or it would not meet it.
const STEEPEST: f32 = 0.6;
const NO_GROUND: &str = "There is no ground here";

/// It has the middle of its floor, in x and z.
#[derive(Component)]
pub struct House(pub Vec2);

/// A place where a house can stand.
pub struct Plot {
    /// The middle of its floor.
    pub floor: Transform,
    pub site: Levelling,
}

#[derive(SystemParam)]
pub struct Plots<'w, 's> {
    ground: GroundQuery<'w>,
    houses: Query<'w, 's, &'static House>,
    pub earthworks: ResMut<'w, Earthworks>,
}

impl Plots<'_, '_> {
    /// The plot for a floor of this `size` at a `spot`, or the reason why there is none.
    pub fn at(&self, spot: Transform, size: Vec2) -> Result<Plot, &'static str> {
        if self.houses.iter().any(|house| house.0.distance(spot.translation.xz()) < size.length()) {
            return Err("Another house is too near");
        }
        let house = AlignToNormal::building(size);
        let survey = self.ground.survey(&house, spot).map_err(|_| NO_GROUND)?;
        if survey.coverage < 1.0 {
            return Err("It hangs over the edge");
        } else if spot.translation.y + survey.lowest < LAKE {
            return Err("It is in the water");
        } else if survey.highest - survey.lowest > STEEPEST * size.length() {
            return Err("The ground is too steep");
        }

        let yard = size + 2.0 * YARD;
        let site = Levelling::site(&self.ground, spot, yard).map_err(|_| NO_GROUND)?;
        if self.earthworks.is_on {
            self.fitted(site, spot, yard)
        } else {
            let (floor, _) = self.ground.pose(&house, spot).map_err(|_| NO_GROUND)?;
            Ok(Plot { floor, site })
        }
    }

    /// Beside a road or another yard, a site is raised or lowered until a bank fits between the two.
    fn fitted(&self, site: Levelling, spot: Transform, size: Vec2) -> Result<Plot, &'static str> {
        /// The height that a bank makes up over the site's margin.
        const SLACK: f32 = 0.6;

        let places =
            (-4..=4).flat_map(|x| (-4..=4).map(move |z| ivec2(x, z).as_vec2() / 8.0 * size));
        let [lowest, highest] =
            self.earthworks.room_at(places.map(|place| spot * vec3(place.x, 0.0, place.y)));
        if lowest + SLACK > highest - SLACK {
            return Err("A road or a yard is too near");
        }
        let mean = site.height_at(spot.translation);
        let height = mean.clamp(lowest + SLACK, highest - SLACK);
        let floor = spot.with_translation(spot.translation.with_y(height));
        Ok(Plot { floor, site: site.with_lift(height - mean) })
    }
}
