//! A `Sprite` as a part of a model: the rectangle that it is drawn in.

use bevy::{
    asset::UntypedAssetId,
    ecs::{entity_disabling::Disabled, system::SystemParam},
    prelude::*,
    sprite::Anchor,
};

use super::quad::Quad;

#[derive(SystemParam)]
pub(crate) struct Sprites<'w, 's> {
    sprites: Query<'w, 's, (&'static Sprite, &'static Anchor), Allow<Disabled>>,
    images: Option<Res<'w, Assets<Image>>>,
    atlases: Option<Res<'w, Assets<TextureAtlasLayout>>>,
}

impl Sprites<'_, '_> {
    /// The sprite of an entity, if it has one. Its size comes from what Bevy draws it by, in that order.
    pub fn quad_of(&self, entity: Entity) -> Option<Quad> {
        let (sprite, anchor) = self.sprites.get(entity).ok()?;
        let (size, sized_by): (_, Option<UntypedAssetId>) =
            match (sprite.custom_size.or(sprite.rect.map(|it| it.size())), &sprite.texture_atlas) {
                (Some(size), _) => (Some(size), None),
                (None, Some(atlas)) => {
                    let frame = self.atlases.as_ref().and_then(|it| atlas.texture_rect(it));
                    (frame.map(|it| it.size().as_vec2()), Some(atlas.layout.id().into()))
                }
                (None, None) => {
                    let image = self.images.as_ref().and_then(|it| it.get(&sprite.image));
                    (image.map(Image::size_f32), Some(sprite.image.id().into()))
                }
            };
        Some(Quad {
            size: size.map(bits),
            anchor: bits(anchor.as_vec()),
            sized_by,
            is_frame: sized_by.is_some() && sprite.texture_atlas.is_some(),
        })
    }
}

fn bits(vector: Vec2) -> [u32; 2] {
    vector.to_array().map(f32::to_bits)
}
