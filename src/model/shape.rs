//! What is kept of a model's triangles, for putting it on the ground.

use std::sync::Arc;

use bevy::{asset::UntypedAssetId, prelude::*};

use super::base::Base;
use super::patches::{Patch, around, corners, divide, reach_along};
use super::rim::walls_of;
use super::soles::inner_soles;
use crate::math::rotation_arc;
use crate::settings::{AlignToNormal, Foot};

/// The measurements of an entity's model, which all entities with that model share.
#[derive(Component, Clone, Deref)]
#[component(clone_behavior = Ignore)]
pub(crate) struct ModelShape(Arc<Measurements>);

impl PartialEq for ModelShape {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0) || self.0 == other.0
    }
}

/// In the entity's own space and units. With no model, all are zero or empty.
#[derive(Default, PartialEq)]
pub(crate) struct Measurements {
    /// The point that is put on the ground. For `Foot::Underside`, the middle of the model's bounds.
    pub foot: Vec3,
    /// Half the width and length of the base's bounds.
    pub half_size: Vec2,
    /// For `Foot::Corners`, the [`inner_soles`] of the base.
    pub inner_soles: Vec<Vec2>,
    /// The foot that it would have if it stood upright, and the bounds of its base. `None` with no model.
    pub standing: Option<(Vec3, Rect)>,
    /// Along the model's up.
    pub height: f32,
    /// For `Foot::Underside`, the sides of the model's bounds.
    pub size: Vec3,
    /// Of the whole surface for `Foot::Underside`, or else of the base for `planted`.
    pub patches: Vec<Patch>,
    /// For a base that is narrow, as a trunk's is: four patches, whose points are the corners of its bounds.
    pub quarters: Vec<Patch>,
    /// For a base that is wide: the two ends of each of its long walls.
    pub walls: Vec<[Vec3; 2]>,
    /// No point of a patch or a wall is farther than this from the origin.
    pub radius: f32,
    /// The assets that had yet to load, and so were left out.
    pub awaited: Vec<UntypedAssetId>,
}

/// The settings that a measurement depends on.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Request {
    model_up: Dir3,
    foot: Foot,
    is_planted: bool,
}

impl Request {
    /// `None` for settings that need no model.
    pub fn of(settings: &AlignToNormal) -> Option<Self> {
        let &AlignToNormal { model_up, foot, planted: is_planted, embed, .. } = settings;
        let is_needed = (foot.is_measured() || is_planted || embed > 0.0) && model_up.is_finite();
        let foot = if foot.is_measured() { foot } else { Foot::Model };
        is_needed.then_some(Self { model_up, foot, is_planted })
    }
}

impl ModelShape {
    /// How many patches a base has.
    pub const BASE_PATCHES: usize = 24;
    /// How many patches a whole surface has.
    pub const SURFACE_PATCHES: usize = 64;

    /// Whether an entity with these settings has its model measured.
    pub fn is_needed_by(settings: &AlignToNormal) -> bool {
        Request::of(settings).is_some()
    }

    /// Measures triangles that are in the entity's own space. Those that are not finite are left out.
    pub(super) fn of(
        mut triangles: Vec<[Vec3; 3]>,
        request: Request,
        awaited: Vec<UntypedAssetId>,
    ) -> Self {
        triangles.retain(|[a, b, c]| (*a + *b + *c).is_finite());
        let measured = Some(measure(&triangles, request))
            .filter(|it| (it.foot + it.half_size.extend(it.height) + it.radius).is_finite());
        Self(Arc::new(Measurements { awaited, ..measured.unwrap_or_default() }))
    }

    /// The longest side of the [`size`](Measurements::size), after a `matrix` has scaled it.
    pub fn length_through(&self, matrix: Mat3A) -> f32 {
        (0..3).map(|axis| matrix.col(axis).length() * self.size[axis]).fold(0.0, f32::max)
    }

    /// The least and the greatest dot product of a `direction` with a point of the patches.
    pub fn extent_along(&self, direction: Vec3) -> (f32, f32) {
        (-reach_along(&self.patches, -direction), reach_along(&self.patches, direction))
    }
}

fn measure(
    triangles: &[[Vec3; 3]],
    Request { model_up, foot, is_planted }: Request,
) -> Measurements {
    /// An origin in the lowest quarter of a model is where its artist meant the ground to be.
    const ROOTS: f32 = 0.25;
    /// A base is narrow if it is no wider than this share of the model's height.
    const NARROW: f32 = 0.4;

    let from_upright = rotation_arc(Vec3::Y, *model_up);
    let stand_up = |corners: &[Vec3; 3]| corners.map(|it| from_upright.conjugate() * it);
    let upright: Vec<_> = triangles.iter().map(stand_up).collect();
    let base = if foot == Foot::Corners { Base::of_vehicle(&upright) } else { Base::of(&upright) };
    let (Rect { min, max }, sole) = (base.bounds, |at| from_upright * base.sole(at));
    let mut measured = Measurements {
        foot: sole(base.bounds.center()),
        half_size: base.bounds.half_size(),
        height: base.model_height,
        ..default()
    };
    if foot == Foot::Rooted && (0.0..=ROOTS * base.model_height).contains(&-base.lowest) {
        measured.foot = from_upright * base.sole(base.bounds.center()).with_y(0.0);
    }
    if foot == Foot::Corners {
        measured.inner_soles = inner_soles(&base);
    }
    measured.standing = Some((measured.foot, base.bounds));
    if foot == Foot::Underside {
        let bounds = |(min, max): (Vec3, Vec3), &point| (min.min(point), max.max(point));
        let (min, max) = triangles.as_flattened().iter().fold((Vec3::MAX, Vec3::MIN), bounds);
        measured.foot = min.midpoint(max);
        measured.size = max - min;
        let corners = corners(triangles, measured.size);
        measured.patches = divide(triangles, &corners, ModelShape::SURFACE_PATCHES, |point| point);
    } else if is_planted {
        measured.patches =
            divide(&base.triangles, &[], ModelShape::BASE_PATCHES, |point| sole(point.xz()));
        if base.bounds.size().max_element() <= NARROW * base.model_height {
            let corners = [min, min.with_x(max.x), max, min.with_y(max.y)].map(sole);
            measured.quarters = around(corners, measured.patches.iter().flat_map(Patch::vertices));
        } else {
            measured.walls = walls_of(&base).into_iter().map(|ends| ends.map(sole)).collect();
        }
    }
    let patches = measured.patches.iter().chain(&measured.quarters);
    let points = patches.flat_map(|patch| patch.vertices().chain([patch.point]));
    measured.radius = points.map(|point| point.length()).fold(0.0, f32::max);
    measured
}
