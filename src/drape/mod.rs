//! Meshes that are bent over the ground. They are on top of the core: `align` knows nothing of them.
//!
//! All is worked out in the drape's [`site`]: a space whose y is up, around the entity's origin.
//!
//! | Step | Job |
//! |---|---|
//! | [`model`] | Takes over the meshes of a `DrapeModel`. With that of a `Drape`, these are the *sources* |
//! | [`upkeep`] | Decides which drapes, and which pieces of a path, have to be made |
//! | [`shaping`] | Makes one piece, with the next three |
//! | [`path`] | Repeats the sources along a curve |
//! | [`bed`] | Chooses the ground, as flat cells that do not overlap |
//! | [`mesh`] | Cuts the sources along the edges of those cells, and lifts each part onto its cell |
//! | [`showing`] | Puts the results on entities |

mod bed;
mod component;
mod error;
mod mesh;
mod model;
mod path;
mod shaping;
mod showing;
mod site;
mod template;
mod upkeep;

use bevy::{mesh::mark_3d_meshes_as_changed_if_their_assets_changed, prelude::*};

pub(crate) use self::path::{Station, Walker, Walks, Way};
#[cfg(feature = "gizmos")]
pub(crate) use self::upkeep::Draped;
pub use self::{component::Drape, model::DrapeModel, path::DrapePath, template::DrapeTemplate};
use self::{component::DrapeRoot, model::ModelMeshes};
use crate::assets::events;
use crate::host::{add_part, has_parts, list_due};
use crate::schedule::{AlignSystems, GroundSystems, PartSystems, UpdateGround, UpdateParts};

pub(crate) fn build(app: &mut App, may_send_events: bool) {
    app.register_type::<Drape>()
        .register_type::<DrapeModel>()
        .register_type::<DrapePath>()
        .register_type::<model::Undraped>()
        .register_type::<showing::DrapePiece>();
    upkeep::add_observers(app);
    add_part::<DrapeRoot>(app);

    let take_over = model::take_over_meshes.run_if(any_with_component::<ModelMeshes>);
    let before_ground = (showing::despawn_stale_pieces, take_over).chain();
    app.add_systems(
        UpdateGround,
        before_ground.after(GroundSystems::Hierarchy).before(GroundSystems::Marks),
    );

    // Bevy chooses the pipeline of a changed mesh after this system. A mesh that is written later is drawn with
    // the old pipeline for a frame.
    let before_renderer =
        AlignSystems::Align.before(mark_3d_meshes_as_changed_if_their_assets_changed);
    app.configure_sets(PostUpdate, before_renderer);
    // The renderer learns of an edited mesh from its event, which Bevy would send only in the next frame.
    let mut sender = may_send_events.then(events::sender::<Mesh>);
    let send = move |world: &mut World| sender.iter_mut().for_each(|send| send(world));
    let make =
        (upkeep::wake_edited, list_due::<DrapeRoot>.pipe(upkeep::drape_meshes), send).chain();
    let systems = (
        upkeep::warn_of_lone_paths.run_if(any_with_component::<DrapePath>),
        make.run_if(has_parts::<DrapeRoot>),
        showing::copy_looks.run_if(showing::has_pieces),
    );
    app.add_systems(UpdateParts, systems.chain().in_set(PartSystems::Drapes));
}
