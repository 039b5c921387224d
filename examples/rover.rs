//! A rover on its wheels: over a kerb, off a ramp, across a trench and along a ledge. It tows a trailer, beside a
//! bicycle that only pitches.

mod shared;

use std::path::PathBuf;

use bevy::{color::palettes::tailwind::*, prelude::*};
use bevy_align::prelude::*;
use clap::Parser;
use shared::{
    Stick,
    captions::Caption,
    land,
    orbit::{Followed, Orbit},
    props::{self, Models},
};

const SIZE: f32 = 120.0;
/// The radius of the circle that they drive by themselves. The bridge crosses it.
const TRACK: f32 = 20.0;
/// In x and z. The trench crosses the track, and the rover's inner wheels pass over the rim of the pit.
const TRENCH: Rect = Rect { min: vec2(12.0, 7.5), max: vec2(27.0, 8.1) };
const PIT: Rect = Rect { min: vec2(-4.0, 14.0), max: vec2(4.0, 19.3) };

/// In the rover's space.
const HITCH: Vec3 = vec3(0.0, 0.55, 1.7);
/// From the trailer's origin, which is over its axle, to its coupling.
const DRAWBAR: f32 = 2.2;

#[derive(Parser)]
struct Arguments {
    /// Drive this glTF model, which faces +Z, in place of the rover
    #[arg(long, value_name = "MODEL")]
    car: Option<PathBuf>,
    #[command(flatten)]
    options: shared::Options,
}

#[derive(Component)]
struct Vehicle {
    track: f32,
    rising: f32,
}

#[derive(Component)]
struct Trailer;

/// The user's model, until it has been given a size that suits the track.
#[derive(Component)]
struct Unsized;

fn main() -> AppExit {
    let Arguments { car, options } = Arguments::parse();
    let car = car.map(|path| shared::model_path(&path, "--car"));
    shared::app_with(
        options,
        "rover",
        "WASD or arrows: take the wheel. Drag to orbit. F2: the panel.",
    )
    .add_plugins((AlignPlugin::default(), AlignPanelPlugin::default().hidden()))
    .add_systems(Startup, ((move || car.clone()).pipe(spawn_vehicles), spawn_land, spawn_obstacles))
    .add_systems(Update, (drive, resize_model))
    .add_systems(PostUpdate, tow.after(AlignSystems::Align).before(TransformSystems::Propagate))
    .run()
}

fn spawn_vehicles(
    In(car): In<Option<PathBuf>>,
    mut commands: Commands,
    mut models: Models,
    server: Res<AssetServer>,
) {
    let start = |track: f32| {
        let place = Transform::from_xyz(-track, 0.0, 0.0);
        (
            Vehicle { track, rising: 0.0 },
            Transform::from_rotation(Quat::from_rotation_y(0.45)) * place,
        )
    };
    let settings = AlignToNormal::car().with_snap_mode(SnapMode::Floor);
    let mut rover = commands.spawn((
        Name::new("Rover"),
        start(TRACK),
        Followed,
        settings,
        GroundWheels::default(),
    ));
    rover.insert(Visibility::default());
    if let Some(path) = car {
        let model = WorldAssetRoot(server.load(GltfAssetLabel::Scene(0).from_asset(path)));
        rover.insert(Unsized).with_child((model, Transform::IDENTITY.looking_to(Vec3::Z, Vec3::Y)));
    } else {
        let tyre = models.add(props::tyre(0.45, 0.34));
        rover.with_child(models.add(props::rover_body()));
        for hub in props::hubs() {
            rover.with_child((tyre.clone(), Transform::from_translation(hub)));
        }
        spawn_trailer(
            &mut commands,
            &mut models,
            start(TRACK).1 * Transform::from_xyz(0.0, 0.5, 4.0),
        );
    }
    commands.spawn((
        (Name::new("Bicycle"), models.add(props::bicycle()), start(TRACK + 3.5)),
        AlignToNormal::vehicle(vec2(0.0, 1.3)).with_axes(TiltAxes::Pitch),
        Caption("Pitch only".into(), 2.6),
    ));
}

fn spawn_trailer(commands: &mut Commands, models: &mut Models, place: Transform) {
    let bar = props::block([0.1, 0.1, DRAWBAR + 0.3], ZINC_700, [0.0, 0.0, -DRAWBAR / 2.0 - 0.15]);
    let body = props::joined([bar, props::block([1.2, 0.45, 1.8], AMBER_600, [0.0, 0.2, 0.0])]);
    let tyre = models.add(props::tyre(0.35, 0.22));
    let wheel =
        |x| (tyre.clone(), GroundWheel::new(0.35), Transform::from_xyz(x, 0.35 - HITCH.y, 0.0));
    commands.spawn((
        Name::new("Trailer"),
        Trailer,
        models.add(body),
        place,
        children![wheel(-0.75), wheel(0.75)],
    ));
}

fn resize_model(
    car: Single<(Entity, &mut Transform), With<Unsized>>,
    wheels: Query<&GroundWheel>,
    models: ModelQuery,
    mut commands: Commands,
) {
    /// Its smallest wheel gets a radius that climbs the kerb. One with no wheels goes by its height.
    const RADIUS: f32 = 0.4;
    const HEIGHT: f32 = 1.8;

    let (entity, mut transform) = car.into_inner();
    let Some(size) = models.size(entity) else { return };
    let smallest = wheels.iter().map(|wheel| wheel.radius).reduce(f32::min);
    transform.scale = Vec3::splat(smallest.map_or(HEIGHT / size.height, |radius| RADIUS / radius));
    commands.entity(entity).remove::<Unsized>();
}

/// The game steers as it would on flat ground. The ground's normal gives the speed at which a ramp launches it.
fn drive(
    mut vehicles: Query<(&mut Transform, &mut Vehicle, &GroundContact, Has<Followed>)>,
    mut stick: Stick,
    time: Res<Time>,
) {
    let seconds = time.delta_secs().min(0.05);
    for (mut transform, mut vehicle, contact, is_players) in &mut vehicles {
        let by_itself = vec2(shared::steer_round(&transform, vehicle.track), vehicle.track / TRACK);
        let push = stick.read().filter(|_| is_players).unwrap_or(by_itself);
        transform.rotate_y(-push.x * push.y * 1.6 * seconds);
        let velocity = transform.forward().with_y(0.0).normalize_or_zero() * push.y * 7.0;
        vehicle.rising = match contact.hit() {
            Some(hit) => -hit.normal.xz().dot(velocity.xz()) / hit.normal.y,
            None => vehicle.rising - 20.0 * seconds,
        };
        let (step, edge) =
            (velocity.with_y(vehicle.rising) * seconds, Vec3::splat(SIZE / 2.0 - 3.0));
        transform.translation = (transform.translation + step).clamp(-edge, edge);
    }
}

/// The axle is dragged over the ground, and then the coupling is put on the hitch.
fn tow(
    mut trailer: Single<&mut Transform, With<Trailer>>,
    rover: Single<&Transform, (With<Followed>, Without<Trailer>)>,
    ground: GroundQuery,
) {
    let hitch = rover.transform_point(HITCH);
    let way = (hitch - trailer.translation).normalize_or(Vec3::NEG_Z);
    let dragged =
        Transform::from_translation(hitch - way * DRAWBAR).looking_to(way.with_y(0.0), Vec3::Y);
    let axle = AlignToNormal::vehicle(vec2(1.5, 0.0)).with_snap(HITCH.y).with_reach(1.5);
    let on_ground = ground.pose(&axle, dragged).map_or(dragged, |it| it.0);
    **trailer = on_ground.looking_at(hitch, on_ground.up());
    trailer.translation = hitch - trailer.forward() * DRAWBAR;
}

/// On the level side of the track.
fn spawn_obstacles(mut commands: Commands, mut models: Models) {
    let kerb = props::block([5.5, 0.4, 3.5], STONE_300, [0.0; 3]);
    let mut ramp = Mesh::from(Cuboid::new(5.0, 1.3, 4.5));
    land::bend(&mut ramp, |at| if at.z > 0.0 { at.with_y(at.y.min(-0.64)) } else { at });
    let ramp = props::part(ramp, AMBER_600, Vec3::Y * 0.64);
    for (name, mesh, z) in [("Kerb", kerb, 4.0), ("Ramp", ramp, -3.5)] {
        let place = Transform::from_xyz(0.6 - TRACK, 0.0, z);
        commands.spawn((Name::new(name), models.add(mesh), place, AlignSurface::default()));
    }
}

fn spawn_land(mut commands: Commands, mut models: Models) {
    // The track is a banked, bumpy gully, and its rims carry the bridge.
    let height = |x: f32, z: f32| {
        let across = vec2(x, z).length() - TRACK + 1.5;
        let by_bridge = land::smoothstep(9.0, 3.0, z.abs()) * land::smoothstep(0.0, 5.0, x);
        let bumps = 0.9 * land::rolling(x, z, 4.5) + 1.5 * land::rolling(x, z, 19.0);
        let is_dug = TRENCH.contains(vec2(x, z)) || PIT.contains(vec2(x, z));
        let level = land::smoothstep(-8.0, -15.0, x);
        4.5 * land::smoothstep(0.0, 13.0, across.abs() - 6.0 * level)
            + bumps * (1.0 - 0.9 * by_bridge) * (1.0 - level)
            - 3.5 * f32::from(is_dug)
    };
    commands.spawn((models.add(land::terrain(SIZE, 300, height)), AlignSurface::default()));
    for (text, Vec2 { x, y: z }) in [("Trench", vec2(14.0, TRENCH.min.y)), ("Ledge", PIT.center())]
    {
        commands.spawn((Caption(text.into(), 1.5), Transform::from_xyz(x, 0.0, z)));
    }

    let middle = TRACK - 1.5;
    let deck = props::block([27.0, 0.35, 4.0], AMBER_700, [middle, 4.6, 0.0]);
    commands.spawn((Name::new("Bridge"), models.add(deck), AlignSurface::default()));
    let timbers = [-1.9, 1.9].into_iter().flat_map(|z| {
        let post = |x: f32, height: f32| {
            props::block([0.3, height, 0.3], AMBER_900, [middle + x, 5.6 - height / 2.0, z])
        };
        let rail = props::block([27.0, 0.15, 0.15], AMBER_900, [middle, 5.5, z]);
        [
            post(-13.0, 2.0),
            post(-7.5, 6.0),
            post(-2.5, 6.0),
            post(2.5, 1.0),
            post(7.5, 6.0),
            post(13.0, 2.0),
            rail,
        ]
    });
    commands.spawn(models.add(props::joined(timbers)));

    let pine = models.add(props::pine());
    let off_road = |it: &Transform| {
        (it.translation.length() - TRACK).abs() > 10.0 && it.translation.z.abs() > 4.0
    };
    for place in land::scatter(1, 420, SIZE - 2.0).filter(off_road) {
        commands.spawn((pine.clone(), place, AlignToNormal::prop(30.0).with_snap(-0.1)));
    }
    // High enough to see over the rim, all the way round.
    commands.spawn(shared::camera(Orbit::new(Vec3::ZERO, 1.3, 0.5, 15.0)));
    commands.spawn(shared::sun());
}
