//! A draped model, as a game describes it.

use bevy::prelude::*;

use crate::drape::component::Drape;

/// On the root of a model, such as a glTF scene: bends every mesh at and below it to the ground, as a [`Drape`] does.
/// Add a [`DrapePath`](crate::DrapePath) to repeat the model along a curve.
///
/// Each mesh keeps its entity and its material, and gets another `Mesh3d`. Heights count from this root. Removing the
/// component gives the model its own meshes back.
///
/// The model ends at an entity that has its own `Drape` or `DrapeModel`, or has or had [`AlignToNormal`](crate::AlignToNormal). A mesh
/// with a skin or morph targets is left as it is, with one warning.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_align::prelude::*;
/// # fn spawn(mut commands: Commands, yard: Handle<WorldAsset>) {
/// commands.spawn((WorldAssetRoot(yard), DrapeModel::default(), Transform::from_xyz(10.0, 5.0, 0.0)));
/// # }
/// ```
#[derive(Component, Reflect, Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serialize", derive(serde::Serialize, serde::Deserialize), serde(default))]
#[reflect(Component, Default, Clone, Debug, PartialEq)]
#[type_path = "bevy_align"]
#[require(crate::drape::component::DrapeRoot, super::meshes::ModelMeshes)]
#[non_exhaustive]
pub struct DrapeModel {
    /// World units along up, as [`Drape::offset`]. Default: `0.02`.
    pub offset: f32,
    /// As [`Drape::layers`]. Default: all bits, which stands for the layers of its host.
    pub layers: u32,
    /// World units, as [`Drape::reach`]. Default: `None`, which stands for the reach of its host.
    pub reach: Option<f32>,
}

impl Default for DrapeModel {
    fn default() -> Self {
        let Drape { offset, layers, reach, .. } = default();
        Self { offset, layers, reach }
    }
}

impl DrapeModel {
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
