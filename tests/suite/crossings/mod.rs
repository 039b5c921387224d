//! Every subject in every situation. Most faults come from two features that each work alone.
//!
//! A [`Trial`] builds a small world, and the situation then gives it a history. Once it has settled:
//!
//! 1. The result is that of a fresh world which is built in the same final state.
//! 2. Wheels, feet and drapes are on the ground that their host is on.
//! 3. Nothing is written any more.
//! 4. At most one warning was given.
//! 5. After a despawn nothing is left.
//!
//! To add a subject or a situation, add a line to [`subjects`] or [`situations`]. [`exceptions`] lists the
//! crossings that do not apply, and those that are known to fail.

mod exceptions;
mod oracle;
mod plan;
mod situations;
mod subjects;
mod trial;

use self::exceptions::{EXCEPTIONS, Verdict};
use self::{oracle::Oracle, plan::Plan, situations::Situation, subjects::Subject, trial::Trial};

fn cross(subject: Subject, situation: &Situation, oracle: &mut Oracle) -> Result<(), String> {
    let mut plan = Plan::of(subject);
    (situation.start)(&mut plan);
    let mut trial = Trial::new(plan);
    trial.settle();
    (situation.history)(&mut trial);
    trial.settle();
    oracle.judge(&mut trial)
}

/// What is wrong with one crossing, given what the table of exceptions says of it.
fn complaint_about(subject: Subject, situation: &Situation, oracle: &mut Oracle) -> Option<String> {
    let exception = EXCEPTIONS.iter().find(|exception| exception.covers(&subject, situation));
    let complaint = match exception.map(|exception| exception.verdict) {
        None => cross(subject, situation, oracle).err()?,
        Some(Verdict::DoesNotApply(_) | Verdict::HistoryCounts(_)) => return None,
        Some(verdict @ Verdict::Fails(_)) => {
            cross(subject, situation, oracle).ok()?;
            format!("it passes now, so remove its exception: {verdict}")
        }
    };
    Some(format!("{} / {}: {complaint}", subject.name, situation.name))
}

/// The environment variable `ALIGN_TEST_CROSSING` picks the crossings whose "subject / situation" has its text.
#[test]
fn every_subject_holds_in_every_situation() {
    let wanted = std::env::var("ALIGN_TEST_CROSSING").unwrap_or_default();
    let complaints_about = |subject: Subject| {
        let mut oracle = Oracle::default();
        let mut complaints = Vec::new();
        for situation in &situations::all() {
            if format!("{} / {}", subject.name, situation.name).contains(&wanted) {
                complaints.extend(complaint_about(subject, situation, &mut oracle));
            }
        }
        complaints
    };
    let complaints: Vec<String> = std::thread::scope(|scope| {
        let mut threads = Vec::new();
        for subject in subjects::all() {
            threads.push(scope.spawn(move || complaints_about(subject)));
        }
        threads.into_iter().flat_map(|thread| thread.join().unwrap()).collect()
    });
    assert!(complaints.is_empty(), "{} crossings:\n{}", complaints.len(), complaints.join("\n"));
}

#[test]
fn every_exception_names_a_crossing() {
    let subjects = subjects::all();
    let situations = situations::all();
    for exception in EXCEPTIONS {
        let is_used = subjects
            .iter()
            .any(|subject| situations.iter().any(|situation| exception.covers(subject, situation)));
        assert!(is_used, "nothing is covered by: {}", exception.verdict);
    }
}
