//! A greyscale PNG as terrain.

use std::{error::Error, path::Path};

use bevy::prelude::*;
use bevy_align::prelude::*;
use image::imageops::{self, FilterType};

use crate::level::SIZE;

/// A larger image is scaled down to this many pixels a side.
const MOST_PIXELS: u32 = 512;
/// An image does not say how high white is. It is made so high that the mean rise is this.
const MEAN_RISE: f32 = 0.4;

pub fn read(path: &Path) -> Result<HeightGrid, Box<dyn Error>> {
    let mut levels = image::open(path)?.to_luma32f();
    let size = UVec2::from(levels.dimensions());
    if size.min_element() < 2 {
        return Err("it is less than 2 pixels wide or high".into());
    } else if size.max_element() > MOST_PIXELS {
        let size = (size * MOST_PIXELS / size.max_element()).max(UVec2::splat(2));
        levels = imageops::resize(&levels, size.x, size.y, FilterType::Triangle);
    }
    let columns = levels.width() as usize;
    let cell = SIZE / (levels.width().max(levels.height()) - 1) as f32;
    let levels = levels.into_raw();

    let cells = (0..levels.len() - columns).filter(|at| (at + 1) % columns != 0);
    let rise =
        |at: usize| (vec2(levels[at + 1], levels[at + columns]) - levels[at]).length() / cell;
    let mean_rise = cells.clone().map(rise).sum::<f32>() / cells.count() as f32;
    let (low, high) =
        levels.iter().fold((1f32, 0f32), |(low, high), &it| (low.min(it), high.max(it)));
    // One small hill on a plain must not become a spike.
    let white = (MEAN_RISE / mean_rise).min(SIZE / 3.0 / (high - low)).min(1e9);
    let heights = levels.iter().map(|level| (level - low) * white).collect();
    Ok(HeightGrid::new(columns, heights, Vec2::splat(cell)))
}
