//! Frames for callgrind to count the instructions of. `docs/performance.md` has the command.

use crate::{
    measure::is_wanted,
    scene::{Crowd::*, Method::Plugin, Plan},
};

/// Callgrind is told to start counting here.
#[inline(never)]
fn start_counting() {
    println!("Counting 100,000 alignments.");
}

/// Ten frames of 10,000 entities, of the first crowd that is wanted.
pub fn frames() {
    let crowds = [("walkers", Walkers), ("cars", Cars), ("children", Riders)];
    if let Some((_, crowd)) = crowds.into_iter().find(|it| is_wanted(it.0)) {
        let scene = Plan { crowd, entities: 10_000, ..Plan::default() }.build(Plugin).after(4);
        start_counting();
        std::mem::forget(scene.after(10));
    }
}
