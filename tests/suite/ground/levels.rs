//! Levels as they come from an exporter, and with what Bevy adds to them.

use bevy::{
    pbr::decal::ForwardDecal,
    prelude::*,
    sprite_render::{TilemapChunk, TilemapChunkTileData},
};
use bevy_align::prelude::*;

use crate::support::{shapes, stage::*};

#[cfg(bevy_0_20)]
#[test]
fn a_compressed_mesh_is_decoded() {
    let compressed =
        |mesh: Mesh| mesh.compressed_mesh(&bevy::mesh::MeshCompressionArgs::regular()).unwrap();
    let mut stage = Stage::new();
    let slab = Mesh::from(Cuboid::new(20.0, 1.0, 9.0)).translated_by(vec3(1.0, 2.5, -2.0));
    let normals = vec![roll(20.0) * Vec3::Y; slab.count_vertices()];
    stage.ground(
        compressed(slab.with_inserted_attribute(Mesh::ATTRIBUTE_NORMAL, normals)),
        default(),
    );
    let [face, smooth] = [NormalMode::Face, NormalMode::Smooth]
        .map(|it| stage.spawn(snapped(100.0).with_normals(it)));
    let lamp =
        Mesh3d(stage.add_mesh(compressed(crate::support::art::lamp().translated_by(Vec3::NEG_Y))));
    let lamp = stage.spawn((AlignToNormal::prop(100.0), lamp));
    stage.step(1);
    stage.assert_pose(face, 3.0, 0.0);
    stage.assert_pose(smooth, 3.0, 20.0);
    stage.assert_pose(lamp, 4.0, 0.0);
    assert_eq!(stage.warnings(), [""; 0]);
}

#[test]
fn the_quads_that_bevy_adds_are_neither_ground_nor_part_of_a_model() {
    #[cfg(bevy_0_20)]
    use bevy::sprite::Sprite as DrawnAsMesh;
    #[cfg(not(bevy_0_20))]
    use bevy::sprite::SpriteMesh as DrawnAsMesh;

    let mut stage = Stage::of(crate::support::game::game());
    let level = stage.ground(shapes::deck(20.0), default());
    let body = Mesh3d(stage.add_mesh(Cuboid::default()));
    let prop = stage.spawn((AlignToNormal::prop(100.0), body, Transform::from_xyz(0.1, 5.0, 0.1)));
    let chunk =
        TilemapChunk { chunk_size: UVec2::ONE, tile_display_size: UVec2::splat(4), ..default() };
    let mut quads = Vec::new();
    for (parent, y) in [(level, 1.0), (prop, -3.0)] {
        let place = (Transform::from_xyz(0.0, y, 0.0), ChildOf(parent));
        quads.push(stage.spawn((ForwardDecal, place.clone())));
        quads.push(stage.spawn((chunk.clone(), TilemapChunkTileData(vec![None]), place)));
    }
    quads.push(stage.spawn((DrawnAsMesh::sized(Vec2::ONE), ChildOf(level))));
    stage.step(3);
    assert!(quads.iter().all(|&it| stage.has::<Mesh2d>(it) || stage.has::<Mesh3d>(it)));
    stage.assert_pose(prop, 0.5, 0.0);
    assert_eq!(stage.hit(prop).unwrap().surface, level);
    assert!(!stage.warnings().concat().contains("bevy_align"));
}

/// A box whose faces look inward, with its top at 0.
fn inside_out(height: f32) -> Mesh {
    let size = vec3(10.0, height, 10.0);
    crate::support::art::block(size, Vec3::NEG_Y * height / 2.0).with_inverted_winding().unwrap()
}

#[test]
fn a_slab_that_is_inside_out_gets_one_warning_and_two_sided_mends_it() {
    let mut stage = Stage::new();
    let slabs =
        [0.0, 20.0].map(|x| stage.ground(inside_out(0.4), Transform::from_xyz(x, 0.0, 0.0)));
    let props = [0.0, 20.0].map(|x| stage.spawn_at(snapped(100.0), x, 2.0, 0.0));
    stage.step(2);
    stage.assert_pose(props[0], -0.4, 0.0);
    stage.insert(slabs[0], AlignSurface::default().two_sided());
    for _ in 0..3 {
        stage.step(1);
        stage.assert_pose(props[0], 0.0, 0.0);
        stage.assert_pose(props[1], -0.4, 0.0);
        props.into_iter().for_each(|prop| stage.edit(prop).translation.z += 0.5);
    }
    stage.assert_warned_once(&["winding", "Flip", "two_sided()"]);
}

#[test]
fn a_room_a_low_shelf_and_a_two_sided_slab_get_no_warning() {
    let shelf = crate::support::art::block(vec3(2.0, 1.0, 2.0), Vec3::Y);
    let cases = [
        (inside_out(2.5), AlignSurface::default(), -2.5),
        (
            shapes::merged(
                crate::support::art::block(vec3(9.0, 1.0, 9.0), Vec3::NEG_Y * 0.5),
                shelf,
            ),
            default(),
            0.0,
        ),
        (inside_out(0.4), AlignSurface::default().two_sided(), 0.0),
    ];
    for (mesh, mark, height) in cases {
        let mut stage = Stage::new();
        let mesh = Mesh3d(stage.add_mesh(mesh));
        stage.spawn((mark, children![mesh, ()]));
        let prop = stage.spawn(snapped(100.0));
        stage.step(2);
        stage.assert_pose(prop, height, 0.0);
        assert_eq!(stage.warnings(), [""; 0]);
    }
}
