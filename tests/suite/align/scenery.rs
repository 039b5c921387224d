//! Real rocks, trees and furniture on rough ground.

use bevy::prelude::*;
use bevy_align::prelude::*;

use crate::align::rough_ground::{clearances, drawn_vertices, gap_under_base, greatest, least};
use crate::support::{data::folder, shapes, stage::*};

/// A model that is scaled to a length of 2, and the vertices that it then has.
struct Trial {
    stage: Stage,
    dice: Dice,
    model: Entity,
    vertices: Vec<Vec3>,
}

impl Trial {
    fn new(file: &str, ground: impl FnOnce(&mut Dice) -> Mesh) -> Self {
        let (mut stage, mut dice) = (Stage::in_folder(&folder(), |_| {}), Dice::new(7));
        stage.ground(ground(&mut dice), default());
        let model = stage.spawn_gltf(&format!("scenery/{file}"), ());
        let vertices = drawn_vertices(&mut stage, model);
        let side = |axis: usize| {
            greatest(vertices.iter().map(|it| it[axis])) - least(vertices.iter().map(|it| it[axis]))
        };
        stage.edit(model).scale = Vec3::splat(2.0 / greatest([0, 1, 2].map(side)));
        stage.step(1);
        Self { vertices: drawn_vertices(&mut stage, model), stage, dice, model }
    }

    fn on_bumps(file: &str) -> Self {
        Self::new(file, |dice| shapes::bumps(2.0, dice).to_mesh())
    }

    /// Puts the model somewhere within `reach` of the origin. Gives its rest.
    fn place(&mut self, settings: AlignToNormal, reach: f32, is_tumbled: bool) -> Quat {
        let Self { stage, dice, model, .. } = self;
        let rest = if is_tumbled { dice.rotation() } else { yaw(dice.between(0.0, 360.0)) };
        stage.edit(*model).translation = dice.within(Vec3::splat(reach));
        stage.insert(*model, (settings, RestRotation::new(rest)));
        stage.step(1);
        rest
    }

    fn depth(&mut self) -> f32 {
        -least(clearances(&mut self.stage, self.model))
    }
}

#[test]
#[ignore = "needs BEVY_ALIGN_DATA"]
fn no_leg_of_a_bench_is_in_the_air() {
    let crest = Trial::new("bench.glb", |_| shapes::field(|x, _| -0.3 * x.abs()));
    for (mut trial, reach) in [(crest, 0.5), (Trial::on_bumps("bench.glb"), 6.0)] {
        for _ in 0..36 {
            trial.place(AlignToNormal::prop(100.0).planted(), reach, false);
            let gap = gap_under_base(&mut trial.stage, trial.model);
            assert!(gap < 0.005, "{gap}");
        }
    }
}

#[test]
#[ignore = "needs BEVY_ALIGN_DATA"]
fn a_tall_rock_touches_as_a_plain_prop() {
    let mut trial = Trial::on_bumps("rock_tall.glb");
    for _ in 0..36 {
        trial.place(AlignToNormal::prop(100.0), 6.0, false);
        assert!(trial.depth() > -0.01, "{}", trial.depth());
    }
}

#[test]
#[ignore = "needs BEVY_ALIGN_DATA"]
fn a_tree_keeps_its_roots_under_the_ground() {
    let mut flat = Trial::new("tree_single_A.gltf", |_| shapes::slope(0.0));
    flat.place(AlignToNormal::tree(30.0), 6.0, false);
    flat.stage.assert_pose(flat.model, 0.0, 0.0);
    for degrees in [20.0, 45.0, 70.0] {
        let mut steep = Trial::new("tree_single_A.gltf", |_| shapes::slope(degrees));
        steep.place(AlignToNormal::tree(30.0), 0.0, false);
        let (gap, y) =
            (gap_under_base(&mut steep.stage, steep.model), steep.stage.position(steep.model).y);
        // The middle of its base is 0.01 from its origin.
        assert!(gap < 1e-3 && (gap > -1e-3 || y.abs() < 0.04), "{degrees}: {gap} {y}");
    }
}

#[test]
#[ignore = "needs BEVY_ALIGN_DATA"]
fn rocks_that_are_turned_any_way_are_a_quarter_down_or_a_little_more() {
    for mut trial in ["rock_tall.glb", "rock_long.glb"].map(Trial::on_bumps) {
        for _ in 0..100 {
            let rest = trial.place(AlignToNormal::rock(60.0), 6.0, true);
            let heights = || trial.vertices.iter().map(|&it| (rest * it).y);
            let height = greatest(heights()) - least(heights());
            // The deepest point may be on a face, between its vertices.
            let share = trial.depth() / height;
            assert!((0.22..=0.45).contains(&share), "{share}");
        }
    }
}

#[test]
#[ignore = "needs BEVY_ALIGN_DATA"]
fn no_twig_of_a_forked_branch_is_buried() {
    let bumps = |x: f32, z: f32| 0.2 * (2.1 * x).sin() * (2.1 * z).cos();
    let mut trial = Trial::new("branch.glb", |_| shapes::grid(200, 0.1, bumps).to_mesh());
    for index in 0..300 {
        trial.place(AlignToNormal::lying(), 6.0, index % 2 == 0);
        assert!(trial.depth().abs() < 0.04, "place {index}: {}", trial.depth());
    }
}

#[test]
#[ignore = "needs BEVY_ALIGN_DATA"]
fn a_bent_log_touches_and_is_not_buried() {
    let mut trial = Trial::on_bumps("log.glb");
    for index in 0..100 {
        trial.place(AlignToNormal::lying(), 6.0, index % 2 == 0);
        assert!((-0.02..0.04).contains(&(trial.depth() / 2.0)), "{}", trial.depth());
    }
}
