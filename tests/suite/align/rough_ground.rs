//! Things with a shape, on ground that is not a plane.

use bevy::{ecs::system::RunSystemOnce, prelude::*};
use bevy_align::prelude::*;

use crate::support::{art, shapes, stage::*};

/// The vertices of all meshes at and below an entity, in world space.
pub fn drawn_vertices(stage: &mut Stage, root: Entity) -> Vec<Vec3> {
    let list = move |children: Query<&Children>,
                     parts: Query<(&Mesh3d, &GlobalTransform)>,
                     meshes: Res<Assets<Mesh>>| {
        let all = [root].into_iter().chain(children.iter_descendants(root));
        let of_part = |(mesh, place): (&Mesh3d, &GlobalTransform)| {
            let positions = meshes.get(mesh).unwrap().attribute(Mesh::ATTRIBUTE_POSITION).unwrap();
            let positions = positions.as_float3().unwrap().iter();
            positions.map(|&it| place.transform_point(it.into())).collect::<Vec<_>>()
        };
        all.filter_map(|it| parts.get(it).ok()).flat_map(of_part).collect::<Vec<_>>()
    };
    stage.world().run_system_once(list).unwrap()
}

/// How high each vertex is over the topmost ground.
pub fn clearances(stage: &mut Stage, entity: Entity) -> Vec<f32> {
    let vertices = drawn_vertices(stage, entity);
    let measure = move |ground: GroundQuery| {
        let top = |at: Vec3| ground.cast(Ray3d::new(at + Vec3::Y * 30.0, Dir3::NEG_Y), 99.0);
        vertices.iter().map(|&at| at.y - top(at).unwrap().point.y).collect::<Vec<_>>()
    };
    stage.world().run_system_once(measure).unwrap()
}

pub fn least(values: impl IntoIterator<Item = f32>) -> f32 {
    values.into_iter().fold(f32::INFINITY, f32::min)
}

pub fn greatest(values: impl IntoIterator<Item = f32>) -> f32 {
    values.into_iter().fold(f32::NEG_INFINITY, f32::max)
}

/// The greatest clearance among the vertices that are lowest along the entity's own up.
pub fn gap_under_base(stage: &mut Stage, entity: Entity) -> f32 {
    let up = stage.up(entity);
    let heights: Vec<_> = drawn_vertices(stage, entity).iter().map(|it| it.dot(up)).collect();
    let (low, high) = (least(heights.clone()), greatest(heights.clone()));
    let pairs = clearances(stage, entity).into_iter().zip(heights);
    greatest(pairs.filter(|it| it.1 < low + 0.02 * (high - low)).map(|it| it.0 - (it.1 - low)))
}

pub fn on(ground: Mesh) -> Stage {
    let mut stage = Stage::new();
    stage.ground(ground, default());
    stage
}

pub fn place(stage: &mut Stage, settings: AlignToNormal, model: Mesh, at: Transform) -> Entity {
    let model = Mesh3d(stage.add_mesh(model));
    let entity = stage.spawn((settings, model, at));
    stage.step(1);
    entity
}

fn trunk(radius: f32, height: f32) -> Mesh {
    Mesh::from(Cylinder::new(radius, height)).translated_by(Vec3::Y * height / 2.0)
}

fn fence() -> Mesh {
    let post = |x| art::block(vec3(0.1, 1.0, 0.1), vec3(x, 0.5, 0.0));
    let rail = art::block(vec3(3.0, 0.1, 0.05), Vec3::Y * 0.9);
    shapes::merged(shapes::merged(post(-1.5), post(1.5)), rail)
}

#[track_caller]
fn assert_near(found: f32, right: f32, tolerance: f32) {
    assert!((found - right).abs() <= tolerance, "{found} is not {right}");
}

#[test]
fn a_planted_trunk_sinks_at_a_brink_and_not_at_a_cliff() {
    let planted = AlignToNormal::prop(0.0).planted();
    for height in [1.0, 4.0, 12.0] {
        for (x, y) in [(-0.05, -0.26), (-0.36, -0.14 * TAN30), (-0.6, 0.0)] {
            let mut stage = on(shapes::brink());
            let tree =
                place(&mut stage, planted, trunk(0.5, height), Transform::from_xyz(x, 0.0, 0.3));
            assert_near(stage.position(tree).y, y, 0.01);
            stage.assert_all_sleep();
        }
        let block = art::block(vec3(10.0, 6.0, 10.0), vec3(-5.0, -3.0, 0.0));
        let floor = shapes::deck(30.0).translated_by(Vec3::Y * -6.0);
        let steep = shapes::grid(80, 0.1, |x, _| if x > 0.01 { -6.0 } else { 0.0 }).to_mesh();
        for cliff in [shapes::merged(block.clone(), floor), block, steep] {
            let mut stage = on(cliff);
            let at = Transform::from_xyz(-0.2, 0.0, 0.0);
            let tree = place(&mut stage, planted.with_percent(50.0), trunk(0.5, height), at);
            stage.assert_pose(tree, 0.0, 0.0);
        }
    }
}

#[test]
fn a_planted_beam_along_a_contour_has_its_downhill_edge_on_the_ground() {
    let (mut stage, beam) =
        (Stage::with_slope(25.0), art::block(vec3(0.6, 0.6, 6.0), Vec3::Y * 0.3));
    let beam = place(&mut stage, AlignToNormal::prop(30.0).planted(), beam, default());
    assert_near(gap_under_base(&mut stage, beam), 0.0, 1e-4);
    assert_near(stage.tilt_degrees(beam), 7.5, 0.01);
}

#[test]
fn a_planted_fence_follows_the_ground_under_its_posts() {
    let mut stage = on(shapes::field(|x, _| -0.4 * x.abs()));
    let at = Transform::from_xyz(0.5, 0.0, 0.0);
    let fence = place(&mut stage, AlignToNormal::prop(100.0).planted(), fence(), at);
    assert_near(gap_under_base(&mut stage, fence), 0.0, 1e-3);
    assert!(least(clearances(&mut stage, fence)) > -0.08);
    assert_near(stage.tilt_degrees(fence), (0.4f32 / 3.0).atan().to_degrees(), 0.3);
}

#[test]
fn the_foot_is_on_the_ground_after_the_tilt() {
    let mut stage = on(shapes::brink());
    let at = Transform::from_xyz(0.01, 0.0, 0.0);
    let post = place(&mut stage, AlignToNormal::prop(100.0), Cuboid::new(0.5, 4.0, 0.5).into(), at);
    assert_near(stage.get::<GlobalTransform>(post).transform_point(Vec3::Y * -2.0).y, 0.0, 1e-4);
    assert_eq!((stage.position(post).x, stage.stats().rays), (0.01, 2));

    // A foot that the tilt does not move takes one ray.
    place(&mut stage, AlignToNormal::prop(100.0).with_base_radius(0.2), trunk(0.2, 4.0), at);
    assert_eq!(stage.stats().rays, 1);
}

#[test]
fn a_tree_keeps_its_roots_buried_and_sinks_only_when_they_would_show() {
    let tan = |degrees: f32| degrees.to_radians().tan();
    for (below_origin, slope, y) in [
        (0.3, 0.0, 0.0),
        (2.0, 0.0, 2.0),
        (-1.0, 0.0, -1.0),
        (0.3, 25.0, 0.0),
        (0.3, 50.0, 0.3 - 0.5 * tan(50.0)),
    ] {
        let mut stage = Stage::with_slope(slope);
        let model = trunk(0.5, 4.0).translated_by(Vec3::Y * -below_origin);
        let tree = place(&mut stage, AlignToNormal::tree(0.0), model, default());
        stage.assert_pose(tree, y, 0.0);
    }
}

#[test]
fn a_rock_that_is_turned_any_way_has_a_quarter_buried() {
    let (mut stage, mut dice) = (Stage::with_slope(0.0), Dice::new(1));
    for index in 0..20 {
        let turned = if index == 0 { roll(180.0) } else { dice.rotation() };
        let ball = Sphere::new(1.0).mesh().ico(20).unwrap();
        let rock =
            place(&mut stage, AlignToNormal::rock(60.0), ball, Transform::from_rotation(turned));
        assert_near(stage.position(rock).y, 0.5, 2e-3);
        assert!(degrees_apart(stage.rotation(rock), turned) < 0.01);
    }
}

#[test]
fn an_embed_is_a_share_of_the_scaled_height_and_the_deepest_sink_counts() {
    let mut stage = Stage::with_slope(45.0);
    let halved = stage.spawn(Transform::from_scale(Vec3::splat(0.5)));
    let prop = AlignToNormal::prop(0.0);
    for (settings, y) in [
        (prop.with_embed(0.1), -0.4),
        (prop.with_embed(0.1).planted(), -0.4),
        (prop.with_embed(0.01).planted(), -0.25),
        (prop.with_embed(0.1).with_base_radius(1.0), -1.0),
        (snapped(0.0).with_embed(0.1), -0.4),
    ] {
        let model = Mesh3d(stage.add_mesh(trunk(0.5, 2.0)));
        let stretched = Transform::from_scale(vec3(1.0, 4.0, -1.0));
        let post = stage.spawn((settings, model, stretched, ChildOf(halved)));
        stage.step(1);
        stage.assert_pose(post, y, 0.0);
    }
}

#[test]
fn what_lies_keeps_its_lean_and_touches() {
    for (slope, degrees) in [(0.0, 90.0), (0.0, 180.0), (30.0, 90.0), (30.0, 180.0), (30.0, 40.0)] {
        let (mut stage, turned) =
            (Stage::with_slope(slope), Quat::from_rotation_x(f32::to_radians(degrees)));
        let model = art::block(vec3(0.6, 1.6, 0.6), Vec3::Y * 0.8);
        let it = place(&mut stage, AlignToNormal::lying(), model, Transform::from_rotation(turned));
        assert!(degrees_apart(stage.rotation(it), roll(slope) * turned) < 0.01);
        assert_near(least(clearances(&mut stage, it)), 0.0, 1e-4);
        stage.edit(it).rotate_y(1.0);
        stage.step(1);
        assert!(
            degrees_between(stage.rotation(it) * turned.inverse() * Vec3::Y, roll(slope) * Vec3::Y)
                < 0.01
        );
        assert_near(least(clearances(&mut stage, it)), 0.0, 1e-4);
        stage.assert_all_sleep();
    }
}

#[test]
fn a_plank_bridges_a_gully_a_trench_and_a_void() {
    let banks = || {
        let bank = |x| art::block(vec3(4.0, 3.0, 8.0), vec3(x, -1.5, 0.0));
        shapes::merged(bank(-2.7), bank(2.7))
    };
    let trench = shapes::merged(banks(), shapes::deck(20.0).translated_by(Vec3::Y * -3.0));
    for ground in [shapes::field(|x, _| 0.7 * (x.abs() - 1.0).min(0.0)), trench, banks()] {
        let mut stage = on(ground);
        let plank = Cuboid::new(5.0, 0.1, 0.4).into();
        let plank =
            place(&mut stage, AlignToNormal::lying(), plank, Transform::from_xyz(0.0, 2.0, 0.0));
        assert_near(stage.position(plank).y, 0.05, 0.03);
        assert!(stage.tilt_degrees(plank) < 0.7);
    }
}

#[test]
fn a_sleeper_wakes_when_the_ground_changes_under_its_far_end() {
    let mut stage = on(shapes::deck(40.0));
    let plank = Cuboid::new(12.0, 0.1, 0.4).into();
    let plank = place(&mut stage, AlignToNormal::lying().with_percent(0.0), plank, default());
    let crate_ = stage.ground(Cuboid::new(1.0, 0.6, 1.0), Transform::from_xyz(5.8, 0.0, 0.0));
    stage.step(1);
    stage.assert_pose(plank, 0.35, 0.0);
    stage.world().despawn(crate_);
    stage.step(1);
    stage.assert_pose(plank, 0.05, 0.0);
}

#[test]
fn a_log_on_a_rocking_deck_keeps_its_side_down() {
    let mut stage = Stage::new();
    let ship = stage.ground(shapes::deck(20.0), default());
    let (log, turned) = (Mesh3d(stage.add_mesh(Cuboid::new(0.6, 3.0, 0.6))), roll(90.0));
    let log =
        stage.spawn((AlignToNormal::lying(), log, Transform::from_rotation(turned), ChildOf(ship)));
    for degrees in [0.0, 5.0, 12.0, -12.0] {
        stage.edit(ship).rotation = roll(degrees);
        stage.step(1);
        assert!(degrees_apart(stage.rotation(log), turned) < 0.01);
        assert_near(stage.get::<Transform>(log).translation.y, 0.3, 1e-3);
    }
}

#[test]
fn a_log_lies_all_the_way_round_a_planet() {
    let mut stage = Stage::new();
    let planet = stage.ground(Sphere::new(30.0).mesh().ico(60).unwrap(), default());
    let settings = AlignToNormal::lying().with_up(AlignUp::AwayFrom(planet));
    let at = Transform::from_xyz(0.0, 31.0, 0.0)
        .with_rotation(Quat::from_rotation_x(90f32.to_radians()));
    let log = place(&mut stage, settings, Cuboid::new(0.6, 3.0, 0.6).into(), at);
    for _ in 0..70 {
        let onward = roll(5.0) * stage.position(log);
        stage.edit(log).translation = onward;
        stage.step(1);
        assert_near(stage.position(log).length(), 30.3, 0.02);
        assert!(degrees_between(stage.forward(log), stage.position(log)) < 1.0);
    }
}

#[test]
fn in_2d_a_rock_turns_about_z_only() {
    let mut stage = Stage::new();
    let hill = GroundPolyline::new([vec2(-200.0, -100.0), Vec2::ZERO, vec2(200.0, 20.0)]);
    stage.spawn((hill, AlignSurface::default()));
    let flat = Mesh2d(stage.add_mesh(Rectangle::new(40.0, 16.0)));
    let solid = Mesh3d(stage.add_mesh(art::tree().scaled_by(Vec3::splat(8.0))));
    let settings = AlignToNormal::lying().with_step_height(8.0);
    let at = Transform::from_xyz(-80.0, 0.0, 3.0).with_rotation(roll(180.0));
    let flat = stage.spawn((settings, flat, at));
    let solid = stage.spawn((settings, solid, at.with_translation(Vec3::Z * 3.0)));
    stage.step(1);
    stage.assert_pose(flat, -40.0 + 8.0 * 1.25f32.sqrt(), 180.0 - 0.5f32.atan().to_degrees());
    for it in [flat, solid] {
        assert!(stage.rotation(it).xyz().xy().length() < 1e-6 && stage.position(it).z == 3.0);
    }
}

#[test]
fn an_item_falls_until_its_underside_lands() {
    let mut stage = Stage::with_slope(0.0);
    let settings = AlignToNormal::lying().with_snap_mode(SnapMode::Floor);
    let at = Transform::from_xyz(0.0, 1.05, 0.0).with_rotation(roll(90.0));
    let item = place(&mut stage, settings, Cuboid::new(0.6, 3.0, 0.6).into(), at);
    for height in [0.85, 0.65, 0.45, 0.3, 0.3] {
        stage.edit(item).translation.y -= 0.2;
        stage.step(1);
        stage.assert_pose(item, height, 90.0);
    }
    assert!(stage.hit(item).is_some());
}

#[test]
fn a_model_that_is_flat_empty_or_not_finite_stands_as_a_prop_does() {
    let broken = shapes::triangles(vec![Vec3::NAN, Vec3::X, Vec3::INFINITY], 0..3);
    for model in [shapes::deck(1.0), shapes::triangles(Vec::new(), 0..0), broken] {
        for settings in
            [AlignToNormal::tree(100.0), AlignToNormal::rock(100.0), AlignToNormal::lying()]
        {
            let mut stage = Stage::with_slope(30.0);
            let it = place(&mut stage, settings, model.clone(), Transform::from_xyz(0.0, 3.0, 0.0));
            stage.assert_pose(it, 0.0, 30.0);
            assert_eq!(stage.warnings(), [""; 0]);
        }
    }
}

#[test]
fn a_setting_that_needs_a_snap_says_so_once() {
    let tilted = AlignToNormal::from_percent(30.0);
    for (settings, field) in [
        (tilted.planted(), "planted"),
        (tilted.with_embed(0.1), "embed"),
        (tilted.with_foot(Foot::Model), "foot"),
        (tilted.with_base_radius(1.0), "base_radius"),
        (tilted.with_support(Support::Below), "support"),
        (tilted.with_snap_mode(SnapMode::Floor), "snap_mode"),
        (tilted.with_step_easing(0.1), "step_easing"),
    ] {
        let mut stage = Stage::with_slope(30.0);
        let props = [(); 3].map(|()| stage.spawn_at(settings, 0.0, 2.0, 0.0));
        stage.step(2);
        stage.settings(props[0]).set_changed();
        stage.step(2);
        stage.assert_warned_once(&[field, "with_snap"]);
        stage.assert_pose(props[0], 2.0, 9.0);
    }
}

/// A box, a ball, a cylinder or a cone, stretched and sheared, whose longest side is about 2.
pub fn random_convex(dice: &mut Dice) -> Mesh {
    let mut mesh: Mesh = match dice.0.u32(..4) {
        0 => Cuboid::from_length(1.6).into(),
        1 => Sphere::new(1.0).mesh().ico(dice.0.u32(..6)).unwrap(),
        2 => Cylinder::new(1.0, 2.0).mesh().resolution(dice.0.u32(3..20)).segments(4).build(),
        _ => Cone::new(1.0, 2.0).into(),
    };
    let scale = vec3(1.0, dice.between(0.2, 1.0), dice.between(0.2, 1.0));
    let (shear, origin) = (dice.between(-0.2, 0.2), dice.within(Vec3::ONE));
    shapes::bend(&mut mesh, |it| (it + Vec3::X * it.y * shear) * scale + origin);
    mesh
}

#[test]
fn random_convex_models_sit_on_random_bumps() {
    const LENGTH: f32 = 2.0;

    let (mut gaps, mut touches) = (Vec::new(), Vec::new());
    for seed in 0..10 {
        let (mut stage, mut dice) = (Stage::new(), Dice::new(seed));
        let (bumps, tipped) = (
            shapes::bumps(LENGTH, &mut dice),
            Transform::from_rotation(roll(dice.between(0.0, 25.0))),
        );
        match seed % 2 {
            0 => stage.ground(bumps.to_mesh(), tipped),
            _ => stage.spawn((bumps, tipped, AlignSurface::default())),
        };
        for _ in 0..20 {
            let (model, percent) = (random_convex(&mut dice), dice.between(0.0, 100.0));
            let at = Transform::from_translation(dice.within(Vec3::splat(4.0)));
            let turned = at.with_rotation(dice.rotation());
            let upright = at.with_rotation(yaw(dice.between(0.0, 360.0)));

            let tree = place(&mut stage, AlignToNormal::tree(percent), model.clone(), upright);
            gaps.push(gap_under_base(&mut stage, tree) / LENGTH);
            let log = place(
                &mut stage,
                AlignToNormal::lying().with_percent(percent),
                model.clone(),
                turned,
            );
            touches.push(least(clearances(&mut stage, log)) / LENGTH);

            let heights = shapes::positions(&mut model.clone())
                .iter()
                .map(|&it| (turned.rotation * Vec3::from(it)).y)
                .collect::<Vec<_>>();
            let quarter = 0.25 * (greatest(heights.clone()) - least(heights));
            let rock = place(&mut stage, AlignToNormal::rock(percent), model, turned);
            assert!(stage.position(rock).y <= stage.position(log).y - quarter + 1e-3);
        }
        assert_eq!(stage.warnings(), [""; 0]);
    }
    // A large face may touch a bump between its vertices, which leaves all of those a little above the ground.
    let (gap, burial, hover) = (greatest(gaps), -least(touches.clone()), greatest(touches));
    assert!(gap < 0.01 && burial < 0.01 && hover < 0.02, "{gap} {burial} {hover}");
}
