//! Sending asset events before Bevy would, so that an edit counts in the run that follows it.
//!
//! Bevy sends them once a frame, in `PostUpdate`. That is too late for a fixed schedule, and on Bevy 0.20 it
//! is after transform propagation. Each event is still sent once.

use std::sync::Arc;

use bevy::{
    asset::{
        AssetServerMode,
        io::{AssetSourceBuilder, AssetSourceBuilders, AssetSourceId, memory::MemoryAssetReader},
    },
    ecs::{
        message::MessageUpdateSystems,
        schedule::{InternedScheduleLabel, ScheduleLabel, SingleThreadedExecutor},
    },
    prelude::*,
};

use crate::{
    compat::CAN_AWAIT_ASSET_EVENTS,
    schedule::{EarlyAssetEvents, with_post_update},
};

/// Sends the waiting events of one type of asset.
pub(crate) type Sender = Box<dyn FnMut(&mut World) + Send + Sync>;

/// Sends events at the start of each run that cannot wait for Bevy's own. Each schedule gets its `senders`.
pub(crate) fn send_early(
    app: &mut App,
    chosen: InternedScheduleLabel,
    senders: fn() -> Vec<Sender>,
) {
    // Without this, the ground that is taken in before the first `Update` would be read again when it is `Added`.
    let mut first = senders();
    let send = move |world: &mut World| first.drain(..).for_each(|mut send| send(world));
    app.add_systems(
        First,
        send.run_if(run_once)
            .in_set(EarlyAssetEvents)
            .after(MessageUpdateSystems)
            .ambiguous_with_all(),
    );
    for schedule in
        with_post_update(chosen).filter(|&it| it != PostUpdate.intern() || !CAN_AWAIT_ASSET_EVENTS)
    {
        let mut senders = senders();
        let send = move |world: &mut World| senders.iter_mut().for_each(|send| send(world));
        app.add_systems(schedule, send.in_set(EarlyAssetEvents).ambiguous_with_all());
    }
}

pub(crate) fn sender<A: Asset>() -> Sender {
    let mut schedule = schedule_that_sends::<A>();
    Box::new(move |world| {
        if world.is_resource_changed::<Assets<A>>()
            && world.contains_resource::<Messages<AssetEvent<A>>>()
        {
            schedule.run(world);
        }
    })
}

/// Bevy's system for this is private, but `init_asset` adds a copy to any app: here, an empty one.
fn schedule_that_sends<A: Asset>() -> Schedule {
    #[derive(ScheduleLabel, Clone, Debug, PartialEq, Eq, Hash)]
    struct SendAssetEvents;

    let mut sources = AssetSourceBuilders::default();
    let nothing = AssetSourceBuilder::new(|| Box::new(MemoryAssetReader::default()));
    sources.insert(AssetSourceId::Default, nothing);
    let sources = Arc::new(sources.build_sources(false, false));
    let server = AssetServer::new(sources, AssetServerMode::Unprocessed, false, default());

    // With a label of its own, stepping does not take it for the game's `PostUpdate`.
    let mut schedule = Schedule::new(SendAssetEvents);
    schedule.set_executor(SingleThreadedExecutor::new());
    let mut app = App::empty();
    app.insert_resource(server).init_resource::<AppTypeRegistry>();
    app.edit_schedule(PostUpdate, |it| core::mem::swap(it, &mut schedule));
    app.init_asset::<A>();
    app.edit_schedule(PostUpdate, |it| core::mem::swap(it, &mut schedule));
    schedule
}

/// The asset whose contents this event has changed, if any.
pub(crate) fn edited_by<A: Asset>(event: &AssetEvent<A>) -> Option<AssetId<A>> {
    match *event {
        AssetEvent::Added { id } | AssetEvent::Modified { id } | AssetEvent::Removed { id } => {
            Some(id)
        }
        _ => None,
    }
}
