//! How a batch searches one surface for one ray.

use bevy::{math::DVec3, prelude::*};

use super::packet::Rayx8;
use super::ray::{Filter, Ray};
use super::{heights::HeightView, mesh_view::MeshView};
use crate::{ground::surfaces::Surface, simd::*};

/// A surface that a batch can search for a ray.
#[derive(Clone, Copy)]
pub(super) enum View<'a> {
    Mesh(MeshView<'a>),
    Heights(HeightView<'a>),
}

impl<'a> View<'a> {
    #[inline(always)]
    pub fn new(surface: &'a Surface, ray: &Ray, uses_hint: bool, filter: Filter) -> Option<Self> {
        if !ray.accepts(surface) || !surface.carriers.is_empty() && !filter(surface) {
            return None;
        }
        let mesh = MeshView::new(surface, ray, uses_hint).map(Self::Mesh);
        mesh.or_else(|| HeightView::new(surface, ray).map(Self::Heights))
    }
}

/// The view of the last ray, which most often serves for the next.
#[derive(Default)]
pub(super) struct LastView<'a> {
    kind: Option<RayKind>,
    view: Option<View<'a>>,
}

/// All that decides the [`View`] of a ray that is not radial.
#[derive(PartialEq)]
struct RayKind {
    surface: Entity,
    up: DVec3,
    layers: u32,
    body: Option<Entity>,
    uses_hint: bool,
}

impl<'a> LastView<'a> {
    /// The view of the ray in a lane. The `filter` must be the same in every call.
    #[inline(always)]
    pub fn get(
        &mut self,
        surface: &'a Surface,
        rays: &Rayx8,
        lane: usize,
        filter: Filter,
    ) -> Option<&View<'a>> {
        let kind = RayKind {
            surface: surface.entity,
            up: rays.up.at(lane),
            layers: rays.layers[lane],
            body: rays.body[lane],
            uses_hint: rays.uses_hint.test(lane),
        };
        let is_radial = rays.radial.test(lane);
        if is_radial || self.kind.as_ref() != Some(&kind) {
            self.view = View::new(surface, &rays.at(lane), kind.uses_hint, filter);
            self.kind = (!is_radial).then_some(kind);
        }
        self.view.as_ref()
    }
}
