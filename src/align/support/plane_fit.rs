//! Samples of the ground under a footprint or a model, and the plane that fits them by least squares.

use bevy::{
    math::{DMat2, DVec2, DVec3},
    prelude::*,
};

use crate::{align::probe::rise, ground::Hit};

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
/// In a direction in which the samples hardly spread, the slope is that of their normals. So one
/// corner gives its own face, and two give the line between them.
pub(super) fn fit_plane(samples: &[Sample], up: Vec3A) -> Plane {
    /// The share of their length under which the width of a footprint's samples says little.
    const NARROW: f64 = 0.1;

    fit_with_narrow(samples, up, NARROW)
}

/// As [`fit_plane`]. Samples hardly spread across their length if their width is less than the share `narrow` of it.
pub(super) fn fit_with_narrow(samples: &[Sample], up: Vec3A, narrow: f64) -> Plane {
    /// One or two corners on a cliff face must not throw the middle far up or down: at most 60°.
    const STEEPEST_GUESS: f64 = 1.732_050_9;

    let chart = Chart::new(up);
    let samples = bearing(samples);
    let count = samples.clone().count();
    let points = samples.clone().map(|sample| chart.point_of(sample));
    let centre = points.clone().sum::<DVec3>() / count as f64;
    let mut guess = chart.slope_of(samples.map(|sample| sample.normal.as_dvec3()).sum());
    if count < 3 {
        guess = guess.clamp_length_max(STEEPEST_GUESS);
    }

    let mut spread = DMat2::ZERO;
    let mut pull = DVec2::ZERO;
    for from_centre in points.map(|point| point - centre) {
        let place = from_centre.truncate();
        spread += DMat2::from_cols(place * place.x, place * place.y);
        pull += place * (from_centre.z - guess.dot(place));
    }
    spread += lacking_width(spread, narrow);
    let correction = if spread.determinant() > 0.0 { spread.inverse() * pull } else { DVec2::ZERO };
    chart.plane(centre, guess + correction)
}

/// What has to be added to the covariance of some samples, for their width to be at least `share` of their length.
///
/// Along a keel or a pole, the samples' heights differ far more than they do across it. A fit would take some of that
/// for a slope across, and roll the model over.
pub(super) fn lacking_width(spread: DMat2, share: f64) -> DMat2 {
    // The eigenvalues.
    let mean = (spread.x_axis.x + spread.y_axis.y) / 2.0;
    let half_gap = (mean * mean - spread.determinant()).max(0.0).sqrt();
    let along = mean + half_gap;
    let across = mean - half_gap;
    let lacking = share * share * along - across;
    if lacking <= 0.0 {
        return DMat2::ZERO;
    }
    let onto_width = (DMat2::IDENTITY * along - spread) / (along - across);
    onto_width * lacking
}

#[test]
fn only_narrow_samples_are_widened() {
    let turn = DMat2::from_angle(0.5);
    for (along, across, right) in
        [(4.0, 0.0, 0.04), (4.0, 0.03, 0.01), (4.0, 1.0, 0.0), (0.0, 0.0, 0.0)]
    {
        let turned = |x, y| turn * DMat2::from_diagonal(DVec2::new(x, y)) * turn.transpose();
        let found = lacking_width(turned(along, across), 0.1);
        assert!(found.abs_diff_eq(turned(0.0, right), 1e-12), "{along} by {across}: {found}");
    }
}
