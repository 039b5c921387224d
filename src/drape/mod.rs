//! Meshes that are bent over the ground. They are on top of the core: `align` knows nothing of them.
//!
//! All is worked out in the drape's [`site`]: a space whose y is up, around the entity's origin. The site gives
//! the ground as triangles, which [`sampling`] makes for ground that has none. [`cutting`] cuts each triangle of
//! the [`source`] along their edges, with a convex [`polygon`] for each piece.
//!
//! [`upkeep`] hands each drape that is due to [`making`]. That keeps the result if what it was last [`draped`] from
//! still holds, or if its [`surroundings`] have only moved with it.

mod component;
mod cutting;
mod polygon;
mod sampling;
mod showing;
mod site;
mod source;
mod upkeep;

use bevy::{mesh::mark_3d_meshes_as_changed_if_their_assets_changed, prelude::*};

pub use component::Drape;

use crate::host::{add_part, has_parts, list_due};
use crate::{
    assets::events,
    schedule::{AlignSystems, PartSystems, UpdateParts},
};

pub(crate) fn build(app: &mut App, may_send_events: bool) {
    app.register_type::<Drape>().add_observer(upkeep::take_mesh_away);
    add_part::<Drape>(app);
    // Bevy chooses the pipeline of a changed mesh after this system. A mesh that is written later is drawn with
    // the old pipeline for a frame.
    let before_renderer =
        AlignSystems::Align.before(mark_3d_meshes_as_changed_if_their_assets_changed);
    app.configure_sets(PostUpdate, before_renderer);
    // The renderer learns of an edited mesh from its event, which Bevy would send only in the next frame.
    let mut sender = may_send_events.then(events::sender::<Mesh>);
    let send = move |world: &mut World| sender.iter_mut().for_each(|send| send(world));
    let systems = (list_due::<Drape>.pipe(upkeep::drape_meshes), send).chain();
    app.add_systems(UpdateParts, systems.run_if(has_parts::<Drape>).in_set(PartSystems::Drapes));
}
