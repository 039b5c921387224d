//! A drape, as a game describes it.

use bevy::prelude::*;

use crate::assets::meshes::Generated;

/// Gives its entity a `Mesh3d` of its own: [`mesh`](Self::mesh), placed by the `Transform` and bent to the ground.
/// For a whole model there is [`DrapeModel`](crate::DrapeModel), and either can follow a [`DrapePath`](crate::DrapePath).
///
/// A vertex that is 1 above the entity's origin ends up 1 above the ground, plus the offset. So a flat mesh lies on the
/// ground, and a fence keeps its posts upright. The result is no part of a model. It is ground only if this entity has an
/// [`AlignSurface`](crate::AlignSurface), and never for a drape.
///
/// The ground is the highest within the step height above the origin, or else the lowest over that. A slope that rises
/// away from the origin is followed beyond the step height. Parts with no ground, or on ground steeper than 75°, are
/// left out. If none is left, the entity has no `Mesh3d`.
///
/// Its *host* is the nearest entity at or above it that has or had [`AlignToNormal`](crate::AlignToNormal), or is a
/// moving physics body. That is a dynamic one, or a kinematic one that has no `AlignSurface`. Up and the step height
/// are the host's, or else world +Y and 1. The host's tilt does not count, and the drape lies on no part of it. Ground
/// that is across a sheer drop from the host's is left out.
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
#[require(DrapeRoot, Generated)]
#[non_exhaustive]
pub struct Drape {
    /// Triangles or lines, which must keep `RenderAssetUsages::MAIN_WORLD`. Normals, tangents, UVs, colours and other
    /// attributes of `f32` are kept. Default: the default handle.
    pub mesh: Handle<Mesh>,
    /// World units along up, which keep the ground from showing through. Default: `0.02`.
    pub offset: f32,
    /// It lies only on surfaces that share a bit with this. Default: all bits, which stands for the layers of its
    /// host.
    pub layers: u32,
    /// Ground that is more world units than this below the origin, or above it, is left out. On a path, it counts
    /// from the height of the path. Default: `None`, which stands for the reach of its host, and with no host has no limit.
    pub reach: Option<f32>,
}

impl Default for Drape {
    fn default() -> Self {
        Self::new(default())
    }
}

impl Drape {
    /// The most triangles or lines in one result: 524,288. Beyond it there is no mesh, and one warning.
    pub const MAX_TRIANGLES: usize = 1 << 19;

    pub(crate) const USUAL_OFFSET: f32 = 0.02;

    /// Drapes this mesh, which is not changed.
    #[must_use]
    pub const fn new(mesh: Handle<Mesh>) -> Self {
        Self { mesh, offset: Self::USUAL_OFFSET, layers: u32::MAX, reach: None }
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

    /// Sets [`reach`](Self::reach).
    #[must_use]
    pub fn with_reach(self, reach: f32) -> Self {
        Self { reach: Some(reach), ..self }
    }
}

/// On each entity that has a `Drape` or a `DrapeModel`. It is the *part* that `host/` watches.
#[derive(Component, Default)]
#[component(clone_behavior = Ignore)]
#[require(Transform, Visibility)]
pub(crate) struct DrapeRoot;
