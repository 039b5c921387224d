//! bevy_ggrs's own sync test, set up as the guide says.

use std::hash::{Hash, Hasher};

use bevy::prelude::*;
use bevy_align::prelude::*;
use bevy_ggrs::{LocalInputs, checksum_hasher, prelude::*};

use crate::game::{self, Player, Poses, Turntable};

type Config = GgrsConfig<u8, usize>;

#[derive(Resource, Default)]
struct Mismatches(usize);

fn checksum(transform: &Transform) -> u64 {
    let mut hasher = checksum_hasher();
    transform.translation.to_array().map(f32::to_bits).hash(&mut hasher);
    transform.rotation.to_array().map(f32::to_bits).hash(&mut hasher);
    hasher.finish()
}

/// Replaces the riders' turntable now and then, so that a rollback has to respawn the old one under a new id.
fn replace_turntable(
    mut commands: Commands,
    table: Single<(Entity, &Transform), (With<Turntable>, Without<Children>)>,
    players: Query<&Player>,
) {
    if players.iter().any(|it| it.age % 250 == 249) {
        commands.spawn((game::turntable(), Rollback)).insert(*table.1);
        commands.entity(table.0).despawn();
    }
}

fn mismatches(check_distance: usize, rolls_back_contact: bool) -> usize {
    let session = SessionBuilder::<Config>::new()
        .with_num_players(1)
        .unwrap()
        .with_check_distance(check_distance);
    let session =
        session.add_player(PlayerType::Local, 0).unwrap().start_synctest_session().unwrap();
    let mut app = game::app();
    app.add_plugins((GgrsPlugin::<Config>::default(), AlignPlugin::new(GgrsSchedule)))
        .rollback_component_with_copy::<Transform>()
        .rollback_component_with_copy::<RestRotation>()
        .rollback_component_with_copy::<AlignToNormal>()
        .update_component_with_map_entities::<AlignToNormal>()
        .rollback_component_with_copy::<AlignSurface>()
        .add_systems(
            GgrsSchedule,
            (game::play, replace_turntable).chain().before(AlignSystems::Settings),
        );
    if rolls_back_contact {
        app.rollback_component_with_copy::<GroundContact>()
            .update_component_with_map_entities::<GroundContact>();
    }
    app.rollback_component_with_copy::<Player>()
        .rollback_component_with_copy::<Turntable>()
        .rollback_component_with_clone::<HeightGrid>()
        .checksum_component::<Transform>(checksum)
        .add_systems(GgrsSchedule, game::record.after(AlignSystems::Align))
        .add_systems(ReadInputs, |mut commands: Commands| {
            commands.insert_resource(LocalInputs::<Config>([(0, 0)].into_iter().collect()));
        })
        .add_observer(|_: On<SyncTestMismatch>, mut count: ResMut<Mismatches>| count.0 += 1)
        .init_resource::<Mismatches>()
        .init_resource::<Poses>()
        .insert_resource(Session::SyncTest(session));
    game::spawn(app.world_mut(), Rollback);
    app.finish();
    (0..1010).for_each(|_| app.update());
    let (count, poses) =
        (app.world().resource::<Mismatches>().0, &app.world().resource::<Poses>().0);
    assert!(count > 0 || poses.len() >= 5000 && poses.values().all(|it| it.translation.y > -3.0));
    count
}

#[test]
fn the_sync_test_passes_for_1000_ticks() {
    assert_eq!([2, 7].map(|distance| mismatches(distance, true)), [0, 0]);
}

#[test]
fn the_sync_test_fails_without_the_contact() {
    assert!(mismatches(7, false) > 0);
}
