//! One headless game, with the plugin, with the peer or with no alignment.

use std::{f32::consts::TAU, time::Duration};

use bevy::{
    app::Plugins, asset::AssetEventSystems, ecs::bundle::NoBundleEffect, mesh::MeshPlugin,
    prelude::*, time::TimeUpdateStrategy,
};
use bevy_align::{math::angle_between, prelude::*};
use fastrand::Rng;

use crate::{
    game::{self, Course, MARGIN, Movers, SPEED},
    measure::{Target, race, time},
    peer::{self, Rest},
    terrain::{self, CELLS, PLANET_RADIUS},
};

pub const ENTITIES: usize = 100_000;
/// Of the slope, that all but cars follow.
pub const SHARE: f32 = 0.6;
/// The size of a `vehicle`, and the half-life that the preset gives it.
pub const CAR: Vec2 = vec2(1.8, 4.0);
pub const CAR_HALF_LIFE: f32 = 0.06;
/// The environment variable that sets the number of compute threads. Default: 1.
pub const THREADS: &str = "ALIGN_BENCH_THREADS";

#[derive(Clone, Copy, PartialEq)]
pub enum Method {
    Plugin,
    Peer,
    /// The peer, with rays that start a step above each walker.
    PeerFromStep,
    /// A peer whose system is added by the caller.
    ByHand,
    Unaligned,
}

/// What the entities are, and how they move.
#[derive(Clone, Copy, PartialEq)]
pub enum Crowd {
    Walkers,
    SmoothWalkers,
    Cars,
    /// Each is the child of a body that steers.
    Riders,
    Straight,
    Still,
    OnPlanet,
    StillOnPlanet,
}

impl Crowd {
    fn is_on_planet(self) -> bool {
        matches!(self, Self::OnPlanet | Self::StillOnPlanet)
    }

    pub fn settings(self) -> AlignToNormal {
        let walker = AlignToNormal::from_percent(100.0 * SHARE).with_snap(0.0);
        match self {
            Self::SmoothWalkers => walker.with_normals(NormalMode::Smooth),
            Self::Cars => AlignToNormal::vehicle(CAR),
            _ => walker,
        }
    }
}

/// How large a world is.
#[derive(Clone, Copy, PartialEq)]
pub enum Size {
    /// 5,000 entities on the usual level.
    Few,
    Usual,
    /// Ten times the entities, on ten times the level.
    Tenfold,
    /// 10,000 entities on a sixteenth of the level, which callgrind gets through in seconds.
    Counted,
}

impl Size {
    pub fn entities(self) -> usize {
        match self {
            Self::Few => 5000,
            Self::Counted => 10_000,
            Self::Usual | Self::Tenfold => self.area(ENTITIES),
        }
    }

    /// A count that grows with the area of the level.
    pub fn area(self, usual: usize) -> usize {
        match self {
            Self::Tenfold => 10 * usual,
            Self::Counted => usual / 16,
            Self::Few | Self::Usual => usual,
        }
    }

    /// A count that grows with its side.
    pub fn side(self, usual: u32) -> u32 {
        self.area((usual * usual) as usize).isqrt() as u32
    }

    pub fn laps(self, usual: usize) -> usize {
        match self {
            Self::Few => 8 * usual,
            Self::Usual | Self::Counted => usual,
            Self::Tenfold => usual.div_ceil(4),
        }
    }

    pub fn target(self, usual: Target) -> Target {
        if self == Self::Usual { usual } else { Target::Open }
    }

    pub fn label(self, work: &str) -> String {
        match self {
            Self::Few => format!("{work}, 5,000"),
            Self::Usual | Self::Counted => work.into(),
            Self::Tenfold => format!("{work}, 1,000,000"),
        }
    }
}

/// What a scene holds. It is the same for every method, down to each entity's place.
#[derive(Clone)]
pub struct Plan {
    pub meshes: Vec<Mesh>,
    pub cells: u32,
    pub entities: usize,
    pub crowd: Crowd,
    pub platforms: usize,
    pub options: fn(AlignToNormal) -> AlignToNormal,
}

impl Default for Plan {
    fn default() -> Self {
        Self { meshes: vec![terrain::hills(CELLS)], ..Self::WALKERS }
    }
}

pub struct Scene {
    pub app: App,
    pub props: Vec<Entity>,
    pub grounds: Vec<Entity>,
}

impl Plan {
    /// The usual crowd, with no ground.
    pub const WALKERS: Self = Self {
        meshes: Vec::new(),
        cells: CELLS,
        entities: ENTITIES,
        crowd: Crowd::Walkers,
        platforms: 0,
        options: |settings| settings,
    };

    /// A scene that has not yet had a frame.
    pub fn build(&self, method: Method) -> Scene {
        self.build_with(method, ())
    }

    /// The same with more plugins.
    pub fn build_with<M>(&self, method: Method, plugins: impl Plugins<M>) -> Scene {
        let mut app = self.app(method);
        app.add_plugins(plugins).finish();
        app.cleanup();
        let world = app.world_mut();
        let mut dice = Rng::with_seed(1);
        let ground = |world: &mut World, mut mesh: Mesh| {
            if self.crowd == Crowd::SmoothWalkers {
                mesh.compute_smooth_normals();
            }
            let mesh = Mesh3d(world.resource_mut::<Assets<Mesh>>().add(mesh));
            world.spawn((mesh, AlignSurface::default())).id()
        };
        let grounds: Vec<_> = self.meshes.iter().map(|it| ground(world, it.clone())).collect();
        let platforms: Vec<_> =
            (0..self.platforms).map(|_| ground(world, Cuboid::new(6.0, 0.5, 6.0).into())).collect();

        let starts: Vec<_> = (0..self.entities).map(|_| self.start(&mut dice)).collect();
        let up = if self.crowd.is_on_planet() { AlignUp::AwayFrom(grounds[0]) } else { default() };
        let settings = (self.options)(self.crowd.settings().with_up(up));
        let props = if self.crowd == Crowd::Riders {
            let bodies: Vec<_> = world.spawn_batch(starts).collect();
            let riders = bodies.into_iter().map(|body| (Transform::IDENTITY, ChildOf(body)));
            spawn(world, method, settings, riders)
        } else {
            spawn(world, method, settings, starts.into_iter())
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
        match self.crowd {
            Crowd::Still | Crowd::StillOnPlanet => &mut app,
            Crowd::OnPlanet => app.add_systems(Update, game::orbit),
            Crowd::Straight => {
                app.add_systems(Update, move |it: Movers| game::go_straight(it, side))
            }
            _ => app.add_systems(Update, move |it: Movers| game::steer(it, side)),
        };
        if method == Method::Plugin {
            app.add_plugins(AlignPlugin::default());
        } else if matches!(method, Method::Peer | Method::PeerFromStep) {
            let align = match self.crowd {
                _ if method == Method::PeerFromStep => peer::align_from_step.into_configs(),
                Crowd::Walkers => peer::align_walkers.into_configs(),
                Crowd::SmoothWalkers => peer::align_smoothly.into_configs(),
                Crowd::Cars => peer::align_cars.into_configs(),
                Crowd::Riders => peer::align_riders.into_configs(),
                Crowd::Straight | Crowd::Still => peer::align_props.into_configs(),
                Crowd::OnPlanet | Crowd::StillOnPlanet => peer::align_on_planet.into_configs(),
            };
            let systems = (peer::rebuild.run_if(resource_changed::<Assets<Mesh>>), align).chain();
            app.init_resource::<peer::Terrain>().add_systems(
                PostUpdate,
                systems.after(AssetEventSystems).before(TransformSystems::Propagate),
            );
        }
        app
    }

    /// Anywhere on the ground, so neighbours in memory are not neighbours there.
    pub fn start(&self, dice: &mut Rng) -> (Transform, Course) {
        let (yaw, turn) = (dice.f32() * TAU, (dice.f32() - 0.5) * 0.04);
        let heading = Quat::from_rotation_y(yaw);
        let (translation, rotation, velocity) = if self.crowd.is_on_planet() {
            let y = 2.0 * dice.f32() - 1.0;
            let up = Quat::from_rotation_y(dice.f32() * TAU) * vec3((1.0 - y * y).sqrt(), y, 0.0);
            let rotation = Quat::from_rotation_arc(Vec3::Y, up) * heading;
            (up * PLANET_RADIUS, rotation, rotation * Vec3::NEG_X * SPEED / PLANET_RADIUS)
        } else {
            let at = MARGIN + vec2(dice.f32(), dice.f32()) * (self.cells as f32 - 2.0 * MARGIN);
            (vec3(at.x, 0.0, at.y), heading, heading * Vec3::NEG_Z * SPEED)
        };
        (Transform { translation, rotation, ..default() }, Course { yaw, turn, velocity })
    }
}

fn spawn<B: Bundle<Effect: NoBundleEffect>>(
    world: &mut World,
    method: Method,
    settings: AlignToNormal,
    props: impl Iterator<Item = (Transform, B)>,
) -> Vec<Entity> {
    match method {
        Method::Plugin => world.spawn_batch(props.map(|it| (it, settings))).collect(),
        Method::Unaligned => world.spawn_batch(props).collect(),
        _ => world.spawn_batch(props.map(|it| (Rest(it.0.rotation), it))).collect(),
    }
}

impl Scene {
    /// Adds ground for each instance, which is the index of a mesh and its place.
    pub fn add_ground(&mut self, meshes: &[Mesh], instances: &[(usize, Transform)]) {
        let world = self.app.world_mut();
        let meshes: Vec<_> = meshes.iter().map(|it| Mesh3d(world.add_asset(it.clone()))).collect();
        let ground =
            |&(mesh, at): &(usize, Transform)| (meshes[mesh].clone(), at, AlignSurface::default());
        self.grounds.extend(world.spawn_batch(instances.iter().map(ground)));
    }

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

    pub fn assert_agrees(&self, other: &Self) {
        self.assert_agrees_by(other, agree);
    }

    pub fn assert_agrees_by(&self, other: &Self, agree: Agreement) {
        let pair = |prop| (self.transform(prop), other.transform(prop));
        assert_agree((0..self.props.len()).map(pair), agree);
        assert_eq!(self.app.world().resource::<AlignStats>().missing, 0);
    }
}

/// Whether two poses count as the same.
type Agreement = fn(&Transform, &Transform) -> bool;

/// Panics unless the poses of each pair agree.
///
/// One in 200 may differ: on an edge, rounding chooses the triangle.
pub fn assert_agree(
    pairs: impl ExactSizeIterator<Item = (Transform, Transform)>,
    agree: Agreement,
) {
    let allowed = pairs.len() / 200;
    let differing = pairs.filter(|(a, b)| !agree(a, b)).count();
    assert!(differing <= allowed, "{differing} poses differ from the peer's");
}

/// Within 0.01 units and 0.2°.
pub fn agree(a: &Transform, b: &Transform) -> bool {
    let same_axis = |axis| angle_between(a.rotation * axis, b.rotation * axis).to_degrees() < 0.2;
    a.translation.distance(b.translation) < 0.01 && same_axis(Vec3::Y) && same_axis(Vec3::Z)
}

/// The median frame of each, in milliseconds.
pub fn race_frames<const N: usize>(scenes: &mut [Scene; N], laps: usize) -> [f64; N] {
    race(laps, |scene| scenes[scene].frame())
}

/// The plugin's cars ease their height and the peer's do not, so a corner may differ by a part of a tyre's travel.
pub fn cars_agree(a: &Transform, b: &Transform) -> bool {
    [(-0.5, -0.5), (0.5, -0.5), (0.5, 0.5), (-0.5, 0.5)].into_iter().all(|(x, z)| {
        let corner = vec3(x * CAR.x, 0.0, z * CAR.y);
        a.transform_point(corner).distance(b.transform_point(corner)) < 0.05
    })
}
