//! A convex part of one triangle or line.

use bevy::prelude::*;

/// What the faces of a mesh are.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Shape {
    Triangle,
    /// It is stored as a triangle whose last two corners are the same.
    Line,
}

impl Shape {
    /// The barycentric weights of the corners of a whole face.
    pub fn corners(self) -> &'static [Vec3A] {
        match self {
            Self::Triangle => &Vec3A::AXES,
            Self::Line => &[Vec3A::X, Vec3A::Y],
        }
    }

    /// The faces that make up a polygon whose `count` corners are the vertices from `first` on.
    pub fn faces(self, first: u32, count: usize) -> impl Iterator<Item = [u32; 3]> {
        let seconds = match self {
            Self::Triangle => first + 1..first + count as u32 - 1,
            Self::Line => first + 1..first + 2,
        };
        seconds.map(move |second| [first, second, second + u32::from(self == Self::Triangle)])
    }
}

/// Its corners are barycentric weights, so the dot product with three values of the face gives a corner's value.
#[derive(Default)]
pub(crate) struct Polygon {
    corners: Vec<Vec3A>,
    spare: Vec<Vec3A>,
}

impl Polygon {
    /// Makes it a whole face.
    pub fn reset(&mut self, shape: Shape) {
        self.corners.clear();
        self.corners.extend_from_slice(shape.corners());
    }

    /// There are none if nothing is left, and two for a line.
    pub fn corners(&self) -> &[Vec3A] {
        &self.corners
    }

    /// Keeps the part where a linear function is positive, which has these `values` at the corners of the face.
    pub fn clip(&mut self, values: Vec3A) {
        let Some(&last) = self.corners.last() else { return };
        let mut previous = last;
        let mut at_previous = values.dot(last);
        // A line has no edge from its last corner back to its first.
        let mut has_edge = self.corners.len() > 2;
        let mut is_any_inside = false;
        self.spare.clear();
        for &corner in &self.corners {
            let at_corner = values.dot(corner);
            if has_edge && at_previous.min(at_corner) < 0.0 && at_previous.max(at_corner) > 0.0 {
                self.spare.push(previous.lerp(corner, at_previous / (at_previous - at_corner)));
            }
            if at_corner >= 0.0 {
                self.spare.push(corner);
            }
            is_any_inside |= at_corner > 0.0;
            has_edge = true;
            previous = corner;
            at_previous = at_corner;
        }
        if !is_any_inside {
            self.spare.clear();
        }
        core::mem::swap(&mut self.corners, &mut self.spare);
    }
}

/// The share of its face that a polygon with these `corners` covers.
pub(super) fn share_of(corners: &[Vec3A]) -> f64 {
    let [first, others @ ..] = corners else { return 0.0 };
    if let [end] = others {
        return f64::from(first.x - end.x).abs();
    }
    let from_first = |corner: &Vec3A| corner.xy().as_dvec2() - first.xy().as_dvec2();
    others.array_windows().map(|[b, c]| from_first(b).perp_dot(from_first(c))).sum()
}

#[test]
fn opposite_clips_share_out_the_whole_face() {
    for (shape, values, share) in [
        (Shape::Triangle, [1.0, -1.0, -1.0], 0.25),
        (Shape::Triangle, [0.0, 1.0, -1.0], 0.5),
        (Shape::Triangle, [0.0, 0.0, 1.0], 1.0),
        (Shape::Line, [3.0, -1.0, -1.0], 0.75),
        (Shape::Line, [0.0, -1.0, -1.0], 0.0),
    ] {
        let shares = [1.0, -1.0].map(|side| {
            let mut polygon = Polygon::default();
            polygon.reset(shape);
            polygon.clip(side * Vec3A::from(values));
            share_of(polygon.corners())
        });
        assert_eq!(shares, [share, 1.0 - share], "{values:?}");
    }
}
