//! The ground, for the user's own rays and poses.

use bevy::{ecs::system::SystemParam, prelude::*, tasks::ComputeTaskPool};

use super::face::GroundFace;
use super::survey::{GroundSurvey, survey};
use crate::contact::{GroundHit, GroundMiss};
use crate::ground::{Ground, Ray, Sides, Surface};
use crate::host::Host;
use crate::{align::pose_transforms, math::portable_angle, settings::AlignToNormal};

/// Casts rays at everything under an [`AlignSurface`](crate::AlignSurface), of every kind, and poses
/// things on it that are not entities.
///
/// It sees the ground as of the last [`AlignSystems::Ground`](crate::AlignSystems::Ground): in
/// `Update`, as it was last drawn. In the first frame it sees what `Startup` has spawned, and
/// [`ground_is_ready`](crate::ground_is_ready) waits for a level that is loading. It reads no component, so it conflicts with no query.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_align::prelude::*;
/// fn find_landing_site(ground: GroundQuery) {
///     let ray = Ray3d::new(Vec3::new(4.0, 100.0, 2.0), Dir3::NEG_Y);
///     if let Some(hit) = ground.cast(ray, f32::INFINITY) {
///         info!("{}° at {}", hit.slope.to_degrees(), hit.point);
///     }
/// }
/// # bevy::ecs::system::assert_is_system(find_landing_site);
/// ```
#[derive(SystemParam)]
pub struct GroundQuery<'w> {
    pub(crate) ground: Res<'w, Ground>,
}

impl GroundQuery<'_> {
    /// The first face, seen from either side, within `max_distance` world units along `ray`.
    ///
    /// The normal is the face's, turned toward the ray's origin. A ray that is not finite hits nothing.
    #[must_use]
    pub fn cast(&self, ray: Ray3d, max_distance: f32) -> Option<GroundHit> {
        self.cast_on_layers(ray, max_distance, u32::MAX)
    }

    /// As [`cast`](Self::cast), at only the surfaces that share a bit with `layers`.
    #[must_use]
    pub fn cast_on_layers(&self, ray: Ray3d, max_distance: f32, layers: u32) -> Option<GroundHit> {
        self.first_hit(ray, max_distance, Sides::Both, |surface| surface.mark.layers & layers != 0)
    }

    /// As [`cast`](Self::cast), at only the surfaces that pass the `filter`.
    ///
    /// It is given the entity that has the mesh or shape, which may be below the one that has the mark.
    #[must_use]
    pub fn cast_filtered(
        &self,
        ray: Ray3d,
        max_distance: f32,
        filter: impl Fn(Entity) -> bool,
    ) -> Option<GroundHit> {
        self.first_hit(ray, max_distance, Sides::Both, |surface| filter(surface.entity))
    }

    pub(super) fn first_hit(
        &self,
        ray: Ray3d,
        max_distance: f32,
        sides: Sides,
        filter: impl Fn(&Surface) -> bool,
    ) -> Option<GroundHit> {
        let usable = ray.origin.is_finite() && ray.direction.is_normalized() && max_distance >= 0.0;
        let line = Ray::new(ray.origin.as_dvec3(), -ray.direction.as_dvec3());
        let hit =
            usable.then(|| self.ground.first_hit(&line, max_distance.into(), sides, filter))??;
        Some(GroundHit {
            surface: hit.surface,
            point: line.point_at(hit.height).as_vec3(),
            normal: Dir3::new(hit.normal.into()).ok()?,
            slope: portable_angle(hit.normal.into(), Vec3::Y),
        })
    }

    /// The ground that an entity with the default settings would stand on at a `point` in world space.
    ///
    /// That is the highest upward face no more than 1 above the point, or else the lowest one above that. Up is
    /// +Y, and every layer counts. So unlike a ray from the sky, it finds the road under a bridge.
    ///
    /// ```
    /// # use bevy::prelude::*;
    /// # use bevy_align::prelude::*;
    /// fn drop_coin(ground: &GroundQuery, from: Vec3) -> Vec3 {
    ///     ground.ground_under(from).map_or(from, |hit| hit.point)
    /// }
    /// ```
    ///
    /// # Errors
    ///
    /// The reason why there is no ground. That is [`GroundMiss::Invalid`] if the point is not finite.
    pub fn ground_under(&self, point: Vec3) -> Result<GroundHit, GroundMiss> {
        let host = Host::unspawned(&self.ground, &default(), Transform::from_translation(point))?;
        let ray = host.ray_at(point.as_dvec3());
        let hit = host.find_ground(&ray)?;
        host.describe(&hit, ray.point_at(hit.height)).ok_or(GroundMiss::Invalid)
    }

    /// The triangle, cell or tile of the hit's surface that is at its point. For the hit of a footprint, which
    /// is on a fitted plane, it is the nearest under or over the point.
    ///
    /// `None` if the surface is gone, or is no longer there.
    #[must_use]
    pub fn face(&self, hit: &GroundHit) -> Option<GroundFace> {
        GroundFace::of(hit, &self.ground)
    }

    /// The ground under the whole [footprint](AlignToNormal::footprint) of these `settings`, from 17 by 17 rays.
    ///
    /// The footprint is held level, with the position, heading and scale of the `transform`, which is in world
    /// space. It lies around the foot, so [`Foot::At`](crate::Foot::At) moves it. Of the settings, up, layers, reach
    /// and step height count too.
    ///
    /// The rays follow the ground outward from the foot, so a storey or a bridge overhead does not count. A closed
    /// shape that stands on the site, such as a boulder, does. Something that fits between two rays is not seen.
    ///
    /// # Errors
    ///
    /// The reason why no ray found ground. That is [`GroundMiss::Invalid`] for a footprint of no size, and
    /// where it would be for [`pose`](Self::pose).
    pub fn survey(
        &self,
        settings: &AlignToNormal,
        transform: Transform,
    ) -> Result<GroundSurvey, GroundMiss> {
        survey(&self.ground, settings, transform)
    }

    /// What an entity with these `settings`, this `transform` and no parent would get in its first
    /// frame, and the ground that it would stand on. Both transforms are in world space.
    ///
    /// There are no meshes here, so [`Foot::Model`](crate::Foot::Model) counts as the origin: use
    /// `Foot::At`. The planet of [`AlignUp::AwayFrom`](crate::AlignUp::AwayFrom) must have
    /// [`AlignSurface`](crate::AlignSurface) or be ground, since no other entity's place is known here.
    ///
    /// # Errors
    ///
    /// The reason why it would have no ground. That is [`GroundMiss::Invalid`], with no warning, if the
    /// settings fail [`check`](AlignToNormal::check), the transform is not finite or the planet is unknown.
    pub fn pose(
        &self,
        settings: &AlignToNormal,
        transform: Transform,
    ) -> Result<(Transform, GroundHit), GroundMiss> {
        let mut pose = Err(GroundMiss::Invalid);
        pose_transforms(&self.ground, settings, &[transform], false, |found| {
            pose = found.and_then(|it| Ok((it.transform, it.hit().ok_or(GroundMiss::Invalid)?)));
        });
        pose
    }

    /// The [`pose`](Self::pose) of each transform, in order, worked out on all compute threads.
    #[must_use]
    pub fn pose_many(
        &self,
        settings: &AlignToNormal,
        transforms: &[Transform],
    ) -> Vec<Result<Transform, GroundMiss>> {
        /// Fewer than this are not worth a task.
        const TASK: usize = 2048;

        let ground = &*self.ground;
        // Hints need the mesh's adjacency, which pays for itself only with at least one ray for each triangle.
        let uses_hint = transforms.len() > TASK && transforms.len() >= ground.triangle_count();
        let fill = |transforms: &[Transform], poses: &mut [Result<Transform, GroundMiss>]| {
            let mut poses = poses.iter_mut();
            pose_transforms(ground, settings, transforms, uses_hint, |found| {
                if let Some(pose) = poses.next() {
                    *pose = found.map(|it| it.transform);
                }
            });
        };
        let mut poses = vec![Err(GroundMiss::Invalid); transforms.len()];
        match ComputeTaskPool::try_get().filter(|it| it.thread_num() > 1 && transforms.len() > TASK)
        {
            None => fill(transforms, &mut poses),
            Some(pool) => drop(pool.scope(|scope| {
                for (transforms, poses) in transforms.chunks(TASK).zip(poses.chunks_mut(TASK)) {
                    scope.spawn(async move { fill(transforms, poses) });
                }
            })),
        }
        poses
    }
}
