//! Samples of the ground under a footprint or a model, and the plane that fits them by least squares.

use bevy::{
    math::{DMat2, DVec2, DVec3},
    prelude::*,
};

use crate::{align::probe::rise, ground::Hit};

/// Samples whose spread is thinner than this, relative to its length, are a line.
pub(super) const THINNEST: f32 = 1e-3;

/// The ground under one point of a footprint or a model.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sample {
    /// From the middle of the footprint, across up.
    pub offset: Vec3A,
    /// Along up.
    pub height: f32,
    pub normal: Vec3A,
    pub surface: Entity,
    pub under: Under,
}

/// The part of an entity that a sample is under.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Under {
    /// The foot, or the middle of a side.
    Middle,
    Corner,
    /// The patch with this index.
    Patch(usize),
}

impl Sample {
    /// Its height is measured from the height `base` of the ray.
    pub fn new(hit: Hit, base: f64, offset: Vec3A, under: Under) -> Self {
        let height = (hit.height - base) as f32;
        Self { offset, height, normal: hit.normal, surface: hit.surface, under }
    }

    /// The middle of an entity's plane, where heights are measured from that plane.
    pub fn of_plane(normal: Vec3A, surface: Entity) -> Self {
        Self { offset: Vec3A::ZERO, height: 0.0, normal, surface, under: Under::Middle }
    }

    /// How high the sample's face would be at another `offset`, if it went on that far.
    pub fn height_at(&self, offset: Vec3A, up: Vec3A) -> f32 {
        self.height + rise(self.normal, offset - self.offset, up)
    }
}

/// A plane among samples.
#[derive(Clone, Copy, Debug)]
pub(super) struct Plane {
    /// At the middle of the footprint.
    pub height: f32,
    pub normal: Vec3A,
}

impl Plane {
    /// As a hit on the middle ray, for samples whose heights were measured from `base`.
    pub fn as_hit(&self, base: f64, surface: Entity) -> Hit {
        Hit { surface, height: base + f64::from(self.height), normal: self.normal, upward: true }
    }
}

/// Coordinates in which x and y are across up, and z is a height.
#[derive(Clone, Copy)]
pub(super) struct Chart {
    east: DVec3,
    north: DVec3,
    up: DVec3,
}

impl Chart {
    pub fn new(up: Vec3A) -> Self {
        let up = up.as_dvec3();
        let (east, north) = up.any_orthonormal_pair();
        Self { east, north, up }
    }

    /// The part of a vector that is across up.
    pub fn flatten(&self, vector: DVec3) -> DVec2 {
        DVec2::new(vector.dot(self.east), vector.dot(self.north))
    }

    pub fn point_of(&self, sample: &Sample) -> DVec3 {
        self.flatten(sample.offset.as_dvec3()).extend(sample.height.into())
    }

    /// The rise over run, along x and y, of a plane with this `normal`.
    pub fn slope_of(&self, normal: DVec3) -> DVec2 {
        -self.flatten(normal) / normal.dot(self.up)
    }

    /// The plane through a `point` that has this `slope`.
    pub fn plane(&self, point: DVec3, slope: DVec2) -> Plane {
        let normal = (self.up - self.east * slope.x - self.north * slope.y).normalize_or(self.up);
        Plane { height: (point.z - slope.dot(point.truncate())) as f32, normal: normal.as_vec3a() }
    }
}

/// The samples that an entity rests on. With three or more under corners or patches, the others are left out: on a
/// crest they would only add a wobble.
pub(super) fn bearing(samples: &[Sample]) -> impl Iterator<Item = &Sample> + Clone {
    let is_outer = |sample: &Sample| sample.under != Under::Middle;
    let has_enough = samples.iter().filter(|sample| is_outer(sample)).count() >= 3;
    samples.iter().filter(move |sample| is_outer(sample) || !has_enough)
}

/// The least-squares plane through the [`bearing`] ones of one or more samples.
///
/// In a direction in which the samples do not spread, the slope is that of their normals. So one
/// corner gives its own face, and two give the line between them.
pub(super) fn fit_plane(samples: &[Sample], up: Vec3A) -> Plane {
    /// One corner on a cliff face must not throw the middle far up or down: at most 60°.
    const STEEPEST_GUESS: f64 = 1.732_050_9;

    let chart = Chart::new(up);
    let samples = bearing(samples);
    let points = samples.clone().map(|sample| chart.point_of(sample));
    let centre = points.clone().sum::<DVec3>() / samples.clone().count() as f64;
    let mean_normal = samples.map(|sample| sample.normal.as_dvec3()).sum();
    let guess = chart.slope_of(mean_normal).clamp_length_max(STEEPEST_GUESS);

    let mut spread = DMat2::ZERO;
    let mut pull = DVec2::ZERO;
    for from_centre in points.map(|point| point - centre) {
        let place = from_centre.truncate();
        spread += DMat2::from_cols(place * place.x, place * place.y);
        pull += place * (from_centre.z - guess.dot(place));
    }
    let size = spread.x_axis.x + spread.y_axis.y;
    let correction = if spread.determinant() > (f64::from(THINNEST) * size).powi(2) {
        spread.inverse() * pull
    } else if size > 0.0 {
        pull / size
    } else {
        DVec2::ZERO
    };
    chart.plane(centre, guess + correction)
}
