//! What can happen to a subject.

use bevy::prelude::*;
use bevy_align::prelude::*;

use super::plan::{LAND, Model, Parent, Plan, WATER};
use super::trial::Trial;

/// How a world starts, and what happens to it once it has settled.
pub struct Situation {
    pub name: String,
    pub start: fn(&mut Plan),
    pub history: Box<dyn Fn(&mut Trial)>,
}

pub fn all() -> Vec<Situation> {
    let groups = [arrivals(), pauses(), baking(), settings(), changes(), worlds(), lifetimes()];
    groups.into_iter().flatten().collect()
}

fn situation(
    name: &str,
    start: fn(&mut Plan),
    history: impl Fn(&mut Trial) + 'static,
) -> Situation {
    Situation { name: name.to_owned(), start, history: Box::new(history) }
}

fn as_usual(_: &mut Plan) {}

fn nothing(_: &mut Trial) {}

fn sculpt(trial: &mut Trial) {
    trial.sculpt(-0.2);
}

#[rustfmt::skip]
fn arrivals() -> Vec<Situation> {
    vec![
        situation("model: loads late", |plan| plan.model = Model::Loading, Trial::finish_model),
        situation("model: never loads", |plan| plan.model = Model::Loading, sculpt),
        situation("node: is parented late", |plan| plan.model = Model::Loose, Trial::finish_model),
        situation("node: is never parented", |plan| plan.model = Model::Loose, sculpt),
        situation("ground: comes late", |plan| plan.rise = None, |trial| trial.add_hill(0.35)),
        situation("ground: never comes", |plan| plan.rise = None, |trial| trial.put(Vec3::X)),
        situation("parent: comes late", as_usual, |trial| trial.set_parent(Parent::Plain)),
        situation("hidden at first", |plan| plan.is_hidden = true, Trial::show),
        situation("node: hidden at first", |plan| plan.model_is_hidden = true, Trial::show_model),
        situation("scale 0 at first", |plan| plan.place.scale = Vec3::ZERO, |trial| trial.scale(Vec3::ONE)),
        situation("node: scale 0 at first", |plan| plan.model_scale = 0.0, Trial::grow_model),
        situation("node: scale 0, and remeasured", |plan| plan.model_scale = 0.0, |trial| {
            trial.grow_model();
            trial.remeasure();
        }),
    ]
}

/// Each change is made while the subject is disabled, and again while the plugin is paused.
fn pauses() -> Vec<Situation> {
    let changes: [(&str, fn(&mut Trial)); 5] = [
        ("the ground is sculpted", sculpt),
        ("the ground is streamed", Trial::stream_out_and_back),
        ("its meshes are edited", |trial| trial.edit_meshes(1.1)),
        ("it is put elsewhere", |trial| trial.put(vec3(-4.5, 0.0, 2.0))),
        ("its settings are edited", |trial| trial.edit_settings(|old| old.with_percent(85.0))),
    ];
    let both = |(name, change): (&str, fn(&mut Trial))| {
        [
            situation(&format!("disabled while {name}"), as_usual, move |trial| {
                trial.while_disabled(change);
            }),
            situation(&format!("paused while {name}"), as_usual, move |trial| {
                trial.while_paused(change);
            }),
        ]
    };
    changes.into_iter().flat_map(both).collect()
}

/// The fresh world of each is one without `once`.
#[rustfmt::skip]
fn baking() -> Vec<Situation> {
    vec![
        situation("once", Plan::once, nothing),
        situation("once: on a planet", |plan| { plan.on_planet(); plan.once() }, nothing),
        situation("once: in a ford", |plan| { plan.in_ford(); plan.once() }, nothing),
        situation("once: in a marked level", |plan| { plan.parent = Parent::Hill; plan.once() }, nothing),
        situation("once: its model is late", |plan| { plan.model = Model::Loading; plan.once() }, Trial::finish_model),
        situation("once: cloned", |plan| { plan.in_ford(); plan.once() }, Trial::replace_by_clone),
        situation("once: saved and loaded", |plan| { plan.in_ford(); plan.once() }, Trial::save_and_load),
    ]
}

#[rustfmt::skip]
fn settings() -> Vec<Situation> {
    fn edit(name: &str, start: fn(&mut Plan), edit: fn(AlignToNormal) -> AlignToNormal) -> Situation {
        situation(&format!("setting: {name}"), start, move |trial| trial.edit_settings(edit))
    }
    vec![
        edit("percent", as_usual, |old| old.with_percent(85.0)),
        edit("upright", |plan| plan.place.rotate_x(0.1), AlignToNormal::upright),
        edit("model_up", as_usual, |old| old.with_model_up(Dir3::from_xyz(0.1, 1.0, 0.0).unwrap())),
        edit("snap", as_usual, |old| old.with_snap(0.05)),
        edit("base_radius", as_usual, |old| old.with_base_radius(0.3)),
        edit("max_tilt", as_usual, |old| old.with_max_tilt(0.3)),
        edit("step_height", |plan| plan.cover = Some((3.0, LAND)), |old| old.with_step_height(6.0)),
        edit("reach", |plan| plan.set(|old| old.with_reach(0.001)), |old| old.with_reach(5.0)),
        edit("normals", as_usual, |old| old.with_normals(NormalMode::Smooth)),
        edit("layers", Plan::in_ford, |old| old.with_layers(WATER)),
        edit("half_life", as_usual, |old| old.with_half_life(0.1)),
        edit("footprint", as_usual, |old| old.with_footprint(vec2(1.5, 2.5))),
        edit("heading", as_usual, |old| old.with_heading(HeadingMode::KeepBearing)),
        edit("axes", as_usual, |old| old.with_axes(TiltAxes::Pitch)),
        edit("pitch_limits", as_usual, |old| old.with_pitch_limits(0.15, 0.15)),
        edit("max_slope", |plan| plan.set(|old| old.with_max_slope(0.1)), |old| old.with_max_slope(1.0)),
        situation("setting: up", as_usual, |trial| trial.change_up(AlignUp::Fixed(Dir3::from_xyz(-0.2, 1.0, 0.1).unwrap()))),
        situation("setting: up, to cling", as_usual, |trial| trial.change_up(AlignUp::Cling)),
        edit("on_miss", as_usual, |old| old.with_on_miss(OnMiss::Upright)),
        edit("once", as_usual, AlignToNormal::once),
        edit("foot", as_usual, |old| old.with_foot(Foot::At(vec3(0.2, -0.05, 0.1)))),
        edit("support", as_usual, |old| old.with_support(Support::Above)),
        edit("snap_mode", |plan| plan.place.translation.y = -0.7, |old| old.with_snap_mode(SnapMode::Floor)),
        edit("step_easing", as_usual, |old| old.with_step_easing(0.1)),
        edit("planted", as_usual, AlignToNormal::planted),
        edit("riding", as_usual, AlignToNormal::riding),
        edit("embed", as_usual, |old| old.with_embed(0.05)),
    ]
}

#[rustfmt::skip]
fn changes() -> Vec<Situation> {
    vec![
        situation("model: its meshes are swapped", as_usual, |trial| trial.swap_meshes(1.1)),
        situation("model: its meshes are edited", as_usual, |trial| trial.edit_meshes(1.1)),
        situation("node: is respawned", as_usual, |trial| trial.respawn_model(1.1)),
        situation("ground: is sculpted", as_usual, sculpt),
        situation("ground: streams out and back", as_usual, Trial::stream_out_and_back),
        situation("ground: is levelled for a site", as_usual, Trial::level_site),
        situation("ground: is levelled for a road", as_usual, Trial::level_road),
        situation("ground: is levelled, and streams", as_usual, |trial| { trial.level_site(); trial.stream_out_and_back() }),
        situation("scaled", as_usual, |trial| trial.scale(vec3(1.3, 1.5, 1.2))),
        situation("mirrored", as_usual, |trial| trial.scale(vec3(-1.0, 1.0, 1.0))),
        situation("flipped", as_usual, |trial| trial.scale(vec3(-1.0, 1.0, -1.0))),
        situation("a teleport that is stated", as_usual, |trial| trial.teleport(vec3(1.0, 0.0, 0.6))),
        situation("a teleport that is guessed", as_usual, |trial| trial.put(vec3(-4.5, 0.0, 2.0))),
        situation("a shift that is stated", as_usual, |trial| trial.shift_origin(true)),
        situation("a shift that is guessed", as_usual, |trial| trial.shift_origin(false)),
    ]
}

#[rustfmt::skip]
fn worlds() -> Vec<Situation> {
    const ASIDE: Vec3 = vec3(12.0, -60.0, 0.0);

    vec![
        situation("a child", |plan| plan.parent = Parent::Plain, sculpt),
        situation("a child of a deck that sails", |plan| plan.parent = Parent::Hill, Trial::sail),
        situation("a child of a deck that rolls", |plan| plan.parent = Parent::Hill, Trial::rock),
        situation("rider: on a deck that sails", |plan| plan.set(AlignToNormal::riding), Trial::sail),
        situation("rider: on a deck that rolls", |plan| plan.set(AlignToNormal::riding), Trial::rock),
        situation("planet: is sculpted", Plan::on_planet, sculpt),
        situation("planet: moves", Plan::on_planet, |trial| trial.move_planet(ASIDE)),
        situation("planet: is another", Plan::on_planet, |trial| trial.change_planet(ASIDE)),
        situation("2D: is sculpted", Plan::in_2d, sculpt),
        situation("2D: flipped", Plan::in_2d, |trial| trial.scale(vec3(-1.0, 1.0, 1.0))),
        situation("a fixed schedule: sculpted", |plan| plan.has_fixed_schedule = true, sculpt),
        situation("a fixed schedule: respawned node", |plan| plan.has_fixed_schedule = true, |trial| trial.respawn_model(1.1)),
        situation("a fixed schedule: its meshes are edited", |plan| plan.has_fixed_schedule = true, |trial| trial.edit_meshes(1.1)),
        #[cfg(feature = "avian3d")]
        situation("on a physics body", |plan| plan.parent = Parent::Body, sculpt),
    ]
}

#[rustfmt::skip]
fn lifetimes() -> Vec<Situation> {
    vec![
        situation("cloned", as_usual, |trial| { trial.replace_by_clone(); sculpt(trial) }),
        situation("saved and loaded", as_usual, |trial| { trial.save_and_load(); sculpt(trial) }),
        situation("setting: all are removed", as_usual, Trial::remove_settings),
        situation("its parts are removed", as_usual, Trial::remove_parts),
    ]
}
