//! Which triangle, cell or tile of a surface is at a point.

use bevy::{math::DVec3, prelude::*};

use super::ray::Ray;
use crate::ground::shapes::{CompoundShape, Crossing, GridShape, Ranking, TileGrid};
use crate::ground::surfaces::Surface;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Piece {
    /// The number and the order of the corners are the user's. The corners are in local space.
    Triangle {
        number: usize,
        corners: [Vec3; 3],
        weights: Vec3,
    },
    Cell(UVec2),
    /// Of a shape that has no numbered pieces.
    Other,
}

impl Surface {
    /// The piece that the ray's origin is on. If it is on none, the nearest along the ray, upper sides first.
    pub fn piece_near(&self, ray: &Ray) -> Option<Piece> {
        let search =
            |range, step, two_sided| self.piece_on(ray, Ranking::new(range, step, two_sided));
        let rounding = 2.0 * ray.rounding();
        let nearest = search((-rounding, rounding), rounding, true).or_else(|| {
            let first = search((f64::NEG_INFINITY, f64::INFINITY), 0.0, false)?;
            let above = search((0.0, -first.1), 0.0, false);
            above.filter(|it| it.2).or(Some(first))
        });
        nearest.map(|it| it.0)
    }

    /// The piece that the `ranking` chooses, its height on the ray, and whether it faces up.
    fn piece_on(&self, ray: &Ray, ranking: Ranking) -> Option<(Piece, f64, bool)> {
        let mut line = self.line(ray, ranking);
        let collider = self.shape.downcast_ref::<CompoundShape>();
        let mesh = self.mesh.as_deref().or(collider.and_then(CompoundShape::mesh));
        let triangle = mesh.and_then(|it| it.triangle_on(&mut line));
        if self.mesh.is_none() {
            // The other parts of a collider count only if they are better than its triangles.
            self.shape.cross(&mut line);
        }
        let Crossing { distance, normal } = line.best.or(triangle.map(|it| it.1))?;
        let point = line.point_at(distance);
        let piece = if let (Some(mesh), Some((triangle, _)), None) = (mesh, triangle, line.best) {
            let mut corners = mesh.triangles().corners(triangle);
            if collider.is_some_and(|it| it.is_reversed) {
                corners.swap(1, 2);
            }
            let number = mesh.triangles().original_number(triangle);
            Piece::Triangle { number, corners, weights: weights_of(point, corners) }
        } else if let Some(grid) = self.shape.downcast_ref::<GridShape>() {
            Piece::Cell(grid.cell_at(point.xz()))
        } else if let Some(tiles) = self.shape.downcast_ref::<TileGrid>() {
            Piece::Cell(tiles.tile_at_edge(point.xy(), normal.xy()))
        } else {
            Piece::Other
        };
        Some((piece, distance, line.ranking.is_upward()))
    }

    /// Whether a point in world space is inside this 2D ground: under an upper side, with no underside between.
    #[cfg(feature = "picking")]
    pub fn covers(&self, point: DVec3) -> bool {
        let crossing = |up: DVec3, ranking| {
            let mut line = self.line(&Ray::new(point, up), ranking);
            line.two_sided = false;
            self.shape.cross(&mut line);
            line.best.filter(|_| line.ranking.is_upward())
        };
        let up = self.to_world().matrix3.y_axis.normalize();
        crossing(up, Ranking::new((0.0, f64::INFINITY), 0.0, false)).is_some_and(|top| {
            let reach = top.distance + Ray::new(point, up).rounding();
            crossing(-up, Ranking::new((-reach, 0.0), 0.0, false)).is_none()
        })
    }
}

/// The barycentric weights of a point in a triangle's plane.
fn weights_of(point: DVec3, corners: [Vec3; 3]) -> Vec3 {
    let [a, b, c] = corners.map(|it| it.as_dvec3() - point);
    let normal = (b - a).cross(c - a);
    let areas = DVec3::from([b.cross(c), c.cross(a), a.cross(b)].map(|it| it.dot(normal).max(0.0)));
    (areas / areas.element_sum()).as_vec3()
}
