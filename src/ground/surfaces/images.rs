//! Offering a shape for each `HeightImage`, as its image loads and changes.

use bevy::{ecs::message::MessageCursor, platform::collections::HashSet, prelude::*};

use super::due::{add_offers, every};
use super::{kinds::offer_or_warn, marks::Marked};
use crate::ground::shapes::{HeightEncoding, HeightImage, has_colour};
use crate::schedule::add_catch_up;
use crate::world::names::Names;

#[derive(Resource, Default)]
struct Readings {
    /// Kept here, not in the system, which runs in several schedules.
    events: MessageCursor<AssetEvent<Image>>,
    /// Whether the user has been told of colour. A map has hundreds of tiles, all alike.
    warned: bool,
}

pub(crate) fn add_images(app: &mut App) {
    app.register_type::<HeightImage>().init_resource::<Readings>();
    let has_unread = |readings: Res<Readings>, events: Option<Res<Messages<AssetEvent<Image>>>>| {
        events.is_some_and(|events| !readings.events.is_empty(&events))
    };
    let offer = || every::<HeightImage>.pipe(offer_images);
    add_catch_up(app, offer().run_if(has_unread));
    add_offers::<HeightImage, _>(app, offer().run_if(resource_exists::<Assets<Image>>));
}

fn offer_images(
    In(due): In<Vec<Entity>>,
    mut all_marked: Query<(Entity, Option<Ref<HeightImage>>, &mut Marked)>,
    images: Res<Assets<Image>>,
    events: Res<Messages<AssetEvent<Image>>>,
    mut readings: ResMut<Readings>,
    names: Names,
) {
    let edited: HashSet<_> = (readings.events)
        .read(&events)
        .filter_map(|event| match event {
            // One that is removed and inserted again is only `Added`.
            AssetEvent::Added { id } | AssetEvent::Modified { id } => Some(*id),
            _ => None,
        })
        .collect();
    for entity in due {
        let Ok((entity, field, mut marked)) = all_marked.get_mut(entity) else { continue };
        let Some((image, field)) = field.and_then(|field| Some((images.get(&field.image)?, field)))
        else {
            Marked::withdraw::<HeightImage>(&mut marked);
            continue;
        };
        // An event that comes late may find that the pixels have gone to the GPU.
        let repainted = edited.contains(&field.image.id()) && image.data.is_some();
        if repainted || field.is_changed() || marked.offer_of::<HeightImage>().is_none() {
            offer_or_warn::<HeightImage>(&mut marked, field.shape(image), || names.of(entity));
            if !readings.warned && field.encoding == HeightEncoding::Grey && has_colour(image) {
                readings.warned = true;
                warn!(
                    "The heightmap of {} has colour, and only its first channel, red, is read. For a map \
                     tile, use `with_encoding(HeightEncoding::TerrainRgb)` or `Terrarium`. If red is \
                     right, use `FirstChannel`.",
                    names.of(entity)
                );
            }
        }
    }
}
