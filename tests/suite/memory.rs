//! What the plugin keeps on the heap. Each test has a process to itself, so that the count is its own.

use std::{
    alloc::System,
    env,
    process::Command,
    time::{Duration, Instant},
};

use bevy::prelude::*;
use bevy_align::prelude::*;
use stats_alloc::{INSTRUMENTED_SYSTEM, StatsAlloc};

use crate::{
    ground::histories::History,
    support::{shapes, stage::*},
};

#[global_allocator]
static HEAP: &StatsAlloc<System> = &INSTRUMENTED_SYSTEM;

/// Bytes in use.
pub fn allocated() -> usize {
    let stats = HEAP.stats();
    stats.bytes_allocated.saturating_sub(stats.bytes_deallocated)
}

/// Runs `work` in a new process, as the one test whose name has `test` in it.
pub fn alone(test: &str, work: impl FnOnce()) {
    /// Far more than any of them takes. It is there to end a hang.
    const PATIENCE: Duration = Duration::from_secs(900);
    const DONE: i32 = 42;

    if env::var("ALIGN_TEST_ALONE").is_ok() {
        work();
        std::process::exit(DONE);
    }
    let mut command = Command::new(env::current_exe().unwrap());
    command
        .args([test, "--nocapture"])
        .env("ALIGN_TEST_ALONE", "")
        .stdout(std::process::Stdio::null());
    let (mut child, start) = (command.spawn().unwrap(), Instant::now());
    while child.try_wait().unwrap().is_none() && start.elapsed() < PATIENCE {
        std::thread::sleep(Duration::from_millis(20));
    }
    let _ = child.kill();
    assert_eq!(child.wait().unwrap().code(), Some(DONE));
}

#[test]
fn a_soak_of_100_000_frames_stays_flat_and_quiet() {
    alone("memory::a_soak", || {
        let mut history = History::new(99);
        // What the world holds rises and falls, so compare the least in each fifth.
        let lows = [(); 5].map(|()| {
            let frame = |_| {
                history.act();
                history.stage.step(1);
                allocated()
            };
            (0..20_000).map(frame).skip(10_000).min().unwrap()
        });
        assert!(lows[4] < lows[0] + 300_000, "{lows:?}");
        assert_eq!(history.stage.warnings(), [""; 0]);
    });
}

#[test]
fn an_index_is_shared_by_instances_and_freed_with_the_last() {
    alone("memory::an_index", || {
        let mut stage = Stage::new();
        let mesh = Mesh3d(stage.add_mesh(shapes::grid(200, 0.1, |x, _| x).to_mesh()));
        let mut used_after = |change: &dyn Fn(&mut Stage)| {
            change(&mut stage);
            stage.step(3);
            allocated() as f32
        };
        let add = |stage: &mut Stage| {
            _ = stage.spawn((mesh.clone(), AlignSurface::default(), Name::new("Hill")))
        };
        let remove = |stage: &mut Stage| {
            let hill = stage.named("Hill");
            stage.world().despawn(hill);
        };
        let none = used_after(&|stage| _ = stage.spawn(snapped(100.0)));
        let one = used_after(&add) - none;
        let in_indexes = [used_after(&add), used_after(&remove), used_after(&remove)]
            .map(|it| ((it - none) / one).round());
        assert!(one > 2e6);
        assert_eq!(in_indexes, [1.0, 1.0, 0.0]);
    });
}

#[test]
fn a_steady_frame_allocates_nothing_for_each_entity() {
    alone("memory::a_steady", || {
        let (mut stage, mut dice) = (Stage::new(), Dice::new(1));
        stage.ground(shapes::rough(30, &mut dice), default());
        let settings = [snapped(30.0), snapped(60.0).with_footprint(Vec2::ONE).with_half_life(0.1)];
        let mut start =
            |it| (settings[it % 2], Transform::from_translation(dice.within(Vec3::splat(9.0))));
        let walkers: Vec<_> = (0..20_000usize).map(|it| stage.spawn(start(it))).collect();
        let counts = [(); 5].map(|()| {
            walkers.iter().for_each(|&walker| stage.edit(walker).translation.x += 0.1);
            let before = HEAP.stats();
            stage.step(1);
            let used = HEAP.stats() - before;
            used.allocations + used.reallocations
        });
        assert_eq!(stage.stats().awake, walkers.len());
        assert!(counts[4] < 400, "{counts:?}");
    });
}
