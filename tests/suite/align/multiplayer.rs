//! What a networked game needs: edits that count on their own tick, rollback, and serde.

use bevy::prelude::*;
use bevy_align::prelude::*;

use crate::support::{shapes, stage::*};

#[test]
fn an_edit_counts_on_its_own_tick_at_any_frame_rate() {
    #[derive(Resource, Default)]
    struct Heights(Vec<f32>);

    fn dig(heights: Res<Heights>, ground: Single<&Mesh3d>, mut meshes: ResMut<Assets<Mesh>>) {
        if heights.0.len() + 1 == 8 {
            meshes.get_mut(*ground).unwrap().translate_by(Vec3::NEG_Y);
        }
    }

    fn record(mut heights: ResMut<Heights>, prop: Single<&Transform, With<AlignToNormal>>) {
        heights.0.push(prop.translation.y);
    }

    for rate in [64, 16] {
        let mut stage = Stage::with(|app| {
            app.add_plugins(AlignPlugin::new(FixedPostUpdate)).init_resource::<Heights>();
            app.add_systems(FixedUpdate, dig).add_systems(FixedLast, record);
        });
        stage.set_frame_time(1.0 / f64::from(rate));
        stage.ground(shapes::slope(0.0), default());
        stage.spawn(snapped(100.0));
        stage.step(20);
        let heights = &stage.world().resource::<Heights>().0;
        assert_eq!(heights.iter().position(|&it| it == -1.0), Some(7), "{rate}");
    }
}

/// A car, the guide's hero, and a hero that rides a turntable.
struct Game {
    stage: Stage,
    table: Entity,
    players: [Entity; 3],
    rising: [f32; 3],
}

type Snapshot = ([(Transform, RestRotation, GroundContact); 3], [f32; 3]);

impl Game {
    fn new() -> Self {
        let mut stage = Stage::new();
        stage.ground(shapes::rough(40, &mut Dice::new(3)), default());
        stage.ground(Cuboid::new(2.0, 0.6, 30.0), Transform::from_xyz(3.0, 1.9, 0.0));
        let table = stage.ground(shapes::deck(9.0), Transform::from_xyz(0.0, 9.0, 0.0));
        let hero = AlignToNormal::prop(0.0)
            .with_snap_mode(SnapMode::Floor)
            .with_step_easing(0.06)
            .with_step_height(0.5);
        let body = Mesh3d(stage.add_mesh(Cuboid::default()));
        let players =
            [(AlignToNormal::vehicle(vec2(1.8, 4.0)), 0.0), (hero, 0.0), (hero.riding(), 9.5)].map(
                |(settings, y)| {
                    stage.spawn((settings, body.clone(), Transform::from_xyz(-2.0, y, 0.0)))
                },
            );
        stage.step(2);
        Self { stage, table, players, rising: [0.0; 3] }
    }

    /// The players stop now and then, so that they ease and sleep.
    fn tick(&mut self, tick: usize) {
        self.stage.edit(self.table).rotation = yaw(tick as f32);
        for (index, (&player, rising)) in self.players.iter().zip(&mut self.rising).enumerate() {
            *rising = match self.stage.hit(player) {
                Some(_) if index > 0 && tick % 70 == 20 => 0.1,
                Some(_) => 0.0,
                None => *rising - 0.01,
            };
            if tick % 50 < 35 || *rising != 0.0 {
                self.stage.edit(player).translation +=
                    vec3([0.06, 0.06, 0.01][index], *rising, 0.0);
                self.stage.edit(player).rotate_y(0.01);
            }
        }
        self.stage.step(1);
    }

    fn save(&self) -> Snapshot {
        (
            self.players.map(|it| (*self.stage.get(it), *self.stage.get(it), *self.stage.get(it))),
            self.rising,
        )
    }

    fn restore(&mut self, (players, rising): &Snapshot, with_contact: bool) {
        for (player, &(transform, rest, contact)) in self.players.into_iter().zip(players) {
            self.stage.insert(player, (transform, rest));
            with_contact.then(|| self.stage.insert(player, contact));
        }
        self.rising = *rising;
    }
}

/// The first tick on which a game that replays its last four in each tick differs from one that does not.
fn first_difference(with_contact: bool) -> Option<(usize, [Transform; 3], [Transform; 3])> {
    let (mut plain, mut rolled, mut history) = (Game::new(), Game::new(), Vec::new());
    (0..200).find_map(|tick| {
        plain.tick(tick);
        history.push(rolled.save());
        let first = tick.saturating_sub(4);
        rolled.restore(&history[first], with_contact);
        for (tick, snapshot) in history.iter_mut().enumerate().skip(first) {
            *snapshot = rolled.save();
            rolled.tick(tick);
        }
        let [a, b] = [&plain, &rolled].map(|game| game.save().0.map(|it| it.0));
        (a != b).then_some((tick, a, b))
    })
}

#[test]
fn rollback_gives_the_same_bits_if_the_contact_is_restored_too() {
    assert_eq!(first_difference(true), None);
    assert!(first_difference(false).is_some());
}

#[cfg(all(feature = "serialize", feature = "profiles", feature = "image"))]
#[test]
fn the_serde_form_of_release_0_1_2_opens_whole() {
    let mut stage = Stage::with_slope(0.0);
    let prop = stage.spawn_at(snapped(100.0), 1.0, 0.0, 2.0);
    stage.step(1);
    let (mut hit, planet) = (stage.hit(prop).unwrap(), Entity::from_raw_u32(7).unwrap());
    hit.surface = planet;
    let slope = TileShape::Slope { left: 0.25, right: 1.0 };
    let all = (
        [
            every_builder(),
            standing_builders(),
            moving_builders(),
            snapped(5.0).with_up(AlignUp::AwayFrom(planet)),
        ],
        AlignSurface::on_layers(5).two_sided(),
        RestRotation::new(quat(0.0, 0.6, 0.0, 0.8)),
        (hit, GroundMiss::TooSteep),
        HeightGrid::new(2, vec![0.0, 1.0, 2.0, 3.0], vec2(4.0, 6.0)),
        GroundPolyline::new([Vec2::X, Vec2::Y]),
        GroundTiles::new(
            2,
            vec![TileShape::Empty, TileShape::Solid, TileShape::Platform, slope],
            Vec2::ONE,
        ),
        TileShapes::new([(3, slope)]),
        (HeightEncoding::Terrarium, AlignProfile::new("pine")),
    );
    fn read_like<T: serde::de::DeserializeOwned>(_: &T, text: &str) -> T {
        ron::from_str(text).unwrap()
    }
    assert_eq!(read_like(&all, &ron::to_string(&all).unwrap()), all);
    assert_eq!(read_like(&all, include_str!("../../fixtures/v1-0.1.2/serde.ron")), all);
    assert_eq!(read_like(&all.0[0], "(percent: 30)"), AlignToNormal::from_percent(30.0));
}
