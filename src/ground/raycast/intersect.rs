//! The ray-triangle test, with one ray and one triangle in each lane.
//!
//! This does half the work of [`GroundLine::report_triangle`](crate::GroundLine::report_triangle), by
//! leaving edges and undersides to that.

use bevy::math::Vec3;

use crate::ground::shapes::{ON_EDGE, Triangles, WALL};
use crate::simd::{prefetch::prefetch, *};

/// A triangle in each lane, which may still be on its way from memory.
pub(crate) struct Trianglesx8<'a> {
    corners: [[&'a Vec3; LANES]; 3],
    normals: [[&'a Vec3; LANES]; 3],
    /// The lanes that have vertex normals, and want their blend.
    smooth: Mask,
}

/// Where each ray crosses its triangle's plane.
#[derive(Default)]
pub(crate) struct TriangleHitsx8 {
    /// The lanes whose ray hits the upward side of the triangle, clear of its edges.
    pub is_inside: Mask,
    pub distance: f64x8,
    /// In local space, and of any length.
    pub normal: DVec3x8,
    /// Barycentric, and not yet divided by their sum.
    weights: DVec3x8,
    area: f64x8,
}

impl<'a> Trianglesx8<'a> {
    pub const NONE: Self = {
        let zeros = [[&Vec3::ZERO; LANES]; 3];
        Self { corners: zeros, normals: zeros, smooth: Mask::NONE }
    };

    /// Puts triangles of one mesh in some lanes, and prefetches their vertices.
    pub fn fetch(
        &mut self,
        lanes: Mask,
        mesh: &'a Triangles,
        triangles: &[u32; LANES],
        smooth: Mask,
    ) {
        for lane in lanes {
            self.fetch_one(lane, mesh, triangles[lane], smooth.test(lane));
        }
    }

    #[inline(always)]
    pub fn fetch_one(&mut self, lane: usize, mesh: &'a Triangles, triangle: u32, smooth: bool) {
        let indices = mesh.indices[triangle as usize];
        let fetch = |lanes: &mut [[&'a Vec3; LANES]; 3], vertices: &'a [Vec3]| {
            for (lanes, index) in lanes.iter_mut().zip(indices) {
                lanes[lane] = &vertices[index as usize];
                prefetch::<2, _>(lanes[lane]);
            }
        };
        fetch(&mut self.corners, &mesh.positions);
        if smooth && !mesh.normals.is_empty() {
            fetch(&mut self.normals, &mesh.normals);
            self.smooth |= Mask::of(lane);
        }
    }

    /// The rays are in the triangles' spaces.
    pub fn intersect(&self, origin: &DVec3x8, direction: &DVec3x8, it: &mut TriangleHitsx8) {
        let read = |lanes: &[&Vec3; LANES]| Vec3x8::from_fn(|lane| *lanes[lane]).as_dvec3();
        let a = read(&self.corners[0]);
        let (to_b, to_c) = (read(&self.corners[1]) - a, read(&self.corners[2]) - a);
        let from_a = *origin - a;
        it.normal = to_b.cross(to_c);
        it.area = it.normal.dot(*direction);
        it.distance = -it.normal.dot(from_a) / it.area;
        let across = from_a.cross(*direction);
        let (at_b, at_c) = (-across.dot(to_c), across.dot(to_b));
        let at_a = it.area - at_b - at_c;
        it.weights = DVec3x8::new(at_a, at_b, at_c);
        it.is_inside = at_a.fast_min(at_b).fast_min(at_c).simd_gt(ON_EDGE * it.area.abs());
        it.normal.map_where(self.smooth, |face| {
            // A reversed sheet may keep its vertex normals or not. Normals that point away are no use.
            let [a, b, c] = &self.normals;
            let blend = read(a) * it.weights.x + read(b) * it.weights.y + read(c) * it.weights.z;
            let blend = blend * f64x8::ONE.copysign(blend.dot(face));
            let least = WALL * (blend.length_squared() * direction.length_squared()).sqrt();
            blend.replace_where(!blend.dot(*direction).simd_gt(least), || face)
        });
    }
}

impl TriangleHitsx8 {
    /// Whether a ray is in an upward triangle, or within this `share` of the triangle's size of it.
    pub fn is_within(&self, lane: usize, share: f64) -> bool {
        self.weights.at(lane).min_element() > -share * self.area.at(lane)
    }

    /// The corner that is opposite the edge which a ray is farthest outside.
    pub fn exit(&self, lane: usize) -> usize {
        let [a, b, c] = self.weights.at(lane).to_array();
        let first_two = usize::from(b < a);
        if c < a.min(b) { 2 } else { first_two }
    }
}
