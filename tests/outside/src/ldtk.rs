//! Levels of LDtk, through bevy_ecs_ldtk.

use std::path::Path;

use bevy::prelude::*;
use bevy_align::prelude::*;
use bevy_ecs_ldtk::{ldtk, prelude::*};

use crate::platformer::{self, Level, rectangle, run_until};

#[derive(Bundle, LdtkIntCell)]
struct Wall {
    #[with(solid)]
    shape: TileShape,
}

fn solid(_: IntGridCell) -> TileShape {
    TileShape::Solid
}

fn set_up(app: &mut App, level: Handle<LdtkProject>) {
    // The IntGrid values 1 and 3 are walls. A ladder, which is 2, is not.
    app.register_ldtk_int_cell::<Wall>(1).register_ldtk_int_cell::<Wall>(3);
    let world = LdtkWorldBundle { ldtk_handle: level.into(), ..default() };
    app.world_mut().spawn((world, AlignSurface::default()));
}

fn collision_data(project: &ldtk::LdtkJson) -> Level {
    let mut all = Level { tile: 16.0, solids: Vec::new(), empty: Vec::new() };
    for level in &project.levels {
        let layers = level.layer_instances.iter().flatten();
        for layer in layers.filter(|it| it.identifier == "Collisions") {
            for (index, value) in (0..).zip(&layer.int_grid_csv) {
                let in_pixels = ivec2(level.world_x, level.world_y)
                    + 16 * ivec2(index % layer.c_wid, index / layer.c_wid + 1);
                let low = in_pixels.as_vec2() * vec2(1.0, -1.0);
                match value {
                    1 | 3 => all.solids.push(rectangle(low, Vec2::splat(16.0))),
                    _ => all.empty.push(low + 8.0),
                }
            }
        }
    }
    all
}

fn play(file: &Path) {
    let project: ldtk::LdtkJson = serde_json::from_slice(&std::fs::read(file).unwrap()).unwrap();
    let level_spawn_behavior =
        LevelSpawnBehavior::UseWorldTranslation { load_level_neighbors: false };
    let mut app = platformer::app(file);
    app.add_plugins(LdtkPlugin).insert_resource(LdtkSettings { level_spawn_behavior, ..default() });
    let handle = app
        .world()
        .resource::<AssetServer>()
        .load(file.file_name().unwrap().to_str().unwrap().to_owned());
    set_up(&mut app, handle);
    let world = app.world_mut();
    let root = world.query_filtered::<Entity, With<LevelSet>>().single(world).unwrap();
    world
        .entity_mut(root)
        .insert(LevelSet::from_iids(project.levels.iter().map(|it| it.iid.clone())));

    let (level, mut old) = (collision_data(&project), Vec::new());
    for _ in 0..2 {
        let walls = |world: &mut World| {
            Vec::from_iter(world.query_filtered::<Entity, With<TileShape>>().iter(world))
        };
        run_until(&mut app, |world| {
            let walls = walls(world);
            walls.len() == level.solids.len() && !old.contains(&walls[0])
        });
        level.check(&mut app);
        old = walls(app.world_mut());
        app.world_mut().entity_mut(root).insert(Respawn);
    }
}

#[test]
#[ignore = "needs BEVY_ALIGN_DATA"]
fn the_real_level_is_ground_also_after_a_reload() {
    play(&platformer::data("maps/ldtk/Typical_2D_platformer_example.ldtk"));
}

/// Two levels, one on the other. `picture` is the size of the tile set's pictures, if there is one.
fn project(picture: Option<i32>) -> ldtk::LdtkJson {
    let tileset_def_uid = picture.map(|_| 7);
    let level = |index: i32, rows: [&str; 4]| {
        let layer = LayerInstance {
            identifier: "Collisions".into(),
            layer_instance_type: ldtk::Type::IntGrid,
            int_grid_csv: rows
                .concat()
                .chars()
                .map(|it| it.to_digit(10).unwrap_or(0) as i32)
                .collect(),
            c_wid: 8,
            c_hei: 4,
            grid_size: 16,
            tileset_def_uid,
            ..default()
        };
        let (iid, layer_instances) = (format!("level {index}"), Some(vec![layer]));
        ldtk::Level {
            iid,
            uid: index,
            world_y: 64 * index,
            px_wid: 128,
            px_hei: 64,
            layer_instances,
            ..default()
        }
    };
    let int_grid_values =
        Vec::from_iter((1..4).map(|value| ldtk::IntGridValueDefinition { value, ..default() }));
    let layer = ldtk::LayerDefinition {
        purple_type: ldtk::Type::IntGrid,
        int_grid_values,
        grid_size: 16,
        ..default()
    };
    let tileset = |tile_grid_size| TilesetDefinition {
        uid: 7,
        tile_grid_size,
        rel_path: Some("blank.png".into()),
        ..default()
    };
    ldtk::LdtkJson {
        levels: vec![
            level(0, ["........", "..2..33.", "..2.....", "1111..11"]),
            level(1, ["11....11", "1.......", "1...2...", "11113311"]),
        ],
        defs: ldtk::Definitions {
            layers: vec![layer],
            tilesets: Vec::from_iter(picture.map(tileset)),
            ..default()
        },
        ..default()
    }
}

#[test]
fn a_small_level_is_ground_with_no_pictures_and_with_large_ones() {
    for picture in [None, Some(16), Some(32)] {
        let folder = tempfile::tempdir().unwrap();
        let file = folder.path().join("small.ldtk");
        std::fs::write(&file, serde_json::to_string(&project(picture)).unwrap()).unwrap();
        platformer::save_blank(&folder.path().join("blank.png"));
        play(&file);
    }
}
