//! The plane under a footprint.

use bevy::{
    ecs::entity::Entity,
    math::{DMat2, DVec2, DVec3, Vec3},
};

/// The ground under one point of a footprint.
#[derive(Clone, Copy, Debug)]
pub(super) struct Sample {
    /// From the middle of the footprint, across up.
    pub offset: DVec3,
    /// Along up.
    pub height: f64,
    pub normal: Vec3,
    pub surface: Entity,
    /// Whether it is at a corner, and not at the centre or on a side.
    pub is_corner: bool,
}

/// How much ground with this `normal` rises along `up` over a `run`.
#[inline(always)]
pub(super) fn rise(normal: Vec3, run: DVec3, up: DVec3) -> f64 {
    -run.dot(normal.as_dvec3()) / up.dot(normal.as_dvec3())
}

/// The part of a change of `height` that no slope between two `rises` accounts for: a step.
///
/// Ground with one crease in it rises by something between what its two faces would.
#[inline(always)]
pub(super) fn step_in(height: f64, [a, b]: [f64; 2]) -> f64 {
    height - height.max(a.min(b)).min(a.max(b))
}

/// The least-squares plane through one or more samples: its height at the middle, and its normal.
///
/// In a direction in which the samples do not spread, the slope is that of their normals. So one
/// corner gives its own face, and two give the line between them.
pub(super) fn fit_plane(samples: &[Sample], up: DVec3) -> (f64, Vec3) {
    /// Samples whose spread is thinner than this, squared and relative to its length, are a line.
    const THINNEST: f64 = 1e-8;
    /// One corner on a cliff face must not throw the middle far up or down: at most 60°.
    const STEEPEST_GUESS: f64 = 1.732_050_9;

    let (east, north) = up.any_orthonormal_pair();
    let flat = |v: DVec3| DVec2::new(v.dot(east), v.dot(north));
    let (mut normal, mut centre) = (DVec3::ZERO, DVec3::ZERO);
    for sample in samples {
        normal += sample.normal.as_dvec3();
        centre += flat(sample.offset).extend(sample.height);
    }
    let centre = centre / samples.len() as f64;
    let guess = (-flat(normal) / normal.dot(up)).clamp_length_max(STEEPEST_GUESS);

    let (mut spread, mut pull) = (DMat2::ZERO, DVec2::ZERO);
    for sample in samples {
        let at = flat(sample.offset) - centre.truncate();
        spread += DMat2::from_cols(at * at.x, at * at.y);
        pull += at * (sample.height - centre.z - guess.dot(at));
    }
    let size = spread.x_axis.x + spread.y_axis.y;
    let correction = if spread.determinant() > THINNEST * size * size {
        spread.inverse() * pull
    } else if size > 0.0 {
        pull / size
    } else {
        DVec2::ZERO
    };
    let slope = guess + correction;
    let normal = (up - east * slope.x - north * slope.y).normalize_or(up);
    (centre.z - slope.dot(centre.truncate()), normal.as_vec3())
}
