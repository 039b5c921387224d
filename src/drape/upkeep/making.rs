//! The work on one drape that is due. It writes nothing, so any thread can do it.

use std::sync::OnceLock;

use bevy::{platform::collections::HashMap, prelude::*};
use smallvec::{SmallVec, smallvec};

use super::draped::{Draped, Inputs, Verdict};
use super::{piece::Piece, recipe::Recipe};
use crate::drape::mesh::{Bent, Source};
use crate::drape::shaping::{Mounted, Route, rough_area, shape_whole};
use crate::drape::{error::DrapeError, site::Site};
use crate::ground::DirtyRegions;
use crate::host::{Due, Placed, Region};

pub(super) enum Outcome {
    Kept,
    Postponed,
    /// Its result holds in its new place.
    Carried(Region),
    Made(Box<Made>),
}

#[derive(Default)]
pub(super) struct Made {
    /// `None` while no change of the ground could matter to it.
    pub region: Option<Region>,
    /// `None` for a piece that is kept.
    pub pieces: SmallVec<[Option<NewPiece>; 1]>,
    /// The numbers of the recipe's nodes that could be read. Each new piece has an entry for each.
    pub usable_nodes: SmallVec<[usize; 2]>,
    /// What is wrong with the drape as a whole. It then has no pieces.
    pub fault: Option<DrapeError>,
    /// What is wrong with single meshes.
    pub node_faults: Vec<(Entity, DrapeError)>,
}

pub(super) struct NewPiece {
    pub piece: Piece,
    pub meshes: SmallVec<[Option<Bent>; 1]>,
}

/// What the drapes of one run share.
pub(super) struct Maker<'a> {
    meshes: &'a Assets<Mesh>,
    /// Each source is read once, for the first drape that needs it. It is `None` if it has yet to load.
    sources: HashMap<AssetId<Mesh>, OnceLock<Option<Result<Source, DrapeError>>>>,
    dirty: DirtyRegions,
    run: u64,
}

impl<'a> Maker<'a> {
    /// For the drapes of this `run`, which have these `sources`. The ground has changed in the `dirty` regions.
    pub fn new(
        meshes: &'a Assets<Mesh>,
        sources: impl Iterator<Item = AssetId<Mesh>>,
        dirty: DirtyRegions,
        run: u64,
    ) -> Self {
        Self {
            meshes,
            sources: sources.map(|source| (source, OnceLock::new())).collect(),
            dirty,
            run,
        }
    }

    pub fn work_on(
        &self,
        inputs: &Inputs,
        last: Option<&Draped>,
        due: &Due,
        placed: Option<&Placed>,
    ) -> Outcome {
        let verdict = last.map_or(Verdict::Make, |last| last.judge(inputs, due, self.run));
        match verdict {
            Verdict::Keep => return Outcome::Kept,
            Verdict::Wait => return Outcome::Postponed,
            Verdict::Make | Verdict::MakeUnlessCarried | Verdict::Mend => {}
        }
        let recipe = &inputs.recipe;
        let site = placed
            .ok_or(DrapeError::Unrooted)
            .and_then(|placed| Site::new(recipe.settings, placed));
        let site = match site {
            Ok(site) => site,
            Err(fault) => return Outcome::Made(Box::new(Made { fault: Some(fault), ..default() })),
        };
        let old = last.map_or(&[][..], |last| &last.pieces);
        let is_disturbed = |piece: &Piece| piece.is_disturbed(&site, &self.dirty);
        if verdict == Verdict::Mend && !old.iter().any(is_disturbed) {
            return Outcome::Kept;
        }
        // The points of a path choose its storey, and its host's ground does not.
        let hosts_ground = if recipe.path.is_none() { site.hosts_ground() } else { None };
        let holds = |piece: &Piece| piece.holds(&site, hosts_ground);
        let kept: SmallVec<[Option<&Piece>; 1]> = match verdict {
            Verdict::MakeUnlessCarried if !old.is_empty() && old.iter().all(holds) => {
                return Outcome::Carried(region_of(&site, old.iter()));
            }
            Verdict::Mend => old
                .iter()
                .map(|piece| (!is_disturbed(piece) || holds(piece)).then_some(piece))
                .collect(),
            _ => SmallVec::new(),
        };
        Outcome::Made(Box::new(self.make(&site, recipe, hosts_ground, &kept)))
    }

    /// Makes each piece but those that are `kept`.
    fn make(
        &self,
        site: &Site,
        recipe: &Recipe,
        hosts_ground: Option<Vec3>,
        kept: &[Option<&Piece>],
    ) -> Made {
        let mut made = Made::default();
        let meshes = self.read(recipe, &mut made);
        let pieces = match &recipe.path {
            Some(path) => Route::new(site, &meshes, path).and_then(|route| {
                route.map_or(Ok(default()), |route| pieces_along(&route, site, kept))
            }),
            None if meshes.is_empty() => Ok(default()),
            None if matches!(kept, [Some(_)]) => Ok(smallvec![None]),
            None => shape_whole(site, &meshes, hosts_ground).map(|shaped| {
                let piece = Piece::new(site, &shaped, hosts_ground, None);
                smallvec![Some(NewPiece { piece, meshes: shaped.meshes })]
            }),
        };
        match pieces {
            Ok(pieces) => {
                let all = pieces.iter().enumerate().filter_map(|(number, new)| match new {
                    Some(new) => Some(&new.piece),
                    None => kept[number],
                });
                made.region = (!pieces.is_empty()).then(|| region_of(site, all));
                made.pieces = pieces;
            }
            Err(fault) => {
                // Simpler ground may mend it.
                let area = || rough_area(site, &meshes, recipe.path.as_ref());
                made.region = (fault == DrapeError::TooLarge).then(|| region_over(site, area()));
                made.fault = Some(fault);
            }
        }
        made
    }

    /// The meshes that have loaded and can be draped. Notes which those are, and the faults of the others.
    fn read(&self, recipe: &Recipe, made: &mut Made) -> SmallVec<[Mounted<'_>; 1]> {
        let mut meshes = SmallVec::new();
        for (number, node) in recipe.nodes.iter().enumerate() {
            let read = || self.meshes.get(node.mesh).map(Source::read);
            // A node that is scaled to nothing shows nothing, draped or not.
            let has_size =
                node.to_root.is_finite() && node.to_root.matrix3.determinant().is_normal();
            match self.sources[&node.mesh].get_or_init(read) {
                Some(Ok(source)) if has_size => {
                    meshes.push(Mounted { source, to_root: node.to_root });
                    made.usable_nodes.push(number);
                }
                Some(Err(fault)) => made.node_faults.push((node.entity, *fault)),
                _ => {}
            }
        }
        meshes
    }
}

/// A piece that could be `kept` is made after all, if the walk now comes to it at another height.
fn pieces_along(
    route: &Route,
    site: &Site,
    kept: &[Option<&Piece>],
) -> Result<SmallVec<[Option<NewPiece>; 1]>, DrapeError> {
    let mut pieces = SmallVec::new();
    let mut height = None;
    for (number, stretches) in route.layout.pieces().enumerate() {
        let old = kept
            .get(number)
            .copied()
            .flatten()
            .filter(|_| kept.len() == route.layout.pieces().len());
        if let Some(old) = old.filter(|old| old.first_height == height) {
            height = old.last_height;
            pieces.push(None);
        } else {
            let shaped = route.shape(stretches, height)?;
            let piece = Piece::new(site, &shaped, None, height);
            height = shaped.last_height;
            pieces.push(Some(NewPiece { piece, meshes: shaped.meshes }));
        }
    }
    Ok(pieces)
}

fn region_of<'a>(site: &Site, pieces: impl Iterator<Item = &'a Piece>) -> Region {
    let bounds = pieces.map(|piece| piece.bounds_in(site)).reduce(|all, next| all.union(next));
    region_over(site, bounds.unwrap_or_default())
}

fn region_over(site: &Site, area: Rect) -> Region {
    Region { volume: site.column(area), layers: site.ray.layers }
}
