//! [`Drape`] in `bsn!`.

use bevy::{
    asset::HandleTemplate,
    ecs::template::{FromTemplate, SpecializeFromTemplate, Template, TemplateContext},
    prelude::*,
};

use super::component::Drape;

/// What `bsn!` makes of `Drape { mesh: "ring.glb#Mesh0/Primitive0", offset: 0.05 }`. A game need not name it.
///
/// The fields and their defaults are those of [`Drape`], which Bevy's derive would make zero.
#[non_exhaustive]
pub struct DrapeTemplate {
    /// A path, a handle or a mesh.
    pub mesh: HandleTemplate<Mesh>,
    /// See [`Drape::offset`].
    pub offset: f32,
    /// See [`Drape::layers`].
    pub layers: u32,
    /// See [`Drape::reach`].
    pub reach: Option<f32>,
}

impl Default for DrapeTemplate {
    fn default() -> Self {
        let Drape { offset, layers, reach, .. } = default();
        Self { mesh: default(), offset, layers, reach }
    }
}

impl DrapeTemplate {
    /// What `bsn!` calls for `Drape::new(mesh)`.
    #[must_use]
    pub fn new(mesh: impl Into<HandleTemplate<Mesh>>) -> Self {
        Self { mesh: mesh.into(), ..default() }
    }
}

// The bound never holds. It shows the compiler that Bevy's template for all that is `Unpin` does not apply.
impl Unpin for Drape where for<'a> [()]: SpecializeFromTemplate {}

impl FromTemplate for Drape {
    type Template = DrapeTemplate;
}

impl Template for DrapeTemplate {
    type Output = Drape;

    fn build_template(&self, context: &mut TemplateContext) -> Result<Drape> {
        let Self { offset, layers, reach, .. } = *self;
        Ok(Drape { mesh: self.mesh.build_template(context)?, offset, layers, reach })
    }

    fn clone_template(&self) -> Self {
        Self { mesh: self.mesh.clone_template(), ..*self }
    }
}
