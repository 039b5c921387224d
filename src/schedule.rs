//! When the plugin's systems run.

use bevy::{
    app::AnimationSystems,
    asset::AssetEventSystems,
    ecs::{
        schedule::{InternedScheduleLabel, ScheduleConfigs, ScheduleLabel, SingleThreadedExecutor},
        system::ScheduleSystem,
    },
    prelude::*,
};

use crate::compat::CAN_AWAIT_ASSET_EVENTS;

/// The plugin's system sets. They run in this order, after animation and before transform
/// propagation, in `PostUpdate` or the schedule given to [`AlignPlugin::new`](crate::AlignPlugin::new).
///
/// `Settings` and `Ground` run in `PostUpdate` in any case, because a mesh that goes to the GPU can
/// be read only there. Legs are always bent in `Align` of `PostUpdate`, because animation runs there.
#[derive(SystemSet, Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum AlignSystems {
    /// Profiles become settings. A system that moves things, or edits ground, goes before this.
    Settings,
    /// The ground is brought up to date. After this, [`GroundQuery`](crate::GroundQuery) sees this
    /// frame's.
    Ground,
    /// `Transform` and [`GroundContact`](crate::GroundContact) are written, and then wheels, legs and drapes
    /// follow.
    Align,
}

/// The schedule that [`AlignSystems::Ground`] runs, on one thread. Its systems are a chain of short steps, and
/// to hand each to a thread would take longer than they do.
#[derive(ScheduleLabel, Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct UpdateGround;

/// The steps of [`UpdateGround`].
#[derive(SystemSet, Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum GroundSystems {
    Hierarchy,
    Marks,
    Kinds,
    /// After the other kinds, since a mesh that one of them replaces is not worth indexing.
    Meshes,
    Place,
}

/// The start of [`AlignSystems::Align`], in which the entities that have `AlignToNormal` are aligned.
#[derive(SystemSet, Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct AlignBodies;

/// The schedule that [`AlignSystems::Align`] ends with. Its systems run one after another, and share out their own
/// work among the compute threads.
#[derive(ScheduleLabel, Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct UpdateParts;

/// The steps of [`UpdateParts`].
#[derive(SystemSet, Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum PartSystems {
    Wheels,
    /// Empty unless entities are aligned in `PostUpdate`, since legs have to follow animation.
    Legs,
    /// After the others, since a drape may hang from a wheel or a foot.
    Drapes,
    /// The run is over: the ground clears its log, and the counts are published.
    Finish,
}

/// The start of [`AlignSystems::Settings`], where Bevy's own asset events come too late.
#[derive(SystemSet, Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct EarlyAssetEvents;

/// Upkeep systems that wait for the schedule to be known. Plugins may be added in any order.
#[derive(Resource, Default)]
struct Waiting(Vec<Box<dyn Fn() -> ScheduleConfigs<ScheduleSystem> + Send + Sync>>);

#[derive(Resource)]
struct Chosen(InternedScheduleLabel);

/// `chosen`, and `PostUpdate` if that is another.
pub(crate) fn with_post_update(
    chosen: InternedScheduleLabel,
) -> impl Iterator<Item = InternedScheduleLabel> {
    let post_update = PostUpdate.intern();
    core::iter::once(chosen).chain((chosen != post_update).then_some(post_update))
}

/// The schedule in which entities are aligned, once `AlignPlugin` has been built.
#[cfg(feature = "panel")]
pub(crate) fn chosen(app: &App) -> Option<InternedScheduleLabel> {
    app.world().get_resource::<Chosen>().map(|it| it.0)
}

/// Adds systems to the chosen schedule, and to `PostUpdate` if that is another.
pub(crate) fn add_upkeep(
    app: &mut App,
    systems: impl Fn() -> ScheduleConfigs<ScheduleSystem> + Send + Sync + 'static,
) {
    match app.world().get_resource::<Chosen>() {
        Some(&Chosen(chosen)) => {
            for schedule in with_post_update(chosen) {
                app.add_systems(schedule, systems());
            }
        }
        None => {
            let mut waiting = app.world_mut().get_resource_or_init::<Waiting>();
            waiting.0.push(Box::new(systems));
        }
    }
}

pub(crate) fn build(app: &mut App, chosen: InternedScheduleLabel, after_asset_events: bool) {
    use {AlignSystems::*, GroundSystems::*};

    app.edit_schedule(UpdateGround, |schedule| {
        schedule.set_executor(SingleThreadedExecutor::new()).configure_sets((
            (Hierarchy, Marks, Kinds, Meshes, Place).chain(),
            // Each kind touches only its own offer, so their order does not matter.
            Kinds.ambiguous_with(Kinds),
            Meshes.ambiguous_with(Meshes),
        ));
    });
    app.edit_schedule(UpdateParts, |schedule| {
        let steps =
            (PartSystems::Wheels, PartSystems::Legs, PartSystems::Drapes, PartSystems::Finish);
        schedule.set_executor(SingleThreadedExecutor::new()).configure_sets(steps.chain());
    });
    let update_parts = |world: &mut World| world.run_schedule(UpdateParts);
    app.add_systems(chosen, update_parts.in_set(Align).after(AlignBodies).ambiguous_with_all());

    let update_ground = |world: &mut World| world.run_schedule(UpdateGround);
    // Games scatter things in their first `Update`, over the ground that `Startup` has spawned.
    app.add_systems(
        First,
        update_ground.run_if(run_once).after(EarlyAssetEvents).ambiguous_with_all(),
    );
    for schedule in with_post_update(chosen) {
        app.configure_sets(
            schedule,
            (
                (Settings, Ground, Align)
                    .chain()
                    .after(AnimationSystems)
                    .before(TransformSystems::Propagate),
                EarlyAssetEvents.in_set(Settings),
                AlignBodies.in_set(Align),
            ),
        );
        app.add_systems(schedule, update_ground.in_set(Ground).ambiguous_with_all());
        match after_asset_events && CAN_AWAIT_ASSET_EVENTS {
            true => app.configure_sets(schedule, Settings.after(AssetEventSystems)),
            false => {
                app.configure_sets(schedule, (Settings, Ground).ambiguous_with(AssetEventSystems))
            }
        };
    }
    app.insert_resource(Chosen(chosen));
    let waiting = app.world_mut().remove_resource::<Waiting>();
    for systems in waiting.unwrap_or_default().0 {
        add_upkeep(app, systems);
    }
}

/// Adds a system that reads asset events to the end of the frame, outside [`AlignSystems`].
///
/// Events last two frames, so they would be lost while a game pauses those sets. And an asset that is
/// edited after the plugin has run may leave for the GPU before it runs again.
pub(crate) fn add_catch_up<M>(app: &mut App, system: impl IntoScheduleConfigs<ScheduleSystem, M>) {
    app.add_systems(Last, system.ambiguous_with_all());
}
