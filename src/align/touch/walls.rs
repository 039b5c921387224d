//! The most air that there is under the walls of a building, or of a wide base.
//!
//! Between two creases of the ground, the air under a straight wall changes evenly, so it is greatest at a crease.
//! Rays therefore go on each side of every edge of a triangle that passes under the wall, however fine the ground is.
//! Evenly spaced rays are added, for ground that has no triangles, and for faces that pass through each other.
//!
//! ```text
//!  ━━━━━━━━━━━━━━━━━━━━━━━━━━━━━━━━━━━━━━━━━━━━  the wall
//!  ──────────╲        ┊      ╱──────────┐┌─────
//!               ╲     ┊   ╱             ││ a crack, which does not count
//!                  ╲  ┊╱
//!                     ┊ the most air
//! ```

use core::ops::{ControlFlow, RangeInclusive};

use bevy::{math::DVec3, prelude::*};
use smallvec::SmallVec;

use crate::align::probe::{SHEER, rise};
use crate::align::raycast::Raycaster;
use crate::align::support::{Sample, Under};
use crate::ground::{Ray, Segment, Surface};

/// How many evenly spaced rays go along a length of the building.
const EVEN_RAYS: f32 = 32.0;
/// As a share of the building's length, the width of a gap between boards or tiles that it still stands on.
const CRACK: f32 = 0.01;
/// As a share of the building's length, air that nobody could see.
const UNSEEN: f32 = 1e-4;

/// The two ends of the bottom of a wall, from the point of the entity's plane.
pub(super) type Wall = [Vec3A; 2];

/// The ground around one entity.
pub(super) struct Site<'a> {
    /// It starts on the entity's plane.
    pub ray: &'a Ray,
    /// The normal of that plane.
    pub normal: Vec3A,
    /// The longer side of the entity's base, in world units.
    pub length: f32,
}

/// The air under one point of a wall.
#[derive(Clone, Copy)]
pub(super) struct Gap {
    pub air: f32,
    pub ground: Sample,
    wall: Wall,
    /// Of the way along the wall.
    share: f32,
}

/// Where triangles pass under a wall, in shares of the way along it.
#[derive(Default)]
struct Crossings {
    /// Where any begins or ends.
    edges: Vec<f32>,
    /// The stretches that have ground which is lower than any that is known. Other ground may cover it.
    low: Vec<RangeInclusive<f32>>,
    /// Whether any of the ground is not made of triangles.
    has_curves: bool,
}

impl Site<'_> {
    /// The most air under the `walls`, at a place that `counts`, or else the air that is `known` already.
    pub fn most_air(
        &self,
        walls: impl Iterator<Item = Wall>,
        known: f32,
        raycaster: &mut Raycaster,
        counts: impl Fn(&Gap, &mut Raycaster) -> bool,
    ) -> f32 {
        let least = known + UNSEEN * self.length + self.ray.tolerance;
        let mut gaps = Vec::new();
        let mut has_curves = false;
        for wall in walls.filter(|&wall| self.run_of(wall).length().is_normal()) {
            let crossings = self.crossings(wall, least, raycaster);
            has_curves |= crossings.has_curves;
            for share in self.places(wall, crossings) {
                gaps.extend(self.gap_at(wall, share, raycaster).filter(|gap| gap.air > least));
            }
        }
        gaps.sort_by(|a, b| b.air.total_cmp(&a.air));
        let is_real = |gap: &Gap, raycaster: &mut Raycaster| {
            !self.is_in_crack(&gap.ground, raycaster) && counts(gap, raycaster)
        };
        match gaps.into_iter().find(|gap| is_real(gap, raycaster)) {
            Some(gap) if has_curves => self.deepest_near(gap, raycaster, is_real).air,
            Some(gap) => gap.air,
            None => known,
        }
    }

    /// The shares of the way along a wall at which to cast a ray.
    fn places(&self, wall: Wall, Crossings { mut edges, low, .. }: Crossings) -> Vec<f32> {
        if low.is_empty() {
            return Vec::new();
        }
        let run = self.run_of(wall).length();
        // Far enough from an edge that rounding cannot put the ray on its other side.
        let beside = (UNSEEN * self.length + 4.0 * self.ray.tolerance) / run;
        edges.sort_by(f32::total_cmp);
        edges.dedup_by(|next, edge| *next - *edge < beside / 2.0);
        let steps = (EVEN_RAYS * (run / self.length).min(2.0)).ceil();
        let even = (0..=steps as u32).map(|step| step as f32 / steps);
        let all = edges.iter().flat_map(|edge| [edge - beside, edge + beside]).chain(even);
        all.filter(|share| low.iter().any(|stretch| stretch.contains(share))).collect()
    }

    /// Ground is low where it leaves more than the `least` air.
    fn crossings(&self, wall: Wall, least: f32, raycaster: &Raycaster) -> Crossings {
        let [from, to] = wall.map(|end| self.ray.origin + end.as_dvec3());
        let middle = from.midpoint(to);
        let column = Segment {
            origin: middle,
            direction: self.ray.up,
            range: (self.ray.min_height - f64::from(self.length), f64::INFINITY),
            padding: (to - middle).abs() + self.ray.rounding(),
        };
        let mut surfaces = SmallVec::<[&Surface; 4]>::new();
        raycaster.ground.along(column, |surface| {
            let is_new = surfaces.iter().all(|other| other.entity != surface.entity);
            if is_new && self.ray.accepts(surface) && (raycaster.filter)(surface) {
                surfaces.push(surface);
            }
        });

        let mut crossings = Crossings::default();
        for surface in surfaces {
            if surface.has_curves() {
                crossings.low.push(0.0..=1.0);
                crossings.has_curves = true;
                continue;
            }
            _ = surface.triangles_in(&column, |corners| {
                if let Some([first, last]) = cut_by_wall(corners, [from, to], self.ray.up) {
                    crossings.edges.extend([first.share, last.share]);
                    if first.air.max(last.air) > least {
                        crossings.low.push(first.share..=last.share);
                    }
                }
                ControlFlow::Continue(())
            });
        }
        crossings
    }

    fn gap_at(&self, wall: Wall, share: f32, raycaster: &mut Raycaster) -> Option<Gap> {
        let up = self.ray.up.as_vec3a();
        let point = wall[0].lerp(wall[1], share);
        let offset = point.reject_from_normalized(up);
        let hit = raycaster.cast_one(&self.ray_at(offset)).ok()?;
        let ground = Sample::new(hit, 0.0, offset, Under::Middle);
        Some(Gap { air: point.dot(up) - ground.height, ground, wall, share })
    }

    /// A ray that prefers ground up to a step above the plane, at an `offset` across up.
    pub fn ray_at(&self, offset: Vec3A) -> Ray {
        let plane = rise(self.normal, offset, self.ray.up.as_vec3a());
        Ray {
            origin: self.ray.origin + offset.as_dvec3(),
            step: self.ray.step + plane.max(0.0),
            reach: self.ray.reach + plane.abs().min(offset.length()),
            ..*self.ray
        }
    }

    /// Whether the ground rises sheerly on two opposite sides of a sample, within a crack's width.
    pub fn is_in_crack(&self, ground: &Sample, raycaster: &mut Raycaster) -> bool {
        let width = CRACK * self.length;
        let (east, north) = self.ray.up.as_vec3a().any_orthonormal_pair();
        // With four ways, one crosses a crack that runs in any direction, and also the place where two meet.
        [east, north, east + north, east - north].into_iter().any(|way| {
            [width, -width].into_iter().all(|distance| {
                let beside = self.ray_at(ground.offset + way.normalize() * distance);
                let beside = raycaster.cast_one(&beside);
                beside.is_ok_and(|hit| hit.height as f32 - ground.height > SHEER * width)
            })
        })
    }

    /// Closes in on the bottom of a hollow that lies between evenly spaced rays.
    fn deepest_near(
        &self,
        mut deepest: Gap,
        raycaster: &mut Raycaster,
        counts: impl Fn(&Gap, &mut Raycaster) -> bool,
    ) -> Gap {
        const HALVINGS: usize = 5;

        let mut stride = self.length / EVEN_RAYS / self.run_of(deepest.wall).length();
        for _ in 0..HALVINGS {
            stride /= 2.0;
            for share in [deepest.share - stride, deepest.share + stride] {
                let gap = self.gap_at(deepest.wall, share.clamp(0.0, 1.0), raycaster);
                if let Some(gap) = gap.filter(|gap| gap.air > deepest.air && counts(gap, raycaster))
                {
                    deepest = gap;
                }
            }
        }
        deepest
    }

    /// From one end of a wall to the other, across up.
    fn run_of(&self, [from, to]: Wall) -> Vec3A {
        (to - from).reject_from_normalized(self.ray.up.as_vec3a())
    }
}

/// A point of the ground under a wall.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Cut {
    /// Of the way along the wall.
    share: f32,
    air: f32,
}

/// The two ends of the part of a triangle that is straight under or over a wall, in the order of the wall.
fn cut_by_wall(corners: [DVec3; 3], [from, to]: [DVec3; 2], up: DVec3) -> Option<[Cut; 2]> {
    let run = (to - from).reject_from_normalized(up);
    let across = up.cross(run);
    let mut ends = SmallVec::<[_; 3]>::new();
    for [a, b] in [[0, 1], [1, 2], [2, 0]].map(|edge| edge.map(|index| corners[index] - from)) {
        let [side_of_a, side_of_b] = [a.dot(across), b.dot(across)];
        if side_of_a * side_of_b <= 0.0 && side_of_a != side_of_b {
            let point = a.lerp(b, side_of_a / (side_of_a - side_of_b));
            let share = point.dot(run) / run.length_squared();
            ends.push((share, ((to - from) * share - point).dot(up)));
        }
    }
    ends.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (first, first_air) = *ends.first()?;
    let (last, last_air) = *ends.last()?;
    let cut_at = |share: f64| {
        let air = first_air.lerp(last_air, (share - first) / (last - first));
        Cut { share: share as f32, air: air as f32 }
    };
    (first.max(0.0) < last.min(1.0)).then(|| [first.max(0.0), last.min(1.0)].map(cut_at))
}

#[test]
fn a_triangle_is_cut_where_it_passes_under_a_wall() {
    let wall = [DVec3::Y, DVec3::new(4.0, 1.0, 0.0)];
    for (name, corners, right) in [
        ("across", [[1, 0, -1], [1, 0, 1], [3, -2, 1]], Some([(0.25, 1.0), (0.5, 2.0)])),
        ("past its end", [[2, 0, -1], [2, 0, 1], [6, 4, 0]], Some([(0.5, 1.0), (1.0, -1.0)])),
        (
            "with an edge under it",
            [[1, 0, 0], [2, 0, 0], [1, 0, 1]],
            Some([(0.25, 1.0), (0.5, 1.0)]),
        ),
        ("beside it", [[1, 0, 1], [2, 0, 1], [1, 0, 2]], None),
        ("beyond it", [[5, 0, -1], [5, 0, 1], [7, 0, 0]], None),
        ("upright", [[1, 0, -1], [1, 0, 1], [1, -3, 0]], None),
    ] {
        let corners = corners.map(|corner| IVec3::from(corner).as_dvec3());
        let right = right.map(|ends| ends.map(|(share, air)| Cut { share, air }));
        assert_eq!(cut_by_wall(corners, wall, DVec3::Y), right, "{name}");
    }
}
