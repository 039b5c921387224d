//! The plugin among Bevy's own systems.

use bevy::{
    diagnostic::DiagnosticsStore,
    ecs::schedule::{ScheduleBuildSettings, ScheduleLabel},
    prelude::*,
};
use bevy_align::prelude::*;

use crate::support::{game::game, shapes, stage::*};

#[test]
fn no_system_is_ambiguous_with_bevys() {
    for chosen in [PostUpdate.intern(), FixedPostUpdate.intern()] {
        let mut app = game();
        app.add_plugins(AlignPlugin::new(chosen));
        #[cfg(feature = "gltf")]
        app.add_plugins(AlignExtrasPlugin::default());
        #[cfg(feature = "gizmos")]
        app.add_plugins(AlignGizmosPlugin::default());
        app.finish();
        let schedules = app.world().resource::<Schedules>();
        let update_ground = schedules.iter().find(|it| format!("{:?}", it.0) == "UpdateGround");
        for label in [chosen, PostUpdate.intern(), update_ground.unwrap().1.label()] {
            app.world_mut().schedule_scope(label, |world, schedule| {
                schedule.set_build_settings(ScheduleBuildSettings::default());
                schedule.initialize(world).unwrap();
                let name = |key| {
                    schedule.systems().unwrap().find(|it| it.0 == key).unwrap().1.name().to_string()
                };
                let pairs = schedule
                    .graph()
                    .conflicting_systems()
                    .iter()
                    .map(|(a, b, _)| [name(*a), name(*b)]);
                // Bevy has some among its own.
                let ours: Vec<_> =
                    pairs.filter(|pair| pair.concat().contains("bevy_align")).collect();
                assert!(schedule.systems().unwrap().any(|it| it.1.name().contains("bevy_align")));
                assert!(ours.is_empty(), "{ours:#?}");
            });
        }
    }
}

#[test]
fn a_fixed_schedule_aligns_on_its_own_clock() {
    let mut stage = Stage::with(|app| _ = app.add_plugins(AlignPlugin::new(FixedPostUpdate)));
    stage.app.insert_resource(Time::<Fixed>::from_seconds(0.05));
    stage.set_frame_time(0.01);
    let ground = stage.ground(shapes::slope(0.0), default());
    let (eased, prompt) = (
        stage.spawn(snapped(100.0).with_half_life(0.1)),
        stage.spawn_at(snapped(60.0), 2.0, 9.0, 0.0),
    );
    stage.step(3);
    assert_eq!(stage.hit(prompt), None);
    stage.step(13);
    // The edit is made between ticks, and its event is gone before the next.
    stage.edit_mesh(ground, |mesh| *mesh = shapes::slope(30.0));
    stage.step(20);
    stage.assert_pose(eased, 0.0, 22.5);
    stage.assert_pose(prompt, 2.0 * TAN30, 18.0);
}

#[test]
fn the_counts_are_diagnostics() {
    let mut stage = Stage::with_slope(30.0);
    let [walker, ..] = [0.0, 1.0, 2.0, 99.0]
        .map(|x| stage.spawn_at(snapped(100.0).with_footprint(Vec2::ONE), x, 0.0, 0.0));
    stage.step(2);
    stage.edit(walker).translation.z += 1.0;
    stage.step(1);
    let store = stage.app.world().resource::<DiagnosticsStore>();
    let value = |path| store.get(&path).unwrap().value().unwrap();
    assert_eq!(
        [AlignStats::AWAKE, AlignStats::ASLEEP, AlignStats::MISSING, AlignStats::RAYS].map(value),
        [1.0, 3.0, 1.0, 5.0]
    );
    assert_eq!(value(AlignStats::TIME), stage.stats().time.as_secs_f64() * 1e3);
}
