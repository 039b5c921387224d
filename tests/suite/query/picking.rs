//! Clicks, through Bevy's own picking.

use approx::assert_abs_diff_eq;
use bevy::{
    camera::{
        NormalizedRenderTarget, RenderTarget, RenderTargetInfo, Viewport, visibility::RenderLayers,
    },
    picking::{
        InteractionPlugin, PickingPlugin,
        backend::HitData,
        pointer::{Location, PointerAction, PointerId, PointerInput},
    },
    prelude::*,
};
use bevy_align::prelude::*;

use crate::support::{shapes, stage::*};

#[cfg(not(bevy_0_20))]
type PointerClick = Pointer<Click>;

const SCREEN: UVec2 = uvec2(200, 100);

#[derive(Resource, Default)]
struct Clicks(Vec<(Entity, HitData)>);

fn add_picking(app: &mut App) {
    app.add_plugins((PickingPlugin, InteractionPlugin, AlignPickingPlugin))
        .init_resource::<Clicks>();
    app.add_observer(|it: On<PointerClick>, mut clicks: ResMut<Clicks>| {
        if it.entity == it.original_event_target() {
            clicks.0.push((it.entity, it.hit.clone()));
        }
    });
    // Bevy makes no ray unless there is a primary window.
    app.world_mut().spawn(bevy::window::PrimaryWindow);
    app.world_mut().spawn(PointerId::Mouse);
}

/// It shows one unit to a pixel, in the left or right half of the screen.
fn camera(stage: &mut Stage, half: u32, place: Transform) -> Entity {
    let viewport = Viewport {
        physical_position: uvec2(100 * half, 0),
        physical_size: UVec2::splat(100),
        ..default()
    };
    let mut camera = Camera { viewport: Some(viewport), order: half as isize, ..default() };
    camera.computed.target_info =
        Some(RenderTargetInfo { physical_size: SCREEN, scale_factor: 1.0 });
    camera.computed.clip_from_view =
        Mat4::from_scale(vec3(0.02, 0.02, 1e-3)) * Mat4::from_translation(Vec3::Z * 1000.0);
    stage.spawn((camera, RenderTarget::None { size: SCREEN }, place))
}

fn from_above(x: f32) -> Transform {
    Transform::from_xyz(x, 100.0, 0.0).looking_to(Vec3::NEG_Y, Vec3::NEG_Z)
}

fn click(stage: &mut Stage, x: f32, y: f32) -> Vec<(Entity, HitData)> {
    let target = NormalizedRenderTarget::None { width: SCREEN.x, height: SCREEN.y };
    let (location, button) = (Location { target, position: vec2(x, y) }, PointerButton::Primary);
    stage.step(1);
    for action in [
        PointerAction::Move { delta: Vec2::ONE },
        PointerAction::Press(button),
        PointerAction::Release(button),
    ] {
        stage.world().write_message(PointerInput::new(PointerId::Mouse, location.clone(), action));
        stage.step(2);
    }
    core::mem::take(&mut stage.world().resource_mut::<Clicks>().0)
}

#[track_caller]
fn assert_clicks(
    stage: &mut Stage,
    [x, y]: [f32; 2],
    right: (Entity, Entity),
    point: Vec3,
    normal: Vec3,
) {
    let [(entity, hit)] = &click(stage, x, y)[..] else { panic!("there is not one click") };
    assert_eq!((*entity, hit.camera), right);
    assert_abs_diff_eq!(hit.position.unwrap(), point, epsilon = 1e-2);
    assert_abs_diff_eq!(hit.normal.unwrap(), normal, epsilon = 1e-3);
}

#[test]
fn each_viewport_picks_its_own_ground() {
    let mut stage = Stage::with(add_picking);
    let [left, right] =
        [0, 1].map(|half| camera(&mut stage, half, from_above(500.0 * half as f32)));
    let mesh = stage.ground(shapes::slope(30.0), default());
    let field = stage.spawn((
        shapes::grid(8, 8.0, |_, _| 3.0),
        AlignSurface::default(),
        Transform::from_xyz(500.0, 0.0, 0.0),
    ));
    stage.step(2);
    stage.edit_mesh(mesh, |mesh| drop(mesh.take_gpu_data()));
    assert_clicks(&mut stage, [53.0, 52.0], (mesh, left), vec3(3.0, 3.0 * TAN30, 2.0), N30);
    assert_clicks(&mut stage, [160.0, 40.0], (field, right), vec3(510.0, 3.0, -10.0), Vec3::Y);
    assert!(click(&mut stage, 199.0, 1.0).is_empty());
}

#[test]
fn the_upper_surface_blocks_unless_it_says_otherwise() {
    let mut stage = Stage::with(add_picking);
    camera(&mut stage, 0, from_above(0.0));
    let [floor, roof] =
        [0.0, 5.0].map(|y| stage.ground(shapes::deck(20.0), Transform::from_xyz(0.0, y, 0.0)));
    let glass = Pickable { should_block_lower: false, is_hoverable: true };
    let (shown, usual) = (InheritedVisibility::VISIBLE, RenderLayers::layer(0));
    for (parts, mut right) in [
        ((Pickable::default(), shown, usual.clone()), vec![roof]),
        ((Pickable::IGNORE, shown, usual.clone()), vec![floor]),
        ((glass, shown, usual.clone()), vec![floor, roof]),
        ((Pickable::default(), InheritedVisibility::HIDDEN, usual), vec![floor]),
        ((Pickable::default(), shown, RenderLayers::layer(3)), vec![floor]),
    ] {
        stage.insert(floor, shown);
        stage.insert(roof, parts);
        let mut clicked = Vec::from_iter(click(&mut stage, 51.0, 52.0).into_iter().map(|it| it.0));
        clicked.sort();
        right.sort();
        assert_eq!(clicked, right);
    }
}

#[test]
fn a_tile_map_is_picked_where_it_is_solid() {
    use TileShape::*;

    let mut stage = Stage::with(add_picking);
    let eye = camera(&mut stage, 0, Transform::from_xyz(0.0, 0.0, 100.0));
    let tiles = vec![Solid, Slope { left: 1.0, right: 0.0 }, Empty, Empty, Solid, Platform];
    let map = stage.spawn((
        GroundTiles::new(2, tiles, Vec2::splat(20.0)),
        AlignSurface::default(),
        Transform::from_xyz(0.0, 0.0, 2.0),
    ));
    for (x, y) in [(-10.0, -20.0), (4.0, -26.0), (-10.0, 20.0)] {
        assert_clicks(&mut stage, [50.0 + x, 50.0 - y], (map, eye), vec3(x, y, 2.0), Vec3::Z);
    }
    for (x, y) in [(-10.0, 0.0), (16.0, -14.0), (10.0, 0.0), (-10.0, -40.0)] {
        assert!(click(&mut stage, 50.0 + x, 50.0 - y).is_empty(), "{x}, {y}");
    }
}

#[cfg(feature = "big_space")]
#[test]
fn a_click_far_out_in_big_space_is_in_the_space_of_global_transforms() {
    use big_space::prelude::*;

    let mut app = crate::integrations::floating_origin::big_space_app();
    add_picking(&mut app);
    let mut stage = Stage::of(app);
    let (root, far) = (stage.spawn(BigSpaceRootBundle::default()), CellCoord::new(100_000, 0, 0));
    let eye = camera(&mut stage, 0, from_above(7.0));
    stage.insert(eye, (ChildOf(root), far, FloatingOrigin));
    let field = stage.spawn((
        shapes::grid(8, 8.0, |_, _| 3.0),
        AlignSurface::default(),
        ChildOf(root),
        far,
    ));
    assert_clicks(&mut stage, [53.0, 52.0], (field, eye), vec3(10.0, 3.0, 2.0), Vec3::Y);
}

#[test]
fn a_ceiling_that_is_culled_lets_the_click_through() {
    let mut stage = Stage::with(add_picking);
    camera(&mut stage, 0, from_above(0.0));
    // One mesh, as a room that is modelled from inside is.
    let ceiling = shapes::deck(20.0).rotated_by(roll(180.0)).translated_by(Vec3::Y * 5.0);
    let room = stage.ground(shapes::merged(shapes::deck(20.0), ceiling), default());
    stage.insert(room, InheritedVisibility::VISIBLE);
    let clicked_height =
        |stage: &mut Stage| click(stage, 51.0, 52.0)[0].1.position.unwrap().y.round();
    assert_eq!(clicked_height(&mut stage), 0.0);

    stage.insert(room, RayCastBackfaces);
    assert_eq!(clicked_height(&mut stage), 5.0);

    stage.world().entity_mut(room).remove::<RayCastBackfaces>();
    stage.insert(room, AlignSurface::default().two_sided());
    assert_eq!(clicked_height(&mut stage), 5.0);
}

#[test]
fn ground_under_a_hidden_parent_is_not_picked() {
    let mut stage = Stage::with(add_picking);
    camera(&mut stage, 0, from_above(0.0));
    let level = stage.spawn((AlignSurface::default(), Transform::IDENTITY));
    stage.spawn((HeightFunction::new(|_, _| 0.0), ChildOf(level)));
    for (visibility, clicks) in
        [(InheritedVisibility::VISIBLE, 1), (InheritedVisibility::HIDDEN, 0)]
    {
        stage.insert(level, visibility);
        assert_eq!(click(&mut stage, 51.0, 52.0).len(), clicks);
    }
}
