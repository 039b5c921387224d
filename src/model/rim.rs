//! The rim of a wide base: the lines along which its walls meet the ground.

use bevy::{platform::collections::HashMap, prelude::*};

use super::base::Base;

/// The bits of a point's coordinates. Points are matched by position, so vertices need not be shared.
type Key<const N: usize> = [u32; N];

/// The longest straight walls of a base, each as its two ends in x and z. A curved wall is given as chords.
///
/// Short walls, such as the sides of a post, are left out. The patches of the base serve for those.
pub(super) fn walls_of(base: &Base) -> Vec<[Vec2; 2]> {
    const MOST_WALLS: usize = 64;
    /// Each is a share of the longer side of the base. A chord is within about a quarter of `BEND` of its wall.
    const SHORTEST: f32 = 1.0 / 24.0;
    const BEND: f32 = 0.005;

    let size = base.bounds.size().max_element();
    let mut edges = Edges::new(boundary(&base.triangles));
    let mut walls = Vec::new();
    while let Some([from, to]) = edges.take_any() {
        let line = (to - from).normalize_or_zero();
        walls.push([edges.follow(from, -line, BEND * size), edges.follow(to, line, BEND * size)]);
    }
    walls.retain(|[from, to]| from.distance(*to) >= SHORTEST * size);
    walls.sort_by(|a, b| b[0].distance_squared(b[1]).total_cmp(&a[0].distance_squared(a[1])));
    walls.truncate(MOST_WALLS);
    walls
}

/// The edges at which some triangles end, seen from above. For a solid, that is where its base was cut off.
fn boundary(triangles: &[[Vec3; 3]]) -> Vec<[Vec2; 2]> {
    let mut edges: Vec<[Key<3>; 2]> = Vec::new();
    for corners in triangles {
        let [a, b, c] = corners.map(|corner| key_of(corner.to_array()));
        edges.extend([[a, b], [b, c], [c, a]].map(|[from, to]| [from.min(to), from.max(to)]));
    }
    edges.sort_unstable();
    let unpaired = edges.chunk_by(|a, b| a == b).filter(|same| same.len() % 2 == 1);
    let from_above = |point: Key<3>| Vec3::from(point.map(f32::from_bits)).xz();
    unpaired.map(|same| same[0].map(from_above)).filter(|[from, to]| from != to).collect()
}

fn key_of<const N: usize>(point: [f32; N]) -> Key<N> {
    // Adding zero turns −0 into +0.
    point.map(|coordinate| (coordinate + 0.0).to_bits())
}

/// Edges that are taken one by one to make walls.
struct Edges {
    remaining: Vec<Option<[Vec2; 2]>>,
    /// The indices of the edges that end at each point.
    at_point: HashMap<Key<2>, Vec<usize>>,
}

impl Edges {
    fn new(edges: Vec<[Vec2; 2]>) -> Self {
        let mut at_point = HashMap::<_, Vec<_>>::new();
        for (index, edge) in edges.iter().enumerate() {
            for end in edge {
                at_point.entry(key_of(end.to_array())).or_default().push(index);
            }
        }
        Self { remaining: edges.into_iter().map(Some).collect(), at_point }
    }

    fn take_any(&mut self) -> Option<[Vec2; 2]> {
        core::iter::from_fn(|| self.remaining.pop()).flatten().next()
    }

    /// Takes edges from `start` on, while they go along a `line` and stay within `tolerance` of it. Gives their end.
    fn follow(&mut self, start: Vec2, line: Vec2, tolerance: f32) -> Vec2 {
        let mut end = start;
        loop {
            let onward = self.at_point[&key_of(end.to_array())].iter().find_map(|&index| {
                let [a, b] = (*self.remaining.get(index)?)?;
                let next = if a == end { b } else { a };
                let is_in_line = line.perp_dot(next - start).abs() <= tolerance;
                (is_in_line && line.dot(next - end) > 0.0).then_some((index, next))
            });
            let Some((index, next)) = onward else { return end };
            self.remaining[index] = None;
            end = next;
        }
    }
}

#[test]
fn walls_are_as_few_as_the_shape_allows_and_go_all_the_way_round() {
    let post = |x| Mesh::from(Cuboid::new(0.1, 1.0, 0.1)).translated_by(Vec3::X * x);
    let mut gate = post(-2.0);
    gate.merge(&post(2.0)).unwrap();
    let tower = Cylinder::new(1.0, 1.0).mesh().resolution(400).build();
    for (name, mesh, counts, length) in [
        ("a box", Cuboid::new(4.0, 1.0, 2.0).into(), 4..=4, 12.0),
        ("a rug", Plane3d::default().mesh().subdivisions(40).build(), 4..=4, 4.0),
        ("a tower", tower, 16..=48, 6.2),
        ("a gate", gate, 0..=0, 0.0),
    ] {
        let triangles = Vec::from_iter(mesh.triangles().unwrap().map(|triangle| triangle.vertices));
        let walls = walls_of(&Base::of(&triangles));
        let found: f32 = walls.iter().map(|[from, to]| from.distance(*to)).sum();
        assert!(
            counts.contains(&walls.len()) && (found - length).abs() <= 0.05 * length,
            "{name}: {walls:?}"
        );
    }
}
