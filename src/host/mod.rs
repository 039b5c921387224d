//! What a part needs of the thing that carries it.
//!
//! A *part* is a wheel, a leg or a drape. Its *host* is the aligned entity or moving body that carries it. Every kind
//! of part asks the same questions, and each is answered here once, in plain scalar code:
//!
//! | Question | Answer |
//! |---|---|
//! | Who is the host, and what are its settings? | [`Hosts`] |
//! | Which way is up, what is not ground, and what is under this point? | [`Host`] |
//! | Does the host stand on the ground? | [`Host::standing`] |
//! | How far has it come, unless it was teleported? | [`Track`] |
//! | Has anything changed for it? | [`list_due`], and the [`Watchlist`] |
//! | What is its model made of? | [`ModelNodes`], and their [`Tree`] |
//! | Where would this node be without the plugin? | [`Articulated`](crate::model::Articulated) |
//! | Has this fault been reported? | [`WarnOnce`](crate::world::warn_once::WarnOnce) |
//!
//! `docs/architecture.md` goes through adding a kind of part.

mod lookup;
mod node_edits;
mod nodes;
mod parallel;
mod rays;
mod regions;
#[cfg(test)]
mod tests;
mod track;
mod tree;
mod waking;
mod watchlist;

pub(crate) use lookup::{Hosts, ModelUps, Placed};
pub(crate) use node_edits::{NodeEdits, NodeOf};
pub(crate) use nodes::{ModelNodes, build};
pub(crate) use parallel::work_in_parallel;
pub(crate) use rays::{Conditions, Host, Standing};
pub(crate) use regions::Region;
pub(crate) use track::{Arrival, Track};
pub(crate) use tree::{NodeIndex, ROOT, Tree, Trees};
pub(crate) use waking::{add_part, has_parts, list_due};
pub(crate) use watchlist::{Due, Watchlist};
