//! Finding the legs of a creature.

mod faults;
mod loose_feet;
mod measuring;
mod named;
mod search;
mod skeleton;
