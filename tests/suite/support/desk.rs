//! The panel beside a stage, with a pointer and keys to drive it.

use bevy::prelude::*;
use bevy_align::prelude::*;
use bevy_egui::egui::{self, accesskit::Role};
use egui_kittest::{Harness, kittest::Queryable};

use crate::support::{shapes, stage::*};

pub struct Desk(pub Harness<'static, Stage>);

pub fn with_panel(app: &mut App) {
    app.add_plugins(AlignPanelPlugin::default());
}

impl Desk {
    pub fn new(stage: Stage) -> Self {
        let frame = |ui: &mut egui::Ui, stage: &mut Stage| {
            AlignPanel::ui(stage.world(), ui);
            stage.step(1);
        };
        let mut desk =
            Self(Harness::builder().with_size([340.0, 1100.0]).build_ui_state(frame, stage));
        desk.0.run_steps(3);
        desk
    }

    /// A 30° slope with these on it, each named "Rock".
    pub fn with_rocks<const N: usize>(rocks: [AlignToNormal; N]) -> (Self, [Entity; N]) {
        let mut stage = Stage::with(with_panel);
        let ground = stage.ground(shapes::slope(30.0), default());
        stage.insert(ground, Name::new("Hill"));
        let rocks = rocks.map(|settings| stage.spawn((settings, Name::new("Rock"))));
        (Self::new(stage), rocks)
    }

    pub fn stage(&mut self) -> &mut Stage {
        self.0.state_mut()
    }

    pub fn click(&mut self, label: &str) {
        self.0.get_by_label(label).click();
        self.0.run_steps(4);
    }

    pub fn select(&mut self, selection: AlignSelection) {
        self.stage().world().resource_mut::<AlignPanel>().selection = Some(selection);
        self.0.run_steps(3);
    }

    /// Picks an option of the drop-down list with this label.
    pub fn choose(&mut self, label: &str, option: &str) {
        self.0.get_by_role_and_label(Role::ComboBox, label).click();
        self.0.run_steps(3);
        self.click(option);
    }

    pub fn open_all_sections(&mut self) {
        self.0.set_size(egui::vec2(340.0, 1600.0));
        for section in ["Orientation", "Ground", "Height"] {
            self.0.run_steps(3);
            self.0.get_all_by_label_contains(section).last().unwrap().click();
        }
        self.0.run_steps(4);
    }

    pub fn type_into(&mut self, role: Role, label: Option<&str>, text: &str) {
        let find = |harness: &Harness<Stage>, action: &dyn Fn(egui_kittest::Node)| match label {
            Some(label) => action(harness.get_by_role_and_label(role, label)),
            None => action(harness.get_by_role(role)),
        };
        find(&self.0, &|node| node.focus());
        self.0.run_steps(2);
        self.0.key_press_modifiers(egui::Modifiers::COMMAND, egui::Key::A);
        self.0.event(egui::Event::Text(text.to_owned()));
        self.0.key_press(egui::Key::Enter);
        self.0.run_steps(4);
    }

    #[track_caller]
    pub fn assert_shows(&mut self, text: &str) {
        self.0.run_steps(3);
        assert!(
            self.0.query_all_by_label_contains(text).next().is_some(),
            "no {text:?} in {:#?}",
            self.0.root()
        );
    }
}
