//! `once` with assets that come late, and `Remeasure`.

use bevy::prelude::*;
use bevy_align::prelude::*;

use crate::support::{art, shapes, stage::*};

fn reserve<A: Asset>(stage: &mut Stage) -> Handle<A> {
    stage.world().resource::<Assets<A>>().reserve_handle()
}

fn fill<A: Asset>(stage: &mut Stage, handle: &Handle<A>, asset: impl Into<A>) {
    stage.world().resource_mut::<Assets<A>>().insert(handle, asset.into()).unwrap();
}

fn with_files() -> Stage {
    let mut stage = Stage::in_folder(
        option_env!("BEVY_ALIGN_ASSETS")
            .unwrap_or(concat!(env!("CARGO_MANIFEST_DIR"), "/assets"))
            .as_ref(),
        |_| {},
    );
    stage.ground(shapes::deck(400.0), Transform::from_xyz(0.0, -90.0, 0.0));
    stage
}

#[test]
fn once_waits_for_its_model_and_for_the_ground() {
    let mut stage = Stage::with_slope(0.0);
    let (model, rock) = (reserve::<Mesh>(&mut stage), reserve::<Mesh>(&mut stage));
    stage.spawn((Mesh3d(rock.clone()), AlignSurface::default()));
    let prop = stage.spawn((AlignToNormal::prop(0.0).once(), Mesh3d(model.clone())));
    stage.step(2);
    fill(&mut stage, &rock, Cuboid::default());
    stage.step(1);
    assert!(stage.has::<AlignToNormal>(prop));
    fill(&mut stage, &model, Cuboid::from_length(4.0));
    stage.step(1);
    stage.assert_pose(prop, 2.5, 0.0);
    assert!(!stage.has::<AlignToNormal>(prop));
}

#[test]
fn once_waits_for_a_scene() {
    for is_model in [true, false] {
        let mut stage = with_files();
        let scene =
            WorldAssetRoot(stage.world().resource::<AssetServer>().load("hillside.glb#Scene0"));
        let prop = stage.spawn(AlignToNormal::prop(0.0).once());
        match is_model {
            true => stage.spawn((scene, Transform::from_xyz(0.0, -60.0, 0.0), ChildOf(prop))),
            false => stage.spawn((scene, AlignSurface::default())),
        };
        stage.step_until(|stage| !stage.has::<AlignToNormal>(prop));
        assert!(stage.position(prop).y > -40.0, "{}", stage.position(prop));
    }
}

#[test]
fn once_does_not_wait_for_ever() {
    let mut stage = with_files();
    let missing = WorldAssetRoot(stage.world().resource::<AssetServer>().load("none.glb#Scene0"));
    let never = Mesh3d(reserve(&mut stage));
    let once = AlignToNormal::prop(0.0).once();
    let (failed, unfilled) = (stage.spawn((once, missing)), stage.spawn((once, never)));
    stage.step_until(|stage| !stage.has::<AlignToNormal>(failed));
    stage.step(301);
    assert!(!stage.has::<AlignToNormal>(unfilled));
}

#[test]
fn ground_that_keeps_streaming_does_not_hold_once_up() {
    let mut stage = Stage::with_slope(0.0);
    let prop = stage.spawn(snapped(0.0).once());
    let mut last = None;
    for _ in 0..3 {
        let chunk = reserve::<Mesh>(&mut stage);
        stage.spawn((
            Mesh3d(chunk.clone()),
            AlignSurface::default(),
            Transform::from_xyz(50.0, 0.0, 0.0),
        ));
        last.replace(chunk).into_iter().for_each(|it| fill(&mut stage, &it, shapes::deck(1.0)));
        stage.step(1);
    }
    assert!(!stage.has::<AlignToNormal>(prop));
}

#[test]
fn remeasure_takes_the_new_pose() {
    let mut stage = Stage::with_slope(0.0);
    let (prop, body) = (stage.spawn(AlignToNormal::prop(0.0)), stage.spawn(AlignToNormal::lying()));
    let cube = Mesh3d(stage.add_mesh(Cuboid::default()));
    let part = stage.spawn((cube, ChildOf(prop)));
    let (joint, _) = art::add_skinned_box(&mut stage, body, default());
    stage.step(1);
    stage.edit(part).translation.y = -1.0;
    stage.edit(joint).rotation = roll(90.0);
    for (is_asked, heights) in [(false, [0.5, 0.0]), (true, [1.5, -0.5])] {
        if is_asked {
            [prop, body, part].into_iter().for_each(|it| stage.world().trigger(Remeasure::new(it)));
        }
        stage.step(1);
        stage.assert_pose(prop, heights[0], 0.0);
        stage.assert_pose(body, heights[1], 0.0);
    }
    stage.assert_all_sleep();
}
