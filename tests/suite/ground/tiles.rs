//! Tile maps: ours, Bevy's and bevy_ecs_tilemap's.

use approx::assert_abs_diff_eq;
use bevy::prelude::*;
use bevy_align::prelude::{TileShape::*, *};

use crate::support::stage::*;

const RAMP: TileShape = Slope { left: 0.0, right: 1.0 };
#[cfg(any(feature = "tilemap", feature = "ecs_tilemap"))]
const HALF_RAMP: TileShape = Slope { left: 0.0, right: 0.5 };

/// Tiles of 16, with the corner of tile (0, 0) at the origin.
fn map(
    columns: usize,
    rows: usize,
    mut tile: impl FnMut(usize, usize) -> TileShape,
) -> impl Bundle {
    let tiles = (0..columns * rows).map(|it| tile(it % columns, it / columns)).collect();
    let middle = Transform::from_xyz(8.0 * columns as f32, 8.0 * rows as f32, 0.0);
    (GroundTiles::new(columns, tiles, Vec2::splat(16.0)), AlignSurface::default(), middle)
}

#[test]
fn a_walker_crosses_every_seam_and_a_buried_prop_comes_up() {
    let mut stage = Stage::new();
    stage.spawn(map(9, 9, |x, y| {
        if x == y {
            RAMP
        } else if x > y {
            Solid
        } else {
            Empty
        }
    }));
    let walker = stage.spawn(snapped(100.0).with_step_height(8.0));
    for x in (0..=288).map(|it| it as f32 / 2.0) {
        stage.edit(walker).translation.x = x;
        let buried = stage.spawn_at(snapped(100.0).with_step_height(8.0), x, x / 3.0, 0.0);
        stage.step(1);
        stage.assert_pose(walker, x, 45.0);
        stage.assert_pose(buried, x, 45.0);
    }
}

/// Whether a point, in tiles, is inside a solid.
fn is_solid(tiles: &[TileShape], at: Vec2) -> bool {
    let tile = (at.min_element() >= 0.0 && at.max_element() < 6.0)
        .then(|| tiles[at.y as usize * 6 + at.x as usize]);
    match tile {
        Some(Solid) => true,
        Some(Slope { left, right }) => at.y.fract() < left.lerp(right, at.x.fract()),
        _ => false,
    }
}

#[test]
fn rays_hit_the_outside_of_random_maps_through_random_edits() {
    let (mut stage, mut dice, mut hits) = (Stage::new(), Dice::new(1), 0);
    let any_tile = |dice: &mut Dice| {
        let slope = Slope { left: dice.pick(&[0.0, 0.3, 1.0]), right: dice.pick(&[0.0, 0.6, 1.0]) };
        dice.pick(&[Empty, Solid, slope, slope])
    };
    let ground = stage.spawn(map(6, 6, |_, _| any_tile(&mut dice)));
    for _ in 0..60 {
        stage.world().get_mut::<GroundTiles>(ground).unwrap().tiles[dice.0.usize(..36)] =
            any_tile(&mut dice);
        stage.step(1);
        let tiles = stage.get::<GroundTiles>(ground).tiles.clone();
        for _ in 0..20 {
            let (from, way) = (
                dice.within(Vec3::splat(48.0)) + 48.0,
                Dir3::new(dice.direction().with_z(0.0)).unwrap(),
            );
            let solid_at = |distance: f32| is_solid(&tiles, (from + way * distance).xy() / 16.0);
            let marched =
                (0..7000).map(|it| it as f32 * 0.02).find(|&it| solid_at(it) != solid_at(0.0));
            let cast = stage.cast(Ray3d::new(from, way), 139.0).map(|hit| hit.point.distance(from));
            assert_abs_diff_eq!(cast.unwrap_or(-1.0), marched.unwrap_or(-1.0), epsilon = 0.03);
            hits += usize::from(cast.is_some());
        }
    }
    assert!(hits > 900);
}

#[test]
fn a_platform_is_only_its_top_edge_and_an_edit_wakes_only_what_is_near() {
    let mut stage = Stage::new();
    let ground = stage.spawn(map(40, 4, |_, y| if y == 0 { Solid } else { Empty }));
    let props: Vec<_> = (0..40u8)
        .map(|x| {
            stage.spawn_at(
                snapped(100.0).with_step_height(17.0),
                16.0 * f32::from(x) + 8.0,
                0.0,
                0.0,
            )
        })
        .collect();
    stage.step(1);
    stage.world().get_mut::<GroundTiles>(ground).unwrap().tiles[40 + 7] = Platform;
    stage.step(1);
    assert_eq!(stage.stats().awake, 3);
    stage.assert_pose(props[7], 32.0, 0.0);
    assert_eq!(stage.cast(Ray3d::new(vec3(1.0, 24.0, 0.0), Dir3::X), 999.0), None);
    stage.world().get_mut::<GroundTiles>(ground).unwrap().set_changed();
    stage.assert_all_sleep();
}

#[test]
fn a_bad_map_gets_one_warning_and_all_else_works() {
    let size = Vec2::splat(16.0);
    for (tiles, words, height) in [
        (GroundTiles::new(0, vec![Solid], size), "whole rows", -50.0),
        (GroundTiles::new(2, vec![Solid; 3], size), "whole rows", -50.0),
        (GroundTiles::new(1, vec![], size), "whole rows", -50.0),
        (GroundTiles::new(1, vec![Solid], vec2(16.0, f32::NAN)), "tile size", -50.0),
        (GroundTiles::new(1, vec![Solid], -size), "tile size", -50.0),
        (GroundTiles::new(1, vec![Solid, Slope { left: 0.0, right: 16.0 }], size), "0 to 1", 0.0),
        (
            GroundTiles::new(1, vec![Solid, Slope { left: f32::NAN, right: 1.0 }], size),
            "0 to 1",
            0.0,
        ),
    ] {
        let mut stage = Stage::new();
        stage.ground(crate::support::shapes::deck(9.0), Transform::from_xyz(0.0, -50.0, 0.0));
        let (ground, prop) = (
            stage.spawn((tiles, AlignSurface::default(), Name::new("Map"))),
            stage.spawn_at(snapped(100.0), 1.0, 99.0, 0.0),
        );
        for _ in 0..3 {
            stage.step(1);
            stage.world().get_mut::<GroundTiles>(ground).unwrap().set_changed();
        }
        stage.assert_warned_once(&["Map", words]);
        stage.assert_pose(prop, height, 0.0);
    }
}

/// For each way to flip `HALF_RAMP` over x = 32 to 48 and y = 0 to 16 (in x, in y, across the diagonal): an x,
/// and the height and the signed tilt there. `None` if there is no ground at that x.
#[cfg(any(feature = "tilemap", feature = "ecs_tilemap"))]
const FLIPS: [([bool; 3], f32, Option<(f32, f32)>); 10] = [
    ([false, false, false], 36.0, Some((2.0, 26.565))),
    ([true, false, false], 36.0, Some((6.0, -26.565))),
    ([false, true, false], 36.0, Some((16.0, 0.0))),
    ([true, true, false], 36.0, Some((16.0, 0.0))),
    ([false, false, true], 44.0, Some((8.0, 63.435))),
    ([false, false, true], 36.0, None),
    ([true, false, true], 36.0, Some((8.0, -63.435))),
    ([false, true, true], 44.0, Some((16.0, 0.0))),
    ([true, true, true], 36.0, Some((16.0, 0.0))),
    ([true, true, true], 44.0, None),
];

#[cfg(any(feature = "tilemap", feature = "ecs_tilemap"))]
fn check_flips(stage: &mut Stage, mut flip: impl FnMut(&mut Stage, [bool; 3])) -> Entity {
    let prop = stage.spawn(snapped(100.0));
    for (bits, x, pose) in FLIPS {
        flip(stage, bits);
        stage.edit(prop).translation = vec3(x, 99.0, 0.0);
        stage.step(1);
        assert_eq!(stage.hit(prop).is_some(), pose.is_some(), "{bits:?}");
        if let Some((height, tilt)) = pose {
            stage.assert_pose(prop, height, tilt.abs());
            assert!(degrees_apart(stage.rotation(prop), roll(tilt)) < 0.01, "{bits:?}");
        }
    }
    prop
}

#[cfg(feature = "tilemap")]
#[test]
fn a_chunk_of_bevys_is_ground_in_all_eight_orientations() {
    use bevy::sprite_render::{TileData, TileOrientation, TilemapChunk, TilemapChunkTileData};

    let mut stage = Stage::of(crate::support::game::game());
    let chunk =
        TilemapChunk { chunk_size: uvec2(4, 2), tile_display_size: UVec2::splat(16), ..default() };
    let parts = (chunk, TilemapChunkTileData(vec![None; 8]), TileShapes::new([(5, HALF_RAMP)]));
    let ground =
        stage.spawn((parts, AlignSurface::default(), Transform::from_xyz(32.0, 16.0, 0.0)));
    let prop = check_flips(&mut stage, |stage, [x, y, diagonal]| {
        let tile = TileData {
            tileset_index: 5,
            orientation: TileOrientation::from_bools(x, y, diagonal),
            ..default()
        };
        stage.world().get_mut::<TilemapChunkTileData>(ground).unwrap()[2] = Some(tile);
    });
    stage.insert(ground, TileShapes::new([(5, Solid)]));
    stage.step(1);
    stage.assert_pose(prop, 16.0, 0.0);
}

#[cfg(feature = "ecs_tilemap")]
#[test]
fn a_map_of_ecs_tilemap_is_ground_through_flips_edits_and_anchors() {
    use bevy_ecs_tilemap::prelude::*;

    let mut stage = Stage::new();
    let layout = (
        TilemapSize::new(4, 2),
        TilemapGridSize::new(16.0, 16.0),
        TilemapTileSize::new(16.0, 16.0),
        TilemapType::Square,
    );
    let shapes = TileShapes::new([(5, HALF_RAMP), (6, Solid)]);
    let ground = stage.spawn((layout, TilemapAnchor::BottomLeft, shapes, AlignSurface::default()));
    let tile = stage.spawn(TileBundle {
        position: TilePos::new(2, 0),
        texture_index: TileTextureIndex(5),
        tilemap_id: TilemapId(ground),
        ..default()
    });
    let prop = check_flips(&mut stage, |stage, [x, y, d]| stage.insert(tile, TileFlip { x, y, d }));
    let mut expect = |height: Option<f32>, change: &dyn Fn(&mut Stage)| {
        change(&mut stage);
        stage.step(1);
        assert_eq!(stage.hit(prop).map(|hit| hit.point.y), height);
        stage.assert_all_sleep();
    };
    expect(Some(16.0), &|it| it.insert(tile, TileTextureIndex(6)));
    expect(Some(32.0), &|it| it.insert(tile, TilePos::new(2, 1)));
    expect(None, &|it| it.insert(ground, TilemapAnchor::None));
    expect(Some(24.0), &|it| it.insert(tile, TilePos::new(3, 1)));
    expect(None, &|it| _ = it.world().despawn(tile));
    expect(None, &|it| it.insert(ground, TilemapType::Hexagon(HexCoordSystem::Row)));
    stage.assert_warned_once(&["not square", "TilemapType::Square"]);
}

#[test]
fn the_rim_of_a_map_is_not_ground_where_another_lies_on_it() {
    let mut stage = Stage::new();
    let maps = [0.0, 1.0, 2.0].map(|level| {
        let ground =
            stage.spawn(map(4, 2, |x, _| if level > 0.0 && x == 3 { Empty } else { Solid }));
        stage.edit(ground).translation.y += 32.0 * level;
        ground
    });
    let props = [(8.0, 5.0), (8.0, 40.0), (8.0, 70.0), (56.0, 70.0)]
        .map(|(x, y)| stage.spawn_at(snapped(0.0).with_step_height(8.0), x, y, 0.0));
    stage.step(1);
    assert_eq!(props.map(|it| stage.position(it).y), [96.0, 96.0, 96.0, 32.0]);
    stage.assert_all_sleep();
    stage.world().despawn(maps[2]);
    stage.step(1);
    assert_eq!(props.map(|it| stage.position(it).y), [64.0, 64.0, 64.0, 32.0]);
}

#[test]
fn shapes_that_never_find_a_map_get_one_warning() {
    let mut stage = Stage::new();
    stage.spawn((TileShapes::new([(0, Solid)]), AlignSurface::default(), Name::new("World")));
    stage.step(700);
    stage.assert_warned_once(&["World", "no tile map", "ecs_tilemap"]);
}

#[cfg(feature = "ecs_tilemap")]
mod nested {
    use bevy_ecs_tilemap::prelude::*;

    use super::*;

    /// A map below `root`, with a floor tile under a ladder tile. Both have picture 0.
    fn spawn_layer(stage: &mut Stage, root: Entity, has_layout: bool) -> [Entity; 2] {
        let level = stage.spawn((Transform::IDENTITY, ChildOf(root)));
        let layer = stage.spawn((Transform::IDENTITY, ChildOf(level)));
        if has_layout {
            let sizes = (
                TilemapSize::new(1, 2),
                TilemapGridSize::new(16.0, 16.0),
                TilemapTileSize::new(16.0, 16.0),
            );
            stage.insert(layer, (sizes, TilemapType::Square));
        }
        [0, 1].map(|y| {
            let tile = TileBundle {
                position: TilePos::new(0, y),
                tilemap_id: TilemapId(layer),
                ..default()
            };
            stage.spawn((tile, ChildOf(layer)))
        })
    }

    #[test]
    fn shapes_come_from_the_tile_or_else_the_nearest_ancestor() {
        let mut stage = Stage::new();
        let root = stage.spawn((TileShapes::new([(0, Solid)]), AlignSurface::default()));
        let probe = stage.spawn_at(AlignToNormal::default(), 0.0, 99.0, 0.0);
        stage.step(20);
        let [floor, ladder] = spawn_layer(&mut stage, root, true);
        let mut expect = |height: Option<f32>, change: &dyn Fn(&mut Stage)| {
            change(&mut stage);
            stage.step(1);
            assert_eq!(stage.hit(probe).map(|hit| hit.point.y), height);
        };
        expect(Some(24.0), &|_| {});
        expect(Some(8.0), &|it| it.insert(ladder, Empty));
        expect(Some(24.0), &|it| _ = it.world().entity_mut(ladder).remove::<TileShape>());
        expect(None, &|it| it.insert(root, TileShapes::new([(1, Solid)])));
        expect(None, &|it| _ = it.world().entity_mut(root).remove::<TileShapes>());
        expect(Some(8.0), &|it| it.insert(floor, Solid));
        expect(None, &|it| it.insert(root, AlignSurface::NONE));
        expect(Some(8.0), &|it| it.insert(root, AlignSurface::default()));
        expect(Some(24.0), &|it| it.insert(root, TileShapes::new([(0, Solid)])));
        stage.step(400);
        assert_eq!(stage.warnings(), [""; 0]);
    }

    #[test]
    fn a_map_with_no_layout_gets_one_warning() {
        let mut stage = Stage::new();
        let root = stage.spawn((TileShapes::new([(0, Solid)]), AlignSurface::default()));
        spawn_layer(&mut stage, root, false);
        stage.step(400);
        stage.assert_warned_once(&["no size", "`render`"]);
    }
}
