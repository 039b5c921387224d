//! Stage 2, gather: the components of the awake entities, in SIMD lanes.
//!
//! - Needs: the awake rows, and the world transforms of their parents, planets and last surfaces.
//! - Gives: a [`Gathered`] for each packet of eight, in which riders have gone along with their ground.
//!   The stages up to pose read nothing else of the ECS.

pub(super) mod decision;
mod from_rows;
pub(super) mod ground_move;
mod guesses;
mod local_pose;
mod local_to_world;
pub(super) mod motion;
mod packet;
mod parents;
pub(super) mod placement;
pub(super) mod previous;
mod riding;
pub(super) mod settings;
mod underside;

pub(crate) use decision::Move;
pub(crate) use from_rows::gather_rows;
pub(crate) use guesses::is_teleport;
pub(crate) use local_to_world::{LocalToWorld, rounding_at};
pub(crate) use packet::{Components, Gathered, GatheredBatch, PacketStorage};
pub(crate) use placement::Placement;
pub(crate) use previous::Previous;
pub(crate) use settings::Settings;
