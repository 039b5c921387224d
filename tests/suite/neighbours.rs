//! The plugin beside the rest of Bevy.

use core::any::TypeId;

use bevy::{asset::AssetEventSystems, prelude::*};
use bevy_align::prelude::*;

use crate::support::{shapes, stage::*};

#[test]
fn what_is_spawned_before_the_plugin_is_aligned() {
    let mut stage = Stage::with(|app| {
        let mesh = Mesh3d(app.world_mut().resource_mut::<Assets<Mesh>>().add(shapes::slope(30.0)));
        app.world_mut().spawn((AlignSurface::default(), children![mesh]));
        app.world_mut().spawn((AlignToNormal::prop(30.0), Name::new("Early")));
    });
    stage.step(1);
    let early = stage.named("Early");
    stage.assert_pose(early, 0.0, 9.0);
}

#[test]
fn a_game_may_propagate_transforms_before_asset_events() {
    let mut stage = Stage::with(|app| {
        app.add_plugins(AlignPlugin::default().without_asset_ordering()).add_systems(
            PostUpdate,
            (|| {}).after(TransformSystems::Propagate).before(AssetEventSystems),
        );
    });
    let ground = stage.ground(shapes::slope(30.0), default());
    let prop = stage.spawn(snapped(100.0));
    stage.step(2);
    stage.assert_pose(prop, 0.0, 30.0);
    stage.edit_mesh(ground, |mesh| *mesh = shapes::slope(10.0));
    stage.step(2);
    stage.assert_pose(prop, 0.0, 10.0);
}

/// Bevy 0.20's own UI orders them so.
#[cfg(bevy_0_20)]
#[test]
fn an_edit_counts_at_once_though_asset_events_follow_propagation() {
    #[derive(Resource, Default)]
    struct Edits(usize);

    fn count(mut events: MessageReader<AssetEvent<Mesh>>, mut edits: ResMut<Edits>) {
        edits.0 += events.read().filter(|it| matches!(it, AssetEvent::Modified { .. })).count();
    }

    let mut stage = Stage::with(|app| {
        let ui = (|| {}).after(TransformSystems::Propagate).before(AssetEventSystems);
        app.init_resource::<Edits>().add_systems(PostUpdate, (ui, count.after(AssetEventSystems)));
    });
    let ground = stage.ground(shapes::slope(30.0), default());
    let prop = stage.spawn(snapped(100.0));
    stage.step(2);
    stage.edit_mesh(ground, |mesh| *mesh = shapes::slope(10.0));
    stage.step(1);
    stage.assert_pose(prop, 0.0, 10.0);

    // Others hear of it once.
    stage.step(2);
    assert_eq!(stage.world().resource::<Edits>().0, 1);
}

#[test]
fn a_mesh_that_is_removed_and_inserted_in_one_frame_is_read_again() {
    let mut stage = Stage::new();
    let ground = stage.ground(shapes::slope(30.0), default());
    let (prop, id) = (stage.spawn(snapped(100.0)), stage.get::<Mesh3d>(ground).id());
    stage.step(2);
    let mut meshes = stage.world().resource_mut::<Assets<Mesh>>();
    meshes.remove(id);
    meshes.insert(id, shapes::slope(10.0)).unwrap();
    stage.step(1);
    stage.assert_pose(prop, 0.0, 10.0);
}

#[test]
fn an_inspector_can_read_a_contact() {
    let mut stage = Stage::with_slope(30.0);
    let prop = stage.spawn_at(snapped(100.0), 0.0, 0.0, 2.0);
    stage.step(1);
    let contact = stage.app.world().get_reflect(prop, TypeId::of::<GroundContact>()).unwrap();
    assert_eq!(contact.path::<Vec3>("point"), Ok(&vec3(0.0, 0.0, 2.0)));
    assert!(!crate::support::scenes::save(&mut stage, &[prop]).contains("GroundContact"));
}

#[test]
fn triangles_of_no_area_get_no_warning() {
    let mut stage = Stage::new();
    let corners = vec![vec3(-9.0, 1.0, -9.0), vec3(0.0, 1.0, 9.0), vec3(9.0, 1.0, -9.0)];
    stage.ground(
        shapes::triangles(corners, [0, 1, 2].into_iter().chain([0, 0, 1].repeat(1000))),
        default(),
    );
    let prop = stage.spawn(snapped(100.0));
    stage.step(2);
    stage.assert_pose(prop, 1.0, 0.0);
    assert_eq!(stage.warnings(), [""; 0]);
}
