//! lightyear's own history and rollback, set up as the guide says. The client has no server: it is told that it
//! is connected, and to roll back in each frame.

use bevy::{prelude::*, state::app::StatesPlugin};
use bevy_align::prelude::*;
use lightyear::{
    connection::network_topology::{NetworkTopology, NetworkingMetadata},
    prelude::{client::ClientPlugins, *},
};

use crate::game::{self, Player, Poses};

/// The poses, and how many ticks were played to get them.
fn play(rolls_back: bool, keeps_contact: bool) -> (Poses, usize) {
    #[derive(Resource, Default)]
    struct Ticks(usize);

    let (mut app, plugin) = (game::app(), AlignPlugin::new(FixedPostUpdate).for_rollback());
    app.add_plugins((StatesPlugin, ClientPlugins { tick_duration: game::TICK }, plugin))
        .configure_sets(
            FixedPostUpdate,
            AlignSystems::Align.before(PredictionSystems::UpdateHistory),
        );
    app.local_rollback::<Transform>();
    app.local_rollback::<RestRotation>();
    if keeps_contact {
        app.local_rollback::<GroundContact>();
    }

    app.local_rollback::<Player>();
    app.add_systems(FixedUpdate, (game::play, |mut ticks: ResMut<Ticks>| ticks.0 += 1))
        .add_systems(FixedLast, game::record)
        .init_resource::<Poses>()
        .init_resource::<Ticks>()
        .insert_resource(PredictionManager::default());
    app.finish();
    app.cleanup();
    app.update();
    game::spawn(app.world_mut(), Predicted);
    app.world_mut().resource_mut::<NetworkingMetadata>().mode =
        NetworkTopology::Client(Entity::PLACEHOLDER);
    for frame in 0..300 {
        let world = app.world_mut();
        world.resource_mut::<LocalTimelineSync>().set_synced(true);
        if rolls_back && frame > 10 {
            let tick = world.resource::<LocalTimeline>().tick();
            world
                .resource_mut::<StateRollbackMetadata>()
                .request_forced_rollback(tick - (1 + frame % 5));
        }
        app.update();
    }
    (app.world_mut().remove_resource().unwrap(), app.world().resource::<Ticks>().0)
}

#[test]
fn a_rollback_gives_the_same_bits() {
    let [(plain, ticks), (rolled, replayed)] = [false, true].map(|it| play(it, true));
    assert!(replayed > 3 * ticks, "{replayed} {ticks}");
    assert!(plain == rolled);
    assert!(plain != play(true, false).0);
}
