//! What a part needs of the thing that carries it.

mod lookup;
mod rays;
#[cfg(test)]
mod tests;

pub(crate) use lookup::{Hosts, Placed};
pub(crate) use rays::{Conditions, Host};
