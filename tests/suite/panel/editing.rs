//! The panel, driven as a user would drive it.

use std::fs;

use bevy::{
    camera::{RenderTarget, Viewport},
    input::{ButtonState, keyboard::KeyboardInput},
    prelude::*,
};
use bevy_align::prelude::*;
use bevy_egui::{
    EguiContext, EguiPlugin, PrimaryEguiContext,
    egui::{self, accesskit::Role},
};
use egui_kittest::kittest::Queryable;

use crate::{
    profile::following,
    support::{desk::*, game::game, shapes, stage::*},
};

#[test]
fn presets_move_the_scene_and_can_be_undone() {
    let (mut desk, [rock]) = Desk::with_rocks([snapped(100.0)]);
    for (label, tilt) in
        [("30 %", 9.0), ("60 %", 18.0), ("0 %", 0.0), ("Undo", 18.0), ("Undo", 9.0), ("Redo", 18.0)]
    {
        desk.click(label);
        desk.stage().assert_pose(rock, 0.0, tilt);
    }
    desk.assert_shows("Slope 30.0°, tilt 18.0°, on Hill");
    desk.assert_shows("0 awake, 1 asleep, 0 missing");
}

#[test]
fn a_drag_is_live_and_is_one_step_of_undo() {
    let (mut desk, [rock]) = Desk::with_rocks([snapped(0.0)]);
    let track = desk.0.get_by_role(Role::Slider).rect();
    desk.0.drag_at(track.left_center() + egui::vec2(5.0, 0.0));
    let tilts = [0.25, 0.5, 0.75].map(|share| {
        desk.0.hover_at(track.lerp_inside([share, 0.5]));
        desk.0.run_steps(2);
        desk.stage().tilt_degrees(rock)
    });
    assert!(tilts[0] > 5.0 && tilts[0] < tilts[1] && tilts[1] < tilts[2], "{tilts:?}");
    desk.0.drop_at(track.lerp_inside([0.75, 0.5]));
    desk.click("Undo");
    desk.stage().assert_pose(rock, 0.0, 0.0);
}

#[test]
fn a_mixed_selection_says_so_and_only_the_touched_field_is_written() {
    let (mut desk, rocks) = Desk::with_rocks([snapped(30.0), snapped(100.0).with_snap(2.0)]);
    let mut expect = |action: &dyn Fn(&mut Desk), tilts: [f32; 2]| {
        action(&mut desk);
        desk.stage().assert_pose(rocks[0], 0.0, tilts[0]);
        desk.stage().assert_pose(rocks[1], 2.0, tilts[1]);
    };
    expect(&|desk| desk.assert_shows("Percent (mixed)"), [9.0, 30.0]);
    expect(&|desk| desk.0.get_by_role_and_label(Role::CheckBox, "Max tilt").click(), [9.0, 30.0]);
    expect(&|desk| desk.assert_shows("Height (mixed)"), [9.0, 25.0]);
    expect(&|desk| desk.type_into(Role::SpinButton, Some("Max tilt"), "12"), [9.0, 12.0]);
    expect(&|desk| desk.click("Reset Max tilt"), [9.0, 30.0]);
    expect(&|desk| desk.click("60 %"), [18.0, 18.0]);
    expect(&|desk| desk.click("Undo"), [9.0, 30.0]);
}

#[test]
fn one_of_100_000_is_found_by_searching_and_few_rows_are_laid_out() {
    let mut stage = Stage::with(with_panel);
    stage.ground(shapes::slope(30.0), default());
    let crowd: Vec<_> =
        stage.world().spawn_batch(vec![(snapped(100.0), Name::new("Pine")); 100_000]).collect();
    let rover = stage.spawn((snapped(100.0), Name::new("Rover")));
    let mut desk = Desk::new(stage);
    desk.assert_shows("All named Pine (100000)");
    assert!(desk.0.query_all_by_label_contains("Pine ").count() < 20);
    desk.type_into(Role::TextInput, None, "rOV");
    desk.click(&format!("Rover {rover}"));
    desk.click("30 %");
    desk.stage().assert_pose(rover, 0.0, 9.0);
    desk.stage().assert_pose(crowd[0], 0.0, 30.0);
    desk.stage().world().despawn(rover);
    desk.assert_shows("The selection is gone");
}

#[test]
fn an_entity_with_no_ground_says_why() {
    let (mut desk, [rock]) = Desk::with_rocks([default()]);
    let free = AlignToNormal::default();
    for (settings, x, reason) in [
        (free.with_layers(2), 0.0, "another layer"),
        (free.with_reach(1.0), 8.0, "out of reach"),
        (free.with_max_slope(0.1), 0.0, "too steep"),
        (free, 99.0, "nothing below"),
    ] {
        desk.stage().insert(rock, (settings, Transform::from_xyz(x, 0.0, 0.0)));
        desk.assert_shows(reason);
    }
    let hill = desk.stage().named("Hill");
    desk.stage().world().despawn(hill);
    desk.assert_shows("No surface is marked");
}

/// Each of the settings is that same text, compiled.
#[test]
fn copy_as_rust_gives_text_that_compiles_to_the_same_settings() {
    for (settings, text) in [
        (every_builder(), include_str!("../../fixtures/every_builder.rs")),
        (standing_builders(), include_str!("../../fixtures/standing_builders.rs")),
        (moving_builders(), include_str!("../../fixtures/moving_builders.rs")),
    ] {
        let (mut desk, _) = Desk::with_rocks([settings]);
        desk.0.get_by_label("Copy as Rust").click();
        desk.0.step();
        let text = text.replace('\r', "");
        assert_eq!(
            desk.0.output().platform_output.commands,
            [egui::OutputCommand::CopyText(text.trim().to_owned())]
        );
    }
}

#[test]
fn a_profile_is_tuned_and_saved_but_not_over_a_change_on_disk() {
    let (stage, folder, pine) = following::forest(with_panel);
    let (mut desk, path) = (Desk::new(stage), folder.path().join(following::FILE));
    desk.click("Profile pine (1)");
    desk.click("60 %");
    desk.stage().assert_pose(pine, 0.0, 18.0);
    desk.click("Save");
    assert_eq!(fs::read_to_string(&path).unwrap(), "[pine]\npercent = 60 # by eye\n");

    fs::write(&path, "[pine]\npercent = 5\n").unwrap();
    desk.click("100 %");
    desk.click("Save");
    desk.assert_shows("Not saved");
    desk.stage().assert_pose(pine, 0.0, 30.0);
    assert_eq!(fs::read_to_string(&path).unwrap(), "[pine]\npercent = 5\n");
}

/// The camera on which egui has a window.
fn shown_on(app: &mut App) -> Option<Entity> {
    (0..4).for_each(|_| app.update());
    let mut contexts =
        app.world_mut().query_filtered::<(Entity, &mut EguiContext), With<PrimaryEguiContext>>();
    let (camera, mut context) = contexts.single_mut(app.world_mut()).unwrap();
    let layers = context.get_mut().memory(|memory| memory.areas().visible_layer_ids());
    layers.iter().any(|layer| layer.order == egui::Order::Middle).then_some(camera)
}

#[test]
fn it_shows_on_the_main_camera_however_egui_was_added() {
    for egui_comes in ["before", "after", "never"] {
        let mut app = game();
        for step in ["before", "ours", "after"] {
            if step == "ours" {
                app.add_plugins((
                    AlignPanelPlugin::default().with_toggle_key(KeyCode::F9),
                    AlignPlugin::default(),
                ));
            } else if step == egui_comes {
                app.add_plugins(EguiPlugin::default());
            }
        }
        app.finish();
        app.cleanup();
        let world = app.world_mut();
        let corner = Some(Viewport { physical_size: UVec2::splat(99), ..default() });
        world.spawn((Camera3d::default(), RenderTarget::None { size: UVec2::splat(9) }));
        world.spawn((Camera3d::default(), Camera { viewport: corner, order: 1, ..default() }));
        let first = world.spawn(Camera3d::default()).id();
        assert_eq!(shown_on(&mut app), Some(first), "{egui_comes}");

        app.world_mut().despawn(first);
        let second = app.world_mut().spawn(Camera3d::default()).id();
        assert_eq!(shown_on(&mut app), Some(second), "{egui_comes}");

        app.world_mut().write_message(KeyboardInput {
            key_code: KeyCode::F9,
            logical_key: bevy::input::keyboard::Key::F9,
            state: ButtonState::Pressed,
            text: None,
            repeat: false,
            window: Entity::PLACEHOLDER,
        });
        assert_eq!(shown_on(&mut app), None, "{egui_comes}");
    }
}

#[test]
fn the_games_windows_keep_their_state_under_a_new_camera() {
    let mut app = game();
    app.add_plugins((EguiPlugin::default(), AlignPanelPlugin::default(), AlignPlugin::default()));
    app.finish();
    app.cleanup();
    let context = |app: &mut App| {
        let camera = shown_on(app).unwrap();
        (camera, app.world_mut().get_mut::<EguiContext>(camera).unwrap().get_mut().clone())
    };
    app.world_mut().spawn(Camera3d::default());
    context(&mut app).1.data_mut(|it| it.insert_temp(egui::Id::NULL, 7));
    let overlay =
        app.world_mut().spawn((Camera3d::default(), Camera { order: 1, ..default() })).id();
    let (camera, context) = context(&mut app);
    assert_eq!((camera, context.data(|it| it.get_temp(egui::Id::NULL))), (overlay, Some(7)));
}

#[test]
fn a_name_that_means_a_profiles_followers_shares_its_row() {
    let (mut stage, _folder, pine) = following::forest(with_panel);
    stage.insert(pine, Name::new("Tree"));
    stage.spawn((AlignProfile::new("pine"), Name::new("Tree")));
    let mut desk = Desk::new(stage);
    desk.type_into(Role::TextInput, None, "tree");
    desk.assert_shows("Profile pine (2)");
    assert!(desk.0.query_by_label_contains("All named").is_none());
    desk.stage().spawn((snapped(100.0), Name::new("Tree")));
    desk.assert_shows("All named Tree (3)");
}

#[test]
fn the_buttons_and_counts_stay_in_sight_with_every_section_open() {
    let (mut stage, _folder, _) = following::forest(with_panel);
    (0..300).for_each(|it| _ = stage.spawn((snapped(100.0), Name::new(format!("Rock {it}")))));
    let mut desk = Desk::new(stage);
    ["Orientation", "Ground", "Height"].into_iter().for_each(|section| desk.click(section));
    desk.0.set_size(egui::vec2(340.0, 650.0));
    desk.0.run_steps(4);
    for label in ["Undo", "Save", "asleep"] {
        assert!(desk.0.get_by_label_contains(label).rect().bottom() <= 650.0, "{label}");
    }
    assert!(desk.0.query_all_by_label_contains("Rock ").count() >= 7);
}

#[test]
fn the_point_of_a_foot_is_clear_of_the_next_row() {
    let (mut desk, _) = Desk::with_rocks([snapped(100.0).with_foot(Foot::At(Vec3::X))]);
    desk.click("Height");
    let next = desk.0.get_by_role_and_label(Role::ComboBox, "Support").rect();
    let parts = desk.0.get_all_by_role_and_label(Role::SpinButton, "Foot");
    assert_eq!(parts.filter(|part| part.rect().bottom() <= next.top()).count(), 3);
}

#[test]
fn another_version_of_bevy_egui_gets_a_warning_and_no_panic() {
    struct OtherEgui;

    impl Plugin for OtherEgui {
        fn build(&self, _: &mut App) {}

        fn name(&self) -> &str {
            std::any::type_name::<EguiPlugin>()
        }
    }

    let mut app = game();
    app.add_plugins((OtherEgui, AlignPanelPlugin::default()));
    let mut stage = Stage::of(app);
    stage.spawn(Camera3d::default());
    stage.step(3);
    let is_ours = |line: &&String| line.contains("bevy_align") && line.contains("another version");
    assert_eq!(stage.warnings().iter().filter(is_ours).count(), 1);
}

#[test]
fn members_are_folded_away_until_they_are_asked_for() {
    let (mut desk, rocks) = Desk::with_rocks([snapped(100.0); 3]);
    let loner = desk.stage().spawn(snapped(100.0));
    desk.stage().spawn(snapped(100.0));
    desk.assert_shows("Unnamed (2)");
    let listed = |desk: &mut Desk| {
        desk.0.run_steps(3);
        let labels = [format!("Rock {}", rocks[1]), format!("Entity {loner}")];
        labels.map(|label| desk.0.query_by_label(&label).is_some())
    };
    assert_eq!(listed(&mut desk), [false, false]);
    for is_open in [true, false] {
        desk.click("Members of All named Rock (3)");
        assert_eq!(listed(&mut desk), [is_open, false]);
    }
    desk.stage().world().resource_mut::<AlignPanel>().selection =
        Some(AlignSelection::Entity(loner));
    assert_eq!(listed(&mut desk), [false, true]);
    desk.type_into(Role::TextInput, None, "rock");
    assert_eq!(listed(&mut desk), [true, false]);
}

#[test]
fn one_click_applies_a_preset_and_one_undoes_it() {
    let own = snapped(10.0).with_layers(0b11).with_footprint(Vec2::ONE);
    let (mut desk, [rock]) = Desk::with_rocks([own]);
    for (label, preset) in
        [("tree", AlignToNormal::tree(30.0)), ("rock", AlignToNormal::rock(60.0))]
    {
        desk.click(label);
        assert_eq!(*desk.stage().settings(rock), preset.with_layers(0b11));
        desk.click("Undo");
        assert_eq!(*desk.stage().settings(rock), own);
    }
}
