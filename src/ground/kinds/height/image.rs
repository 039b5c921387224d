//! Ground from a greyscale image.

use bevy::{image::TextureFormatPixelInfo, platform::collections::HashSet, prelude::*};
use wgpu_types::TextureFormat;

use super::{
    grid_shape::GridShape,
    lattice::{GridError, Lattice},
};
use crate::{
    ground::{cover::Covered, kinds::described::offer_or_warn},
    report::Names,
    schedule::{GroundSystems, add_upkeep},
};

/// Ground from a greyscale image, as a [`HeightGrid`](super::HeightGrid) with one height for each pixel. Put it under an
/// [`AlignSurface`](crate::AlignSurface).
///
/// It follows the image as that loads, reloads or is edited. The first channel is read as stored,
/// with no sRGB curve and with all of its 8 or 16 bits. A 32-bit float image gives its value times
/// [`height`](Self::height).
#[derive(Component, Reflect, Clone, Debug, PartialEq)]
#[reflect(Component, Default, Clone, Debug, PartialEq)]
#[type_path = "bevy_align"]
#[require(Transform)]
#[non_exhaustive]
pub struct HeightImage {
    /// Its x runs along local +X, and its y along local +Z.
    pub image: Handle<Image>,
    /// The distance between pixels along X and Z, in local units. Default: `Vec2::ONE`.
    pub cell_size: Vec2,
    /// The local y of white. Black is 0. Default: `1.0`.
    pub height: f32,
}

#[derive(thiserror::Error, Debug)]
enum ImageError {
    #[error("its image has gone to the GPU. Include `RenderAssetUsages::MAIN_WORLD` in its usage.")]
    OnGpu,
    #[error("its image is {0:?}. Use 8- or 16-bit integers or 32-bit floats, not compressed.")]
    Format(TextureFormat),
    #[error("its `height` is {0}. Make it finite.")]
    Height(f32),
    #[error(transparent)]
    Grid(#[from] GridError),
}

impl Default for HeightImage {
    fn default() -> Self {
        Self::new(default(), Vec2::ONE, 1.0)
    }
}

impl HeightImage {
    /// Pixels that are `cell_size` apart, with white at `height`.
    #[must_use]
    pub const fn new(image: Handle<Image>, cell_size: Vec2, height: f32) -> Self {
        Self { image, cell_size, height }
    }

    fn shape(&self, image: &Image) -> Result<GridShape, ImageError> {
        use TextureFormat::*;

        let format = image.texture_descriptor.format;
        let (white, level): (f64, fn(&[u8]) -> f64) = match format {
            R8Unorm | R8Uint | Rg8Unorm | Rg8Uint | Rgba8Unorm | Rgba8UnormSrgb | Rgba8Uint
            | Bgra8Unorm | Bgra8UnormSrgb => (255.0, |pixel| pixel[0].into()),
            R16Unorm | R16Uint | Rg16Unorm | Rg16Uint | Rgba16Unorm | Rgba16Uint => {
                (65535.0, |pixel| u16::from_ne_bytes([pixel[0], pixel[1]]).into())
            }
            R32Float | Rg32Float | Rgba32Float => {
                (1.0, |pixel| f32::from_ne_bytes([pixel[0], pixel[1], pixel[2], pixel[3]]).into())
            }
            _ => return Err(ImageError::Format(format)),
        };
        if !self.height.is_finite() {
            return Err(ImageError::Height(self.height));
        }
        let (columns, rows) = (image.width() as usize, image.height() as usize);
        let pixel_size = format.pixel_size().map_err(|_| ImageError::Format(format))?;
        let pixels = image.data.as_deref().ok_or(ImageError::OnGpu)?.chunks_exact(pixel_size);
        let height = |pixel| (level(pixel) * f64::from(self.height) / white) as f32;
        let heights = pixels.take(columns * rows).map(height).collect();
        Ok(GridShape::new(Lattice::new(columns, heights, self.cell_size)?))
    }
}

pub(crate) fn add_images(app: &mut App) {
    app.register_type::<HeightImage>();
    add_upkeep(app, || {
        let has_images = resource_exists::<Assets<Image>>;
        offer_images.run_if(has_images).in_set(GroundSystems::Kinds)
    });
}

fn offer_images(
    mut covered: Query<(Entity, Option<Ref<HeightImage>>, &mut Covered)>,
    images: Res<Assets<Image>>,
    mut events: MessageReader<AssetEvent<Image>>,
    names: Names,
) {
    let edited: HashSet<_> = events
        .read()
        .filter_map(|event| match event {
            AssetEvent::Modified { id } => Some(*id),
            _ => None,
        })
        .collect();
    for (entity, field, mut cover) in &mut covered {
        let Some((image, field)) = field.and_then(|field| Some((images.get(&field.image)?, field)))
        else {
            Covered::withdraw::<HeightImage>(&mut cover);
            continue;
        };
        // In a second schedule the same edit is seen again, perhaps after the pixels have gone.
        let repainted = edited.contains(&field.image.id()) && image.data.is_some();
        if repainted || field.is_changed() || cover.offer_of::<HeightImage>().is_none() {
            offer_or_warn::<HeightImage>(&mut cover, field.shape(image), || names.of(entity));
        }
    }
}
