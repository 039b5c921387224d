//! Meshes that are bent over the ground, against rays.

mod cost;
mod drawn;
mod kinds;
mod models;
mod paths;
mod storeys;

use core::f32::consts::FRAC_PI_2;

use approx::assert_abs_diff_eq;
use bevy::{
    camera::primitives::Aabb,
    ecs::system::RunSystemOnce,
    mesh::{PrimitiveTopology, VertexAttributeValues},
    prelude::*,
};
use bevy_align::prelude::*;

use crate::support::{data, shapes, stage::*};

fn hills(x: f32, z: f32) -> f32 {
    1.5 * (0.3 * x).sin() + (0.4 * z + 0.1 * x).cos()
}

fn ring(radius: f32) -> Mesh {
    Mesh::from(Annulus::new(radius - 0.3, radius)).rotated_by(Quat::from_rotation_x(-FRAC_PI_2))
}

fn drape(stage: &mut Stage, mesh: impl Into<Mesh>, bundle: impl Bundle) -> Entity {
    let drape = Drape::new(stage.add_mesh(mesh));
    stage.spawn((drape, bundle))
}

fn result(stage: &Stage, entity: Entity) -> Mesh {
    stage.app.world().resource::<Assets<Mesh>>().get(stage.get::<Mesh3d>(entity)).unwrap().clone()
}

/// The entities at and below a `root` that have a mesh.
fn drawn_by(stage: &Stage, root: Entity) -> Vec<Entity> {
    let children = stage.app.world().get::<Children>(root).into_iter().flatten();
    let own = stage.has::<Mesh3d>(root).then_some(root);
    own.into_iter().chain(children.flat_map(|&child| drawn_by(stage, child))).collect()
}

/// Those of all meshes at and below an entity, in world space.
fn triangles(stage: &Stage, root: Entity) -> Vec<[Vec3; 3]> {
    let mut all = Vec::new();
    for entity in drawn_by(stage, root) {
        let place = stage.get::<GlobalTransform>(entity);
        let in_world = |triangle: Triangle3d| triangle.vertices.map(|at| place.transform_point(at));
        all.extend(result(stage, entity).triangles().unwrap().map(in_world));
    }
    all
}

/// The lowest and the highest point.
fn heights(triangles: &[[Vec3; 3]]) -> [f32; 2] {
    let heights = triangles.as_flattened().iter().map(|point| point.y);
    [heights.clone().fold(f32::MAX, f32::min), heights.fold(f32::MIN, f32::max)]
}

/// Makes a change and steps once. Returns how many meshes at and below a `root` were made.
fn count_made(stage: &mut Stage, root: Entity, change: impl FnOnce(&mut Stage)) -> usize {
    let before = stage.world().increment_change_tick();
    change(stage);
    stage.step(1);
    let is_new = |&entity: &Entity| {
        let ticks = stage.app.world().entity(entity).get_change_ticks::<Aabb>();
        ticks.is_some_and(|ticks| ticks.changed.get() > before.get())
    };
    drawn_by(stage, root).into_iter().filter(is_new).count()
}

fn area_from_above(triangles: impl IntoIterator<Item = [Vec3; 3]>) -> f32 {
    triangles.into_iter().map(|[a, b, c]| (b - a).cross(c - a).y / 2.0).sum()
}

/// Each triangle is at the offset over the ground that is highest below `top`, and together they cover an `area`.
#[track_caller]
fn assert_lies_on_ground(stage: &mut Stage, entity: Entity, top: f32, area: Option<f32>) {
    let (all, mut dice) = (triangles(stage, entity), Dice::new(1));
    area.into_iter()
        .for_each(|it| assert_abs_diff_eq!(area_from_above(all.clone()), it, epsilon = 1e-3 * it));
    for &triangle @ [a, b, c] in all.iter().step_by(all.len() / 500 + 1) {
        // In a sliver, rounding can put a point over the next triangle.
        if area_from_above([triangle]) > 1e-3 * (a.distance(b) + a.distance(c)) {
            let weights = dice.within(Vec3::splat(0.45)) + 0.55;
            let point = Mat3::from_cols(a, b, c) * weights / weights.element_sum();
            let (settings, from) = (
                snapped(0.0).with_step_height(0.0),
                Transform::from_translation(point.with_y(top)),
            );
            let pose = move |ground: GroundQuery| ground.pose(&settings, from);
            let (_, hit) = stage.world().run_system_once(pose).unwrap().unwrap();
            assert_abs_diff_eq!(point.y - hit.point.y, 0.02, epsilon = 0.002);
        }
    }
}

#[test]
fn random_meshes_lie_on_random_ground() {
    for seed in 0..12 {
        let (mut stage, mut dice) = (Stage::new(), Dice::new(seed));
        let place = Transform::from_rotation(yaw(dice.between(0.0, 360.0))).with_scale(vec3(
            dice.pick(&[1.0, -1.3]),
            1.0,
            1.0,
        ));
        match seed % 3 {
            0 => stage.ground(shapes::grid(60, 0.9, hills).to_mesh(), place),
            1 => stage.spawn((shapes::grid(60, 0.9, hills), AlignSurface::default(), place)),
            _ => stage.spawn((HeightFunction::new(hills), AlignSurface::default(), place)),
        };
        let corners = (0..4).flat_map(|_| {
            let [a, b, c] = [(); 3].map(|()| dice.within(vec3(6.0, 0.0, 6.0)));
            if area_from_above([[a, b, c]]) > 0.0 { [a, b, c] } else { [a, c, b] }
        });
        let corners = Vec::from_iter(corners);
        let area = area_from_above(corners.as_chunks().0.to_vec());
        for _ in 0..seed % 4 {
            let at = Transform::from_translation(dice.within(vec3(4.0, 1.0, 4.0)))
                .with_rotation(roll(dice.between(-20.0, 20.0)));
            stage.ground(shapes::deck(3.0), at);
        }
        let at = Transform::from_translation(dice.within(vec3(5.0, 0.0, 5.0)) + Vec3::Y * 9.0)
            .with_rotation(yaw(dice.between(0.0, 360.0)));
        let entity =
            drape(&mut stage, shapes::mesh_of(PrimitiveTopology::TriangleList, corners), at);
        stage.step(1);
        assert_lies_on_ground(&mut stage, entity, 10.0, Some(area));
    }
}

#[test]
#[ignore = "needs BEVY_ALIGN_DATA"]
fn a_ring_lies_on_the_real_levels() {
    for (file, scale) in
        [("Mountains.gltf", 100.0), ("nav_test.glb", 1.0), ("character_controller_demo.glb", 1.0)]
    {
        let mut stage = Stage::in_folder(&data::folder(), |_| {});
        stage.spawn_gltf(
            &format!("terrain/{file}"),
            (AlignSurface::default(), Transform::from_scale(Vec3::splat(scale))),
        );
        let entity = drape(&mut stage, ring(5.0), Transform::from_xyz(0.0, 200.0, 0.0));
        stage.step(1);
        assert_lies_on_ground(&mut stage, entity, 200.0, None);
    }
}

#[test]
fn a_long_road_goes_over_seams_and_a_rock_and_keeps_its_attributes() {
    let mut stage = Stage::new();
    for x in (-5..=5).map(|it| 20.0 * it as f32) {
        let chunk = shapes::grid(20, 1.0, |local, z| hills(x + local, z)).to_mesh();
        stage.ground(chunk, Transform::from_xyz(x, 0.0, 0.0));
    }
    stage.ground(Sphere::new(2.0).mesh().ico(1).unwrap(), Transform::from_xyz(0.0, -0.3, 1.0));
    let road = Plane3d::default().mesh().size(200.0, 4.0).build();
    let road = road.with_inserted_attribute(Mesh::ATTRIBUTE_COLOR, vec![[0.1, 0.2, 0.3, 1.0]; 4]);
    let entity = drape(&mut stage, road, Transform::from_xyz(0.0, 5.0, 0.0));
    stage.step(1);
    assert_lies_on_ground(&mut stage, entity, 6.0, Some(800.0));

    let mut mesh = result(&stage, entity);
    let Some(VertexAttributeValues::Float32x2(uvs)) = mesh.attribute(Mesh::ATTRIBUTE_UV_0).cloned()
    else {
        panic!()
    };
    let Some(VertexAttributeValues::Float32x4(colours)) =
        mesh.attribute(Mesh::ATTRIBUTE_COLOR).cloned()
    else {
        panic!()
    };
    for ((at, uv), colour) in shapes::positions(&mut mesh).iter().zip(uvs).zip(colours) {
        assert_abs_diff_eq!(Vec2::from(uv), vec2(at[0] / 200.0, at[2] / 4.0) + 0.5, epsilon = 1e-4);
        assert_abs_diff_eq!(Vec4::from(colour), vec4(0.1, 0.2, 0.3, 1.0), epsilon = 1e-4);
    }
    let normals = mesh.attribute(Mesh::ATTRIBUTE_NORMAL).unwrap().as_float3().unwrap();
    for (triangle, first) in
        mesh.triangles().unwrap().zip(mesh.indices().unwrap().iter().step_by(3))
    {
        assert!(
            triangle.area() < 0.05
                || degrees_between(*triangle.normal().unwrap(), normals[first].into()) < 0.1
        );
    }
}

#[test]
fn a_fence_along_the_edges_of_a_crest_is_upright_and_whole() {
    let mut stage = Stage::new();
    let crest = |x: f32| -0.466 * x.abs();
    stage.spawn((shapes::grid(20, 1.0, |x, _| crest(x)), AlignSurface::default()));
    let panel = Mesh::from(Rectangle::new(2.5, 1.0)).translated_by(Vec3::Y * 0.5);
    let panels = [-2.5, 0.0, 2.5]
        .map(|x| drape(&mut stage, panel.clone(), Transform::from_xyz(x, 0.0, 0.0)));
    stage.step(1);
    for (panel, middle) in panels.into_iter().zip([-2.5, 0.0, 2.5]) {
        let all = triangles(&stage, panel);
        assert_abs_diff_eq!(
            area_from_above(all.iter().map(|it| it.map(|it| it.xzy()))).abs(),
            2.5,
            epsilon = 1e-4
        );
        for (x, y) in [(-1.25, 0.02), (-1.25, 1.02), (1.25, 0.02), (1.25, 1.02)] {
            let corner = vec3(middle + x, crest(middle + x) + y, 0.0);
            assert!(all.iter().flatten().any(|it| it.distance(corner) < 1e-4), "{corner}");
        }
    }
}

#[test]
fn the_ring_of_a_walker_that_tilts_is_on_the_walkers_ground() {
    let mut stage = Stage::with_slope(20.0);
    stage.ground(Cuboid::new(6.0, 0.4, 6.0), Transform::from_xyz(0.0, 6.0, 0.0));
    let area = area_from_above(ring(1.0).triangles().unwrap().map(|it| it.vertices));
    // The last has a part of its ring over the edge.
    for (y, z, top, share) in [(0.0, 0.0, 3.0, 1.0), (7.0, 0.0, 9.0, 1.0), (7.0, 2.9, 9.0, 0.5376)]
    {
        let walker = stage.spawn_at(AlignToNormal::prop(100.0), 0.0, y, z);
        let entity = drape(&mut stage, ring(1.0), ChildOf(walker));
        stage.step(2);
        assert_lies_on_ground(&mut stage, entity, top, Some(share * area));
        assert!(
            triangles(&stage, entity)
                .iter()
                .all(|[a, b, c]| (a.y - b.y).abs().max((a.y - c.y).abs()) < 0.5)
        );
        assert_abs_diff_eq!(
            stage.position(walker).y,
            if y > 0.0 { 6.2 } else { 0.0 },
            epsilon = 1e-4
        );
    }
}

#[test]
fn a_ring_lies_on_a_planet() {
    let mut stage = Stage::new();
    let planet = stage.ground(Sphere::new(30.0).mesh().ico(50).unwrap(), default());
    let walker =
        stage.spawn_at(snapped(100.0).with_up(AlignUp::AwayFrom(planet)), 20.0, -20.0, 9.0);
    let entity = drape(&mut stage, ring(3.0), ChildOf(walker));
    stage.step(1);
    for point in triangles(&stage, entity).into_iter().flatten() {
        assert_abs_diff_eq!(point.length(), 30.018, epsilon = 0.004);
        assert!((2.6..3.1).contains(&point.distance(stage.position(walker))));
    }
}

#[test]
fn it_is_made_again_only_for_a_change_that_concerns_it() {
    let mut stage = Stage::new();
    let source = stage.world().resource::<Assets<Mesh>>().reserve_handle();
    let root = stage.spawn((AlignSurface::default(), Transform::IDENTITY));
    let entity = stage.spawn((Drape::new(source.clone()), ChildOf(root)));
    let ground = stage.ground(shapes::grid(40, 1.0, |_, _| 0.0).to_mesh(), default());
    stage.step(3);
    assert!(!stage.has::<Mesh3d>(entity));

    let mut ids = Vec::new();
    let mut expect = |is_remade: bool, height: f32, change: &dyn Fn(&mut Stage)| {
        let tick = |it: &mut Stage| {
            it.world().entity(entity).get_ref::<Aabb>().map(|it| it.last_changed())
        };
        let before = tick(&mut stage);
        change(&mut stage);
        stage.step(1);
        let after = tick(&mut stage);
        assert_eq!(after != before, is_remade);
        assert_abs_diff_eq!(stage.get::<Aabb>(entity).max().y, height, epsilon = 1e-5);
        ids.push(stage.get::<Mesh3d>(entity).id());
        stage.step(2);
        assert_eq!(tick(&mut stage), after);
    };
    let raise = |near: fn(Vec3) -> bool| {
        move |it: &mut Stage| {
            it.edit_mesh(ground, |mesh| shapes::bend(mesh, |at| at + Vec3::Y * f32::from(near(at))))
        }
    };
    let put = |radius| {
        let source = source.clone();
        move |it: &mut Stage| {
            it.world().resource_mut::<Assets<Mesh>>().insert(&source, ring(radius)).unwrap()
        }
    };
    expect(true, 0.02, &put(2.0));
    expect(false, 0.02, &raise(|at| at.x > 10.0));
    expect(false, 0.02, &|it| it.edit(entity).set_changed());
    expect(true, 1.02, &|it| it.edit(entity).translation.x = 15.0);
    expect(true, 2.02, &raise(|at| at.x > 10.0));
    expect(true, 2.02, &put(3.0));
    expect(true, 2.5, &|it| it.insert(entity, Drape::new(source.clone()).with_offset(0.5)));
    ids.dedup();
    assert_eq!(ids.len(), 1);

    assert_eq!(
        stage.cast(Ray3d::new(vec3(17.85, 9.0, 0.0), Dir3::NEG_Y), 20.0).unwrap().surface,
        ground
    );
    stage.world().despawn(entity);
    stage.step(3);
    assert!(!stage.world().resource::<Assets<Mesh>>().contains(ids[0]));
    assert_eq!(stage.warnings(), [""; 0]);
}

#[test]
fn what_cannot_be_draped_gets_one_warning() {
    let points = shapes::mesh_of(PrimitiveTopology::PointList, vec![Vec3::ZERO, Vec3::X]);
    let vast = Plane3d::default().mesh().size(1e5, 1e5).build();
    for (mesh, x, words) in [
        (points, 0.0, "not made of triangles"),
        (vast, 0.0, "524288"),
        (ring(1.0), f32::NAN, "not finite"),
    ] {
        let mut stage = Stage::new();
        stage.spawn((HeightFunction::new(|_, _| 0.0), AlignSurface::default()));
        let entity = drape(&mut stage, mesh, Transform::from_xyz(x, 0.0, 0.0));
        for _ in 0..5 {
            stage.edit(entity).translation.z += 1.0;
            stage.step(1);
        }
        stage.assert_warned_once(&["Not draping", words]);
        assert!(!stage.has::<Mesh3d>(entity));
    }
}
