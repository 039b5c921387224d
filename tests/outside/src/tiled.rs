//! Maps of Tiled, through bevy_ecs_tiled and Avian.

use std::path::Path;

use avian2d::prelude::{Collider, PhysicsPlugins};
use bevy::prelude::*;
use bevy_align::prelude::*;
use bevy_ecs_tiled::prelude::*;

use crate::platformer::{self, Level, rectangle, run_until};

fn set_up(app: &mut App, map: Handle<TiledMapAsset>) -> Entity {
    // The collision shapes of the tiles are ground. Objects, such as trigger zones, are not.
    let physics = TiledPhysicsSettings::<TiledPhysicsAvianBackend> {
        objects_filter: TiledFilter::None,
        ..default()
    };
    app.add_plugins(TiledPhysicsPlugin::<TiledPhysicsAvianBackend>::default());
    app.world_mut().spawn((TiledMap(map), physics, AlignSurface::default())).id()
}

fn collision_data(asset: &TiledMapAsset) -> Level {
    let tile = asset.map.tile_width as f32;
    let (mut solids, mut filled) = (Vec::new(), Vec::new());
    for layer in asset.map.layers().filter_map(|it| it.as_tile_layer()) {
        asset.for_each_tile(&layer, |placed, _, at, _| {
            // With no anchor, the middle of tile (0, 0) is at the origin. In a tile, y runs down.
            let top_left = (vec2(at.x as f32, at.y as f32) + vec2(-0.5, 0.5)) * tile;
            for object in
                placed.get_tile().unwrap().collision.iter().flat_map(|it| it.object_data())
            {
                let corners = match &object.shape {
                    tiled::ObjectShape::Rect { width, height } => {
                        rectangle(Vec2::ZERO, vec2(*width, *height))
                    }
                    tiled::ObjectShape::Polygon { points } => {
                        points.iter().map(|&it| it.into()).collect()
                    }
                    other => panic!("{other:?}"),
                };
                solids.push(
                    corners
                        .iter()
                        .map(|it| top_left + vec2(it.x + object.x, -it.y - object.y))
                        .collect(),
                );
                filled.push(uvec2(at.x, at.y));
            }
        });
    }
    let size = asset.tilemap_size;
    let cells = (0..size.x * size.y).map(|it| uvec2(it % size.x, it / size.x));
    Level {
        tile,
        solids,
        empty: cells.filter(|it| !filled.contains(it)).map(|it| it.as_vec2() * tile).collect(),
    }
}

fn play(file: &Path) {
    use TiledPhysicsAvianBackend::*;

    let mut app = platformer::app(file);
    app.add_plugins((
        TiledPlugin(TiledPluginConfig { tiled_types_export_file: None, ..default() }),
        PhysicsPlugins::default(),
    ));
    let handle = app
        .world()
        .resource::<AssetServer>()
        .load(file.file_name().unwrap().to_str().unwrap().to_owned());
    let (root, mut old) = (set_up(&mut app, handle.clone()), Vec::new());
    app.finish();
    for next_backend in [Triangulation, LineStrip, Polyline] {
        let colliders = |world: &mut World| {
            Vec::from_iter(world.query_filtered::<Entity, With<Collider>>().iter(world))
        };
        run_until(&mut app, |world| colliders(world).first().is_some_and(|it| !old.contains(it)));
        collision_data(app.world().resource::<Assets<TiledMapAsset>>().get(&handle).unwrap())
            .check(&mut app);
        old = colliders(app.world_mut());
        let mut root = app.world_mut().entity_mut(root);
        root.get_mut::<TiledPhysicsSettings<TiledPhysicsAvianBackend>>().unwrap().backend =
            next_backend;
        root.insert(RespawnTiledMap);
    }
}

#[test]
#[ignore = "needs BEVY_ALIGN_DATA"]
fn the_real_map_is_ground_also_after_a_reload() {
    play(&platformer::data("maps/tiled/demo.tmx"));
}

#[test]
fn a_small_map_is_ground_with_its_ramp_and_slab() {
    const MAP: &str = r#"<map version="1.10" orientation="orthogonal" width="8" height="4" tilewidth="16" tileheight="16">
        <tileset firstgid="1" name="land" tilewidth="16" tileheight="16" tilecount="3" columns="3">
            <image source="blank.png" width="48" height="16"/>
            <tile id="0"><objectgroup><object id="1" x="0" y="0" width="16" height="16"/></objectgroup></tile>
            <tile id="1"><objectgroup><object id="1" x="0" y="16"><polygon points="0,0 16,0 16,-16"/></object></objectgroup></tile>
            <tile id="2"><objectgroup><object id="1" x="0" y="0" width="16" height="6"/></objectgroup></tile>
        </tileset>
        <layer id="1" name="Terrain" width="8" height="4"><data encoding="csv">
            0,0,0,0,0,0,0,0, 3,3,0,0,0,0,0,0, 0,0,0,0,2,1,1,0, 1,1,1,1,1,1,1,1
        </data></layer>
    </map>"#;
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("small.tmx");
    std::fs::write(&file, MAP).unwrap();
    platformer::save_blank(&folder.path().join("blank.png"));
    play(&file);
}
