//! Tests that link other people's crates. `.ci/check-outside` runs them.
#![cfg(test)]

mod game;
mod ggrs;
mod lightyear;
