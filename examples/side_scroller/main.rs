//! A small platformer in pixels: sprites on a tile map, with slopes, planks to jump up through and a loop.

mod art;
#[path = "../shared/mod.rs"]
mod shared;

use std::f32::consts::TAU;

use bevy::{camera::ScalingMode, prelude::*};
use bevy_align::prelude::*;

use self::{
    art::TILE,
    shared::{Stick, captions::Help},
};

/// From the top down. `/` and `\` are steep, `ab` and `cd` are gentle, and `=` is a plank.
const MAP: [&str; 8] = [
    r"................................",
    r"..............====..............",
    r"................................",
    r"....../#\...====................",
    r"...../###\...................ab#",
    r"..ab######cd...............ab###",
    r"################################",
    r"################################",
];
const LOOP_RADIUS: f32 = 40.0;
/// On the floor, right of the planks.
const LOOP_BOTTOM: Vec2 = vec2(6.5 * TILE, -2.0 * TILE);
/// The layers of ground. The loop is on its own, or nobody could walk into it.
const LAND: u32 = 0b01;
const LOOP: u32 = 0b10;

/// In pixels and seconds.
const SPEED: f32 = 110.0;
const JUMP: f32 = 310.0;
const GRAVITY: f32 = 800.0;

/// Lengths are world units, and so pixels.
const ON_FOOT: AlignToNormal = AlignToNormal::prop(30.0)
    .with_step_height(8.0)
    .with_snap_mode(SnapMode::Floor)
    .with_half_life(0.04)
    .with_on_miss(OnMiss::Upright)
    .with_layers(LAND)
    .upright();
const IN_LOOP: AlignToNormal = AlignToNormal::prop(100.0)
    .with_step_height(8.0)
    .with_up(AlignUp::Cling)
    .with_normals(NormalMode::Smooth)
    .with_layers(LOOP);

#[derive(Component, Default)]
struct Hero {
    /// Its speed upward.
    rising: f32,
    /// How far it has yet to go round the loop.
    looping: f32,
}

fn main() -> AppExit {
    shared::app("side scroller", "Left and right, or A and D: run. Space: jump. F2: the panel.")
        .add_plugins((AlignPlugin::default(), AlignPanelPlugin::default().hidden()))
        .add_systems(Startup, (spawn_map, spawn_sprites))
        .add_systems(Update, run_and_jump)
        .run()
}

fn shape_of(letter: char) -> TileShape {
    let slope = |left, right| TileShape::Slope { left, right };
    match letter {
        '#' => TileShape::Solid,
        '=' => TileShape::Platform,
        '/' => slope(0.0, 1.0),
        '\\' => slope(1.0, 0.0),
        'a' => slope(0.0, 0.5),
        'b' => slope(0.5, 1.0),
        'c' => slope(1.0, 0.5),
        'd' => slope(0.5, 0.0),
        _ => TileShape::Empty,
    }
}

fn spawn_map(mut commands: Commands, mut images: ResMut<Assets<Image>>) {
    let (columns, tiles) =
        (MAP[0].len(), MAP.iter().rev().flat_map(|row| row.chars().map(shape_of)));
    let map = GroundTiles::new(columns, tiles.collect(), Vec2::splat(TILE));
    let middle = vec2(columns as f32 - 1.0, MAP.len() as f32 - 1.0) / 2.0;
    for (index, &shape) in map.tiles.iter().enumerate().filter(|it| *it.1 != TileShape::Empty) {
        let is_buried = map.tiles.get(index + columns).is_some_and(|&it| it != TileShape::Empty);
        let at = (vec2((index % columns) as f32, (index / columns) as f32) - middle) * TILE;
        commands.spawn((
            Sprite::from_image(images.add(art::tile(shape, is_buried))),
            Transform::from_translation(at.extend(1.0)),
        ));
    }
    commands.spawn((Name::new("Map"), map, AlignSurface::on_layers(LAND)));

    let rim = (0..=48u8).map(|it| Vec2::from_angle(f32::from(it % 48) * TAU / 48.0) * LOOP_RADIUS);
    commands.spawn((
        (Name::new("Loop"), GroundPolyline::new(rim), AlignSurface::on_layers(LOOP)),
        Sprite::from_image(images.add(art::hoop(LOOP_RADIUS))),
        Transform::from_translation((LOOP_BOTTOM + Vec2::Y * LOOP_RADIUS).extend(0.5)),
    ));
    let scaling_mode = ScalingMode::FixedHorizontal { viewport_width: columns as f32 * TILE };
    let view = Projection::Orthographic(OrthographicProjection {
        scaling_mode,
        ..OrthographicProjection::default_2d()
    });
    commands.spawn((Camera2d, view, Transform::from_xyz(0.0, 5.0 * TILE, 0.0)));
}

/// All are spawned inside the ground, and come up onto it.
fn spawn_sprites(mut commands: Commands, mut images: ResMut<Assets<Image>>) {
    // A sprite is measured as its whole picture, so the trunk's radius is given.
    let settings = AlignToNormal::prop(30.0).with_base_radius(2.0).with_layers(LAND);
    let tree = (Name::new("Tree"), Sprite::from_image(images.add(art::tree())), settings);
    for x in [-212.0, -168.0, -136.0, -104.0, -78.0, 40.0, 190.0, 226.0] {
        commands.spawn((tree.clone(), Transform::from_xyz(x, -30.0, 0.0)));
    }
    let hero = (Name::new("Hero"), Hero::default(), Sprite::from_image(images.add(art::hero())));
    commands.spawn((hero, ON_FOOT, Transform::from_xyz(-240.0, -30.0, 2.0)));
}

fn run_and_jump(
    hero: Single<(&mut Hero, &mut Transform, &mut Sprite, &mut AlignToNormal, &GroundContact)>,
    mut stick: Stick,
    keys: Res<ButtonInput<KeyCode>>,
    time: Res<Time>,
    mut help: ResMut<Help>,
) {
    let (mut hero, mut transform, mut sprite, mut settings, contact) = hero.into_inner();
    // A long frame must not carry it up a slope by more than its step height.
    let seconds = time.delta_secs().min(0.05);
    let (x, stride) = (transform.translation.x, SPEED * seconds);
    if hero.looping > 0.0 {
        let step = transform.right() * if sprite.flip_x { -stride } else { stride };
        transform.translation += step;
        hero.looping -= stride;
        if hero.looping <= 0.0 {
            *settings = ON_FOOT;
        }
        return help.status = "In the loop".into();
    }

    // Until the player takes over, it runs to the right.
    let push = stick.read().map_or(1.0, |push| push.x);
    sprite.flip_x = push < 0.0 || push == 0.0 && sprite.flip_x;
    transform.translation.x = (x + push * stride).clamp(-15.5 * TILE, 15.5 * TILE);
    (hero.rising, help.status) = match contact.hit() {
        Some(_) if keys.pressed(KeyCode::Space) => (JUMP, "Jumping".into()),
        Some(_) => (0.0, "On the ground".into()),
        None => (hero.rising - GRAVITY * seconds, "In the air".into()),
    };
    transform.translation.y += hero.rising * seconds;
    if hero.rising == 0.0 && (x < LOOP_BOTTOM.x) != (transform.translation.x < LOOP_BOTTOM.x) {
        (hero.looping, *settings) = (TAU * LOOP_RADIUS, IN_LOOP);
    }
}
