//! Crossing a set of edges.

use bevy::math::{Vec2, Vec3, Vec3Swizzles};

use crate::compat::bounding::{Aabb3d, BoundingVolume};
use crate::ground::index::{AabbIndex, Regions, area, outline};
use crate::ground::shapes::mesh::{FromTriangles, Triangles};
use crate::ground::shapes::{line::GroundLine, shape::GroundShape};

/// Edges whose outside is on their right, as it is going counter-clockwise round a solid.
pub(crate) struct Outline {
    edges: AabbIndex<[Vec2; 2]>,
    bounds: Aabb3d,
}

impl Outline {
    pub fn new(edges: impl IntoIterator<Item = [Vec2; 2]>) -> Self {
        let with_box = |[a, b]: [Vec2; 2]| {
            let (min, max) = (a.min(b).extend(f32::NEG_INFINITY), a.max(b).extend(f32::INFINITY));
            (Aabb3d { min: min.into(), max: max.into() }, [a, b])
        };
        let edges: Vec<_> = edges.into_iter().map(with_box).collect();
        let bounds = edges.iter().map(|edge| edge.0).reduce(|all, other| all.merge(&other));
        let nothing = Aabb3d::new(Vec3::ZERO, Vec3::ZERO);
        Self { bounds: bounds.unwrap_or(nothing), edges: AabbIndex::new(edges) }
    }
}

impl FromTriangles for Outline {
    fn from_triangles(mesh: Triangles, _: Option<&Self>) -> Self {
        // Bevy draws 2D triangles of either winding, so neither says which side is solid.
        Self::new(outline(mesh.all().filter_map(|triangle| {
            let [a, b, c] = mesh.corners(triangle).map(|corner| corner.xy());
            let area = area(a, b, c);
            (area != 0.0).then_some(if area > 0.0 { [a, b, c] } else { [a, c, b] })
        })))
    }
}

impl GroundShape for Outline {
    fn bounds(&self) -> Aabb3d {
        self.bounds
    }

    fn cross(&self, line: &mut GroundLine) {
        let segment = line.segment;
        let (origin, direction) = (segment.origin.xy(), segment.direction.xy());
        let tolerance = direction.perp().abs().dot(segment.padding.xy());
        self.edges.along(&segment, |edge| {
            let [a, b] = edge.map(|end| end.as_dvec2() - origin);
            let (side_a, side_b) = (direction.perp_dot(a), direction.perp_dot(b));
            let gap = side_a.min(side_b).max(-side_a.max(side_b));
            if gap <= tolerance {
                let point = a.lerp(b, (side_a / (side_a - side_b)).clamp(0.0, 1.0));
                let distance = point.dot(direction) / direction.length_squared();
                line.offer(distance, (a - b).perp().extend(0.0), gap > 0.0, || None);
            }
        });
    }

    fn changes_since(&self, earlier: &dyn GroundShape) -> Option<Vec<Aabb3d>> {
        let (new, old) = (self.edges.items(), earlier.downcast_ref::<Self>()?.edges.items());
        (new.len() == old.len()).then(|| {
            let mut regions = Regions::default();
            for (new, old) in new.iter().zip(old).filter(|(new, old)| new.1 != old.1) {
                regions.add(new.0.merge(&old.0));
            }
            regions.0
        })
    }

    fn is_planar(&self) -> bool {
        true
    }
}
