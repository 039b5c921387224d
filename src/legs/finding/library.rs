//! One search for all the creatures that share a model.

use std::sync::Arc;

use bevy::{platform::collections::HashMap, prelude::*};

use super::faults::ModelFault;
use super::measuring::{facing_of, rig_of};
use super::model::{ModelKey, SkinnedModel, to_upright};
use super::named::NamedJoints;
use super::search::find_legs;
use crate::host::NodeIndex;
use crate::legs::rig::Rig;
use crate::model::{AssetEdits, ModelReader, Unreadable};

#[derive(Resource, Default)]
pub(super) struct Rigs {
    outcomes: HashMap<ModelKey, Outcome>,
    /// How many there were when the unused were last dropped.
    kept: usize,
}

/// What one search gave.
#[derive(Clone, Default)]
pub(super) struct Outcome {
    pub found: Option<FoundRig>,
    pub faults: Vec<ModelFault>,
}

#[derive(Clone)]
pub(super) struct FoundRig {
    pub rig: Arc<Rig>,
    /// For each node of the rig, that of the model's tree.
    pub nodes: Vec<NodeIndex>,
    /// The way that its toes point, in the space of the first mesh.
    pub facing: Vec3,
}

impl Rigs {
    /// It has neither a rig nor a fault while an asset is loading.
    pub fn search(
        &mut self,
        key: ModelKey,
        model: &SkinnedModel,
        reader: &mut ModelReader,
    ) -> Outcome {
        if let Some(known) = self.outcomes.get(&key) {
            return known.clone();
        }
        let outcome = match search(&key, model, reader) {
            Ok(outcome) => outcome,
            Err(Unreadable::OnGpu) => Outcome { found: None, faults: vec![ModelFault::OnGpu] },
            Err(Unreadable::Loading) => return Outcome::default(),
        };
        self.outcomes.insert(key, outcome.clone());
        outcome
    }

    /// Drops the rigs that no creature has. It waits until they have doubled, so each costs little.
    pub fn drop_unused(&mut self) {
        if self.outcomes.len() > 2 * self.kept {
            let is_used = |found: &FoundRig| Arc::strong_count(&found.rig) > 1;
            self.outcomes.retain(|_, outcome| outcome.found.as_ref().is_some_and(is_used));
            self.kept = self.outcomes.len();
        }
    }
}

pub(super) fn forget_edited(mut rigs: ResMut<Rigs>, edits: AssetEdits) {
    if !edits.is_empty() {
        rigs.outcomes.retain(|key, _| !key.skins.iter().any(|&skin| edits.concern_skin(skin)));
    }
}

fn search(
    key: &ModelKey,
    model: &SkinnedModel,
    reader: &mut ModelReader,
) -> Result<Outcome, Unreadable> {
    let mut faults = Vec::new();
    for &up in &key.ups {
        let skeleton = model.skeleton(up, reader)?;
        let limbs;
        (limbs, faults) = if key.given.is_empty() {
            let limbs = find_legs(&skeleton);
            let fault = limbs.is_empty().then_some(ModelFault::NoLegs);
            (limbs, fault.into_iter().collect())
        } else {
            NamedJoints { skeleton: &skeleton, names: &key.names }.legs(&key.given)
        };
        if !limbs.is_empty() {
            let (rig, nodes) = rig_of(&skeleton, &limbs, &key.names);
            let facing = to_upright(up).inverse() * facing_of(&skeleton, &limbs);
            return Ok(Outcome {
                found: Some(FoundRig { rig: Arc::new(rig), nodes, facing }),
                faults,
            });
        }
    }
    Ok(Outcome { found: None, faults })
}
