//! Blender's custom properties.

use bevy::{
    ecs::entity_disabling::Disabled,
    gltf::{GltfExtras, GltfMaterialExtras, GltfMeshExtras},
    prelude::*,
};
use bevy_align::prelude::*;
use serde_json::json;

use crate::{
    profile::following::forest,
    support::{shapes, stage::*},
};

pub fn extras(json: impl ToString) -> GltfExtras {
    GltfExtras { value: json.to_string() }
}

#[test]
fn the_nodes_of_a_file_lean_in_the_frame_in_which_they_appear() {
    let (mut stage, folder, _) = forest(|app| _ = app.add_plugins(AlignExtrasPlugin::default()));
    let corners = [[0.0, 0.0, -9.0], [0.0, 0.0, 9.0], [9.0, 9.0, 0.0f32]];
    let bytes: Vec<_> = corners.as_flattened().iter().flat_map(|it| it.to_le_bytes()).collect();
    let file = json!({
        "asset": { "version": "2.0" },
        "scenes": [{ "nodes": [0, 1, 2] }],
        "nodes": [
            { "mesh": 0, "extras": { "align_surface": true } },
            { "name": "Rock", "translation": [2, 2, 0], "extras": { "align": 60.0 } },
            { "name": "Tree", "translation": [2, 2, 0], "extras": { "align": "pine" } },
        ],
        "meshes": [{ "primitives": [{ "attributes": { "POSITION": 0 } }] }],
        "accessors": [{ "bufferView": 0, "componentType": 5126, "count": 3, "type": "VEC3", "min": [0, 0, -9], "max": [9, 9, 9] }],
        "bufferViews": [{ "buffer": 0, "byteLength": 36 }],
        "buffers": [{ "uri": "level.bin", "byteLength": 36 }],
    });
    std::fs::write(folder.path().join("level.bin"), bytes).unwrap();
    std::fs::write(folder.path().join("level.gltf"), file.to_string()).unwrap();
    stage.spawn_gltf("level.gltf", Transform::from_xyz(100.0, 0.0, 0.0));
    for (name, tilt) in [("Rock", 27.0), ("Tree", 13.5)] {
        let node = stage.named(name);
        stage.assert_pose(node, 2.0, tilt);
    }
}

#[test]
fn numbers_booleans_and_strings_all_count() {
    let mut stage = Stage::with(|app| _ = app.add_plugins(AlignExtrasPlugin::default()));
    for (value, percent, layers) in [
        (json!(3), Some(3.0), Some(3)),
        (json!(1.0), Some(1.0), Some(1)),
        (json!(0), Some(0.0), None),
        (json!("2"), Some(2.0), Some(2)),
        (json!(true), Some(100.0), Some(1)),
        (json!("True"), Some(100.0), Some(1)),
        (json!(false), None, None),
    ] {
        let node =
            stage.spawn(extras(json!({ "align": value, "Align_Surface": value, "health": [] })));
        stage.step(1);
        assert_eq!(
            stage.world().get::<AlignToNormal>(node).map(|it| it.percent),
            percent,
            "{value}"
        );
        assert_eq!(stage.world().get::<AlignSurface>(node).map(|it| it.layers), layers, "{value}");
    }
    stage.assert_warned_once(&["1 % or less", "Blender caps"]);
}

#[test]
fn a_value_of_no_use_gets_one_warning() {
    let mut stage = Stage::with(|app| _ = app.add_plugins(AlignExtrasPlugin::default()));
    stage.spawn((Name::new("Stump"), extras(json!({ "align": [1, 2] }))));
    stage.step(3);
    stage.assert_warned_once(&["Stump", "`align`", "a percentage or a profile's name"]);
}

#[test]
fn extras_are_opt_in() {
    let mut stage = Stage::new();
    stage.ground(shapes::slope(30.0), default());
    let node = stage.spawn(extras(json!({ "align": 30 })));
    stage.step(1);
    assert!(!stage.has::<AlignToNormal>(node));
}

fn stage() -> Stage {
    Stage::with(|app| _ = app.add_plugins(AlignExtrasPlugin::default()))
}

#[test]
fn a_capped_float_keeps_its_meaning_and_a_forest_of_them_gets_one_warning() {
    let mut stage = stage();
    let nodes = [json!(1.0), json!(0.5), json!(1), json!("0.5%"), json!("30%")];
    let nodes = nodes.map(|value| stage.spawn(extras(json!({ "align": value }))));
    stage.step(3);
    assert_eq!(nodes.map(|it| stage.get::<AlignToNormal>(it).percent), [1.0, 0.5, 1.0, 0.5, 30.0]);
    stage.assert_warned_once(&["and 1 more", "caps", "30%"]);
}

#[test]
fn a_property_of_the_mesh_counts_for_its_object_and_one_of_the_material_gets_a_warning() {
    let mut stage = stage();
    let value = json!({ "align": 30 }).to_string();
    let nodes = [json!({}), json!({ "align": 60 }), json!({ "align": false })].map(|own| {
        let primitive = GltfMeshExtras { value: value.clone() };
        stage.spawn((extras(own), children![primitive.clone(), primitive]))
    });
    stage.spawn((GltfMaterialExtras { value }, Name::new("Bark")));
    stage.step(2);
    let percents = nodes.map(|it| stage.world().get::<AlignToNormal>(it).map(|it| it.percent));
    assert_eq!(percents, [Some(30.0), Some(60.0), None]);
    stage.assert_warned_once(&["Bark", "Object Properties"]);
}

#[test]
fn false_takes_an_object_out_of_a_marked_level() {
    let mut stage = stage();
    let level = stage.ground(shapes::deck(9.0), default());
    let water = (Mesh3d(stage.add_mesh(shapes::deck(9.0))), Transform::from_xyz(0.0, 0.5, 0.0));
    stage.spawn((
        extras(json!({ "align_surface": false })),
        ChildOf(level),
        Transform::default(),
        children![water],
    ));
    let prop = stage.spawn(snapped(100.0));
    stage.step(1);
    stage.assert_pose(prop, 0.0, 0.0);
}

#[test]
fn a_node_that_starts_disabled_is_aligned_when_it_is_enabled() {
    let mut stage = stage();
    stage.ground(shapes::slope(30.0), default());
    let node = stage.spawn((extras(json!({ "align": 30 })), Transform::default(), Disabled));
    stage.step(3);
    stage.world().entity_mut(node).remove::<Disabled>();
    stage.step(1);
    stage.assert_pose(node, 0.0, 9.0);
}

/// `.ci/check-blender` exports that file again.
#[test]
fn a_blender_export_leans_as_the_guide_says() {
    let folder = tempfile::TempDir::new().unwrap();
    std::fs::write(folder.path().join("level.glb"), include_bytes!("../../blender/level.glb"))
        .unwrap();
    let mut stage =
        Stage::in_folder(folder.path(), |app| _ = app.add_plugins(AlignExtrasPlugin::default()));
    stage.spawn_gltf("level.glb", ());
    for (name, tilt) in [("Capped", 0.3), ("Lifted", 9.0), ("Text", 9.0), ("OnData", 18.0)] {
        let node = stage.named(name);
        stage.assert_pose(node, 0.0, tilt);
    }
    stage.assert_warned_once(&["Capped", "caps"]);
}
