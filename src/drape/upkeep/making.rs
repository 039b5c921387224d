//! The work on one drape that is due. It writes nothing, so any thread can do it.

use std::sync::OnceLock;

use bevy::{platform::collections::HashMap, prelude::*};

use super::draped::{Draped, Inputs, Verdict};
use super::surroundings::Surroundings;
use crate::drape::component::{Drape, DrapeError};
use crate::drape::{site::Site, source::Source};
use crate::host::{Due, Placed, Region};

pub(super) enum Outcome {
    Kept,
    Postponed,
    /// Its result holds in its new place.
    Carried(Box<(Inputs, Region)>),
    Made(Box<Made>),
}

pub(super) struct Made {
    pub inputs: Inputs,
    /// `None` while it has no source or no place.
    pub region: Option<Region>,
    pub surroundings: Option<Surroundings>,
    /// `None` while it has no source or no ground.
    pub mesh: Result<Option<Mesh>, DrapeError>,
}

/// What the drapes of one run share.
pub(super) struct Maker<'a> {
    meshes: &'a Assets<Mesh>,
    /// Each source is read once, for the first drape that needs it. It is `None` if it has yet to load.
    sources: HashMap<AssetId<Mesh>, OnceLock<Option<Result<Source, DrapeError>>>>,
    run: u64,
}

impl<'a> Maker<'a> {
    /// For the drapes of this `run`, which have these `sources`.
    pub fn new(
        meshes: &'a Assets<Mesh>,
        sources: impl Iterator<Item = AssetId<Mesh>>,
        run: u64,
    ) -> Self {
        Self { meshes, sources: sources.map(|source| (source, OnceLock::new())).collect(), run }
    }

    pub fn work_on(
        &self,
        drape: &Drape,
        last: Option<&Draped>,
        due: &Due,
        placed: Option<&Placed>,
    ) -> Outcome {
        let inputs = Inputs::new(drape, placed);
        let earlier = match last.map_or(Verdict::Make, |last| last.judge(&inputs, due, self.run)) {
            Verdict::Keep => return Outcome::Kept,
            Verdict::Wait => return Outcome::Postponed,
            Verdict::Make => None,
            Verdict::MakeUnlessCarried => last.and_then(|last| last.surroundings.as_ref()),
        };
        let read = || self.meshes.get(&drape.mesh).map(Source::read);
        let source = self.sources[&drape.mesh.id()].get_or_init(read);
        make(drape, source.as_ref(), placed, inputs, earlier)
    }
}

/// Bends the source, unless the last result was made in `earlier` surroundings that are like the present ones.
fn make(
    drape: &Drape,
    source: Option<&Result<Source, DrapeError>>,
    placed: Option<&Placed>,
    inputs: Inputs,
    earlier: Option<&Surroundings>,
) -> Outcome {
    let (source, site) = match prepare(drape, source, placed) {
        Ok(Some(prepared)) => prepared,
        unprepared => {
            let mesh = unprepared.map(|_| None);
            return Outcome::Made(Box::new(Made {
                inputs,
                region: None,
                surroundings: None,
                mesh,
            }));
        }
    };
    let region = Region { volume: site.column(source.area(&site)), layers: site.ray.layers };
    let surroundings = Surroundings::new(&site, region.volume);
    if earlier.is_some_and(|earlier| earlier.are_like(&surroundings)) {
        return Outcome::Carried(Box::new((inputs, region)));
    }
    let mesh = source.bend(&site);
    let surroundings = mesh.is_ok().then_some(surroundings);
    Outcome::Made(Box::new(Made { inputs, region: Some(region), surroundings, mesh }))
}

/// `None` while the source has yet to load.
fn prepare<'a>(
    drape: &Drape,
    source: Option<&'a Result<Source, DrapeError>>,
    placed: Option<&'a Placed>,
) -> Result<Option<(&'a Source, Site<'a>)>, DrapeError> {
    let Some(source) = source else { return Ok(None) };
    let source = source.as_ref().map_err(|&fault| fault)?;
    Ok(Some((source, Site::new(drape, placed.ok_or(DrapeError::Unrooted)?)?)))
}
