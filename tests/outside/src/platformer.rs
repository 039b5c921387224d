//! Plays a 2D level, and compares it with the level's own collision data.

use std::path::{Path, PathBuf};

use bevy::{
    asset::UnapprovedPathMode, ecs::system::RunSystemOnce, mesh::MeshPlugin, prelude::*,
    time::TimeUpdateStrategy,
};
use bevy_align::prelude::*;

use crate::game::TICK;

pub fn data(file: &str) -> PathBuf {
    Path::new(&std::env::var("BEVY_ALIGN_DATA").expect("set BEVY_ALIGN_DATA to the data folder"))
        .join(file)
}

/// A server that loads its assets from beside the `level`.
pub fn app(level: &Path) -> App {
    let file_path = level.parent().unwrap().to_str().unwrap().into();
    let assets =
        AssetPlugin { file_path, unapproved_path_mode: UnapprovedPathMode::Allow, ..default() };
    let mut app = App::new();
    app.add_plugins((MinimalPlugins, assets, TransformPlugin, MeshPlugin, ImagePlugin::default()))
        .init_asset::<TextureAtlasLayout>()
        .register_asset_loader(bevy::image::ImageLoader::new(
            bevy::image::CompressedImageFormats::NONE,
        ))
        .insert_resource(TimeUpdateStrategy::ManualDuration(TICK))
        .add_plugins(AlignPlugin::default())
        .add_systems(Update, jump_and_fall)
        .add_systems(Update, scatter.run_if(ground_is_ready.and_then(run_once)));
    app
}

/// How many rays found ground when `ground_is_ready` first held.
#[derive(Resource)]
struct Scattered(usize);

fn scatter(ground: GroundQuery, mut commands: Commands) {
    commands.insert_resource(Scattered(count_hits(ground)));
}

fn count_hits(ground: GroundQuery) -> usize {
    let has_ground =
        |&column: &i32| ground.ground_under(vec3(8.0 * column as f32 + 3.0, 1e4, 0.0)).is_ok();
    (-1000..1000).filter(has_ground).count()
}

pub fn run_until(app: &mut App, mut is_done: impl FnMut(&mut World) -> bool) {
    for _ in 0..5000 {
        app.update();
        if is_done(app.world_mut()) {
            return (0..5).for_each(|_| app.update());
        }
        std::thread::sleep(TICK / 4);
    }
    panic!("it never happened");
}

#[derive(Component, Default)]
struct Hero {
    rising: f32,
    /// The speed of its next jump.
    jump: f32,
    gravity: f32,
}

/// As in the guide.
fn jump_and_fall(mut heroes: Query<(&mut Transform, &mut Hero, &GroundContact)>, time: Res<Time>) {
    for (mut transform, mut hero, contact) in &mut heroes {
        hero.rising = match contact.hit() {
            Some(_) => core::mem::take(&mut hero.jump),
            None => hero.rising - hero.gravity * time.delta_secs(),
        };
        transform.translation.y += hero.rising * time.delta_secs();
    }
}

/// What the level's file says, in world space.
pub struct Level {
    pub tile: f32,
    /// Convex.
    pub solids: Vec<Vec<Vec2>>,
    /// The middle of each cell that has no solid.
    pub empty: Vec<Vec2>,
}

pub fn rectangle(low: Vec2, size: Vec2) -> Vec<Vec2> {
    vec![low, low + size.with_y(0.0), low + size, low + size.with_x(0.0)]
}

impl Level {
    /// The top of the highest solid that is under a point.
    fn top_under(&self, point: Vec2) -> Option<f32> {
        let top = |solid: &Vec<Vec2>| {
            let edges = solid.iter().zip(solid.iter().cycle().skip(1));
            let crossed = edges.filter(|(a, b)| (a.x <= point.x) != (b.x <= point.x));
            crossed.map(|(a, b)| a.y.lerp(b.y, (point.x - a.x) / (b.x - a.x))).reduce(f32::max)
        };
        self.solids.iter().filter_map(top).filter(|&it| it <= point.y).reduce(f32::max)
    }

    fn spawn_hero(&self, app: &mut App, at: Vec2) -> Entity {
        let settings = AlignToNormal::prop(0.0)
            .with_snap_mode(SnapMode::Floor)
            .with_step_height(self.tile / 4.0);
        let sprite = Sprite::sized(Vec2::splat(self.tile / 4.0));
        let hero = Hero { gravity: 60.0 * self.tile, ..default() };
        app.world_mut()
            .spawn((settings, sprite, hero, Transform::from_translation(at.extend(9.0))))
            .id()
    }

    #[track_caller]
    pub fn check(&self, app: &mut App) {
        let hits = app.world_mut().run_system_once(count_hits).unwrap();
        assert_eq!(app.world().resource::<Scattered>().0, hits, "the ground was ready too soon");

        self.drop_from_every_cell(app);
        self.walk_and_jump(app);
    }

    fn drop_from_every_cell(&self, app: &mut App) {
        let drops = self
            .empty
            .iter()
            .filter_map(|&at| Some((at, self.top_under(at)?, self.spawn_hero(app, at))));
        let drops = Vec::from_iter(drops);
        assert!(drops.len() > 5);
        (0..120).for_each(|_| app.update());
        for (from, right, sprite) in drops {
            let sprite = app.world_mut().entity_mut(sprite);
            let hit = sprite.get::<GroundContact>().unwrap().hit();
            assert!(
                hit.is_some_and(|it| (it.point.y - right).abs() < 0.05),
                "from {from} to {hit:?}, and not {right}"
            );
            let height = sprite.get::<Transform>().unwrap().translation.y - right;
            assert!(hit.unwrap().slope > 0.01 || (height - self.tile / 8.0).abs() < 0.05);
            sprite.despawn();
        }
    }

    /// Heroes go to and fro, and turn at walls and at the end of the world.
    fn walk_and_jump(&self, app: &mut App) {
        let starts = self
            .empty
            .iter()
            .filter(|&&it| self.top_under(it).is_some_and(|top| it.y - top < self.tile));
        let starts = Vec::from_iter(starts.step_by(3).take(40));
        let mut heroes =
            Vec::from_iter(starts.iter().map(|&&at| (self.spawn_hero(app, at), Dir3::X, false)));
        let (mut steps, mut landings) = (0, 0);
        for frame in 0..300 {
            app.update();
            for (entity, way, was_in_air) in &mut heroes {
                let at = app.world().get::<Transform>(*entity).unwrap().translation;
                let hit = app.world().get::<GroundContact>(*entity).unwrap().hit();
                if let Some(hit) = hit {
                    let right = self.top_under(hit.point.xy() + Vec2::Y * self.tile / 8.0);
                    assert!(
                        right.is_some_and(|it| (it - hit.point.y).abs() < 0.05),
                        "{hit:?}, and not {right:?}"
                    );
                    (steps, landings) = (steps + 1, landings + usize::from(*was_in_air));
                }
                *was_in_air = hit.is_none();
                let (ahead, reach) = (Ray3d::new(at, *way), self.tile / 4.0);
                let is_wall = move |ground: GroundQuery| {
                    ground.cast(ahead, reach).is_some_and(|it| it.normal.y < 0.5)
                };
                let next = at + *way * self.tile * 0.0731;
                if app.world_mut().run_system_once(is_wall).unwrap()
                    || self.top_under(next.xy() + Vec2::Y * reach).is_none()
                {
                    *way = -*way;
                } else {
                    app.world_mut().get_mut::<Transform>(*entity).unwrap().translation = next;
                }
                if frame % 70 == 30 {
                    app.world_mut().get_mut::<Hero>(*entity).unwrap().jump = 9.0 * self.tile;
                }
            }
        }
        assert!(
            steps > 100 * heroes.len() && landings > 3 * heroes.len(),
            "{steps} steps, {landings} landings"
        );
        heroes.into_iter().for_each(|it| _ = app.world_mut().despawn(it.0));
    }
}

pub fn save_blank(file: &Path) {
    Image::default().try_into_dynamic().unwrap().save(file).unwrap();
}
