//! A `Sprite` or `SpriteMesh` as a part of a model: the rectangle that it is drawn in.

use bevy::{
    asset::UntypedAssetId,
    ecs::{entity_disabling::Disabled, system::SystemParam},
    prelude::*,
    sprite::Anchor,
};

use super::quad::Quad;
use crate::compat::{SPRITE_DRAWING, SPRITE_MESH_DRAWING, SpriteDrawing, SpriteMesh, as_sprite};

#[derive(SystemParam)]
pub(crate) struct Sprites<'w, 's> {
    sprites: Query<
        'w,
        's,
        (AnyOf<(&'static Sprite, &'static SpriteMesh)>, &'static Anchor),
        Allow<Disabled>,
    >,
    images: Option<Res<'w, Assets<Image>>>,
    atlases: Option<Res<'w, Assets<TextureAtlasLayout>>>,
}

impl Sprites<'_, '_> {
    /// The sprite of an entity, if it has one. Its size comes from what Bevy draws it by, in that order.
    pub fn quad_of(&self, entity: Entity) -> Option<Quad> {
        match self.sprites.get(entity).ok()? {
            ((Some(sprite), _), anchor) => Some(self.quad(sprite, anchor.as_vec(), SPRITE_DRAWING)),
            ((None, other), anchor) => {
                Some(self.quad(&as_sprite(other?), anchor.as_vec(), SPRITE_MESH_DRAWING))
            }
        }
    }

    fn quad(&self, sprite: &Sprite, anchor: Vec2, drawing: SpriteDrawing) -> Quad {
        use SpriteScalingMode::*;

        let fit =
            sprite.image_mode.scale().filter(|it| matches!(it, FitCenter | FitStart | FitEnd));
        if let (Some(size), None) = (sprite.custom_size, fit) {
            return Quad {
                size: Some(bits(size)),
                anchor: bits(anchor),
                sized_by: None,
                is_frame: false,
            };
        }
        let (picture, sized_by) = self.picture_of(sprite);
        let (size, anchor) = match (picture, sprite.custom_size.zip(fit)) {
            (Some(picture), Some((space, fit))) => {
                let (size, anchor) = fitted(picture, space, anchor, fit, drawing);
                (Some(size), anchor)
            }
            _ => (picture, anchor),
        };
        let is_frame = sprite.custom_size.is_none()
            && (sprite.rect.is_some() || sprite.texture_atlas.is_some());
        Quad { size: size.map(bits), anchor: bits(anchor), sized_by, is_frame }
    }

    /// The size of the picture in pixels, once it is known, and the asset that says it.
    fn picture_of(&self, sprite: &Sprite) -> (Option<Vec2>, Option<UntypedAssetId>) {
        match (sprite.rect, &sprite.texture_atlas) {
            (Some(rect), _) => (Some(rect.size()), None),
            (None, Some(atlas)) => {
                let frame = self.atlases.as_ref().and_then(|it| atlas.texture_rect(it));
                (frame.map(|it| it.size().as_vec2()), Some(atlas.layout.id().into()))
            }
            (None, None) => {
                let image = self.images.as_ref().and_then(|it| it.get(&sprite.image));
                (image.map(Image::size_f32), Some(sprite.image.id().into()))
            }
        }
    }
}

/// The size and the anchor of a `picture` as Bevy draws it to `fit` a `space`.
fn fitted(
    picture: Vec2,
    space: Vec2,
    anchor: Vec2,
    fit: SpriteScalingMode,
    drawing: SpriteDrawing,
) -> (Vec2, Vec2) {
    let size = picture * (space / picture).min_element();
    let spare = match fit {
        SpriteScalingMode::FitStart => space - size,
        SpriteScalingMode::FitEnd => size - space,
        _ => Vec2::ZERO,
    };
    let shift = match drawing {
        SpriteDrawing::Batched => spare * vec2(-1.0, 1.0) * (anchor + 0.5),
        SpriteDrawing::Mesh { start } => spare * start,
    };
    (size, anchor - shift / size)
}

fn bits(vector: Vec2) -> [u32; 2] {
    vector.to_array().map(f32::to_bits)
}
