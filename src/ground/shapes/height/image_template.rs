//! [`HeightImage`] in `bsn!`.

use bevy::{
    asset::HandleTemplate,
    ecs::template::{FromTemplate, SpecializeFromTemplate, Template, TemplateContext},
    prelude::*,
};

use super::image::{HeightEncoding, HeightImage};

/// What `bsn!` makes of `HeightImage { image: "island.png", height: 80.0 }`. A game need not name it.
///
/// The fields and their defaults are those of [`HeightImage`], which Bevy's derive would make zero.
#[non_exhaustive]
pub struct HeightImageTemplate {
    /// A path, a handle or an image.
    pub image: HandleTemplate<Image>,
    /// See [`HeightImage::cell_size`].
    pub cell_size: Vec2,
    /// See [`HeightImage::height`].
    pub height: f32,
    /// See [`HeightImage::encoding`].
    pub encoding: HeightEncoding,
}

impl Default for HeightImageTemplate {
    fn default() -> Self {
        let HeightImage { cell_size, height, encoding, .. } = default();
        Self { image: default(), cell_size, height, encoding }
    }
}

// The bound never holds. It shows the compiler that Bevy's template for all that is `Unpin` does not apply.
impl Unpin for HeightImage where for<'a> [()]: SpecializeFromTemplate {}

impl FromTemplate for HeightImage {
    type Template = HeightImageTemplate;
}

impl Template for HeightImageTemplate {
    type Output = HeightImage;

    fn build_template(&self, context: &mut TemplateContext) -> Result<HeightImage> {
        let image = self.image.build_template(context)?;
        Ok(HeightImage::new(image, self.cell_size, self.height).with_encoding(self.encoding))
    }

    fn clone_template(&self) -> Self {
        Self { image: self.image.clone_template(), ..*self }
    }
}
