//! Finding the storey of each stretch, by a walk along the middle of the way.
//!
//! Each ray starts at the height of the path, or at that of the last ground if that is higher. So the path goes
//! over a hill or an arched bridge that rises between two points. At each point, that point's height counts alone.

use core::ops::{Range, RangeInclusive};

use bevy::prelude::*;

use super::way::Way;
use crate::drape::{bed::Storey, site::Site};

pub(crate) struct Walk {
    /// The height that it has climbed to.
    pub height: Option<f32>,
    /// Where it has been, in the site's space.
    pub trail: Vec<Vec3>,
}

impl Walk {
    /// Walks on over a range of `distances`.
    pub fn storey_of(&mut self, distances: Range<f64>, way: &Way, site: &Site) -> Storey {
        /// In step heights. It can climb 63°.
        const STRIDE: f32 = 0.5;
        const MOST_STRIDES: f64 = 64.0;

        let length = distances.end - distances.start;
        let strides = (length / f64::from(STRIDE * site.ray.step)).ceil().clamp(2.0, MOST_STRIDES);
        let points_up_to =
            |distance: f64| way.point_distances.partition_point(|&point| point <= distance);
        let mut points_passed = points_up_to(distances.start);
        let mut highest = f32::NEG_INFINITY;
        let mut level = None;
        let mut path_heights = None;
        for stride in 0..=strides as u32 {
            let distance = distances.start + length * f64::from(stride) / strides;
            if core::mem::replace(&mut points_passed, points_up_to(distance)) != points_passed {
                self.height = None;
            }
            let on_path = way.point_at(distance);
            let start = on_path.with_y(on_path.y.max(self.height.unwrap_or(f32::NEG_INFINITY)));
            if let Some(ground) = site.ground_at(start) {
                self.height = Some(ground);
                self.trail.push(start.with_y(ground));
                include(&mut level, ground);
                highest = highest.max(ground);
            }
            highest = highest.max(start.y);
            include(&mut path_heights, on_path.y);
        }
        let middle = way.point_at(distances.start.midpoint(distances.end));
        Storey {
            origin: middle.with_y(highest),
            level,
            reach_from: path_heights.unwrap_or(0.0..=0.0),
        }
    }
}

fn include(range: &mut Option<RangeInclusive<f32>>, value: f32) {
    let (least, greatest) = range.take().map_or((value, value), RangeInclusive::into_inner);
    *range = Some(least.min(value)..=greatest.max(value));
}
