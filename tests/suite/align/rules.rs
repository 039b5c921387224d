//! The rules that hold for every setting: an entity is alone, twice is once, and rollback gives the same bits.
//!
//! One random game is played plainly and then with a twist, and whole transforms are compared in each tick.
//! `ALIGN_TEST_SEEDS=500` plays that many games.

use bevy::prelude::*;
use bevy_align::prelude::*;

use crate::{
    align::random_settings::random_settings,
    support::{art, shapes, stage::*},
};

const PLAYERS: usize = 48;
const TICKS: usize = 60;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Twist {
    None,
    /// The players are spawned in another order, among strangers.
    Strangers,
    /// In each tick, the land is edited far from every player.
    FarEdits,
    /// In each tick, every component is written or inserted with the value that it has.
    EqualWrites,
    /// In each tick, the last few are played again.
    Rollback,
    /// Nothing sleeps, and no work is skipped.
    NoShortcuts,
}

#[derive(Clone, Copy)]
struct Player {
    entity: Entity,
    /// What it does in a tick while it is not pausing.
    stride: Vec3,
    turn: f32,
    phase: usize,
}

struct Game {
    stage: Stage,
    land: Entity,
    /// A turntable, a lift, a ship and a body that walks.
    movers: [Entity; 4],
    players: Vec<Player>,
    strangers: Vec<Entity>,
    rising: Vec<f32>,
}

type Snapshot = (Vec<(Transform, RestRotation, GroundContact)>, [Transform; 4], Vec<f32>);

fn some_settings(dice: &mut Dice, planet: Entity) -> AlignToNormal {
    let hero = AlignToNormal::prop(0.0).with_snap_mode(SnapMode::Floor).with_step_easing(0.06);
    let presets = [
        AlignToNormal::prop(30.0),
        AlignToNormal::tree(30.0),
        AlignToNormal::rock(60.0),
        AlignToNormal::vehicle(vec2(1.0, 2.0)),
        AlignToNormal::building(vec2(1.0, 2.0)),
        hero.with_step_height(0.5),
    ];
    let (mut preset, mut random) = (dice.pick(&presets), random_settings(dice, planet));
    (preset.riding, random.once) = (dice.one_in(2), false);
    dice.pick(&[preset, random])
}

impl Game {
    fn new(seed: u64, twist: Twist) -> Self {
        let mut stage = match twist {
            Twist::NoShortcuts => {
                Stage::with(|app| _ = app.add_plugins(AlignPlugin::default().without_shortcuts()))
            }
            _ => Stage::new(),
        };
        let mut dice = Dice::new(seed);
        let far_part = shapes::deck(4.0).translated_by(Vec3::splat(1500.0));
        let land = stage.ground(shapes::merged(shapes::rough(36, &mut dice), far_part), default());
        stage.ground(Cuboid::new(3.0, 0.6, 30.0), Transform::from_xyz(-3.0, 1.5, 0.0));
        stage.ground(shapes::deck(6.0), Transform::from_xyz(-9.0, 4.0, -9.0));
        let movers = [
            stage.ground(Cuboid::new(6.0, 0.4, 6.0), Transform::from_xyz(7.3, 2.5, -7.1)),
            stage.ground(shapes::deck(5.0), Transform::from_xyz(7.0, 0.0, 7.0)),
            stage.ground(shapes::rough(8, &mut dice), Transform::from_xyz(100.3, 0.0, -70.1)),
            stage.spawn(Transform::from_xyz(-8.0, 2.0, 6.0)),
        ];
        let planet = stage.spawn(Transform::from_xyz(0.0, -200.0, 0.0));
        let model = Mesh3d(
            stage.add_mesh(art::tree().scaled_by(Vec3::splat(0.25)).translated_by(Vec3::Y * -0.2)),
        );

        let (mut order, mut extras) = (Vec::from_iter(0..PLAYERS), Dice::new(!seed));
        if twist == Twist::Strangers {
            order.extend(PLAYERS..2 * PLAYERS);
            extras.0.shuffle(&mut order);
        }
        let mut players = Vec::new();
        for index in order {
            let mut dice = Dice::new(seed << 8 | index as u64);
            let settings = some_settings(&mut dice, planet);
            let (middle, parent) = dice.pick(&[
                (Vec3::ZERO, None),
                (vec3(-6.0, 0.0, -6.0), None),
                (vec3(7.0, 3.0, -7.0), None),
                (vec3(7.0, 0.0, 7.0), None),
                (vec3(100.0, 2.0, -70.0), None),
                (Vec3::Y * 2.0, Some(movers[2])),
                (Vec3::ZERO, Some(movers[3])),
            ]);
            let at = Transform::from_translation(middle + dice.within(vec3(3.0, 2.0, 3.0)));
            let entity = stage.spawn((
                settings,
                model.clone(),
                at.with_rotation(yaw(dice.between(0.0, 360.0))),
            ));
            parent.into_iter().for_each(|it| stage.insert(entity, ChildOf(it)));
            let pace = dice.pick(&[0.0, 1.0, 1.0]);
            let (stride, turn) =
                (dice.within(vec3(0.08, 0.0, 0.08)) * pace, dice.pick(&[0.0, 0.02]) * pace);
            players.push((index, Player { entity, stride, turn, phase: dice.0.usize(..30) }));
        }
        players.sort_by_key(|it| it.0);
        let strangers = players.drain(PLAYERS..).map(|it| it.1.entity).collect();
        let players = players.into_iter().map(|it| it.1).collect();
        stage.step(2);
        Self { stage, land, movers, players, strangers, rising: vec![0.0; PLAYERS] }
    }

    /// The ground and the players stop now and then, so that they ease and sleep.
    fn tick(&mut self, tick: usize, twist: Twist) {
        let Self { stage, land, movers: [table, lift, ship, body], players, strangers, rising } =
            self;
        if tick % 25 < 15 {
            stage.edit(*table).rotate_y(0.02);
            stage.edit(*lift).translation.y += 0.04;
            stage.edit(*ship).translation.x += 0.05;
            stage.edit(*ship).rotate(if tick < 25 { yaw(1.0) } else { roll(0.3) });
            stage.edit(*body).translation.z -= 0.07;
        }
        for (player, rising) in players.iter().zip(rising) {
            let (beat, can_jump) = (
                tick + player.phase,
                stage.get::<AlignToNormal>(player.entity).snap_mode == SnapMode::Floor,
            );
            *rising = match stage.miss(player.entity) {
                Some(GroundMiss::Airborne) => *rising - 0.02,
                None if can_jump && beat % 40 == 0 => 0.12,
                _ => 0.0,
            };
            if beat % 30 < 18 && player.stride != Vec3::ZERO || *rising != 0.0 {
                stage.edit(player.entity).translation += player.stride + Vec3::Y * *rising;
                if player.turn != 0.0 {
                    stage.edit(player.entity).rotate_y(player.turn);
                }
            }
        }
        strangers
            .iter()
            .skip(tick % 3)
            .step_by(3)
            .for_each(|&it| stage.edit(it).translation.x += 0.03);
        match twist {
            Twist::FarEdits => stage.edit_mesh(*land, |mesh| {
                shapes::positions(mesh).last_mut().unwrap()[1] += 0.01;
            }),
            Twist::EqualWrites => self.write_equal_values(tick),
            _ => {}
        }
        self.stage.step(1);
    }

    fn write_equal_values(&mut self, tick: usize) {
        fn again<C: Component + Clone>(stage: &mut Stage, entity: Entity) {
            let value = stage.world().get::<C>(entity).cloned();
            value.into_iter().for_each(|it| stage.insert(entity, it));
        }
        let writes = [
            again::<Transform>,
            again::<AlignToNormal>,
            again::<RestRotation>,
            again::<ChildOf>,
            again::<GroundContact>,
        ];
        for (index, player) in self.players.iter().enumerate() {
            writes[(index + tick) % writes.len()](&mut self.stage, player.entity);
        }
        again::<Transform>(&mut self.stage, self.movers[tick % 4]);
    }

    fn save(&self) -> Snapshot {
        let of = |it: &Player| {
            (*self.stage.get(it.entity), *self.stage.get(it.entity), *self.stage.get(it.entity))
        };
        (
            self.players.iter().map(of).collect(),
            self.movers.map(|it| *self.stage.get(it)),
            self.rising.clone(),
        )
    }

    fn restore(&mut self, (players, movers, rising): &Snapshot) {
        self.players
            .iter()
            .zip(players)
            .for_each(|(it, &saved)| self.stage.insert(it.entity, saved));
        self.movers.iter().zip(movers).for_each(|(&it, &saved)| self.stage.insert(it, saved));
        self.rising.clone_from(rising);
    }
}

/// Each player's transform after each tick, and the game at its end.
fn play(seed: u64, twist: Twist) -> (Vec<Transform>, Game) {
    let (mut game, mut dice) = (Game::new(seed, twist), Dice::new(seed));
    let (mut poses, mut history) = (Vec::new(), Vec::new());
    for tick in 0..TICKS {
        if twist == Twist::Rollback {
            history.push(game.save());
            let first = tick.saturating_sub(dice.0.usize(1..5));
            game.restore(&history[first]);
            for past in first..tick {
                game.tick(past, twist);
                history[past + 1] = game.save();
            }
        }
        game.tick(tick, twist);
        poses.extend(game.save().0.into_iter().map(|it| it.0));
    }
    (poses, game)
}

fn differences_from_default(settings: &AlignToNormal) -> String {
    let [own, usual] = [*settings, default()].map(|it| format!("{it:?}"));
    own.split(", ").filter(|it| !usual.contains(it)).collect::<Vec<_>>().join(", ")
}

fn assert_changes_nothing(twist: Twist) {
    let seeds = std::env::var("ALIGN_TEST_SEEDS").map_or(16, |it| it.parse().unwrap());
    let mut faults = Vec::new();
    for seed in 0..seeds {
        let [(plain, game), (twisted, _)] = [Twist::None, twist].map(|it| play(seed, it));
        assert!(game.stage.stats().missing < PLAYERS * 3 / 4);
        if let Some(index) = plain.iter().zip(&twisted).position(|(a, b)| a != b) {
            let (tick, player) = (index / PLAYERS, game.players[index % PLAYERS].entity);
            let (a, b, settings) =
                (plain[index], twisted[index], game.stage.get::<AlignToNormal>(player));
            let (apart, degrees) =
                (b.translation - a.translation, degrees_apart(a.rotation, b.rotation));
            let parent = game.stage.app.world().get::<ChildOf>(player);
            faults.push(format!(
                "seed {seed}, tick {tick}: {apart} and {degrees}° off at {} {parent:?}, {}",
                a.translation,
                differences_from_default(settings)
            ));
        }
    }
    assert!(faults.is_empty(), "{} of {seeds} games differ:\n{}", faults.len(), faults.join("\n"));
}

#[test]
fn histories_do_not_depend_on_other_entities() {
    assert_changes_nothing(Twist::Strangers);
}

#[test]
fn histories_do_not_depend_on_edits_far_away() {
    assert_changes_nothing(Twist::FarEdits);
}

#[test]
fn histories_do_not_depend_on_equal_writes_or_on_sleep() {
    assert_changes_nothing(Twist::EqualWrites);
}

#[test]
fn histories_do_not_depend_on_rollback() {
    assert_changes_nothing(Twist::Rollback);
}

#[test]
fn histories_do_not_depend_on_shortcuts() {
    assert_changes_nothing(Twist::NoShortcuts);
}
