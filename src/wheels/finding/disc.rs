//! What is round from the side, and what shares its axle. Here x is forward, y is up and z is to the left.

use core::f32::consts::{FRAC_1_SQRT_2, TAU};

use bevy::prelude::*;

/// The share by which a disc's length may differ from its height. A hexagon's does by 0.155.
const OVALITY: f32 = 0.16;
/// In radii, how far from the axle a vertex may be. The corners of a square are at 1.41.
const FARTHEST: f32 = 1.2;
/// In radii, how far a disc must reach along each diagonal. A square that stands on a corner reaches 0.71.
const FULLEST: f32 = 0.78;
/// In radii. What is wider than this is an axle, with a tyre at each end.
const WIDEST_TYRE: f32 = 3.0;

/// The cylinder around a wheel.
#[derive(Clone, Copy, Debug)]
pub(super) struct Disc {
    pub hub: Vec3,
    pub radius: f32,
    pub width: f32,
}

impl Disc {
    /// `None` unless the vertices are round from the side.
    pub fn around(vertices: impl Iterator<Item = Vec3> + Clone) -> Option<Self> {
        let (hub, size) = middle_and_size(vertices.clone());
        let radius = size.y / 2.0;
        let from_hub = || vertices.clone().map(|vertex| (vertex - hub).xy());
        let reaches = |diagonal: Vec2| {
            from_hub().any(|vertex| vertex.dot(diagonal) * FRAC_1_SQRT_2 >= FULLEST * radius)
        };
        let is_round = radius > 0.0
            && (size.x - size.y).abs() <= OVALITY * size.y
            && from_hub().all(|vertex| vertex.length() <= FARTHEST * radius)
            && [Vec2::ONE, Vec2::NEG_ONE, vec2(1.0, -1.0), vec2(-1.0, 1.0)]
                .into_iter()
                .all(reaches);
        is_round.then_some(Self { hub, radius, width: size.z })
    }

    pub fn is_axle(&self) -> bool {
        self.width > WIDEST_TYRE * self.radius
    }

    /// The distance between the two tyres of an axle, which are taken to be a radius wide.
    pub fn track(&self) -> f32 {
        if self.is_axle() { self.width - self.radius } else { 0.0 }
    }

    /// Whether the vertices are within the rim, and in the wheel or close beside it, as a hub cap or a twin tyre is.
    pub fn holds(&self, vertices: &[Vec3]) -> bool {
        /// In radii, the widest gap along the axle.
        const BESIDE: f32 = 0.25;

        let is_within_rim =
            |vertex: &Vec3| vertex.xy().distance(self.hub.xy()) <= FARTHEST * self.radius;
        if !vertices.iter().all(is_within_rim) {
            return false;
        }
        let (middle, size) = middle_and_size(vertices.iter().copied());
        let gap = (middle.z - self.hub.z).abs() - (size.z + self.width) / 2.0;
        // The shaft between two wheels belongs to neither.
        gap <= BESIDE * self.radius && (self.is_axle() || size.z <= WIDEST_TYRE * self.radius)
    }

    /// Whether the vertices lie evenly around the axle, as spokes do and a brake does not.
    pub fn is_centre_of(&self, vertices: impl Iterator<Item = Vec3> + Clone) -> bool {
        /// As a share of how far they reach from the axle.
        const OFF_CENTRE: f32 = 0.15;

        let from_hub = vertices.map(|vertex| vertex - self.hub);
        let reach = from_hub.clone().map(|vertex| vertex.xy().length()).fold(0.0, f32::max);
        // The bounds of three spokes are off centre, and so is the mean of a rim that has a valve.
        let mean = from_hub.clone().sum::<Vec3>() / from_hub.clone().count() as f32;
        let (middle, _) = middle_and_size(from_hub);
        mean.xy().length().min(middle.xy().length()) <= OFF_CENTRE * reach
    }

    /// Whether some of the vertices are inside the wheel near its rim, all the way round, as the ends of spokes are.
    pub fn is_lined_with(&self, vertices: impl Iterator<Item = Vec3>) -> bool {
        /// In radii. A brake disc is smaller.
        const NEAR_RIM: f32 = 0.75;
        const SECTORS: usize = 8;

        let mut is_lined = [false; SECTORS];
        for vertex in vertices.map(|vertex| vertex - self.hub) {
            let radii = vertex.xy().length() / self.radius;
            if (NEAR_RIM..=1.0).contains(&radii) && vertex.z.abs() <= self.width / 2.0 {
                let turns = vertex.xy().to_angle() / TAU + 1.0;
                is_lined[(turns * SECTORS as f32).round() as usize % SECTORS] = true;
            }
        }
        is_lined == [true; SECTORS]
    }
}

/// Of their bounds.
fn middle_and_size(vertices: impl Iterator<Item = Vec3>) -> (Vec3, Vec3) {
    let mut low = Vec3::INFINITY;
    let mut high = Vec3::NEG_INFINITY;
    for vertex in vertices {
        low = low.min(vertex);
        high = high.max(vertex);
    }
    (low.midpoint(high), high - low)
}

/// A prism along z, with a corner at `phase` turns from the front.
#[cfg(test)]
fn prism(corners: u8, phase: f32, radius: f32, middle: Vec3, width: f32) -> Vec<Vec3> {
    let corner =
        |index: u8| Vec2::from_angle(TAU * (f32::from(index) / f32::from(corners) + phase));
    let ends =
        |corner: Vec2| [-0.5, 0.5].map(|side| middle + (corner * radius).extend(side * width));
    (0..corners).map(corner).flat_map(ends).collect()
}

#[test]
fn five_corners_or_more_are_round() {
    let cases = [
        ("a circle", 32, 0.0, true),
        ("a hexagon", 6, 0.0, true),
        ("a pentagon", 5, 0.25, true),
        ("a square", 4, 0.125, false),
        ("a square on its corner", 4, 0.0, false),
        ("a triangle", 3, 0.25, false),
    ];
    for (name, corners, phase, right) in cases {
        let vertices = prism(corners, phase, 1.0, Vec3::ONE, 0.5);
        assert_eq!(Disc::around(vertices.into_iter()).is_some(), right, "{name}");
    }
}

#[test]
fn what_is_even_about_the_axle_and_close_belongs_to_a_wheel() {
    let tyre = Disc { hub: Vec3::ZERO, radius: 1.0, width: 0.5 };
    let cases = [
        ("three spokes", prism(3, 0.0, 0.9, Vec3::ZERO, 0.1), true),
        ("a hub cap", prism(8, 0.0, 0.3, Vec3::Z * 0.4, 0.1), true),
        ("a twin tyre", prism(16, 0.0, 1.0, Vec3::Z * 0.6, 0.5), true),
        ("a brake", prism(4, 0.0, 0.2, Vec3::X * 0.5, 0.2), false),
        ("a mudguard", prism(16, 0.0, 1.3, Vec3::ZERO, 0.5), false),
        ("the other wheel", prism(16, 0.0, 1.0, Vec3::Z * 4.0, 0.5), false),
        ("the shaft to that", prism(8, 0.0, 0.1, Vec3::Z * 2.0, 4.0), false),
    ];
    for (name, vertices, right) in cases {
        assert_eq!(
            tyre.holds(&vertices) && tyre.is_centre_of(vertices.iter().copied()),
            right,
            "{name}"
        );
    }
}
