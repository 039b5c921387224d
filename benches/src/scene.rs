//! One headless game, with the plugin, with the peer or with no alignment.

use std::{f32::consts::TAU, time::Duration};

use bevy::{asset::AssetEventSystems, mesh::MeshPlugin, prelude::*, time::TimeUpdateStrategy};
use bevy_align::{math::angle_between, prelude::*};
use fastrand::Rng;

use crate::{
    measure::{race, time},
    peer::{self, Leans},
    terrain::{self, CELLS, PLANET_RADIUS},
};

pub const ENTITIES: usize = 100_000;
/// Cells a frame.
const SPEED: f32 = 0.06;
/// The environment variable that sets the number of compute threads. Default: 1.
pub const THREADS: &str = "ALIGN_BENCH_THREADS";

#[derive(Clone, Copy, PartialEq)]
pub enum Method {
    Plugin,
    Peer,
    Unaligned,
}

/// What a scene holds. It is the same for every method, down to each entity's place.
#[derive(Clone)]
pub struct Plan {
    pub meshes: Vec<Mesh>,
    pub cells: u32,
    pub entities: usize,
    pub moving: bool,
    pub planet: bool,
    pub platforms: usize,
    pub options: fn(AlignToNormal) -> AlignToNormal,
}

impl Default for Plan {
    fn default() -> Self {
        Self {
            meshes: vec![terrain::hills(CELLS)],
            cells: CELLS,
            entities: ENTITIES,
            moving: true,
            planet: false,
            platforms: 0,
            options: |settings| settings,
        }
    }
}

/// On hills, a step. On a planet, the axis to go round, as long as the angle of a step.
#[derive(Component)]
struct Velocity(Vec3);

pub struct Scene {
    pub app: App,
    pub props: Vec<Entity>,
    pub grounds: Vec<Entity>,
}

impl Plan {
    /// A scene that has not yet had a frame.
    pub fn build(&self, method: Method) -> Scene {
        let mut app = self.app(method);
        let world = app.world_mut();
        let mut dice = Rng::with_seed(1);
        let ground = |world: &mut World, mesh: Mesh| {
            let mesh = Mesh3d(world.resource_mut::<Assets<Mesh>>().add(mesh));
            world.spawn((mesh, AlignSurface::default())).id()
        };
        let grounds: Vec<_> = self.meshes.iter().map(|it| ground(world, it.clone())).collect();
        let platforms: Vec<_> =
            (0..self.platforms).map(|_| ground(world, Cuboid::new(6.0, 0.5, 6.0).into())).collect();

        let starts: Vec<_> = (0..self.entities).map(|_| self.start(&mut dice)).collect();
        let percents = [30.0, 60.0, 100.0].into_iter().cycle();
        let starts = starts.into_iter().zip(percents);
        let up = if self.planet { AlignUp::AwayFrom(grounds[0]) } else { default() };
        let settings = |percent| {
            (self.options)(AlignToNormal::from_percent(percent).with_snap(0.0).with_up(up))
        };
        let leans =
            |start: &Transform, percent| Leans { rest: start.rotation, share: percent / 100.0 };
        let props = match method {
            Method::Plugin => world.spawn_batch(starts.map(|(it, p)| (it, settings(p)))).collect(),
            Method::Peer => {
                world.spawn_batch(starts.map(|(it, p)| (leans(&it.0, p), it))).collect()
            }
            Method::Unaligned => world.spawn_batch(starts.map(|(it, _)| it)).collect(),
        };
        for platform in platforms {
            world.entity_mut(platform).insert(self.start(&mut dice));
        }
        Scene { app, props, grounds }
    }

    fn app(&self, method: Method) -> App {
        let mut task_pool_options = TaskPoolOptions::default();
        let threads = std::env::var(THREADS).map_or(1, |count| count.parse().unwrap());
        task_pool_options.compute.min_threads = threads;
        task_pool_options.compute.max_threads = threads;
        let mut app = App::new();
        app.add_plugins(MinimalPlugins.set(TaskPoolPlugin { task_pool_options }))
            .add_plugins((AssetPlugin::default(), TransformPlugin, MeshPlugin))
            .insert_resource(TimeUpdateStrategy::ManualDuration(Duration::from_secs(1) / 60));
        let side = self.cells as f32;
        match (self.moving, self.planet) {
            (true, true) => app.add_systems(Update, orbit),
            (true, false) => app.add_systems(Update, move |movers: Movers| walk(movers, side)),
            (false, _) => &mut app,
        };
        if method == Method::Plugin {
            app.add_plugins(AlignPlugin::default());
        } else if method == Method::Peer {
            let align = match self.planet {
                true => peer::align_on_planet.into_configs(),
                false => peer::align_on_hills.into_configs(),
            };
            let systems = (peer::rebuild.run_if(resource_changed::<Assets<Mesh>>), align).chain();
            app.init_resource::<peer::Terrain>().add_systems(
                PostUpdate,
                systems.after(AssetEventSystems).before(TransformSystems::Propagate),
            );
        }
        app.finish();
        app.cleanup();
        app
    }

    /// Anywhere on the ground, so neighbours in memory are not neighbours there.
    fn start(&self, dice: &mut Rng) -> (Transform, Velocity) {
        let heading = Quat::from_rotation_y(dice.f32() * TAU);
        if self.planet {
            let y = 2.0 * dice.f32() - 1.0;
            let up = Quat::from_rotation_y(dice.f32() * TAU) * vec3((1.0 - y * y).sqrt(), y, 0.0);
            let rotation = Quat::from_rotation_arc(Vec3::Y, up) * heading;
            let start = Transform::from_translation(up * PLANET_RADIUS).with_rotation(rotation);
            (start, Velocity(rotation * Vec3::NEG_X * SPEED / PLANET_RADIUS))
        } else {
            let at = 1.0 + vec2(dice.f32(), dice.f32()) * (self.cells as f32 - 2.0);
            let start = Transform::from_xyz(at.x, 0.0, at.y).with_rotation(heading);
            (start, Velocity(heading * Vec3::NEG_Z * SPEED))
        }
    }
}

type Movers<'w, 's> = Query<'w, 's, (&'static mut Transform, &'static mut Velocity)>;

fn walk(mut movers: Movers, side: f32) {
    for (mut transform, mut velocity) in &mut movers {
        transform.translation += velocity.0;
        if (transform.translation.xz() - side / 2.0).abs().max_element() > side / 2.0 - 0.5 {
            velocity.0 = -velocity.0;
        }
    }
}

fn orbit(mut movers: Movers) {
    for (mut transform, velocity) in &mut movers {
        let step = velocity.0.cross(transform.translation);
        transform.translation += step;
    }
}

impl Scene {
    /// Milliseconds for one whole frame.
    pub fn frame(&mut self) -> f64 {
        time(|| self.app.update())
    }

    pub fn after(mut self, frames: usize) -> Self {
        (0..frames).for_each(|_| self.app.update());
        self
    }

    pub fn transform(&self, prop: usize) -> Transform {
        *self.app.world().get(self.props[prop]).unwrap()
    }

    /// Panics unless the poses are those of `other`, within 0.01 units and 0.2°.
    ///
    /// One in 200 may differ: on an edge, rounding chooses the triangle.
    pub fn assert_agrees(&self, other: &Self) {
        let differing = (0..self.props.len())
            .filter(|&prop| !agree(&self.transform(prop), &other.transform(prop)))
            .count();
        assert!(differing <= self.props.len() / 200, "{differing} poses differ from the peer's");
        assert_eq!(self.app.world().resource::<AlignStats>().missing, 0);
    }
}

pub fn agree(a: &Transform, b: &Transform) -> bool {
    let same_axis = |axis| angle_between(a.rotation * axis, b.rotation * axis).to_degrees() < 0.2;
    a.translation.distance(b.translation) < 0.01 && same_axis(Vec3::Y) && same_axis(Vec3::Z)
}

/// The median frame of each, in milliseconds.
pub fn race_frames<const N: usize>(scenes: &mut [Scene; N], laps: usize) -> [f64; N] {
    race(laps, |scene| scenes[scene].frame())
}
