//! One shape, placed in the world.

use core::any::Any;
use std::sync::Arc;

use bevy::{
    math::{DAffine3, DMat3, DVec3},
    prelude::*,
};
use smallvec::SmallVec;

use crate::ground::index::transformed_box;
use crate::ground::shapes::{
    CompoundShape, FunctionShape, GridShape, GroundShape, HeightField, MeshShape,
};
use crate::world::hierarchy::{Hierarchy, WorldTransform, try_invert, with_depth};
use crate::{compat::bounding::Aabb3d, settings::AlignSurface};

/// How far apart rounding can put two `f32` positions that were meant to be one, relative to their
/// distance from the origin.
const ROUNDING: f64 = 2.0 * f32::EPSILON as f64;

/// The distance, in world units, within which two places near `point` cannot be told apart.
pub(crate) fn tolerance_at(point: DVec3) -> f64 {
    ROUNDING * point.abs().max_element().max(1.0)
}

pub(crate) struct Surface {
    pub entity: Entity,
    pub mark: AlignSurface,
    pub world: WorldTransform,
    /// The orientation of `world`.
    pub rotation: Quat,
    pub parent: Option<Entity>,
    /// The aligned entities among this one and its ancestors, nearest first.
    pub carriers: SmallVec<[Entity; 2]>,
    pub shape: Arc<dyn GroundShape>,
    /// The shape again, if it is a mesh.
    pub mesh: Option<Arc<MeshShape>>,
    /// The shape again, if it is a height field.
    pub heights: Option<Arc<dyn HeightField>>,
    pub to_local: DMat3,
    /// Whether `to_local` is the identity, as it is for most terrain.
    pub is_only_translated: bool,
    /// Local units along each axis that one world unit can amount to.
    pub stretch: DVec3,
    /// Whether it has ever been moved or edited.
    pub has_changed: bool,
    /// Whether it has ever been moved.
    pub has_moved: bool,
    /// Whether the plugin has made it from other ground.
    pub is_generated: bool,
}

impl Surface {
    /// `None` if the transform is not finite or flattens the shape.
    pub fn new(
        entity: Entity,
        mark: AlignSurface,
        shape: Arc<dyn GroundShape>,
        hierarchy: &Hierarchy,
    ) -> Option<Self> {
        let mut world = hierarchy.world_transform(entity)?;
        let to_world = &mut world.affine;
        if shape.is_planar() {
            to_world.matrix3 = with_depth(to_world.matrix3);
        }
        let to_local = try_invert(to_world.matrix3).filter(|_| to_world.is_finite())?;
        let stretch = DVec3::from_array([0, 1, 2].map(|axis| to_local.row(axis).length()));
        let (mesh, heights) = (as_mesh(&shape), as_heights(&shape));
        Some(Self {
            entity,
            mark,
            world,
            rotation: world.orientation(),
            parent: hierarchy.ancestors(entity).nth(1),
            carriers: hierarchy.aligned_ancestors(entity),
            shape,
            mesh,
            heights,
            to_local,
            is_only_translated: to_local == DMat3::IDENTITY,
            stretch,
            has_changed: false,
            has_moved: false,
            is_generated: false,
        })
    }

    pub fn to_world(&self) -> &DAffine3 {
        &self.world.affine
    }

    pub fn is_planar(&self) -> bool {
        self.shape.is_planar()
    }

    /// Whether it is 3D ground that the game has made. Only that bears a drape, since drapes that lay on one another
    /// would make each other again without end.
    pub fn is_terrain(&self) -> bool {
        !self.is_generated && !self.is_planar()
    }

    /// Whether the two differ in nothing but their shapes.
    pub fn is_placed_like(&self, other: &Self) -> bool {
        (self.mark, self.world, self.parent) == (other.mark, other.world, other.parent)
            && self.carriers == other.carriers
    }

    /// The motion from an `earlier` placing to this one, in world space, if it is rigid and they differ in no more.
    pub fn rigid_motion_since(&self, earlier: &Self) -> Option<DAffine3> {
        /// Of a matrix that is made in `f64`.
        const ROUNDING: f64 = 1e-12;

        let turn = self.to_world().matrix3 * earlier.to_local;
        let is_rotation = (turn.transpose() * turn).abs_diff_eq(DMat3::IDENTITY, ROUNDING)
            && turn.determinant() > 0.0;
        let links = |it: &Self| (it.mark, it.parent, it.world.body);
        let translation = self.to_world().translation - turn * earlier.to_world().translation;
        (is_rotation && links(self) == links(earlier) && self.carriers == earlier.carriers)
            .then_some(DAffine3 { matrix3: turn, translation })
    }

    pub fn triangle_count(&self) -> usize {
        self.mesh.as_ref().map_or(0, |mesh| mesh.triangles().indices.len())
    }

    /// The AABB in world space.
    pub fn bounds(&self) -> Aabb3d {
        let bounds = self.box_in_world(self.shape.bounds());
        let Some(mesh) = self.mesh.as_ref().filter(|_| !self.is_only_translated) else {
            return bounds;
        };
        // The box around a tilted box is up to three times the area of a rock in it.
        let ((centre, radius), to_world) = (mesh.bounding_sphere(), self.to_world());
        let reach =
            radius * DVec3::from_array([0, 1, 2].map(|axis| to_world.matrix3.row(axis).length()));
        let centre = to_world.transform_point3(centre);
        let ball = self.padded(centre - reach, centre + reach);
        Aabb3d { min: bounds.min.max(ball.min), max: bounds.max.min(ball.max) }
    }

    /// The box in world space around a local one, and around all that can graze it.
    pub fn box_in_world(&self, local: Aabb3d) -> Aabb3d {
        let corners = [local.min.as_dvec3(), local.max.as_dvec3()];
        let [min, max] = transformed_box(self.to_world(), corners);
        self.padded(min, max)
    }

    fn padded(&self, min: DVec3, max: DVec3) -> Aabb3d {
        let finite = |v: DVec3| DVec3::select(v.is_finite_mask(), v, DVec3::ZERO);
        let padding = 2.0 * tolerance_at(finite(min)).max(tolerance_at(finite(max)));
        let padding = padding + tolerance_at(self.to_world().translation);
        Aabb3d { min: (min - padding).as_vec3a(), max: (max + padding).as_vec3a() }
    }

    /// A ray's origin and direction as the shape sees them.
    #[inline(always)]
    pub fn in_local_space(&self, origin: DVec3, direction: DVec3) -> (DVec3, DVec3) {
        let origin = origin - self.to_world().translation;
        if self.is_only_translated {
            (origin, direction)
        } else {
            (self.to_local * origin, self.to_local * direction)
        }
    }
}

/// The mesh that a shape is, if it is nothing else.
fn as_mesh(shape: &Arc<dyn GroundShape>) -> Option<Arc<MeshShape>> {
    if let Some(collider) = shape.downcast_ref::<CompoundShape>() {
        return collider.only_mesh().cloned();
    }
    downcast(shape)
}

fn as_heights(shape: &Arc<dyn GroundShape>) -> Option<Arc<dyn HeightField>> {
    let grid = downcast::<GridShape>(shape).map(|it| it as _);
    grid.or_else(|| downcast::<FunctionShape>(shape).map(|it| it as _))
}

fn downcast<S: GroundShape>(shape: &Arc<dyn GroundShape>) -> Option<Arc<S>> {
    (shape.clone() as Arc<dyn Any + Send + Sync>).downcast().ok()
}
