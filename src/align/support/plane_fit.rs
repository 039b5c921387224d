//! The plane under a footprint or a model.

use bevy::{
    math::{DMat2, DVec2, DVec3},
    prelude::*,
};

/// The ground under one point of a footprint or a model.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sample {
    /// From the middle of the footprint, across up.
    pub offset: Vec3A,
    /// Along up.
    pub height: f32,
    pub normal: Vec3A,
    pub surface: Entity,
    /// Whether it is at a corner or under a patch, and not at the centre or on a side.
    pub is_corner: bool,
    /// Which of its entity's rays it is of.
    pub ray: usize,
}

/// How much ground with this `normal` rises along `up` over a `run`.
pub(crate) fn rise(normal: Vec3A, run: Vec3A, up: Vec3A) -> f32 {
    -run.dot(normal) / up.dot(normal)
}

/// The part of a change of `height` that no slope between two `rises` accounts for: a step.
///
/// Ground with one crease in it rises by something between what its two faces would.
pub(crate) fn step_in(height: f32, [a, b]: [f32; 2]) -> f32 {
    height - height.max(a.min(b)).min(a.max(b))
}

/// The least-squares plane through one or more samples: its height at the middle, and its normal.
///
/// With three corners or more, the other samples are left out: on a crest they would only add a wobble.
pub(crate) fn fit_plane(samples: &[Sample], up: Vec3A) -> (f32, Vec3A) {
    let only_corners = samples.iter().filter(|it| it.is_corner).count() >= 3;
    fit_any(samples.iter().filter(|it| it.is_corner || !only_corners), up)
}

/// Samples whose spread is thinner than this, relative to its length, are a line.
pub(crate) const THINNEST: f32 = 1e-3;

/// In a direction in which the samples do not spread, the slope is that of their normals. So one
/// corner gives its own face, and two give the line between them.
fn fit_any<'a>(samples: impl Iterator<Item = &'a Sample> + Clone, up: Vec3A) -> (f32, Vec3A) {
    /// One corner on a cliff face must not throw the middle far up or down: at most 60°.
    const STEEPEST_GUESS: f64 = 1.732_050_9;

    let up = up.as_dvec3();
    let (east, north) = up.any_orthonormal_pair();
    let flat = |v: DVec3| DVec2::new(v.dot(east), v.dot(north));
    let point = |sample: &Sample| flat(sample.offset.as_dvec3()).extend(sample.height.into());
    let normal: DVec3 = samples.clone().map(|sample| sample.normal.as_dvec3()).sum();
    let centre = samples.clone().map(point).sum::<DVec3>() / samples.clone().count() as f64;
    let guess = (-flat(normal) / normal.dot(up)).clamp_length_max(STEEPEST_GUESS);

    let (mut spread, mut pull) = (DMat2::ZERO, DVec2::ZERO);
    for from_centre in samples.map(|sample| point(sample) - centre) {
        let at = from_centre.truncate();
        spread += DMat2::from_cols(at * at.x, at * at.y);
        pull += at * (from_centre.z - guess.dot(at));
    }
    let size = spread.x_axis.x + spread.y_axis.y;
    let correction = if spread.determinant() > (f64::from(THINNEST) * size).powi(2) {
        spread.inverse() * pull
    } else if size > 0.0 {
        pull / size
    } else {
        DVec2::ZERO
    };
    let slope = guess + correction;
    let normal = (up - east * slope.x - north * slope.y).normalize_or(up);
    ((centre.z - slope.dot(centre.truncate())) as f32, normal.as_vec3a())
}

#[test]
fn a_crease_is_no_step() {
    for (height, step) in [(0.5, 0.0), (-1.0, 0.0), (2.5, 1.5), (-4.0, -3.0)] {
        assert_eq!(step_in(height, [1.0, -1.0]), step);
    }
}
