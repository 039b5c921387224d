//! Aligning a prop after Bevy's transform gizmo has dragged it.
//!
//! The drag writes in `PostUpdate`, with no order against the plugin. Its set cannot be waited for, since another
//! system in that set runs after transform propagation, and the system itself is private. So it is picked out of an
//! empty app, as the one system of Bevy's plugin that writes a `Transform`.

use bevy::{
    ecs::schedule::InternedSystemSet, gizmos::transform_gizmo::TransformGizmoPlugin, prelude::*,
};

use crate::{compat::writes_component, schedule::AlignSystems};

/// Call it when all plugins have been added.
pub(crate) fn align_after_drag(app: &mut App) {
    if app.is_plugin_added::<TransformGizmoPlugin>() {
        for drag in sets_of_drag() {
            app.configure_sets(PostUpdate, AlignSystems::Settings.after(drag));
        }
    }
}

/// Each system has a set of its own type, by which others are ordered against it.
fn sets_of_drag() -> Vec<InternedSystemSet> {
    let mut app = App::empty();
    app.init_resource::<AppTypeRegistry>().add_plugins(TransformGizmoPlugin);
    let transform = app.world_mut().register_component::<Transform>();
    app.world_mut().schedule_scope(PostUpdate, |world, schedule| {
        let systems = &mut schedule.graph_mut().systems;
        let keys = Vec::from_iter(systems.iter().map(|(key, ..)| key));
        let mut sets = Vec::new();
        for key in keys {
            if let Some(system) = systems.get_mut(key)
                && writes_component(system, transform, world)
            {
                sets.extend(system.default_system_sets());
            }
        }
        sets
    })
}
