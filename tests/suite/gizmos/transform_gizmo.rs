//! A prop that is dragged by Bevy's transform gizmo.

use bevy::{
    ecs::schedule::ScheduleBuildSettings, gizmos::transform_gizmo::TransformGizmoPlugin, prelude::*,
};
use bevy_align::prelude::*;

use crate::support::{game::game, stage::*};

/// The order of two systems that are not ordered is the executor's choice, so one lucky drag would show nothing.
#[test]
fn the_drag_is_ordered_before_the_alignment() {
    let mut app = game();
    app.add_plugins(AlignPlugin::default());
    if !app.is_plugin_added::<TransformGizmoPlugin>() {
        app.add_plugins(TransformGizmoPlugin);
    }
    let mut stage = Stage::of(app);
    stage.world().schedule_scope(PostUpdate, |world, schedule| {
        schedule.set_build_settings(ScheduleBuildSettings::default());
        schedule.initialize(world).unwrap();
        let systems = Vec::from_iter(schedule.systems().unwrap());
        let find = |name: &str| {
            systems.iter().position(|(_, system)| system.name().contains(name)).unwrap()
        };
        let [drag, align] = ["transform_gizmo_drag", "align_entities"].map(find);
        let pair = [systems[drag].0, systems[align].0];
        let mut unordered = schedule.graph().conflicting_systems().iter();
        assert!(!unordered.any(|(a, b, _)| pair.contains(a) && pair.contains(b)));
        assert!(drag < align);
    });
}
