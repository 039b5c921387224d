//! Our components in Bevy's scene notation.

use bevy::{prelude::*, scene::ScenePlugin};
use bevy_align::prelude::*;

use crate::support::stage::*;

#[test]
fn every_component_can_be_written_in_bsn() {
    let mut stage = Stage::with(|app| _ = app.add_plugins((ImagePlugin::default(), ScenePlugin)));
    let world = stage.world();
    let island = bsn! { HeightImage { image: "island.png", height: 80.0 } };
    let island = world.spawn_scene(island).unwrap().id();
    let others =
        bsn! { HeightGrid { cell_size: Vec2::ONE } GroundPolyline RestRotation AlignProfile };
    world.spawn_scene(others).unwrap();
    let ground = bsn! { HeightFunction::new(|x, _| 2.0 + x) AlignSurface { two_sided: true } };
    world.spawn_scene(ground).unwrap();
    let pine = bsn! { AlignToNormal::prop(30.0) AlignToNormal { planted: true } };
    let pine = world.spawn_scene(pine).unwrap().id();

    let HeightImage { image, cell_size, height, .. } = stage.get(island);
    assert_eq!(
        (image.path().unwrap().to_string(), *cell_size, *height),
        ("island.png".into(), Vec2::ONE, 80.0)
    );
    assert_eq!(stage.get::<AlignToNormal>(pine), &AlignToNormal::prop(30.0).planted());
    stage.step(1);
    stage.assert_pose(pine, 2.0, 13.5);
}

#[test]
fn legs_can_be_written_in_bsn() {
    let mut stage = Stage::with(|app| _ = app.add_plugins(ScenePlugin));
    let wolf = bsn! { AlignToNormal::animal() GroundLegs { weight: 0.5 } FootContact };
    let wolf = stage.world().spawn_scene(wolf).unwrap().id();
    assert_eq!(stage.get::<GroundLegs>(wolf), &GroundLegs::default().with_weight(0.5));
}

#[test]
fn drapes_can_be_written_in_bsn() {
    let mut stage = Stage::with(|app| _ = app.add_plugins(ScenePlugin));
    let mesh = stage.add_mesh(Plane3d::default());
    let [first, second] = [mesh.clone(), mesh.clone()];
    let rug = stage.world().spawn_scene(bsn! { Drape { mesh: first, layers: 2 } }).unwrap().id();
    assert_eq!(stage.get::<Drape>(rug), &Drape::new(mesh.clone()).with_layers(2));
    let rug = stage.world().spawn_scene(bsn! { Drape::new(second) }).unwrap().id();
    assert_eq!(stage.get::<Drape>(rug), &Drape::new(mesh));

    let fence = bsn! { DrapeModel { offset: 0.1 } DrapePath::new([Vec3::ZERO, Vec3::X]) };
    let fence = stage.world().spawn_scene(fence).unwrap().id();
    assert_eq!(stage.get::<DrapeModel>(fence), &DrapeModel::default().with_offset(0.1));
    assert_eq!(stage.get::<DrapePath>(fence), &DrapePath::new([Vec3::ZERO, Vec3::X]));
}
