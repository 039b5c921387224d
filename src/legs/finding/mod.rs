//! Finding the legs of a creature.

mod faults;
mod library;
mod loose_feet;
mod measuring;
mod model;
mod named;
mod search;
mod skeleton;
mod stance;
