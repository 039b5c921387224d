//! Which entities are ground, where they are, and what changed.
//!
//! [`marks`] finds the entities under an `AlignSurface`. Each kind of ground ([`kinds`], [`meshes`], images,
//! colliders) offers a shape for the entities that it understands. [`placement`] puts the shapes into the
//! [`Ground`] resource, which notes the [`changes`].

mod ancestry;
mod broad_phase;
mod changes;
mod due;
mod frames;
mod ground;
#[cfg(feature = "image")]
mod images;
mod kinds;
mod marks;
mod meshes;
mod missing;
mod placement;
#[cfg(any(feature = "tilemap", feature = "ecs_tilemap"))]
mod shape_finder;
mod surface;
mod tile_shapes;
mod tiles;

use bevy::prelude::*;

pub(crate) use ancestry::Ancestry;
pub(crate) use changes::{ChangeCursor, DirtyRegions};
pub(crate) use due::{add_offers, every};
pub(crate) use frames::SurfaceFrames;
pub(crate) use ground::{Carrier, Ground};
pub use kinds::GroundKindPlugin;
pub(crate) use marks::{Marked, Precedence};
pub(crate) use missing::{AwaitsSource, MissingGround, UnderConstruction, UnreadGround};
#[cfg(any(feature = "tilemap", feature = "ecs_tilemap"))]
pub(crate) use shape_finder::ShapeFinder;
pub(crate) use surface::{Surface, tolerance_at};
pub(crate) use tiles::{layout_of_rows, offer_tiles};

#[cfg(feature = "image")]
use self::images::add_images;
use self::tiles::add_tiles;
use crate::ground::shapes::{GroundPolyline, HeightFunction, HeightGrid, MeshShape, Outline};
use crate::schedule::{GroundSystems, PartSystems, UpdateGround, UpdateParts};

pub(crate) fn build(app: &mut App) {
    app.init_resource::<Ground>().init_resource::<UnreadGround>();
    ancestry::build(app);
    app.add_systems(
        UpdateGround,
        (
            (marks::propagate_marks, marks::warn_if_nothing_is_marked).in_set(GroundSystems::Marks),
            ancestry::moved.pipe(placement::place_surfaces).in_set(GroundSystems::Place),
            (|mut unread: ResMut<UnreadGround>| unread.0 = false).in_set(GroundSystems::Place),
        ),
    );
    let clear_log = |mut ground: ResMut<Ground>| ground.changes.clear();
    app.add_systems(UpdateParts, clear_log.in_set(PartSystems::Finish));
    app.register_type::<HeightGrid>().register_type::<GroundPolyline>().add_plugins((
        GroundKindPlugin::<HeightGrid>::default(),
        GroundKindPlugin::<HeightFunction>::default(),
        GroundKindPlugin::<GroundPolyline>::default(),
    ));
    meshes::add_kind::<Mesh3d, MeshShape>(app);
    meshes::add_kind::<Mesh2d, Outline>(app);
    add_tiles(app);
    tile_shapes::build(app);
    #[cfg(feature = "image")]
    add_images(app);
}
