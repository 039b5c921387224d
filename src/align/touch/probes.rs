//! Which points of a tilted model may be the ones that decide its height.
//!
//! The face that a patch found at rest says which of its points matters now: the lowest for an underside, and the
//! highest for a base.

use arrayvec::ArrayVec;
use bevy::prelude::*;

use super::contact::Tilted;
use super::walls::Wall;
use crate::align::support::{Sample, Survey, Under};
use crate::align::{gather::Gathered, options::Uses, pattern::RayPattern};
use crate::ground::Ray;
use crate::model::{BASE_HEIGHT, ModelShape, Patch};
use crate::simd::*;

/// A point of a tilted model whose height over the ground is wanted.
#[derive(Clone, Copy)]
pub(super) struct Probe {
    /// From the point of the entity's plane, if its lift were zero.
    pub point: Vec3A,
    /// The ground near it.
    pub face: Sample,
    pub part: Part,
}

#[derive(Clone, Copy)]
pub(super) enum Part {
    /// It must touch the ground somewhere.
    Underside,
    /// It must be in the air nowhere.
    Base,
}

impl Probe {
    /// The height of the ground under the point, if the face went on that far.
    pub fn expected_ground(&self, up: Vec3A) -> f32 {
        self.face.height_at(self.point.reject_from_normalized(up), up)
    }
}

/// One model as it is tilted, and the ground that its survey found.
pub(super) struct TiltedModel<'a> {
    pub packet: &'a Gathered<'a>,
    pub survey: &'a Survey,
    /// See [`Tilted::ray_on_plane`].
    pub ray: Ray,
    pub plane: Sample,
    faces: &'a [Option<Sample>],
    /// From the model's own space into the world.
    matrix: Mat3A,
    /// From the entity's origin to its foot at rest, in world space.
    foot: Vec3A,
}

impl<'a> TiltedModel<'a> {
    pub fn new(tilted: &Tilted<'a>, survey: &'a Survey, faces: &'a [Option<Sample>]) -> Self {
        let &Tilted { packet, rest, plane, tilt, .. } = tilted;
        let lane = survey.lane;
        Self {
            packet,
            survey,
            ray: tilted.ray_on_plane(lane),
            plane: Sample::of_plane(plane.normal.at(lane).into(), plane.surface[lane]),
            faces,
            matrix: packet.placement.matrix(lane, &tilt.rotation),
            foot: rest.foot_offset(packet.placement, lane),
        }
    }

    pub fn add_probes(&self, probes: &mut Vec<Probe>) {
        let uses = |option| self.packet.settings.uses(option).test(self.survey.lane);
        if !uses(Uses::Underside) {
            return self.probe_upright_base(probes);
        }
        self.probe_underside(probes);
        if uses(Uses::Planted) {
            self.probe_lying_base(probes);
        }
    }

    fn probe_upright_base(&self, probes: &mut Vec<Probe>) {
        for (patch, face) in self.patches_over_ground() {
            let away = self.away_from(face);
            // The point of a quarter is beside the base, and not on it.
            let highest = if self.survey.is_coarse {
                patch.farthest(away, f32::NEG_INFINITY)
            } else {
                Some(farthest(patch, away))
            };
            probes.extend(highest.map(|point| self.probe(point, *face, Part::Base)));
        }
    }

    /// Probes each patch that could be the first to touch. On smooth ground most of a rock cannot, so its vertices are
    /// not read.
    fn probe_underside(&self, probes: &mut Vec<Probe>) {
        /// As a share of the model's length, how far smooth ground may be from the face that predicts it.
        const SURPRISE: f32 = 0.1;
        /// Ground is rough if it is farther from the plane than this share of the model's length.
        const ROUGH: f32 = 0.15;

        let up = self.ray.up.as_vec3a();
        let length = self.pattern().shape().map_or(0.0, |shape| shape.length_through(self.matrix));
        let mut centres = ArrayVec::<_, { ModelShape::SURFACE_PATCHES }>::new();
        let mut is_rough = false;
        let mut least = f32::INFINITY;
        for (patch, face) in self.patches_over_ground() {
            let centre = self.place(patch.point);
            let offset = centre.reject_from_normalized(up);
            let ground = face.height_at(offset, up);
            let gap = centre.dot(up) - ground;
            is_rough |= (ground - self.plane.height_at(offset, up)).abs() > ROUGH * length;
            least = least.min(gap);
            centres.push((patch, face, offset, gap));
        }
        for &(patch, face, offset, gap) in &centres {
            // On a boulder, the tilt can take a patch far from the face that it found.
            let face = if is_rough { self.face_near(offset) } else { *face };
            let away = self.away_from(&face);
            let deepest_vertex = patch.radius * away.length() / face.normal.dot(up);
            if is_rough || gap - deepest_vertex <= least + SURPRISE * length {
                probes.push(self.probe(farthest(patch, -away), face, Part::Underside));
            }
        }
    }

    /// The base of a model that lies is what is lowest as it lies, pressed flat.
    fn probe_lying_base(&self, probes: &mut Vec<Probe>) {
        let Gathered { settings, placement, .. } = self.packet;
        let lane = self.survey.lane;
        let top = placement.top(settings, lane);
        // Dotted with a point of the model, this gives its height as the model lies and is scaled.
        let upward = placement.local.scale.at(lane) * top;
        let bottom = placement.foot.at(lane).dot(top);
        let top_of_base = bottom + BASE_HEIGHT * placement.lying_height.at(lane);
        let upward_length = upward.length();
        let press_flat =
            |point: Vec3| point - upward * ((point.dot(upward) - bottom) / upward.length_squared());
        for (patch, face) in self.patches_over_ground() {
            if !patch.may_reach_down_to(top_of_base, upward, upward_length) {
                continue;
            }
            let away = self.away_from(face);
            let mut highest: Option<(Vec3, f32)> = None;
            let mut consider = |point: Vec3| {
                let point = press_flat(point);
                let height = point.dot(away);
                if highest.is_none_or(|(_, greatest)| height >= greatest) {
                    highest = Some((point, height));
                }
            };
            patch.visit_vertices_up_to(top_of_base, upward, &mut consider);
            if patch.point.dot(upward) <= top_of_base {
                consider(patch.point);
            }
            probes.extend(highest.map(|(point, _)| self.probe(point, *face, Part::Base)));
        }
    }

    /// The long walls of a wide base.
    pub fn walls(&self) -> impl Iterator<Item = Wall> {
        let walls = self.pattern().shape().into_iter().flat_map(|shape| &shape.walls);
        walls.map(|ends| ends.map(|end| self.place(end)))
    }

    /// The longer side of the base, in world units.
    pub fn base_length(&self) -> f32 {
        let half_size = self.pattern().shape().map_or(Vec2::ZERO, |shape| shape.half_size);
        let stretch = (0..3).map(|axis| self.matrix.col(axis).length()).fold(0.0, f32::max);
        2.0 * half_size.max_element() * stretch
    }

    /// Of the ground on the entity's level that is known, that which is nearest to an `offset`.
    pub fn face_near(&self, offset: Vec3A) -> Sample {
        let distance = |face: &Sample| face.offset.distance_squared(offset);
        let faces = self.faces.iter().flatten().copied().filter(|face| face.under != Under::Middle);
        faces.min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or(self.plane)
    }

    fn pattern(&self) -> RayPattern<'a> {
        self.packet.settings.pattern(self.survey.lane)
    }

    /// Each patch that has ground on the entity's level, and that ground. With no faces, the plane stands for all.
    fn patches_over_ground(&self) -> impl Iterator<Item = (&'a Patch, &Sample)> {
        let patches = self.pattern().patches(self.survey.is_coarse);
        patches.iter().enumerate().filter_map(|(index, patch)| {
            let face = self.faces.get(index).map_or(Some(&self.plane), Option::as_ref)?;
            Some((patch, face))
        })
    }

    /// Dotted with a point of the model, this grows with the point's height over a face.
    fn away_from(&self, face: &Sample) -> Vec3 {
        Vec3::from(self.matrix.transpose() * face.normal)
    }

    fn probe(&self, point: Vec3, face: Sample, part: Part) -> Probe {
        Probe { point: self.place(point), face, part }
    }

    /// Where a point of the model's own space is from the point of the plane, if the lift were zero.
    fn place(&self, point: Vec3) -> Vec3A {
        self.matrix * Vec3A::from(point) - self.foot
    }
}

/// The point of a patch that is farthest along a `direction`: its own, unless a vertex is farther.
fn farthest(patch: &Patch, direction: Vec3) -> Vec3 {
    patch.farthest(direction, patch.point.dot(direction)).unwrap_or(patch.point)
}
