//! Reading the faces of the ground that are over or under a drape.

use core::ops::ControlFlow;

use bevy::{math::DVec3, prelude::*};
use smallvec::SmallVec;

use super::cell::{Cell, Edge, edges_of};
use super::cover::{Cover, touch};
use super::{linear::Linear, sampling::Sampler};
use crate::drape::{component::Drape, error::DrapeError, site::Site};
use crate::ground::Surface;

/// Other storeys and undersides count here too, so this is more than a result may have.
const MOST_FACES: usize = 2 * Drape::MAX_TRIANGLES;
/// A face that rises by more than this for each unit is a wall, which neither is ground nor hides any.
const WALL: f64 = 1e4;

/// A cell for each face in the `cover`. Both have their zero at the point `origin` of the site. The
/// `whole_area` of the drape says how closely curved ground is followed.
pub(super) fn gather(
    site: &Site,
    origin: Vec3,
    cover: &Cover,
    whole_area: f32,
    rounding: f32,
) -> Result<Vec<Cell>, DrapeError> {
    let in_site = |area: Rect| Rect { min: area.min + origin.xz(), max: area.max + origin.xz() };
    let areas: SmallVec<[Rect; 1]> =
        cover.areas.iter().map(|area| in_site(area.inflate(rounding))).collect();
    let mut gathering = Gathering {
        site,
        origin,
        areas: &areas,
        near: cover.bounds.inflate(cover.bounds.size().max_element() + site.fineness),
        whole_area,
        rounding,
        cells: Vec::with_capacity(64),
    };
    for surface in site.surfaces_in(areas.iter().copied()) {
        if gathering.add_triangles(surface).is_break() || gathering.add_curves(surface).is_break() {
            return Err(DrapeError::TooLarge);
        }
    }
    Ok(gathering.cells)
}

struct Gathering<'a> {
    site: &'a Site<'a>,
    origin: Vec3,
    /// Those of the cover, in the site's space.
    areas: &'a [Rect],
    /// Faces are cut off here, since far corners would make for coarse rounding.
    near: Rect,
    whole_area: f32,
    rounding: f32,
    cells: Vec<Cell>,
}

impl Gathering<'_> {
    fn add_triangles(&mut self, surface: &Surface) -> ControlFlow<()> {
        let site = self.site;
        let mut triangles = Vec::with_capacity(64);
        for &area in self.areas {
            surface.triangles_in(&site.column(area), |[a, b, c]| {
                let corners @ [a, b, c] =
                    [site.point_from(a), site.point_from(b), site.point_from(c)];
                let low = a.min(b).min(c);
                let bounds = Rect { min: low.xz().as_vec2(), max: a.max(b).max(c).xz().as_vec2() };
                if touch(bounds, area) && low.y >= site.ray.min_height {
                    triangles.push(corners);
                }
                within_limit(triangles.len())
            })?;
        }
        if self.areas.len() > 1 {
            let bits =
                |corners: &[DVec3; 3]| corners.map(|corner| corner.to_array().map(f64::to_bits));
            triangles.sort_unstable_by_key(bits);
            triangles.dedup();
        }
        triangles.into_iter().try_for_each(|corners| self.add(corners, surface.mark.two_sided))
    }

    fn add_curves(&mut self, surface: &Surface) -> ControlFlow<()> {
        let site = self.site;
        let mut areas = Vec::new();
        for part in surface.curved_bounds().into_iter().map(|bounds| site.area_of(bounds)) {
            let touched = self.areas.iter().filter(|area| touch(**area, part));
            areas.extend(touched.map(|area| area.intersect(part)));
        }
        if areas.is_empty() {
            return ControlFlow::Continue(());
        }
        let height_of_rays = self.origin.y;
        let height = |at: Vec2| site.sample(surface, vec3(at.x, height_of_rays, at.y));
        let sampler = Sampler::new(site.fineness, self.whole_area, height);
        sampler.sample(&areas, Drape::MAX_TRIANGLES, &mut |corners| {
            self.add(corners.map(|corner| corner.as_dvec3()), false)
        })
    }

    /// Takes a triangle in the site's space.
    fn add(&mut self, [a, b, c]: [DVec3; 3], is_two_sided: bool) -> ControlFlow<()> {
        let normal = (b - a).cross(c - a);
        let gradient = normal.xz() / -normal.y;
        if gradient.length_squared() < WALL * WALL {
            let origin = self.origin.as_dvec3();
            let first = a - origin;
            let plane = Linear {
                at_origin: (first.y - gradient.dot(first.xz())) as f32,
                gradient: gradient.as_vec2(),
            };
            let [b, c] = if normal.y > 0.0 { [c, b] } else { [b, c] };
            let edge = |from: DVec3, to: DVec3| Edge {
                start: (from - origin).xz().as_vec2(),
                bound: Linear::left_of((from - origin).xz(), (to - origin).xz()),
            };
            let edges = SmallVec::from_buf([edge(a, b), edge(b, c), edge(c, a)]);
            let face = Cell::new(edges, plane, normal.y < 0.0 && !is_two_sided);
            if self.near.contains(face.bounds.min) && self.near.contains(face.bounds.max) {
                self.cells.push(face);
            } else {
                self.cells.extend(self.near_part_of(&face));
            }
        }
        within_limit(self.cells.len())
    }

    fn near_part_of(&self, face: &Cell) -> Option<Cell> {
        let whole = Cell::new(edges_of(self.near), face.plane, face.is_underside);
        face.edges.iter().try_fold(whole, |part, edge| part.clipped(edge.bound, self.rounding))
    }
}

fn within_limit(faces: usize) -> ControlFlow<()> {
    if faces > MOST_FACES { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
}
