//! Clocks, a count of the heap, and the form of a result.

use std::{alloc::System, array::from_fn, time::Instant};

use stats_alloc::{INSTRUMENTED_SYSTEM, StatsAlloc};

#[global_allocator]
static HEAP: &StatsAlloc<System> = &INSTRUMENTED_SYSTEM;

/// Bytes in use.
pub fn heap() -> f64 {
    let stats = HEAP.stats();
    stats.bytes_allocated as f64 - stats.bytes_deallocated as f64
}

/// Calls to the allocator so far.
pub fn allocations() -> usize {
    let stats = HEAP.stats();
    stats.allocations + stats.reallocations
}

/// In milliseconds.
pub fn time(work: impl FnOnce()) -> f64 {
    let start = Instant::now();
    work();
    start.elapsed().as_secs_f64() * 1e3
}

/// The median of each contestant's times. They take turns, so that a busy spell on the machine
/// touches them all, and each turn has a warm-up, so that none pays for another's use of the cache.
pub fn race<const N: usize>(laps: usize, mut lap: impl FnMut(usize) -> f64) -> [f64; N] {
    const TURNS: usize = 5;

    let mut times: [Vec<f64>; N] = from_fn(|_| Vec::new());
    for _ in 0..TURNS {
        for (contestant, times) in times.iter_mut().enumerate() {
            times.extend((0..laps + laps / 3).map(|_| lap(contestant)).skip(laps / 3));
        }
    }
    times.map(|mut times| {
        times.sort_by(f64::total_cmp);
        times[times.len() / 2]
    })
}

/// Whether to run a row of a table. The environment variable `ALIGN_BENCH_ROW` picks those with its text.
pub fn is_wanted(row: &str) -> bool {
    row.contains(&std::env::var("ALIGN_BENCH_ROW").unwrap_or_default())
}

/// What a ratio or a size is meant to be.
#[derive(Clone, Copy)]
pub enum Target {
    AtLeast(f64),
    AtMost(f64),
    Open,
}

/// Prints a row: the work, what was measured, the figure and how it stands to its target.
pub fn report(work: &str, measured: String, figure: f64, unit: &str, target: Target) {
    let verdict = |met| if met { "met" } else { "**missed**" };
    let target = match target {
        Target::AtLeast(least) => format!("≥ {least}, {}", verdict(figure >= least)),
        Target::AtMost(most) => format!("≤ {most}, {}", verdict(figure <= most)),
        Target::Open => String::new(),
    };
    let decimals = if figure < 100.0 { 1 + usize::from(figure < 10.0) } else { 0 };
    println!("| {work} | {measured} | {figure:.decimals$} {unit} | {target} |");
}

pub fn report_speed(work: &str, ours: f64, peer: f64, target: Target) {
    report(work, format!("{ours:.2} ms against {peer:.1} ms"), peer / ours, "× as fast", target);
}

pub fn report_cost(work: &str, ours: f64, base: f64, target: Target) {
    report(work, format!("{ours:.2} ms against {base:.2} ms"), ours / base, "× as long", target);
}
