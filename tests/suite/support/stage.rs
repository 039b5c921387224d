//! A headless app on a stepped clock, and ways to measure what is in it.

use std::{
    io,
    path::Path,
    sync::{Arc, Mutex},
    time::Duration,
};

use bevy::{
    ecs::{schedule::SingleThreadedExecutor, system::RunSystemOnce},
    gltf::GltfPlugin,
    image::{CompressedImageFormatSupport, CompressedImageFormats, ImageLoader},
    log::{tracing, tracing_subscriber},
    math::DVec3,
    mesh::MeshPlugin,
    prelude::*,
    time::TimeUpdateStrategy,
    world_serialization::WorldSerializationPlugin,
};
use bevy_align::prelude::*;

use crate::support::shapes;

/// The normal of the 30° slope that rises along +X.
pub const N30: Vec3 = Vec3::new(-0.5, 0.866_025_4, 0.0);
pub const TAN30: f32 = 0.577_350_26;

pub struct Stage {
    pub app: App,
    log: Log,
    _logging: tracing::subscriber::DefaultGuard,
}

#[derive(Resource, Default)]
struct Heard(Vec<(Entity, bool)>);

#[derive(Clone, Default)]
struct Log(Arc<Mutex<Vec<String>>>);

impl io::Write for Log {
    fn write(&mut self, line: &[u8]) -> io::Result<usize> {
        self.0.lock().unwrap().push(String::from_utf8_lossy(line).into_owned());
        Ok(line.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// The first app in a process sizes the pools. Several threads make sure that the parallel path runs.
pub fn task_pools() -> TaskPoolPlugin {
    let mut task_pool_options = TaskPoolOptions::default();
    let threads = std::env::var("ALIGN_TEST_THREADS").map_or(3, |count| count.parse().unwrap());
    (task_pool_options.compute.min_threads, task_pool_options.compute.max_threads) =
        (threads, threads);
    TaskPoolPlugin { task_pool_options }
}

impl Stage {
    pub fn new() -> Self {
        Self::with(|_| {})
    }

    /// `extend` may add plugins, and an `AlignPlugin` of its own.
    pub fn with(extend: impl FnOnce(&mut App)) -> Self {
        Self::with_assets(AssetPlugin::default(), extend)
    }

    pub fn with_assets(assets: AssetPlugin, extend: impl FnOnce(&mut App)) -> Self {
        let mut app = App::new();
        let assets = AssetPlugin { watch_for_changes_override: Some(false), ..assets };
        app.add_plugins((MinimalPlugins.set(task_pools()), assets, TransformPlugin, MeshPlugin));
        extend(&mut app);
        Self::of(app)
    }

    /// Adds an `AlignPlugin` to the app, unless it has one.
    pub fn of(mut app: App) -> Self {
        if !app.is_plugin_added::<AlignPlugin>() {
            app.add_plugins(AlignPlugin::default());
        }
        let log = Log::default();
        let writer = log.clone();
        let subscriber = tracing_subscriber::fmt()
            .with_max_level(tracing::Level::WARN)
            .with_ansi(false)
            .with_writer(move || writer.clone());
        let _logging = tracing::subscriber::set_default(subscriber.finish());
        app.finish();
        app.cleanup();
        // On this thread, so that its log catches what the systems say.
        for (_, schedule) in app.world_mut().resource_mut::<Schedules>().iter_mut() {
            schedule.set_executor(SingleThreadedExecutor::new());
        }
        let mut stage = Self { app, log, _logging };
        stage.set_frame_time(1.0 / 60.0);
        stage
    }

    /// With `folder` for its assets, and able to load glTF and images from there.
    pub fn in_folder(folder: &Path, extend: impl FnOnce(&mut App)) -> Self {
        let assets = AssetPlugin { file_path: folder.display().to_string(), ..default() };
        Self::with_assets(assets, |app| {
            app.add_plugins((
                ImagePlugin::default(),
                WorldSerializationPlugin,
                GltfPlugin::default(),
                // Without it, a file that has clips does not load.
                AnimationPlugin,
            ));
            app.insert_resource(CompressedImageFormatSupport(CompressedImageFormats::NONE));
            app.register_asset_loader(ImageLoader::new(CompressedImageFormats::NONE));
            extend(app);
        })
    }

    /// Spawns the first scene of a glTF file, and steps to the frame in which it appears.
    pub fn spawn_gltf(&mut self, file: &str, bundle: impl Bundle) -> Entity {
        let scene = GltfAssetLabel::Scene(0).from_asset(file.to_owned());
        let scene = WorldAssetRoot(self.world().resource::<AssetServer>().load(scene));
        let root = self.spawn((scene, bundle));
        self.step_until(|stage| stage.has::<Children>(root));
        root
    }

    pub fn named(&mut self, name: &str) -> Entity {
        let mut names = self.world().query::<(Entity, &Name)>();
        names.iter(self.app.world()).find(|it| it.1.as_str() == name).unwrap().0
    }

    pub fn with_slope(degrees: f32) -> Self {
        let mut stage = Self::new();
        stage.ground(shapes::slope(degrees), Transform::IDENTITY);
        stage
    }

    pub fn set_frame_time(&mut self, seconds: f64) {
        self.app
            .insert_resource(TimeUpdateStrategy::ManualDuration(Duration::from_secs_f64(seconds)));
    }

    pub fn world(&mut self) -> &mut World {
        self.app.world_mut()
    }

    pub fn step(&mut self, frames: usize) {
        (0..frames).for_each(|_| self.app.update());
    }

    /// Steps until something that loads in the background has arrived.
    pub fn step_until(&mut self, mut done: impl FnMut(&mut Self) -> bool) {
        for _ in 0..60_000 {
            self.step(1);
            if done(self) {
                return;
            }
            std::thread::sleep(Duration::from_millis(1));
        }
        panic!("it never happened; the log has {:?}", self.warnings());
    }

    pub fn spawn(&mut self, bundle: impl Bundle) -> Entity {
        self.world().spawn(bundle).id()
    }

    pub fn spawn_at(&mut self, settings: AlignToNormal, x: f32, y: f32, z: f32) -> Entity {
        self.spawn((settings, Transform::from_xyz(x, y, z)))
    }

    pub fn insert(&mut self, entity: Entity, bundle: impl Bundle) {
        self.world().entity_mut(entity).insert(bundle);
    }

    pub fn add_mesh(&mut self, mesh: impl Into<Mesh>) -> Handle<Mesh> {
        self.world().resource_mut::<Assets<Mesh>>().add(mesh)
    }

    pub fn ground(&mut self, mesh: impl Into<Mesh>, transform: Transform) -> Entity {
        let mesh = Mesh3d(self.add_mesh(mesh));
        self.spawn((mesh, AlignSurface::default(), transform))
    }

    pub fn edit_mesh(&mut self, ground: Entity, edit: impl FnOnce(&mut Mesh)) {
        let id = self.get::<Mesh3d>(ground).id();
        edit(&mut self.world().resource_mut::<Assets<Mesh>>().get_mut(id).unwrap());
    }

    pub fn get<C: Component>(&self, entity: Entity) -> &C {
        self.app.world().get(entity).unwrap()
    }

    pub fn has<C: Component>(&self, entity: Entity) -> bool {
        self.app.world().get::<C>(entity).is_some()
    }

    pub fn edit(&mut self, entity: Entity) -> Mut<'_, Transform> {
        self.world().get_mut(entity).unwrap()
    }

    pub fn settings(&mut self, entity: Entity) -> Mut<'_, AlignToNormal> {
        self.world().get_mut(entity).unwrap()
    }

    /// Moves and turns every entity that has no parent, as a floating origin would.
    pub fn move_roots(&mut self, by: Transform) {
        let mut roots = self.world().query_filtered::<&mut Transform, Without<ChildOf>>();
        roots.iter_mut(self.world()).for_each(|mut root| *root = by * *root);
    }

    /// From now on, lists each `GroundFound` as `true` and each `GroundLost` as `false`.
    pub fn listen(&mut self) {
        (self.app.init_resource::<Heard>())
            .add_observer(|it: On<GroundFound>, mut heard: ResMut<Heard>| {
                heard.0.push((it.entity, true))
            })
            .add_observer(|it: On<GroundLost>, mut heard: ResMut<Heard>| {
                heard.0.push((it.entity, false))
            });
    }

    pub fn heard(&self) -> &[(Entity, bool)] {
        &self.app.world().resource::<Heard>().0
    }

    pub fn rotation(&self, entity: Entity) -> Quat {
        self.get::<Transform>(entity).rotation
    }

    pub fn position(&self, entity: Entity) -> Vec3 {
        self.get::<GlobalTransform>(entity).translation()
    }

    pub fn up(&self, entity: Entity) -> Vec3 {
        *self.get::<GlobalTransform>(entity).up()
    }

    pub fn forward(&self, entity: Entity) -> Vec3 {
        *self.get::<GlobalTransform>(entity).forward()
    }

    pub fn tilt_degrees(&self, entity: Entity) -> f32 {
        degrees_between(self.up(entity), Vec3::Y)
    }

    pub fn hit(&self, entity: Entity) -> Option<GroundHit> {
        self.get::<GroundContact>(entity).hit()
    }

    pub fn miss(&self, entity: Entity) -> Option<GroundMiss> {
        self.get::<GroundContact>(entity).miss()
    }

    pub fn stats(&self) -> &AlignStats {
        self.app.world().resource()
    }

    pub fn cast(&mut self, ray: Ray3d, max_distance: f32) -> Option<GroundHit> {
        self.world()
            .run_system_once(move |ground: GroundQuery| ground.cast(ray, max_distance))
            .unwrap()
    }

    /// Everything that was logged as a warning or an error.
    pub fn warnings(&self) -> Vec<String> {
        self.log.0.lock().unwrap().clone()
    }

    #[track_caller]
    pub fn assert_warned_once(&self, words: &[&str]) {
        let warnings = self.warnings();
        assert_eq!(warnings.len(), 1, "{warnings:#?}");
        assert!(words.iter().all(|word| warnings[0].contains(word)), "{words:?} in {warnings:?}");
    }

    /// Checks the height to a millimetre and the tilt to a hundredth of a degree.
    #[track_caller]
    pub fn assert_pose(&self, entity: Entity, height: f32, tilt: f32) {
        let pose = (self.position(entity).y, self.tilt_degrees(entity));
        let right = (pose.0 - height).abs() < 1e-3 && (pose.1 - tilt).abs() < 0.01;
        assert!(right, "height and tilt are {pose:?}, not {:?}", (height, tilt));
    }

    /// Checks that the next frame casts no ray and marks no aligned `Transform` as changed.
    #[track_caller]
    pub fn assert_all_sleep(&mut self) {
        let before = self.world().increment_change_tick();
        self.step(1);
        assert_eq!((self.stats().awake, self.stats().rays), (0, 0));
        let mut transforms = self.world().query_filtered::<Ref<Transform>, With<AlignToNormal>>();
        assert!(
            transforms.iter(self.app.world()).all(|it| it.last_changed().get() <= before.get())
        );
    }
}

pub fn snapped(percent: f32) -> AlignToNormal {
    AlignToNormal::from_percent(percent).with_snap(0.0)
}

pub fn jumper() -> AlignToNormal {
    snapped(100.0).with_snap_mode(SnapMode::Floor)
}

pub fn yaw(degrees: f32) -> Quat {
    Quat::from_rotation_y(degrees.to_radians())
}

pub fn roll(degrees: f32) -> Quat {
    Quat::from_rotation_z(degrees.to_radians())
}

pub fn radians_between(a: DVec3, b: DVec3) -> f64 {
    a.cross(b).length().atan2(a.dot(b))
}

pub fn degrees_between(a: Vec3, b: Vec3) -> f32 {
    radians_between(a.as_dvec3(), b.as_dvec3()).to_degrees() as f32
}

/// The angle of the rotation from one to the other.
pub fn degrees_apart(a: Quat, b: Quat) -> f32 {
    let turn = a.as_dquat().conjugate() * b.as_dquat();
    (2.0 * turn.xyz().length().atan2(turn.w.abs())).to_degrees() as f32
}

/// Seeded random geometry.
pub struct Dice(pub fastrand::Rng);

impl Dice {
    pub fn new(seed: u64) -> Self {
        Self(fastrand::Rng::with_seed(seed))
    }

    pub fn between(&mut self, low: f32, high: f32) -> f32 {
        low + (high - low) * self.0.f32()
    }

    pub fn one_in(&mut self, count: u32) -> bool {
        self.0.u32(..count) == 0
    }

    pub fn pick<T: Copy>(&mut self, options: &[T]) -> T {
        options[self.0.usize(..options.len())]
    }

    pub fn within(&mut self, half_size: Vec3) -> Vec3 {
        Vec3::from_array(half_size.to_array().map(|half| self.between(-half, half)))
    }

    pub fn direction(&mut self) -> Dir3 {
        Dir3::new(self.within(Vec3::ONE)).unwrap()
    }

    pub fn rotation(&mut self) -> Quat {
        Quat::from_axis_angle(*self.direction(), self.between(0.0, 6.0))
    }
}

/// Settings in which no field that format 1 began with has its default.
pub fn every_builder() -> AlignToNormal {
    include!("../../fixtures/every_builder.rs")
}

/// The settings for standing, which format 1 began without.
pub fn standing_builders() -> AlignToNormal {
    include!("../../fixtures/standing_builders.rs")
}

/// The settings for real art and moving ground, which came after release 0.1.1.
pub fn moving_builders() -> AlignToNormal {
    include!("../../fixtures/moving_builders.rs")
}
