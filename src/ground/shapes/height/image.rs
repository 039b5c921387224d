//! Ground from a heightmap.

use bevy::{image::TextureFormatPixelInfo, prelude::*};
use wgpu_types::TextureFormat;

use super::lattice::{GridError, Lattice};
use super::shape::GridShape;

/// Ground from a heightmap, as a [`HeightGrid`](super::HeightGrid) with one height for each pixel. Put it under an
/// [`AlignSurface`](crate::AlignSurface).
///
/// It follows the image as that loads, reloads or is edited. Channels are read as stored, with no sRGB
/// curve and with all of their 8, 16 or 32 bits.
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
    /// The local y of white, of 1 in a float image, or of one metre in a map tile. Default: `1.0`.
    pub height: f32,
    /// How a pixel holds its height. Default: [`HeightEncoding::Grey`].
    pub encoding: HeightEncoding,
}

/// How a pixel of a [`HeightImage`] holds its height.
#[derive(Reflect, Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serialize", derive(serde::Serialize, serde::Deserialize))]
#[reflect(Default, Clone, Debug, PartialEq)]
#[type_path = "bevy_align"]
#[non_exhaustive]
pub enum HeightEncoding {
    /// From black at 0 to white. The first channel is read, with a warning if the image has colour.
    /// The default.
    #[default]
    Grey,
    /// The same from the first channel, whatever the others hold.
    FirstChannel,
    /// Mapbox's Terrain-RGB: `(65536 R + 256 G + B) / 10 − 10000` metres.
    TerrainRgb,
    /// Mapzen's Terrarium: `256 R + G + B / 256 − 32768` metres.
    Terrarium,
}

#[derive(thiserror::Error, Debug)]
pub(crate) enum ImageError {
    #[error("its image has gone to the GPU. Include `RenderAssetUsages::MAIN_WORLD` in its usage.")]
    OnGpu,
    #[error("its image is {0:?}. Use 8- or 16-bit integers or 32-bit floats, not compressed.")]
    Format(TextureFormat),
    #[error(
        "its image is {1:?}, and {0:?} needs 8-bit colour. Use the tile as it came, or another encoding."
    )]
    NotATile(HeightEncoding, TextureFormat),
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
        Self { image, cell_size, height, encoding: HeightEncoding::Grey }
    }

    /// Sets [`encoding`](Self::encoding).
    #[must_use]
    pub const fn with_encoding(mut self, encoding: HeightEncoding) -> Self {
        self.encoding = encoding;
        self
    }

    pub(crate) fn shape(&self, image: &Image) -> Result<GridShape, ImageError> {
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
        let is_bgr = matches!(format, Bgra8Unorm | Bgra8UnormSrgb);
        let whole = |pixel: &[u8]| {
            let (red, blue) = if is_bgr { (pixel[2], pixel[0]) } else { (pixel[0], pixel[2]) };
            f64::from(u32::from_be_bytes([0, red, pixel[1], blue]))
        };
        let level = |pixel: &[u8]| match self.encoding {
            HeightEncoding::Grey | HeightEncoding::FirstChannel => {
                level(pixel) * f64::from(self.height) / white
            }
            HeightEncoding::TerrainRgb => (whole(pixel) / 10.0 - 10_000.0) * f64::from(self.height),
            HeightEncoding::Terrarium => (whole(pixel) / 256.0 - 32_768.0) * f64::from(self.height),
        };
        let is_tile =
            matches!(self.encoding, HeightEncoding::TerrainRgb | HeightEncoding::Terrarium);
        if is_tile && (white != 255.0 || format.components() != 4) {
            return Err(ImageError::NotATile(self.encoding, format));
        } else if !self.height.is_finite() {
            return Err(ImageError::Height(self.height));
        }
        let (columns, rows) = (image.width() as usize, image.height() as usize);
        let pixel_size = format.pixel_size().map_err(|_| ImageError::Format(format))?;
        let pixels = image.data.as_deref().ok_or(ImageError::OnGpu)?.chunks_exact(pixel_size);
        let height = |pixel| level(pixel) as f32;
        let heights = pixels.take(columns * rows).map(height).collect();
        Ok(GridShape::new(Lattice::new(columns, heights, self.cell_size)?))
    }
}

pub(crate) fn has_colour(image: &Image) -> bool {
    /// Levels of 255 by which painting or a lossy format leaves the channels of a grey pixel apart.
    const NOISE: u8 = 3;

    let format = image.texture_descriptor.format;
    let (Some(data), Ok(size), 4) = (&image.data, format.pixel_size(), format.components()) else {
        return false;
    };
    // The most significant byte of a channel will do. A float's says little, and no tile is made of floats.
    let channel = size / 4;
    let high = if cfg!(target_endian = "little") { channel - 1 } else { 0 };
    data.chunks_exact(size).any(|pixel| {
        let [red, green, blue] = [0, 1, 2].map(|it| pixel[it * channel + high]);
        red.abs_diff(green).max(green.abs_diff(blue)) > NOISE
    })
}
