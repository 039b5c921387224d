//! A drape, as a game describes it.

use bevy::prelude::*;

use crate::{assets::meshes::Generated, world::warn_once::Warning};

/// Gives its entity a `Mesh3d` of its own: [`mesh`](Self::mesh), placed by the `Transform` and bent to the ground.
///
/// Each point keeps its height over the entity's origin as its height over the ground, plus the offset. So a flat
/// mesh lies on the ground, and a fence keeps its posts upright. The result is neither ground nor part of a model.
///
/// The ground is the highest within the step height above the origin, or else the lowest over that. Pieces with no
/// ground, or on ground steeper than 75°, are left out. If none is left, the entity has no `Mesh3d`.
///
/// Up and the step height are those of its *host*: the nearest entity at or above it that has or had
/// [`AlignToNormal`](crate::AlignToNormal), or is a moving physics body. That is a dynamic one, or a kinematic one that has no `AlignSurface`. With no settings to
/// take them from, they are world +Y and 1. The host's tilt does not count, and the drape lies on no part of it.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_align::prelude::*;
/// # fn spawn(mut commands: Commands, mut meshes: ResMut<Assets<Mesh>>) {
/// let carpet = meshes.add(Plane3d::default().mesh().size(4.0, 30.0));
/// commands.spawn((Drape::new(carpet), Transform::from_xyz(10.0, 5.0, 0.0)));
/// # }
/// ```
#[derive(Component, Reflect, Clone, Debug, PartialEq)]
#[reflect(Component, Default, Clone, Debug, PartialEq)]
#[type_path = "bevy_align"]
#[require(Transform, Visibility, Generated)]
#[non_exhaustive]
pub struct Drape {
    /// Triangles, which must keep `RenderAssetUsages::MAIN_WORLD`. Normals, tangents, UVs, colours and other
    /// attributes of `f32` are kept. Default: the default handle.
    pub mesh: Handle<Mesh>,
    /// World units along up, which keep the ground from showing through. Default: `0.02`.
    pub offset: f32,
    /// It lies only on surfaces that share a bit with this. Default: all bits, which stands for the layers of its
    /// host.
    pub layers: u32,
}

impl Default for Drape {
    fn default() -> Self {
        Self::new(default())
    }
}

impl Drape {
    /// The most triangles in one result: 524,288. Beyond it there is no mesh, and one warning.
    pub const MAX_TRIANGLES: usize = 1 << 19;

    pub(super) const USUAL_OFFSET: f32 = 0.02;

    /// Drapes this mesh, which is not changed.
    #[must_use]
    pub const fn new(mesh: Handle<Mesh>) -> Self {
        Self { mesh, offset: Self::USUAL_OFFSET, layers: u32::MAX }
    }

    /// Sets [`offset`](Self::offset).
    #[must_use]
    pub fn with_offset(self, offset: f32) -> Self {
        Self { offset, ..self }
    }

    /// Sets [`layers`](Self::layers).
    #[must_use]
    pub fn with_layers(self, layers: u32) -> Self {
        Self { layers, ..self }
    }
}

/// Why there is no result.
#[derive(thiserror::Error, Clone, Copy, Debug, PartialEq)]
pub(super) enum DrapeError {
    #[error(
        "its mesh has gone to the GPU. Include `RenderAssetUsages::MAIN_WORLD` in the mesh's usage."
    )]
    OnGpu,
    #[error("its mesh is not made of triangles. Give it positions, in a triangle list or strip.")]
    NotTriangles,
    #[error("its offset or transform is not finite, or its scale is zero. Mend that.")]
    Unplaced,
    #[error(
        "an ancestor has a disabling component of the game's, or its hierarchy has a cycle. Disable it together with its \
         ancestor, or mend the cycle."
    )]
    Unrooted,
    #[error(
        "it would have more than {} triangles. Split it, or make it smaller. On a function, a larger offset needs fewer.",
        Drape::MAX_TRIANGLES
    )]
    TooLarge,
}

impl Warning for DrapeError {
    fn message(&self, who: &str) -> String {
        format!("Not draping {who}: {self}")
    }
}
