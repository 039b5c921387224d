//! Endless chunks in two levels of detail, props that outlive them, and grass that is no entity.

mod shared;

use bevy::{
    camera::visibility::VisibilityRange,
    color::palettes::tailwind::*,
    platform::collections::{HashMap, HashSet},
    prelude::*,
};
use bevy_align::prelude::*;
use shared::{
    Stick,
    captions::Help,
    land,
    orbit::Orbit,
    props::{self, Model, Models},
};

/// The side of a chunk.
const SIZE: f32 = 32.0;
/// How many chunks are loaded to each side of the one in the middle.
const RADIUS: i32 = 3;
/// Where the fine mesh of a chunk gives way to the coarse one.
const NEAR: f32 = 85.0;

#[derive(Resource, Default)]
struct Map {
    loaded: HashMap<IVec2, Entity>,
    planted: HashSet<IVec2>,
}

/// A chunk that has no grass yet.
#[derive(Component)]
struct Bare(IVec2);

/// A prop, and the chunk that it belongs on.
#[derive(Component)]
struct Native(IVec2);

#[derive(Resource)]
struct Kinds([(Model, f32); 2]);

fn main() -> AppExit {
    shared::app("streaming", "WASD or arrows: fly. Drag to orbit. F2: the panel.")
        .add_plugins((AlignPlugin::default(), AlignPanelPlugin::default().hidden()))
        .init_resource::<Map>()
        .add_systems(Startup, spawn)
        // Grass is sown a frame after its chunk is spawned, when `GroundQuery` has that chunk.
        .add_systems(Update, (count_strays, sow_grass, fly, stream).chain())
        .run()
}

fn height(x: f32, z: f32) -> f32 {
    11.0 * land::rolling(x, z, 55.0)
}

fn middle_of(chunk: IVec2) -> Vec3 {
    vec3(chunk.x as f32, 0.0, chunk.y as f32) * SIZE
}

fn spots(chunk: IVec2, salt: u64, count: usize) -> impl Iterator<Item = Transform> {
    let seed = (chunk.x as u64) << 32 ^ (chunk.y as u64) << 8 ^ salt;
    land::scatter(seed, count, SIZE - 1.0).map(move |spot| {
        let at = spot.translation + middle_of(chunk);
        spot.with_translation(at.with_y(height(at.x, at.z)))
    })
}

fn spawn(mut commands: Commands, mut models: Models) {
    commands.insert_resource(Kinds([
        (models.add(props::pine()), 30.0),
        (models.add(props::boulder()), 60.0),
    ]));
    // A prop whose chunk is gone drops to this. It goes back when the chunk does.
    commands.spawn((
        Name::new("Bedrock"),
        HeightFunction::new(|_, _| -60.0),
        AlignSurface::default(),
    ));
    let haze = FogFalloff::Linear { start: 50.0, end: 125.0 };
    let view = Orbit::new(Vec3::ZERO, 0.5, 0.4, 32.0);
    commands.spawn((
        shared::camera(view),
        DistanceFog { color: shared::SKY, falloff: haze, ..default() },
    ));
    commands.spawn(shared::sun());
}

/// Until the player takes over, it flies 400 units out and back.
fn fly(mut camera: Single<&mut Orbit>, mut stick: Stick, time: Res<Time>) {
    let to = match stick.read() {
        Some(push) => {
            camera.focus
                + Quat::from_rotation_y(camera.yaw)
                    * vec3(push.x, 0.0, -push.y)
                    * 60.0
                    * time.delta_secs()
        }
        None => Vec3::NEG_Z * 200.0 * (1.0 - (0.2 * time.elapsed_secs()).cos()),
    };
    camera.focus = to.with_y(height(to.x, to.z) + 4.0);
}

fn stream(
    mut commands: Commands,
    mut models: Models,
    mut map: ResMut<Map>,
    kinds: Res<Kinds>,
    camera: Single<&Orbit>,
) {
    let middle = (camera.focus.xz() / SIZE).round().as_ivec2();
    for (_, chunk) in map.loaded.extract_if(|&at, _| (at - middle).abs().max_element() > RADIUS) {
        commands.entity(chunk).despawn();
    }
    let around =
        (-RADIUS..=RADIUS).flat_map(|x| (-RADIUS..=RADIUS).map(move |z| middle + ivec2(x, z)));
    for at in around {
        if map.loaded.contains_key(&at) {
            continue;
        }
        let place = middle_of(at);
        let mut level = |cells, from, to| {
            (models.add(land::tile(place, SIZE, cells, height)), VisibilityRange::abrupt(from, to))
        };
        // Only the nearer level of detail is ground.
        let levels = children![level(32, 0.0, NEAR), level(8, NEAR, 1000.0)];
        let root = (
            Bare(at),
            AlignSurface::default(),
            Transform::from_translation(place),
            Visibility::default(),
        );
        map.loaded.insert(at, commands.spawn((root, levels)).id());
        if map.planted.insert(at) {
            for (salt, (model, percent)) in (0..).zip(&kinds.0) {
                let prop = (
                    model.clone(),
                    AlignToNormal::prop(*percent).with_snap(-0.2),
                    VisibilityRange::abrupt(0.0, 125.0),
                );
                spots(at, salt, 9)
                    .for_each(|spot| _ = commands.spawn((prop.clone(), spot, Native(at))));
            }
        }
    }
}

/// Each chunk's grass is one mesh. A game would put the same transforms in an instance buffer.
fn sow_grass(
    mut commands: Commands,
    mut models: Models,
    ground: GroundQuery,
    bare: Query<(Entity, &Bare)>,
) {
    let blade = Tetrahedron::new(
        vec3(0.09, 0.0, 0.06),
        vec3(-0.09, 0.0, 0.06),
        vec3(0.0, 0.0, -0.1),
        Vec3::Y * 0.6,
    );
    let blade = props::part(blade, LIME_400, Vec3::ZERO);
    let settings = AlignToNormal::from_percent(70.0).with_snap(0.0).with_max_slope(0.45);
    for (chunk, &Bare(at)) in &bare {
        let poses = ground.pose_many(&settings, &spots(at, 9, 500).collect::<Vec<_>>());
        let blades: Vec<_> =
            poses.into_iter().flatten().map(|pose| blade.clone().transformed_by(pose)).collect();
        commands.entity(chunk).remove::<Bare>();
        if !blades.is_empty() {
            let grass = models.add(props::joined(blades).translated_by(-middle_of(at)));
            commands.spawn((
                grass,
                AlignSurface::NONE,
                VisibilityRange::abrupt(0.0, NEAR),
                ChildOf(chunk),
            ));
        }
    }
}

fn count_strays(
    props: Query<(&Native, &GroundContact)>,
    parents: Query<&ChildOf>,
    map: Res<Map>,
    mut help: ResMut<Help>,
) {
    let (mut in_reach, mut strays) = (0, 0);
    for (chunk, contact) in
        props.iter().filter_map(|(it, contact)| Some((map.loaded.get(&it.0)?, contact)))
    {
        let stands_on = contact.hit().and_then(|hit| parents.get(hit.surface).ok());
        in_reach += 1;
        strays += usize::from(stands_on != Some(&ChildOf(*chunk)));
    }
    help.status = format!(
        "{} props: {in_reach} over loaded chunks, of which {strays} are off their ground",
        props.count()
    );
}
