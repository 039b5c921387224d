//! The edges at which a set of flat triangles ends.

use bevy::{
    math::Vec2,
    platform::collections::{HashMap, hash_map::Entry},
};

/// Twice the area of a triangle, positive if it is counter-clockwise.
#[inline]
pub(crate) fn area(a: Vec2, b: Vec2, c: Vec2) -> f64 {
    (b.as_dvec2() - a.as_dvec2()).perp_dot(c.as_dvec2() - a.as_dvec2())
}

/// The edges that no other triangle runs along in the opposite direction.
///
/// Edges are matched by position, so vertices need not be shared.
pub(crate) fn outline(triangles: impl Iterator<Item = [Vec2; 3]>) -> Vec<[Vec2; 2]> {
    // Adding zero turns -0 into +0.
    let pack = |p: Vec2| u64::from((p.x + 0.0).to_bits()) << 32 | u64::from((p.y + 0.0).to_bits());
    let unpack =
        |key: u64| Vec2::new(f32::from_bits((key >> 32) as u32), f32::from_bits(key as u32));

    // How many more times each edge runs from its lower key to its higher than back.
    let mut balance = HashMap::<(u64, u64), i32>::new();
    for [a, b, c] in triangles.map(|corners| corners.map(pack)) {
        for (from, to) in [(a, b), (b, c), (c, a)] {
            let step = if from < to { 1 } else { -1 };
            match balance.entry((from.min(to), from.max(to))) {
                Entry::Occupied(edge) if *edge.get() == -step => drop(edge.remove()),
                edge => *edge.or_default() += step,
            }
        }
    }
    let mut edges: Vec<_> = balance
        .into_iter()
        .map(|((low, high), runs)| if runs > 0 { [low, high] } else { [high, low] })
        .collect();
    edges.sort_unstable();
    edges.into_iter().map(|edge| edge.map(unpack)).collect()
}
