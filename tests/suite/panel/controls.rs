//! The panel's controls stay where they are, and do what they show.

use std::fs;

use bevy::prelude::*;
use bevy_align::prelude::*;
use bevy_egui::egui::{self, Key, Modifiers, accesskit::Role};
use egui_kittest::kittest::{NodeT, Queryable};

use crate::support::zoo;
use crate::{
    profile::following,
    support::{desk::*, shapes, stage::*},
    wheels,
};

#[test]
fn a_number_takes_a_comma_and_escape_gives_back_the_old_one() {
    let (mut desk, [rock]) = Desk::with_rocks([snapped(100.0).with_max_tilt(0.5)]);
    desk.type_into(Role::SpinButton, Some("Max tilt"), "12,5");
    desk.stage().assert_pose(rock, 0.0, 12.5);
    desk.click("0 %");
    desk.click("Undo");

    desk.0.get_by_role_and_label(Role::SpinButton, "Max tilt").click();
    desk.0.run_steps(2);
    desk.0.event(egui::Event::Text("7".into()));
    desk.0.run_steps(2);
    desk.stage().assert_pose(rock, 0.0, 7.0);
    desk.0.key_press(Key::Escape);
    desk.0.run_steps(4);
    desk.stage().assert_pose(rock, 0.0, 12.5);
    desk.click("Redo");
    desk.stage().assert_pose(rock, 0.0, 0.0);
}

#[test]
fn escape_in_the_next_field_keeps_what_was_typed_in_the_last() {
    let (mut desk, [rock]) = Desk::with_rocks([snapped(100.0).with_max_tilt(0.5)]);
    desk.0.get_by_role_and_label(Role::SpinButton, "Max tilt").click();
    desk.0.run_steps(2);
    desk.0.event(egui::Event::Text("7".into()));
    for key in [Key::Tab, Key::Escape] {
        desk.0.key_press(key);
        desk.0.run_steps(3);
    }
    desk.stage().assert_pose(rock, 0.0, 7.0);
}

#[test]
fn escape_leaves_a_checkbox_without_taking_back_its_tick() {
    let (mut desk, [rock]) = Desk::with_rocks([snapped(100.0)]);
    desk.0.get_by_role_and_label(Role::CheckBox, "Max tilt").focus();
    for key in [Key::Space, Key::Escape] {
        desk.0.run_steps(3);
        desk.0.key_press(key);
        desk.0.run_steps(3);
        desk.stage().assert_pose(rock, 0.0, 25.0);
    }
}

#[test]
fn a_click_that_changes_nothing_leaves_redo_alone() {
    let (mut desk, [rock]) = Desk::with_rocks([snapped(30.0)]);
    for label in ["60 %", "Undo", "30 %", "Redo"] {
        desk.click(label);
    }
    desk.stage().assert_pose(rock, 0.0, 18.0);
}

#[test]
fn the_shortcuts_work_with_the_pointer_anywhere() {
    let (mut desk, [rock]) = Desk::with_rocks([snapped(30.0)]);
    desk.click("60 %");
    desk.0.remove_cursor();
    for (modifiers, tilt) in
        [(Modifiers::COMMAND, 9.0), (Modifiers::COMMAND | Modifiers::SHIFT, 18.0)]
    {
        desk.0.run_steps(2);
        desk.0.key_press_modifiers(modifiers, Key::Z);
        desk.0.run_steps(3);
        desk.stage().assert_pose(rock, 0.0, tilt);
    }
}

fn reset_buttons(desk: &Desk) -> Vec<egui::Rect> {
    let buttons = desk.0.query_all_by(|it| it.label().is_some_and(|it| it.starts_with("Reset ")));
    buttons.map(|it| it.rect()).collect()
}

#[test]
fn no_row_moves_when_ground_is_lost_or_values_stop_differing() {
    let (mut desk, rocks) = Desk::with_rocks([snapped(30.0), snapped(30.0).with_step_easing(1.0)]);
    desk.stage().ground(shapes::slope(60.0), Transform::from_xyz(0.0, 0.0, 99.0));
    desk.stage().edit(rocks[1]).translation.z = 99.0;
    desk.open_all_sections();
    let places = reset_buttons(&desk);
    assert_eq!(places.len(), 25);
    desk.0.get_by_role_and_label(Role::CheckBox, "Max slope").click();
    desk.assert_shows("1 of 2 have no ground");
    assert_eq!(reset_buttons(&desk), places);
    desk.type_into(Role::SpinButton, Some("Max slope"), "5");
    desk.assert_shows("2 of 2 have no ground");
    desk.click("Reset Step easing");
    desk.stage().spawn((snapped(30.0), Name::new("Newcomer")));
    desk.assert_shows("Newcomer");
    assert_eq!(reset_buttons(&desk), places);
}

#[test]
fn the_scroll_bar_takes_no_click_that_is_meant_for_a_button() {
    let settings = snapped(30.0).with_footprint(Vec2::splat(10.0));
    let (mut desk, [rock]) = Desk::with_rocks([settings]);
    desk.click("Tilt");
    desk.click("Ground");
    desk.0.set_size(egui::vec2(326.0, 650.0));
    desk.0.run_steps(4);
    let corner = desk.0.get_by_label("100 %").rect().right_center() - egui::vec2(2.0, 0.0);
    for at in [desk.0.get_by_label("Reset Footprint").rect().center(), corner] {
        desk.0.hover_at(at);
        desk.0.run_steps(8);
        desk.0.drag_at(at);
        desk.0.drop_at(at);
        desk.0.run_steps(3);
    }
    assert_eq!(*desk.stage().settings(rock), snapped(100.0));
}

#[test]
fn what_the_list_shows_is_found_by_searching_for_it() {
    let (mut stage, _folder, pine) = following::forest(with_panel);
    stage.insert(pine, Name::new("pine"));
    let rocks = [(); 2].map(|()| stage.spawn((snapped(30.0), Name::new("Rock"))));
    let loner = stage.spawn(snapped(30.0));
    let mut desk = Desk::new(stage);
    let labels = [
        "Profile pine (1)".to_owned(),
        "All named Rock (2)".to_owned(),
        "Unnamed (1)".to_owned(),
        format!("pine {pine}"),
        format!("Rock {}", rocks[1]),
        format!("Entity {loner}"),
    ];
    for label in &labels {
        for search in [label, &label[..label.len() - 2], &label[..6].to_uppercase()] {
            desk.type_into(Role::TextInput, None, search);
            desk.0.get_by_role_and_label(Role::Button, label);
        }
    }
    desk.type_into(Role::TextInput, None, &labels[4]);
    assert!(desk.0.query_by_label(&format!("Rock {}", rocks[0])).is_none());
    desk.type_into(Role::TextInput, None, "oak");
    desk.assert_shows("Nothing matches");
}

#[test]
fn the_list_is_in_numeric_order_and_scrolls_to_what_is_picked() {
    let mut stage = Stage::with(with_panel);
    let rows = Vec::from_iter(
        (0..200).map(|it| stage.spawn((snapped(30.0), Name::new(format!("row {it}"))))),
    );
    let [rock, _] = [(); 2].map(|()| stage.spawn((snapped(30.0), Name::new("Rock"))));
    let mut desk = Desk::new(stage);
    let place =
        |desk: &Desk, row: usize| desk.0.get_by_label(&format!("row {row} {}", rows[row])).rect();
    desk.type_into(Role::TextInput, None, "row 1");
    desk.select(AlignSelection::Entity(rows[100]));
    assert!(place(&desk, 99).top() < place(&desk, 100).top());
    assert!(place(&desk, 100).bottom() < desk.0.get_by_label("row 100").rect().top());

    desk.select(AlignSelection::Entity(rock));
    let before = place(&desk, 0);
    desk.click(&format!("row 0 {}", rows[0]));
    assert_eq!(place(&desk, 0), before);
}

#[test]
fn a_setting_with_no_effect_says_why_and_moves_no_row() {
    let (mut desk, _) = Desk::with_rocks([AlignToNormal::prop(30.0)]);
    desk.open_all_sections();
    let (places, count) =
        (reset_buttons(&desk), |desk: &Desk| desk.0.query_all_by_label("no snap").count());
    assert_eq!(count(&desk), 0);
    desk.0.get_by_role_and_label(Role::CheckBox, "Snap").click();
    desk.0.run_steps(3);
    desk.choose("Up", "cling");
    desk.assert_shows("clings");
    assert_eq!((count(&desk), reset_buttons(&desk)), (7, places));
}

#[test]
fn the_travel_of_a_cars_wheels_is_tuned_and_undone() {
    let mut stage = Stage::with(with_panel);
    stage.ground(shapes::deck(40.0), default());
    let (_, wheels) = wheels::spawn_car(&mut stage, AlignToNormal::car().with_snap(0.5));
    let mut desk = Desk::new(stage);
    let assert_hang = |desk: &mut Desk, right: f32| {
        desk.0.run_steps(3);
        let hang = wheels.map(|it| -desk.stage().get::<Transform>(it).translation.y);
        assert!(hang.iter().all(|it| (it - right).abs() < 1e-3), "{hang:?}");
    };
    assert_hang(&mut desk, 0.15);
    desk.0.get_all_by_role_and_label(Role::SpinButton, "Travel").last().unwrap().click();
    desk.0.run_steps(2);
    desk.0.event(egui::Event::Text("0.4".into()));
    desk.0.key_press(Key::Enter);
    assert_hang(&mut desk, 0.4);
    for (label, hang) in [("Undo", 0.15), ("Redo", 0.4), ("Reset Travel", 0.15)] {
        desk.click(label);
        assert_hang(&mut desk, hang);
    }
    desk.click("Undo");
    desk.click("Copy as Rust");
    desk.assert_shows(", 0.4) */");
}

#[test]
fn each_wheel_of_a_tractor_is_reset_to_its_own_travel() {
    let (mut desk, [tractor]) = Desk::with_rocks([snapped(100.0)]);
    let modelled = [0.3, 0.8].map(GroundWheel::new);
    let wheels = modelled.map(|it| desk.stage().spawn((it, ChildOf(tractor))));
    let now = |desk: &mut Desk| wheels.map(|it| *desk.stage().get::<GroundWheel>(it));
    desk.assert_shows("Travel (mixed)");

    desk.0.get_all_by_role_and_label(Role::SpinButton, "Travel (mixed)").last().unwrap().click();
    desk.0.run_steps(2);
    desk.0.event(egui::Event::Text("1".into()));
    desk.0.key_press(Key::Enter);
    desk.0.run_steps(3);
    let tuned = modelled.map(|it| it.with_travel(it.travel_up, 1.0));
    assert_eq!(now(&mut desk), tuned);
    for (label, right) in [("Reset Travel", modelled), ("Undo", tuned), ("Redo", modelled)] {
        desk.click(label);
        assert_eq!(now(&mut desk), right, "{label}");
    }
    assert!(desk.0.get_by_label("Reset Travel").accesskit_node().is_disabled());
    desk.click("Copy as Rust");
    assert!(desk.0.query_by_label_contains("with_travel").is_none());

    desk.0.key_press(Key::Escape);
    desk.click("Undo");
    desk.click("Copy as Rust");
    desk.assert_shows("differ in Travel.");
}

#[test]
fn the_legs_of_a_creature_are_listed_and_their_weight_is_tuned_and_undone() {
    let mut stage = Stage::with(|app| {
        zoo::add_plugins(app);
        with_panel(app);
    });
    stage.ground(shapes::deck(40.0), default());
    let settings = (AlignToNormal::character(), GroundLegs::default());
    let hiker = zoo::Species::hiker(&mut stage).spawn(&mut stage, settings);
    let mut desk = Desk::new(stage);
    desk.assert_shows("thigh.l to foot.l");
    desk.assert_shows("thigh.r to foot.r");

    desk.0.get_by_role_and_label(Role::SpinButton, "Weight").click();
    desk.0.run_steps(2);
    desk.0.event(egui::Event::Text("0.25".into()));
    desk.0.key_press(Key::Enter);
    desk.0.run_steps(3);
    assert_eq!(desk.stage().get::<GroundLegs>(hiker.root).weight, 0.25);
    for (label, weight) in [("Undo", 1.0), ("Redo", 0.25), ("Reset Weight", 1.0), ("Undo", 0.25)] {
        desk.click(label);
        assert_eq!(desk.stage().get::<GroundLegs>(hiker.root).weight, weight, "{label}");
    }
    desk.click("animal");
    assert_eq!(desk.stage().get::<AlignToNormal>(hiker.root), &AlignToNormal::animal());
    desk.click("Copy as Rust");
    desk.assert_shows(".with_weight(0.25)");
}

#[test]
fn copy_as_rust_confirms_and_says_where_a_group_differs() {
    let (mut desk, [rock, _]) = Desk::with_rocks([snapped(30.0), snapped(60.0).riding()]);
    desk.click("Copy as Rust");
    for text in ["Copied to the clipboard", "differ in Percent, Riding.", "from_percent(30.0)"] {
        desk.assert_shows(text);
    }
    desk.0.key_press(Key::Escape);
    desk.select(AlignSelection::Entity(rock));
    assert!(desk.0.query_by_label_contains("Copied").is_none());
    desk.click("Copy as Rust");
    desk.assert_shows("Copied to the clipboard");
    assert!(desk.0.query_by_label_contains("differ").is_none());
}

fn await_label(desk: &mut Desk, label: &str) {
    for _ in 0..20_000 {
        desk.0.step();
        if desk.0.query_by_label(label).is_some() {
            return;
        }
        std::thread::sleep(std::time::Duration::from_millis(1));
    }
    panic!("no {label:?} in {:#?}", desk.0.root());
}

#[test]
fn the_state_of_a_file_is_shown_and_one_with_a_typo_can_be_reloaded() {
    let folder = tempfile::TempDir::new().unwrap();
    let path = folder.path().join(following::FILE);
    fs::write(&path, "[pine]\nprecent = 30\n").unwrap();
    let mut desk = Desk::new(Stage::in_folder(folder.path(), |app| {
        with_panel(app.add_plugins(AlignProfilesPlugin::new(following::FILE)))
    }));
    await_label(&mut desk, "not loaded");
    desk.assert_shows("line 2");

    fs::write(&path, "[pine]\npercent = 30\n").unwrap();
    desk.click("Reload");
    await_label(&mut desk, "saved");
    for (button, state) in
        [("60 %", "edited"), ("Undo", "saved"), ("Redo", "edited"), ("Save", "saved")]
    {
        desk.click(button);
        desk.0.get_by_label(state);
    }
    fs::remove_file(&path).unwrap();
    desk.click("Save");
    assert_eq!(fs::read_to_string(&path).unwrap(), "[pine]\npercent = 60\n");

    fs::write(&path, "[pine]\npercent = sixty\n").unwrap();
    desk.click("Reload");
    await_label(&mut desk, "not loaded");
}
