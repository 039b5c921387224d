//! The shortcuts that crowds take change no bit, whatever happens to the ground under them.
//!
//! One random game is played with the shortcuts and without. Its crowds are large enough to fill whole batches, and its
//! triangles are large enough for a cached one to outlast a change. `ALIGN_TEST_SEEDS=500` plays that many games.

use bevy::{ecs::entity_disabling::Disabled, prelude::*};
use bevy_align::prelude::*;

use crate::support::{shapes, stage::*};

const TICKS: usize = 48;
/// The side of a chunk. Four of them meet at the origin.
const CHUNK: f32 = 12.0;
const CELL: f32 = 3.0;

struct Walker {
    /// The aligned entity, and the one that the game moves, which may be its parent.
    entity: Entity,
    mover: Entity,
    stride: Vec3,
    /// It moves in one tick of so many.
    period: usize,
}

struct Game {
    stage: Stage,
    dice: Dice,
    chunks: Vec<Entity>,
    platform: Entity,
    walkers: Vec<Walker>,
    /// The walkers that pause now and then, and whose components are edited.
    odd_ones: Vec<Entity>,
}

fn hills(dice: &mut Dice) -> HeightGrid {
    let (phase, steepness) = (dice.between(0.0, 6.0), dice.between(0.0, 0.4));
    shapes::grid((CHUNK / CELL) as usize, CELL, |x, z| steepness * (x + 2.0 * z + phase).sin())
}

/// A chunk of one of the kinds whose triangles are cached.
fn chunk(stage: &mut Stage, dice: &mut Dice, middle: Vec3) -> Entity {
    let (grid, place) = (hills(dice), Transform::from_translation(middle));
    let mut mesh = grid.to_mesh();
    match dice.0.u8(..6) {
        0 => stage.spawn((grid, place, AlignSurface::default())),
        1 => stage.ground(mesh, place.with_rotation(yaw(90.0)).with_scale(vec3(1.0, 1.5, 1.1))),
        2 => stage.ground(mesh.rotated_by(roll(90.0)), place.with_rotation(roll(-90.0))),
        3 => {
            let storey = mesh.clone().rotated_by(roll(6.0)).translated_by(Vec3::Y * 1.2);
            stage.ground(shapes::merged(mesh, storey), place)
        }
        4 => {
            // Its seams are not straight.
            shapes::bend(&mut mesh, |point| point + dice.within(vec3(0.6, 0.0, 0.6)));
            stage.ground(mesh, place)
        }
        _ => stage.ground(mesh, place),
    }
}

impl Game {
    fn new(seed: u64, plugin: AlignPlugin) -> Self {
        let mut stage = Stage::with(|app| _ = app.add_plugins(plugin));
        let mut dice = Dice::new(seed);
        let middles = [vec2(-1.0, -1.0), vec2(1.0, -1.0), vec2(-1.0, 1.0), vec2(1.0, 1.0)];
        let chunks = middles
            .map(|middle| chunk(&mut stage, &mut dice, middle.extend(0.0).xzy() * CHUNK / 2.0))
            .into();
        let platform = stage.ground(shapes::deck(2.0), Transform::from_xyz(2.0, 0.7, 2.0));
        let secret = stage.ground(shapes::deck(7.0), Transform::from_xyz(-4.0, 0.6, 3.0));
        stage.insert(secret, AlignSurface::on_layers(2));
        let model = Mesh3d(stage.add_mesh(Cuboid::default()));

        let (mut walkers, mut odd_ones) = (Vec::new(), Vec::new());
        for index in 0..400 {
            let kinds = [
                snapped(60.0),
                snapped(100.0).with_step_height(0.2),
                AlignToNormal::from_percent(50.0),
                AlignToNormal::vehicle(vec2(1.0, 2.0)),
                AlignToNormal::prop(60.0),
                snapped(60.0).with_up(AlignUp::Fixed(Dir3::from_xyz(0.2, 1.0, 0.1).unwrap())),
            ];
            let settings = dice.pick(&kinds).with_layers(1);
            let start = Transform::from_translation(dice.within(vec3(8.0, 1.0, 8.0)));
            let mover = stage.spawn((start, model.clone()));
            let mut entity = mover;
            let mut period = 1;
            // Each of the three sorts has tables of its own.
            match index % 4 {
                0 => entity = stage.spawn((Transform::IDENTITY, ChildOf(mover))),
                1 => {
                    period = dice.0.usize(1..5);
                    stage.insert(entity, Name::new("Odd one"));
                    odd_ones.push(entity);
                }
                _ => {}
            }
            stage.insert(entity, settings);
            walkers.push(Walker {
                entity,
                mover,
                stride: dice.within(vec3(0.05, 0.0, 0.05)),
                period,
            });
        }
        Self { stage, dice, chunks, platform, walkers, odd_ones }
    }

    fn tick(&mut self, tick: usize) {
        for walker in self.walkers.iter().filter(|walker| tick.is_multiple_of(walker.period)) {
            let mut transform = self.stage.edit(walker.mover);
            transform.translation += walker.stride;
            transform.rotate_y(walker.stride.x);
        }
        if self.dice.one_in(2) {
            self.change_ground();
        }
        self.change_a_walker();
        self.stage.step(1);
    }

    fn change_ground(&mut self) {
        let Self { stage, dice, chunks, platform, .. } = self;
        let index = dice.0.usize(..chunks.len());
        let (chunk_entity, place) = (chunks[index], dice.within(vec3(8.0, 0.0, 8.0)));
        let is_mesh = stage.has::<Mesh3d>(chunk_entity);
        match dice.0.u8(..8) {
            0 => stage.edit(*platform).translation = place + Vec3::Y * dice.between(0.0, 1.0),
            1 => {
                _ = stage.ground(shapes::deck(1.0), Transform::from_translation(place.with_y(0.5)))
            }
            2 if is_mesh => stage.edit_mesh(chunk_entity, |mesh| {
                let positions = shapes::positions(mesh);
                let vertex = dice.0.usize(..positions.len());
                positions[vertex][1] += 0.2;
            }),
            2 => {
                let mut grid = stage.world().get_mut::<HeightGrid>(chunk_entity).unwrap();
                let vertex = dice.0.usize(..grid.heights.len());
                grid.heights[vertex] += 0.2;
            }
            3 => stage.edit(chunk_entity).translation.y += dice.between(-0.2, 0.2),
            4 => {
                let middle = stage.position(chunk_entity);
                stage.world().despawn(chunk_entity);
                chunks[index] = chunk(stage, dice, middle);
            }
            5 => {
                // As a pool of chunks does in a shift of the origin: the entity gets a new place and a smaller mesh.
                let shift = Vec3::X * dice.pick(&[-40.0, 40.0]);
                stage.move_roots(Transform::from_translation(shift));
                stage.step(1);
                stage.move_roots(Transform::from_translation(-shift));
                if is_mesh {
                    stage.edit_mesh(chunk_entity, |mesh| {
                        *mesh = shapes::deck(CHUNK / 2.0);
                    });
                }
            }
            6 => stage.insert(chunk_entity, AlignSurface::on_layers(dice.pick(&[1, 2, 3]))),
            _ => stage.edit(*platform).rotate_y(0.3),
        }
    }

    fn change_a_walker(&mut self) {
        let Self { stage, dice, odd_ones, .. } = self;
        let (entity, other) = (dice.pick(odd_ones), dice.pick(odd_ones));
        match dice.0.u8(..5) {
            0 => stage.settings(entity).layers ^= 2,
            1 => {
                stage.settings(entity).up = AlignUp::Fixed(Dir3::from_xyz(-0.4, 1.0, 0.0).unwrap())
            }
            2 => {
                let contact = *stage.get::<GroundContact>(other);
                let (transform, rest) =
                    (*stage.get::<Transform>(other), *stage.get::<RestRotation>(other));
                let settings = *stage.get::<AlignToNormal>(other);
                stage.world().get_mut::<AlignToNormal>(entity).unwrap().set_if_neq(settings);
                stage.insert(entity, (contact, transform, rest));
            }
            3 if stage.has::<Disabled>(entity) => {
                _ = stage.world().entity_mut(entity).remove::<Disabled>()
            }
            3 => stage.insert(entity, Disabled),
            _ => {}
        }
    }
}

#[test]
fn histories_of_crowds_do_not_depend_on_shortcuts() {
    let seeds = std::env::var("ALIGN_TEST_SEEDS").map_or(12, |count| count.parse().unwrap());
    let mut faults = Vec::new();
    for seed in 0..seeds {
        let plugins = [AlignPlugin::default(), AlignPlugin::default().without_shortcuts()];
        let [mut quick, mut plain] = plugins.map(|plugin| Game::new(seed, plugin));
        for tick in 0..TICKS {
            quick.tick(tick);
            plain.tick(tick);
            let pose = |game: &Game, index: usize| {
                *game.stage.get::<Transform>(game.walkers[index].entity)
            };
            let differs = |&index: &usize| pose(&quick, index) != pose(&plain, index);
            if let Some(index) = (0..quick.walkers.len()).find(differs) {
                let poses = [pose(&quick, index), pose(&plain, index)];
                faults.push(format!("seed {seed}, tick {tick}, walker {index}: {poses:?}"));
                break;
            }
        }
        assert!(quick.stage.stats().missing < quick.walkers.len() * 9 / 10);
    }
    assert!(faults.is_empty(), "{} of {seeds} games differ:\n{}", faults.len(), faults.join("\n"));
}

#[test]
fn without_shortcuts_nothing_sleeps() {
    let mut stage =
        Stage::with(|app| _ = app.add_plugins(AlignPlugin::default().without_shortcuts()));
    stage.ground(shapes::slope(30.0), default());
    stage.spawn(snapped(100.0));
    stage.step(5);
    assert_eq!(stage.stats().awake, 1);
}

#[test]
fn a_child_of_ground_that_is_moved_and_swapped_in_one_frame_finds_the_new_ground() {
    let mut stage = Stage::new();
    let chunk = stage.ground(shapes::field(|_, _| 5.0), default());
    let prop = stage.spawn((snapped(100.0), ChildOf(chunk)));
    stage.step(3);
    stage.assert_pose(prop, 5.0, 0.0);

    stage.edit(chunk).translation.x += 100.0;
    stage.edit_mesh(chunk, |mesh| *mesh = shapes::deck(20.0));
    stage.step(1);
    stage.assert_pose(prop, 0.0, 0.0);
}

#[test]
fn a_prop_that_an_edit_has_raised_is_idle_when_it_is_only_marked_as_changed() {
    let mut stage = Stage::new();
    let land = stage.ground(shapes::field(|_, _| 0.0), default());
    let prop = stage.spawn_at(snapped(100.0), 0.3, 0.0, 0.1);
    stage.step(2);
    stage.edit_mesh(land, |mesh| shapes::bend(mesh, |point| point + Vec3::Y * 0.1));
    stage.step(2);
    stage.assert_pose(prop, 0.1, 0.0);

    stage.edit(prop).set_changed();
    stage.step(1);
    assert_eq!(stage.stats().rays, 0);
    assert!((stage.hit(prop).unwrap().point.y - 0.1).abs() < 1e-6);
}
