//! What an entity keeps when nothing has changed.
//!
//! To align an entity twice must give the same bits as to align it once. Otherwise it would creep whenever it was woken,
//! and a game that rolls back would not repeat itself. But a pose that is worked out again from the last one is rounded
//! differently. So an entity *keeps* what it had, wherever it can tell that the new value would differ only by rounding.
//! All of that is decided here, at three points of the pipeline:
//!
//! | When | In | The entity | And so it keeps |
//! |---|---|---|---|
//! | After gather | [`inputs`] | *is anchored:* the game has left it alone, and its ground has not slid under it | Its anchor, if its ray comes back to that |
//! | | | is easing, and no ground near it has changed either | Its plane, whatever its rays find |
//! | | | *is idle:* it has arrived, and no ground near it has changed | Everything. It casts no ray |
//! | After support | [`plane`] | has found its last plane again | That plane |
//! | After the tilt | [`pose`] | has found its last pose again | That pose |
//!
//! These are rules, which go by values and decide results. Sleep is only a shortcut, which goes by change ticks: a
//! sleeper that is woken for nothing must turn out to be idle. `AlignPlugin::without_shortcuts` turns off sleep among other
//! shortcuts, and `tests/suite/align/rules.rs` checks that no bit changes.
//!
//! The stages call these modules by their full paths, since each module needs the types of an earlier stage.

pub(super) mod inputs;
pub(super) mod plane;
pub(super) mod pose;
