//! Legs, on creatures that Bevy's own `AnimationPlayer` moves.

mod bad_input;
mod clips;
mod courses;
mod finding;
mod footfalls;
mod real_files;
mod situations;
mod walking;

use bevy::prelude::*;
use bevy_align::prelude::*;

use self::courses::Terrain;
use crate::support::stage::*;
use crate::support::zoo::{self, Beast, Species};

/// A hiker with legs and a twin that has none, each as a `character` at the origin. They face +Z, across any slope.
struct Twins {
    stage: Stage,
    ground: Entity,
    species: Species,
    hiker: Beast,
    twin: Beast,
}

impl Twins {
    fn on(terrain: Terrain) -> Self {
        Self::in_stage(zoo::stage(), terrain)
    }

    fn in_stage(mut stage: Stage, terrain: Terrain) -> Self {
        let ground = terrain.spawn(&mut stage);
        let species = Species::hiker(&mut stage);
        let hiker = species.spawn(&mut stage, (AlignToNormal::character(), GroundLegs::default()));
        let twin = species.spawn(&mut stage, AlignToNormal::character());
        Self { stage, ground, species, hiker, twin }
    }

    fn play(&mut self, clip: &str) {
        for beast in [self.hiker, self.twin] {
            beast.play(&mut self.stage, &self.species, clip);
        }
    }

    fn edit_roots(&mut self, edit: impl Fn(&mut Transform)) {
        for beast in [self.hiker, self.twin] {
            edit(&mut self.stage.edit(beast.root));
        }
    }

    fn legs(&mut self) -> Mut<'_, GroundLegs> {
        self.stage.world().get_mut(self.hiker.root).unwrap()
    }

    /// How far legs have moved a joint, in world space.
    fn shift_of(&self, joint: &str) -> Vec3 {
        self.hiker.position_of(&self.stage, joint) - self.twin.position_of(&self.stage, joint)
    }

    fn has_the_clips_pose(&self) -> bool {
        self.hiker.pose(&self.stage) == self.twin.pose(&self.stage)
    }

    #[track_caller]
    fn assert_stands_on(&self, terrain: Terrain) {
        assert_stands(&self.stage, self.hiker, |point| terrain.height(point));
    }
}

/// Checks that each foot touches the ground with this `height`, to 2 mm.
#[track_caller]
fn assert_stands(stage: &Stage, beast: Beast, height: impl Fn(Vec3) -> f32) {
    let feet = beast.feet(stage);
    assert!(!feet.is_empty(), "it has no feet: {:?}", stage.warnings());
    for foot in feet {
        let gap = beast.skin_of(stage, &foot).gap(stage, &height);
        assert!(gap.abs() < 2e-3, "{foot} is {gap} over the ground");
    }
}
