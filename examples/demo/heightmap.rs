//! A heightmap PNG as terrain.

use std::{error::Error, path::Path};

use bevy::prelude::*;
use bevy_align::prelude::*;
use image::{
    ImageBuffer, Luma,
    imageops::{self, FilterType},
};

/// A larger image is scaled down to this many pixels a side.
const MOST_PIXELS: u32 = 512;
/// An image does not say how high white is. It is made so high that the mean rise is this.
const MEAN_RISE: f32 = 0.4;

/// How a pixel holds its height. The demo scales heights to fit, so only their order of bytes matters.
#[derive(clap::ValueEnum, Clone, Copy, PartialEq)]
pub enum Encoding {
    Grey,
    /// Red alone
    FirstChannel,
    /// A Mapbox map tile
    TerrainRgb,
    /// A Mapzen map tile
    Terrarium,
}

/// Each pixel's height, from 0 for the lowest to 1 for the highest.
fn read_levels(
    path: &Path,
    encoding: Encoding,
) -> Result<ImageBuffer<Luma<f32>, Vec<f32>>, Box<dyn Error>> {
    /// Of 65535. Painting leaves the channels of a grey pixel this far apart.
    const NOISE: u16 = 3 * 257;

    let image = image::open(path)?.into_rgb16();
    let has_colour = |&image::Rgb([red, green, blue]): &image::Rgb<u16>| {
        red.abs_diff(green).max(green.abs_diff(blue)) > NOISE
    };
    if encoding == Encoding::Grey && image.pixels().any(has_colour) {
        eprintln!(
            "{} has colour, and only its red is read. For a map tile, add `--encoding terrain-rgb` or \
             `--encoding terrarium`.",
            path.display()
        );
    }
    let level = |x, y| match (encoding, image.get_pixel(x, y).0) {
        (Encoding::Grey | Encoding::FirstChannel, [red, ..]) => u32::from(red),
        (_, channels) => channels.iter().fold(0, |whole, &it| whole << 8 | u32::from(it >> 8)),
    };
    let levels = image.enumerate_pixels().map(|(x, y, _)| level(x, y));
    let (low, high) = levels.fold((u32::MAX, 0), |(low, high), it| (low.min(it), high.max(it)));
    let share = |x, y| Luma([(level(x, y) - low) as f32 / (high - low).max(1) as f32]);
    Ok(ImageBuffer::from_fn(image.width(), image.height(), share))
}

/// `side` is the length of the longer side, in world units.
pub fn read(path: &Path, encoding: Encoding, side: f32) -> Result<HeightGrid, Box<dyn Error>> {
    let mut levels = read_levels(path, encoding)?;
    let size = UVec2::from(levels.dimensions());
    if size.min_element() < 2 {
        return Err("it is less than 2 pixels wide or high".into());
    } else if size.max_element() > MOST_PIXELS {
        let size = (size * MOST_PIXELS / size.max_element()).max(UVec2::splat(2));
        levels = imageops::resize(&levels, size.x, size.y, FilterType::Triangle);
    }
    let columns = levels.width() as usize;
    let cell = side / (levels.width().max(levels.height()) - 1) as f32;
    let levels = levels.into_raw();

    let cells = (0..levels.len() - columns).filter(|at| (at + 1) % columns != 0);
    let rise =
        |at: usize| (vec2(levels[at + 1], levels[at + columns]) - levels[at]).length() / cell;
    let mean_rise = cells.clone().map(rise).sum::<f32>() / cells.count() as f32;
    // One small hill on a plain must not become a spike.
    let white = (MEAN_RISE / mean_rise).min(side / 3.0);
    let heights = levels.iter().map(|level| level * white).collect();
    Ok(HeightGrid::new(columns, heights, Vec2::splat(cell)))
}
