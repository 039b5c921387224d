//! The panel's window in a whole game: picking in the scene, and small screens.

use bevy::{
    camera::{RenderTargetInfo, primitives::Aabb},
    input::touch::TouchPhase,
    prelude::*,
    window::{PrimaryWindow, WindowEvent, WindowResolution},
};
use bevy_align::prelude::*;
use bevy_egui::{EguiContext, egui};

use crate::support::{game::game, shapes, stage::*};

/// A game with a window of this logical size, at two pixels to the point, and a camera that looks along −Z.
fn game_in_window(size: UVec2) -> (Stage, Entity, Entity) {
    game_with(size, |_| {})
}

fn game_with(size: UVec2, extend: impl FnOnce(&mut App)) -> (Stage, Entity, Entity) {
    let mut app = game();
    app.add_plugins(AlignPanelPlugin::default());
    extend(&mut app);
    let mut stage = Stage::of(app);
    let mut windows = stage.world().query_filtered::<(Entity, &mut Window), With<PrimaryWindow>>();
    let (window, mut it) = windows.single_mut(stage.world()).unwrap();
    it.resolution = WindowResolution::from(size * 2).with_scale_factor_override(2.0);
    let mut camera = Camera::default();
    camera.computed.target_info =
        Some(RenderTargetInfo { physical_size: size * 2, scale_factor: 2.0 });
    let camera = stage.spawn((Camera3d::default(), camera, Transform::from_xyz(0.0, 0.0, 20.0)));
    stage.step(4);
    (stage, window, camera)
}

fn tap(stage: &mut Stage, window: Entity, position: Vec2) {
    for phase in [TouchPhase::Started, TouchPhase::Ended] {
        let touch = TouchInput { phase, position, window, force: None, id: 1 };
        stage.world().write_message(touch);
        stage.world().write_message(WindowEvent::TouchInput(touch));
        stage.step(1);
    }
    stage.step(2);
}

#[test]
fn a_tap_picks_what_is_drawn_there_and_not_the_box_in_front_of_it() {
    let (mut stage, window, camera) = game_in_window(uvec2(1280, 720));
    let mut prop = |mut mesh: Mesh, at: Vec3| {
        let bounds = Aabb::enclosing(shapes::positions(&mut mesh).iter().map(|&it| Vec3::from(it)));
        let drawn = (bounds.unwrap(), Mesh3d(stage.add_mesh(mesh)));
        let prop = stage.spawn((
            AlignToNormal::default(),
            Transform::from_translation(at),
            Visibility::Visible,
        ));
        stage.spawn((drawn, Transform::from_scale(Vec3::splat(2.0)), ChildOf(prop)));
        prop
    };
    let pine = prop(Cone::new(2.0, 4.0).into(), Vec3::ZERO);
    let boulder = prop(Sphere::new(0.7).into(), vec3(3.0, 2.0, -5.0));
    stage.step(2);
    for (point, right) in [(vec3(3.0, 3.0, -5.0), boulder), (vec3(1.0, -2.0, 0.0), pine)] {
        let at = stage.get::<Camera>(camera).world_to_viewport(stage.get(camera), point).unwrap();
        tap(&mut stage, window, at);
        let selection = &stage.world().resource::<AlignPanel>().selection;
        assert_eq!(*selection, Some(AlignSelection::Entity(right)));
    }
}

#[test]
fn on_a_phone_it_starts_folded_and_cannot_be_closed_for_good() {
    let place = |stage: &mut Stage, camera| {
        stage.step(30);
        let context = stage.world().get_mut::<EguiContext>(camera).unwrap().get_mut().clone();
        let window = context.layer_id_at(egui::pos2(30.0, 30.0)).unwrap();
        context.memory(|it| it.area_rect(window.id)).unwrap()
    };
    let (mut desktop, _, camera) = game_in_window(uvec2(1280, 720));
    assert!(place(&mut desktop, camera).height() > 600.0);

    let (mut stage, window, camera) = game_in_window(uvec2(390, 844));
    let title = place(&mut stage, camera);
    assert!(title.height() < 50.0);
    for (x, is_open) in [(title.right() - 17.0, false), (title.left() + 17.0, true)] {
        tap(&mut stage, window, vec2(x, title.center().y));
        assert_eq!(place(&mut stage, camera).height() > 600.0, is_open);
    }
}

#[cfg(feature = "picking")]
#[test]
fn the_ground_behind_the_panel_is_not_pointed_at() {
    use bevy::{picking::hover::HoverMap, window::CursorMoved};

    let (mut stage, window, _) =
        game_with(uvec2(1280, 720), |app| _ = app.add_plugins(AlignPickingPlugin));
    let facing_camera = Transform::from_rotation(Quat::from_rotation_x(90f32.to_radians()));
    let wall = stage.ground(shapes::deck(200.0), facing_camera);
    stage.step(30);
    for (position, is_hovered) in [(vec2(900.0, 300.0), true), (vec2(100.0, 300.0), false)] {
        let moved = CursorMoved { window, position, delta: None };
        stage.world().write_message(moved.clone());
        stage.world().write_message(WindowEvent::CursorMoved(moved));
        stage.step(4);
        let hovered = stage.world().resource::<HoverMap>();
        assert_eq!(hovered.values().any(|hits| hits.contains_key(&wall)), is_hovered, "{position}");
    }
}
