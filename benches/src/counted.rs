//! Frames for callgrind to count the instructions of. `docs/performance.md` has the command.

use crate::{
    drapes,
    measure::is_wanted,
    scene::{
        Crowd::{self, *},
        Method::Plugin,
        Plan, Scene,
    },
    wheels,
};

/// Callgrind is told to start counting here.
#[inline(never)]
fn start_counting() {
    println!("Counting 100,000 alignments.");
}

/// Ten frames of 10,000 entities, of the first crowd that is wanted.
pub fn frames() {
    fn plain(crowd: Crowd) -> Scene {
        Plan { crowd, entities: 10_000, ..Plan::default() }.build(Plugin)
    }
    let crowds: [(&str, fn() -> Scene); 6] = [
        ("walkers", || plain(Walkers)),
        ("cars", || plain(Cars)),
        ("children", || plain(Riders)),
        ("wheels", || wheels::fleet(Cars, Plugin, true)),
        ("parked", || wheels::fleet(Still, Plugin, true)),
        ("rings", || drapes::props_with_rings(true)),
    ];
    if let Some((_, build)) = crowds.into_iter().find(|(name, _)| is_wanted(name)) {
        let scene = build().after(4);
        start_counting();
        std::mem::forget(scene.after(10));
    }
}
