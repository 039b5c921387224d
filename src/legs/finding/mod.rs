//! Finding the legs of a creature.

mod loose_feet;
mod search;
mod skeleton;
