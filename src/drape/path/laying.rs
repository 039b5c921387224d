//! Bending copies of a source sideways, to follow one stretch of a way. Heights stay as they are.

use bevy::prelude::*;

use super::layout::{Extent, Stretch};
use super::way::{Station, Way};
use crate::drape::mesh::{Polygon, Role, Source};

/// Moves each vertex that is almost at an end of the source onto that end. The ends of real models are seldom quite
/// flat, and one stray vertex would open every joint by a hair.
pub(crate) fn square_ends(source: &mut Source, extent: Extent) {
    /// As a share of the length, and at most in world units.
    const ALMOST: f32 = 0.005;
    const MOST: f32 = 0.01;

    let almost = (ALMOST * extent.length() as f32).min(MOST);
    for position in &mut source.positions {
        for end in [extent.least_x, extent.greatest_x] {
            if (position.x - end).abs() <= almost {
                position.x = end;
            }
        }
    }
}

/// The copies of a `source` on a stretch, in the site's space. The source's x runs along the way.
pub(crate) fn lay(source: &Source, extent: Extent, way: &Way, stretch: &Stretch) -> Source {
    let mut laid = source.empty_like();
    let mut polygon = Polygon::default();
    for copy in stretch.copies.start as u32..stretch.copies.end.ceil() as u32 {
        let [start, end] = [copy, copy + 1].map(|copies| stretch.run.distance_at(copies.into()));
        let x_at = |station: Station| {
            let share = (station.distance - start) / (end - start);
            (f64::from(extent.least_x) + share * extent.length()) as f32
        };
        let distances = stretch.distances();
        for ends in way.slices(start.max(distances.start)..end.min(distances.end)) {
            let [from_x, to_x] = ends.map(x_at);
            if from_x < to_x {
                let strain = ((end - start) / extent.length()) as f32;
                let slice = Slice { ends, from_x, to_x, strain, is_sharp: way.has_corners };
                slice.add(source, extent, &mut polygon, &mut laid);
            }
        }
    }
    laid
}

/// The part of one copy that is between two stations.
struct Slice {
    ends: [Station; 2],
    /// In the source.
    from_x: f32,
    to_x: f32,
    /// How many times as long as the source the copy is.
    strain: f32,
    /// Whether normals turn at once at its ends.
    is_sharp: bool,
}

impl Slice {
    fn add(&self, source: &Source, extent: Extent, polygon: &mut Polygon, laid: &mut Source) {
        for &face in &source.faces {
            let corners = source.corners(face);
            if !self.clip(corners.row(0), extent, source, polygon) {
                continue;
            }
            laid.faces
                .extend(source.shape.faces(laid.positions.len() as u32, polygon.corners().len()));
            for &weights in polygon.corners() {
                let point = corners * weights;
                laid.positions.push(self.position_of(point));
                for (attribute, from) in laid.attributes.iter_mut().zip(&source.attributes) {
                    attribute.values.push(self.turned(
                        from.blend_in(face)(weights),
                        from.role,
                        point,
                    ));
                }
            }
        }
    }

    /// Makes the `polygon` the part of a face that is in the slice. Returns whether there is one.
    fn clip(&self, all_x: Vec3A, extent: Extent, source: &Source, polygon: &mut Polygon) -> bool {
        // A face that lies exactly across the way at a station belongs to the slice that starts there.
        let is_last = self.to_x >= extent.greatest_x;
        if all_x.max_element() < self.from_x || (all_x.min_element() >= self.to_x && !is_last) {
            return false;
        }
        polygon.reset(source.shape);
        if all_x.min_element() < self.from_x {
            polygon.clip(all_x - self.from_x);
        }
        if all_x.max_element() > self.to_x {
            polygon.clip(self.to_x - all_x);
        }
        !polygon.corners().is_empty()
    }

    fn share_at(&self, point: Vec3A) -> f32 {
        ((point.x - self.from_x) / (self.to_x - self.from_x)).clamp(0.0, 1.0)
    }

    fn position_of(&self, point: Vec3A) -> Vec3A {
        let [from, to] = self.ends.map(|end| end.point.xz() + end.across * point.z);
        let flat = from.lerp(to, self.share_at(point));
        vec3a(flat.x, point.y, flat.y)
    }

    /// The `value` of an attribute at a `point` of the source, once that is laid.
    fn turned(&self, value: Vec4, role: Role, point: Vec3A) -> Vec4 {
        let along = match role {
            Role::Plain => return value,
            Role::Normal => value.x / self.strain,
            Role::Tangent => value.x * self.strain,
        };
        let [from, to] = self.ends;
        let blended = -from.across.lerp(to.across, self.share_at(point)).perp();
        let heading = if self.is_sharp {
            (to.point - from.point).xz().normalize_or(blended)
        } else {
            blended
        };
        let flat = heading.rotate(vec2(along, value.z));
        vec4(flat.x, value.y, flat.y, value.w)
    }
}
