//! The work on one drape that is due. It writes nothing, so any thread can do it.

use core::cell::LazyCell;
use std::sync::OnceLock;

use bevy::{platform::collections::HashMap, prelude::*};
use smallvec::{SmallVec, smallvec};

use super::draped::{Draped, Inputs, Verdict};
use super::{piece::Piece, recipe::Recipe};
use crate::drape::mesh::{Bent, Source};
use crate::drape::path::{Walks, distances_of};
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
    pub pieces: NewPieces,
    pub walks: Option<Box<Walks>>,
    /// A source that has yet to load.
    pub awaited: Option<AssetId<Mesh>>,
    /// The numbers of the recipe's nodes that could be read. Each new piece has an entry for each.
    pub usable_nodes: SmallVec<[usize; 2]>,
    /// What is wrong with the drape as a whole. It then has no pieces.
    pub fault: Option<DrapeError>,
    /// What is wrong with single meshes.
    pub node_faults: Vec<(Entity, DrapeError)>,
}

/// `None` for a piece that is kept.
type NewPieces = SmallVec<[Option<NewPiece>; 1]>;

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
        // The points of a path choose its storey, and its host's ground does not.
        let hosts_ground =
            LazyCell::new(|| if recipe.path.is_none() { site.hosts_ground() } else { None });
        let holds = |piece: &Piece| piece.holds(&site, *hosts_ground);
        let is_intact = |piece: &Piece| !piece.is_disturbed(&site, &self.dirty) || holds(piece);
        let kept: SmallVec<[Option<&Piece>; 1]> = match verdict {
            Verdict::MakeUnlessCarried if !old.is_empty() && old.iter().all(holds) => {
                return Outcome::Carried(region_of(&site, old.iter()));
            }
            Verdict::Mend => old.iter().map(|piece| is_intact(piece).then_some(piece)).collect(),
            _ => SmallVec::new(),
        };
        if verdict == Verdict::Mend && kept.iter().all(Option::is_some) {
            return Outcome::Kept;
        }
        let walks = last.and_then(|last| last.walks.as_deref());
        Outcome::Made(Box::new(self.make(&site, recipe, *hosts_ground, &kept, walks)))
    }

    /// Makes each piece but those that are `kept`. A path that has been made before has its `earlier` walks.
    fn make(
        &self,
        site: &Site,
        recipe: &Recipe,
        hosts_ground: Option<Vec3>,
        kept: &[Option<&Piece>],
        earlier: Option<&Walks>,
    ) -> Made {
        let mut made = Made::default();
        let meshes = self.read(recipe, &mut made);
        let pieces = match &recipe.path {
            Some(path) => Route::new(site, &meshes, path).and_then(|route| {
                let Some(route) = route else { return Ok(default()) };
                let (pieces, walks) = pieces_along(&route, site, kept, earlier)?;
                made.walks = Some(Box::new(walks));
                Ok(pieces)
            }),
            None if meshes.is_empty() => Ok(default()),
            None => shape_whole(site, &meshes, hosts_ground).map(|shaped| {
                let piece = Piece::new(site, &shaped, hosts_ground);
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
                Some(Ok(_)) => {}
                None => made.awaited = Some(node.mesh),
            }
        }
        meshes
    }
}

/// A piece that could be `kept` is made after all, if an edit elsewhere has taken the walks to other ground there.
fn pieces_along(
    route: &Route,
    site: &Site,
    kept: &[Option<&Piece>],
    earlier: Option<&Walks>,
) -> Result<(NewPieces, Walks), DrapeError> {
    let earlier = earlier.filter(|_| kept.len() == route.layout.pieces().len());
    let disturbed = route.layout.pieces().zip(kept).filter(|(_, kept)| kept.is_none());
    let walks = match earlier {
        Some(earlier) => route.walk_again(earlier, disturbed.map(|(stretches, _)| stretches)),
        None => route.walk(),
    };
    let mut pieces = SmallVec::new();
    for (number, stretches) in route.layout.pieces().enumerate() {
        let holds = |earlier| {
            kept[number].is_some() && walks.agrees_with(earlier, &distances_of(stretches))
        };
        if earlier.is_some_and(holds) {
            pieces.push(None);
        } else {
            let shaped = route.shape(stretches, &walks)?;
            pieces.push(Some(NewPiece {
                piece: Piece::new(site, &shaped, None),
                meshes: shaped.meshes,
            }));
        }
    }
    Ok((pieces, walks))
}

fn region_of<'a>(site: &Site, pieces: impl Iterator<Item = &'a Piece>) -> Region {
    let bounds = pieces.map(|piece| piece.bounds_in(site)).reduce(|all, next| all.union(next));
    region_over(site, bounds.unwrap_or_default())
}

fn region_over(site: &Site, area: Rect) -> Region {
    Region { volume: site.column(area), layers: site.ray.layers }
}
