//! The arc and the percentage, on their own.

use std::hint::black_box;

use bevy::prelude::*;
use bevy_align::math::{partial_arc, partial_arcs};

use crate::measure::{Target::*, *};

/// The plugin solves this many at a time.
const BATCH: usize = 64;
/// So few stay in the cache, as the plugin's do.
const ARCS: usize = 64 * BATCH;

pub fn arcs() {
    let mut dice = fastrand::Rng::with_seed(2);
    let mut near_up = |spread: f32| {
        vec3((dice.f32() - 0.5) * spread, 1.0, (dice.f32() - 0.5) * spread).normalize()
    };
    let from: Vec<_> = (0..ARCS).map(|_| near_up(0.2)).collect();
    let to: Vec<_> = (0..ARCS).map(|_| near_up(2.0)).collect();
    let shares: Vec<_> = (0..ARCS).map(|_| dice.f32()).collect();
    let mut results = [(); 4].map(|()| vec![Quat::IDENTITY; ARCS]);

    let [lanes, scalar, acos, glam] = race(150, |method| {
        let (input, arcs) = (black_box((&from[..], &to[..], &shares[..])), &mut results[method]);
        time(|| match method {
            0 => {
                for (batch, arcs) in arcs.chunks_mut(BATCH).enumerate() {
                    let first = batch * BATCH;
                    partial_arcs(&input.0[first..], &input.1[first..], &input.2[first..], arcs);
                }
            }
            1 => each(input, arcs, partial_arc),
            2 => each(input, arcs, |a, b, share| {
                Quat::from_axis_angle(a.cross(b).normalize(), a.dot(b).min(1.0).acos() * share)
            }),
            _ => each(input, arcs, |a, b, share| {
                Quat::IDENTITY.slerp(Quat::from_rotation_arc(a, b), share)
            }),
        })
    });
    for others in &results[1..] {
        assert!(results[0].iter().zip(others).all(|(a, &b)| a.abs_diff_eq(b, 1e-3)));
    }
    for (name, theirs, target) in [
        ("`acos` and axis-angle", acos, AtLeast(3.0)),
        ("glam's arc and `slerp`", glam, AtLeast(8.0)),
        ("`partial_arc`", scalar, Open),
    ] {
        let [ours, theirs] = [lanes, theirs].map(|time| time * 1e6 / ARCS as f64);
        let measured = format!("{ours:.1} ns against {theirs:.1} ns");
        report(
            &format!("`partial_arcs`, against {name}"),
            measured,
            theirs / ours,
            "× as fast",
            target,
        );
    }
}

fn each(
    (from, to, shares): (&[Vec3], &[Vec3], &[f32]),
    arcs: &mut [Quat],
    arc: impl Fn(Vec3, Vec3, f32) -> Quat,
) {
    for (((&from, &to), &share), result) in from.iter().zip(to).zip(shares).zip(arcs) {
        *result = arc(from, to, share);
    }
}
