//! Crossing a set of edges.

use bevy::math::{DVec3, Vec2, Vec3, Vec3Swizzles};

use super::edge::{Edge, box_of, cross_edge};
use super::solids::outside_of;
use crate::compat::bounding::{Aabb3d, BoundingVolume};
use crate::ground::index::{AabbIndex, Regions, Segment, area, box_around, outline};
use crate::ground::shapes::mesh::{FromTriangles, Triangles};
use crate::ground::shapes::{line::GroundLine, shape::GroundShape};

pub(crate) struct Outline {
    edges: Vec<Edge>,
    index: AabbIndex,
    bounds: Aabb3d,
}

impl Outline {
    pub fn new(edges: impl IntoIterator<Item = Edge>) -> Self {
        let edges: Vec<_> = edges.into_iter().collect();
        let boxes = edges.iter().map(box_of);
        let bounds = boxes.clone().reduce(|all, other| all.merge(&other));
        let (index, nothing) =
            (AabbIndex::new(boxes.zip(0..).collect()), Aabb3d::new(Vec3::ZERO, Vec3::ZERO));
        Self { bounds: bounds.unwrap_or(nothing), edges, index }
    }

    /// The edges that no two of these triangles share. Their winding does not matter.
    pub fn rim(triangles: impl Iterator<Item = [Vec2; 3]>) -> Vec<Edge> {
        outline(triangles.filter_map(|[a, b, c]| {
            let area = area(a, b, c);
            (area != 0.0).then_some(if area > 0.0 { [a, b, c] } else { [a, c, b] })
        }))
    }

    fn edges_at(&self, point: Vec2, visit: &mut dyn FnMut(Edge)) {
        let segment = Segment::thin(point.extend(0.0).as_dvec3(), DVec3::Y, (0.0, 0.0));
        self.index.along(&segment, |edge| visit(self.edges[edge as usize]));
    }
}

impl FromTriangles for Outline {
    fn from_triangles(mesh: Triangles, _: Option<&Self>) -> Self {
        // Bevy draws 2D triangles of either winding, so neither says which side is solid.
        let triangles = mesh.all().map(|triangle| mesh.corners(triangle).map(|corner| corner.xy()));
        Self::new(outside_of(&Self::rim(triangles)))
    }
}

impl GroundShape for Outline {
    fn bounds(&self) -> Aabb3d {
        self.bounds
    }

    fn cross(&self, line: &mut GroundLine) {
        let segment = line.segment;
        self.index.along(&segment, |edge| {
            cross_edge(self.edges[edge as usize], line, |at, visit| self.edges_at(at, visit))
        });
    }

    fn changes_since(&self, earlier: &dyn GroundShape) -> Option<Vec<Aabb3d>> {
        let (new, old) = (&self.edges, &earlier.downcast_ref::<Self>()?.edges);
        (new.len() == old.len()).then(|| {
            let mut regions = Regions::default();
            for (new, old) in new.iter().zip(old).filter(|(new, old)| new != old) {
                // The smooth normals of the edges beside it change too.
                let mut bounds = box_of(new).merge(&box_of(old));
                for &end in new.iter().chain(old) {
                    self.edges_at(end, &mut |edge| {
                        if edge.contains(&end) {
                            bounds = bounds.merge(&box_around(edge.map(|it| it.extend(0.0))));
                        }
                    });
                }
                regions.add(bounds);
            }
            regions.0
        })
    }

    fn is_planar(&self) -> bool {
        true
    }
}
