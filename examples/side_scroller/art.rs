//! The pictures, drawn a pixel at a time.

use bevy::{
    color::palettes::tailwind::*,
    image::ImageSampler,
    prelude::*,
    render::render_resource::{Extent3d, TextureDimension, TextureFormat},
};
use bevy_align::prelude::*;

/// Pixels along the side of a tile.
pub const TILE: f32 = 16.0;

/// `colour` is given the middle of each pixel, from the bottom left corner.
fn draw(size: Vec2, colour: impl Fn(Vec2) -> Option<Srgba>) -> Image {
    let UVec2 { x: width, y: height } = size.as_uvec2();
    let pixels =
        (0..height).rev().flat_map(|y| (0..width).map(move |x| uvec2(x, y).as_vec2() + 0.5));
    let bytes = pixels.flat_map(|at| colour(at).unwrap_or(Srgba::NONE).to_u8_array()).collect();
    let size = Extent3d { width, height, ..default() };
    let image =
        Image::new(size, TextureDimension::D2, bytes, TextureFormat::Rgba8UnormSrgb, default());
    Image { sampler: ImageSampler::nearest(), ..image }
}

/// Earth, with grass on it unless it is `buried`, or a plank.
pub fn tile(shape: TileShape, is_buried: bool) -> Image {
    draw(Vec2::splat(TILE), |at| {
        let top = match shape {
            TileShape::Slope { left, right } => TILE * left.lerp(right, at.x / TILE),
            TileShape::Platform => {
                return (at.y > 11.0).then_some(if at.x < 1.0 { AMBER_800 } else { AMBER_600 });
            }
            _ => TILE,
        };
        let is_pebble = (at.x as u32 * 5 + at.y as u32 * 11).is_multiple_of(23);
        match top - at.y {
            ..0.0 => None,
            ..3.0 if !is_buried => Some(LIME_600),
            _ => Some(if is_pebble { YELLOW_800 } else { YELLOW_900 }),
        }
    })
}

/// A fir whose trunk is 4 wide, in a picture that is 28 wide.
pub fn tree() -> Image {
    draw(vec2(28.0, 52.0), |at| {
        let aside = (at.x - 14.0).abs();
        let tier = |bottom: f32, half_width: f32| {
            at.y > bottom && aside < half_width - 0.6 * (at.y - bottom)
        };
        match tier(10.0, 14.0) || tier(23.0, 12.0) || tier(36.0, 10.0) {
            true => Some(if at.x < 14.0 { EMERALD_700 } else { EMERALD_800 }),
            false => (aside < 2.0 && at.y < 11.0).then_some(AMBER_950),
        }
    })
}

/// It faces right.
pub fn hero() -> Image {
    draw(vec2(10.0, 18.0), |at| match (at.x as u32, at.y as u32) {
        (1..=3 | 6..=8, 0..=3) => Some(SLATE_700),
        (_, 4..=10) => Some(ORANGE_500),
        (7, 13..=14) => Some(SLATE_900),
        (1..=8, 11..=15) => Some(ORANGE_100),
        (1.., 16..) => Some(RED_600),
        _ => None,
    })
}

/// A hoop whose inside has this radius.
pub fn hoop(radius: f32) -> Image {
    let outside = radius + 4.0;
    draw(Vec2::splat(2.0 * outside), |at| {
        let from_middle = at - outside;
        let stripe = [RED_500, STONE_50]
            [(from_middle.to_angle() * 12.0 / std::f32::consts::PI + 12.0) as usize % 2];
        (radius..outside).contains(&from_middle.length()).then_some(stripe)
    })
}
