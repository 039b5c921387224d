//! Undo, redo and reset bring back the scene, and not only the setting.

use std::{collections::BTreeSet, fs};

use bevy::prelude::*;
use bevy_align::prelude::*;
use bevy_egui::egui::{self, accesskit::Role};
use egui_kittest::kittest::{NodeT, Queryable};
use tempfile::TempDir;

use crate::{
    profile::following,
    support::{art, desk::*, shapes, stage::*},
};

const PROFILES: &str = "
[pine]
percent = 30
snap = 0
foot = 'rooted'
planted = true

[boulder]
percent = 60
snap = 0
foot = 'underside'
planted = true
embed = 0.25
";

/// Rough ground under a bridge. On it are pines and tumbled boulders, which follow profiles, and a group of all
/// sorts named "Thing". Some are children, and some have no ground.
fn valley(dice: &mut Dice, extend: impl FnOnce(&mut App)) -> (Desk, TempDir, Vec<Entity>) {
    let folder = TempDir::new().unwrap();
    fs::write(folder.path().join(following::FILE), PROFILES).unwrap();
    let mut stage = Stage::in_folder(folder.path(), |app| {
        with_panel(app.add_plugins(AlignProfilesPlugin::new(following::FILE)));
        extend(app);
    });
    stage.listen();
    stage.ground(shapes::rough(24, dice), default());
    stage.ground(shapes::deck(8.0), Transform::from_xyz(0.0, 3.0, 0.0).with_rotation(roll(10.0)));
    let parent = stage.spawn(Transform::from_rotation(dice.rotation()));
    let model = Mesh3d(stage.add_mesh(art::tree().scaled_by(Vec3::splat(0.3))));
    let things = [
        AlignToNormal::from_percent(50.0),
        AlignToNormal::car(),
        AlignToNormal::lying(),
        AlignToNormal::building(Vec2::ONE),
        jumper().with_step_easing(0.05),
        snapped(100.0).riding(),
    ];
    let spawn = |index: usize| {
        let rotation = if index % 3 == 1 { dice.rotation() } else { yaw(dice.between(0.0, 360.0)) };
        let place = Transform::from_translation(dice.within(vec3(13.0, 5.0, 13.0)));
        let entity = stage.spawn((model.clone(), place.with_rotation(rotation)));
        match index % 3 {
            0 => stage.insert(entity, AlignProfile::new("pine")),
            1 => stage.insert(entity, AlignProfile::new("boulder")),
            _ => stage.insert(entity, (Name::new("Thing"), things[index / 3 % things.len()])),
        }
        if index % 7 == 6 {
            stage.insert(entity, ChildOf(parent));
        }
        entity
    };
    let all: Vec<_> = (0..72).map(spawn).collect();
    stage.step_until(|stage| stage.has::<AlignToNormal>(all[0]));
    let mut desk = Desk::new(stage);
    desk.open_all_sections();
    (desk, folder, all)
}

type Scene = Vec<(Option<AlignToNormal>, Transform, bool)>;

fn scene(desk: &mut Desk, all: &[Entity]) -> Scene {
    let stage = desk.stage();
    stage.step_until(|stage| stage.stats().awake == 0);
    // A fixed schedule may not have run yet.
    stage.step(4);
    stage.step_until(|stage| stage.stats().awake == 0);
    let world = stage.app.world();
    let state = |&it| (world.get(it).copied(), *stage.get(it), stage.hit(it).is_some());
    all.iter().map(state).collect()
}

#[track_caller]
fn assert_same(now: &Scene, right: &Scene, when: &str) {
    for (index, (now, right)) in now.iter().zip(right).enumerate() {
        let is_same = (now.0, now.2) == (right.0, right.2)
            && now.1.translation.distance(right.1.translation) < 1e-3
            && degrees_apart(now.1.rotation, right.1.rotation) < 0.02;
        assert!(
            is_same,
            "entity {index} is\n{:?}\nand not\n{:?}\n{when}\n{:?}\n{:?}",
            (now.1, now.2),
            (right.1, right.2),
            now.0,
            right.0
        );
    }
}

#[test]
fn another_up_leaves_no_trace_after_undo_or_reset() {
    for is_fixed in [false, true] {
        let (mut desk, _folder, all) = valley(&mut Dice::new(1), |app| {
            if is_fixed {
                app.add_plugins(AlignPlugin::new(FixedPostUpdate));
                app.insert_resource(Time::<Fixed>::from_hz(25.0));
            }
        });
        let before = scene(&mut desk, &all);
        for profile in ["pine", "boulder"] {
            desk.select(AlignSelection::Profile(profile.into()));
            for (up, way_back) in
                ["cling", "+X"].map(|it| [(it, "Undo"), (it, "Reset Up")]).concat()
            {
                desk.choose("Up", up);
                let poses = |scene: &Scene| Vec::from_iter(scene.iter().map(|it| it.1));
                assert_ne!(poses(&scene(&mut desk, &all)), poses(&before));
                desk.click(way_back);
                assert_same(
                    &scene(&mut desk, &all),
                    &before,
                    &format!("{profile}, {up}, {way_back}"),
                );
            }
        }
    }
}

/// Works one of the controls between the percentage and the footer, and gives its name. It favours those that
/// have not been `edited`.
fn edit_at_random(desk: &mut Desk, dice: &mut Dice, edited: &BTreeSet<String>) -> Option<String> {
    let top = desk.0.query_by_label("30 %")?.rect().top();
    let bottom = desk.0.get_by_label("Undo").rect().top();
    let roles = [Role::CheckBox, Role::SpinButton, Role::ComboBox, Role::Button];
    let is_section = |it: &str| {
        ["Tilt", "Height", "Ground", "Orientation"].iter().any(|name| it.starts_with(name))
    };
    let label = |it: &egui_kittest::Node| {
        it.accesskit_node().label().unwrap_or_default().replace(" (mixed)", "")
    };
    let controls: Vec<_> = (roles.iter().flat_map(|&role| desk.0.query_all_by_role(role)))
        .filter(|it| (top..bottom).contains(&it.rect().top()) && !is_section(&label(it)))
        .filter(|it| !it.accesskit_node().is_disabled())
        .collect();
    let is_new = |it: &&_| !edited.contains(&label(it)) && !label(it).starts_with("Reset");
    let new = Vec::from_iter(controls.iter().filter(is_new));
    let control = dice.0.choice(new).filter(|_| dice.one_in(2)).or(dice.0.choice(&controls))?;
    let (role, name) = (control.accesskit_node().role(), label(control));
    let ids = |desk: &Desk| {
        Vec::from_iter(desk.0.query_all_by_role(Role::Button).map(|it| it.accesskit_node().id()))
    };
    let buttons = ids(desk);
    control.click();
    desk.0.run_steps(3);
    if role == Role::SpinButton {
        let is_time = name.starts_with("Half-life") || name.starts_with("Step easing");
        let values = &["0.03", "0.1", "0.5", "2", "7", "20"][..if is_time { 2 } else { 6 }];
        desk.0.event(egui::Event::Text(dice.pick(values).into()));
        desk.0.key_press(egui::Key::Enter);
    } else if role == Role::ComboBox {
        let options = desk.0.query_all_by_role(Role::Button);
        let options =
            Vec::from_iter(options.filter(|it| !buttons.contains(&it.accesskit_node().id())));
        options[dice.0.usize(..options.len())].click();
        desk.0.run_steps(2);
        desk.0.key_press(egui::Key::Escape);
    }
    desk.0.run_steps(3);
    Some(name)
}

#[test]
fn random_edits_are_undone_and_redone_to_the_same_poses() {
    let seeds = std::env::var("ALIGN_TEST_SEEDS").map_or(4, |it| it.parse().unwrap());
    let mut edited = BTreeSet::new();
    for seed in 0..seeds {
        let mut dice = Dice::new(seed);
        let (mut desk, _folder, all) = valley(&mut dice, |_| {});
        let (mut scenes, mut names) = (vec![scene(&mut desk, &all)], Vec::new());
        for _ in 0..40 {
            desk.select(match dice.0.u32(..5) {
                0 => AlignSelection::Profile("pine".into()),
                1 => AlignSelection::Profile("boulder".into()),
                2 => AlignSelection::Name("Thing".into()),
                _ => AlignSelection::Entity(dice.pick(&all[..6])),
            });
            let profiles = |desk: &mut Desk| {
                let files = desk.stage().world().resource::<Assets<AlignProfiles>>();
                Vec::from_iter(files.iter().flat_map(|it| it.1.iter()).map(|it| *it.1))
            };
            let (before, name) =
                (profiles(&mut desk), edit_at_random(&mut desk, &mut dice, &edited));
            let (now, last) = (scene(&mut desk, &all), scenes.last().unwrap());
            if profiles(&mut desk) != before || now.iter().zip(last).any(|(a, b)| a.0 != b.0) {
                edited.extend(name.clone());
                names.extend(name);
                scenes.push(now);
            }
        }
        let undone = (0..names.len()).rev().map(|step| ("Undo", step));
        for (button, step) in undone.chain((1..=names.len()).map(|step| ("Redo", step))) {
            desk.click(button);
            let when = format!("seed {seed}: {button} to step {step} of {names:?}");
            assert_same(&scene(&mut desk, &all), &scenes[step], &when);
        }
        // An entity that is given its component again finds its ground anew.
        for entity in all.into_iter().filter(|_| !names.contains(&"Once".into())) {
            let heard = Vec::from_iter(desk.stage().heard().iter().filter(|it| it.0 == entity));
            assert!(heard.windows(2).all(|it| it[0] != it[1]), "seed {seed}: {heard:?}");
        }
    }
    let fields = "Max tilt,Axes,Pitch limits,Half-life,Heading,Snap,Snap mode,Foot,Support,Step easing,Planted,\
        Base radius,Embed,Normals,Footprint,Step height,Reach,Max slope,Layers,Riding,On miss,Up,Model up,Upright,Once";
    assert_eq!(Vec::from_iter(fields.split(',').filter(|&it| !edited.contains(it))), [""; 0]);
}

#[test]
fn what_the_game_has_moved_since_an_edit_stays_there_after_undo() {
    let (mut desk, [walker, spinner]) = Desk::with_rocks([snapped(30.0); 2]);
    desk.open_all_sections();
    desk.type_into(Role::SpinButton, Some("Snap"), "2");
    desk.choose("Up", "cling");
    desk.stage().edit(walker).translation.z += 0.5;
    desk.stage().edit(spinner).rotate_local_y(1.0);
    desk.click("Undo");
    desk.click("Undo");
    let stage = desk.stage();
    assert_eq!(stage.position(walker).z, 0.5);
    stage.assert_pose(walker, stage.position(walker).x * TAN30, 9.0);
    assert!(stage.position(spinner).length() < 1e-3);
    stage.assert_pose(spinner, 0.0, 9.0);
    assert!(degrees_between(stage.forward(spinner), Vec3::NEG_Z) > 50.0);
}

#[test]
fn a_rider_and_a_walker_go_on_through_a_drag() {
    let (mut desk, [rider, walker]) = Desk::with_rocks([snapped(30.0).riding(), snapped(30.0)]);
    let hill = desk.stage().named("Hill");
    let track = desk.0.get_by_role(Role::Slider).rect();
    desk.0.drag_at(track.center());
    for frame in 1..=40 {
        desk.stage().edit(hill).translation.z += 0.05;
        desk.stage().edit(walker).translation.z -= 0.05;
        let at = track.lerp_inside([frame as f32 / 50.0, 0.5]);
        if frame == 30 {
            desk.0.drop_at(at)
        } else {
            desk.0.hover_at(at)
        }
        desk.0.step();
    }
    desk.click("Undo");
    for (entity, z) in [(rider, 2.0), (walker, -2.0)] {
        assert!((desk.stage().position(entity).z - z).abs() < 1e-3);
        desk.stage().assert_pose(entity, 0.0, 9.0);
    }
}

#[test]
fn one_pines_own_tuning_outlasts_a_save_and_comes_back_with_undo() {
    let (mut desk, _folder, all) = valley(&mut Dice::new(1), |_| {});
    let percent = |desk: &mut Desk| [all[0], all[3]].map(|it| desk.stage().settings(it).percent);
    desk.select(AlignSelection::Entity(all[0]));
    desk.click("100 %");
    desk.select(AlignSelection::Profile("boulder".into()));
    desk.click("0 %");
    desk.click("Save");
    // As the file watcher would after a save.
    desk.stage().world().resource::<AssetServer>().reload(following::FILE);
    desk.stage().step_until(|stage| {
        let events = stage.world().resource::<Messages<AssetEvent<AlignProfiles>>>();
        let is_load = |it: &_| matches!(it, AssetEvent::LoadedWithDependencies { .. });
        events.get_cursor().read(events).any(is_load)
    });
    desk.select(AlignSelection::Profile("pine".into()));
    assert_eq!(percent(&mut desk), [100.0, 30.0]);
    for (label, right) in [("60 %", [60.0; 2]), ("Undo", [100.0, 30.0]), ("Redo", [60.0; 2])] {
        desk.click(label);
        assert_eq!(percent(&mut desk), right, "{label}");
    }
}

#[test]
fn undo_puts_an_entity_on_the_ground_as_that_is_now() {
    let (mut desk, [rock]) = Desk::with_rocks([snapped(30.0)]);
    desk.open_all_sections();
    desk.choose("Up", "+Z");
    let hill = desk.stage().named("Hill");
    desk.stage().edit_mesh(hill, |mesh| shapes::bend(mesh, |it| it - Vec3::Y * 0.5));
    desk.0.run_steps(3);
    desk.click("Undo");
    desk.stage().assert_pose(rock, -0.5, 9.0);
}

#[test]
fn a_follower_gets_its_planet_back() {
    let (mut stage, _folder, _) = following::forest(with_panel);
    let up = AlignUp::AwayFrom(stage.spawn(Transform::from_xyz(0.0, -9.0, 0.0)));
    let walker = stage.spawn((AlignProfile::new("pine"), AlignToNormal::default().with_up(up)));
    let mut desk = Desk::new(stage);
    desk.open_all_sections();
    for way_back in ["Undo", "Reset Up"] {
        desk.choose("Up", "cling");
        assert_eq!(desk.stage().settings(walker).up, AlignUp::Cling);
        desk.click(way_back);
        assert_eq!(desk.stage().settings(walker).up, up, "{way_back}");
    }
}

#[test]
fn a_stack_comes_back_onto_the_raft_that_an_edit_took_from_under_it() {
    let (mut desk, [raft]) = Desk::with_rocks([snapped(0.0).with_snap(3.0)]);
    let stage = desk.stage();
    let deck = Mesh3d(stage.add_mesh(shapes::deck(2.0)));
    stage.insert(raft, (AlignSurface::default(), Transform::from_xyz(0.0, 3.0, 0.0)));
    stage.spawn((deck.clone(), ChildOf(raft)));
    let table = stage.spawn_at(snapped(0.0).with_snap(2.0), 0.0, 5.0, 0.0);
    stage.insert(table, (deck, AlignSurface::default()));
    let cup = stage.spawn_at(snapped(0.0), 0.0, 5.0, 0.0);
    desk.select(AlignSelection::Entity(raft));
    desk.open_all_sections();
    let all = [raft, table, cup];
    let before = scene(&mut desk, &all);
    for way_back in ["Undo", "Reset Up"] {
        desk.choose("Up", "-X");
        assert!(scene(&mut desk, &all)[2].1.translation.y < 4.0);
        desk.click(way_back);
        assert_same(&scene(&mut desk, &all), &before, way_back);
    }
}

#[test]
fn a_crate_comes_back_onto_a_raft_whose_mark_is_on_a_child() {
    let (mut desk, [raft]) = Desk::with_rocks([snapped(0.0).with_snap(3.0)]);
    let stage = desk.stage();
    stage.insert(raft, Transform::from_xyz(0.0, 3.0, 0.0));
    let deck = stage.ground(shapes::deck(2.0), default());
    stage.insert(deck, ChildOf(raft));
    let cargo = stage.spawn_at(snapped(0.0), 0.0, 3.0, 0.0);
    desk.select(AlignSelection::Entity(raft));
    desk.open_all_sections();
    let before = scene(&mut desk, &[raft, cargo]);
    desk.choose("Up", "-X");
    assert!(desk.stage().position(cargo).y < 2.0);
    desk.click("Undo");
    assert_same(&scene(&mut desk, &[raft, cargo]), &before, "Undo");
}
