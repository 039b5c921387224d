//! The panel's controls stay where they are, and do what they show.

use bevy_egui::egui::{self, Key, Modifiers, accesskit::Role};
use egui_kittest::kittest::Queryable;

use crate::{desk::*, stage::*};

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
