//! What a game asks the ground: faces, surveys, filtered rays, steps between surfaces, and readiness.

use approx::assert_abs_diff_eq;
use bevy::{
    asset::RenderAssetUsages,
    camera::primitives::Aabb,
    ecs::system::RunSystemOnce,
    mesh::{Indices, PrimitiveTopology::*},
    prelude::*,
};
use bevy_align::prelude::*;

use crate::support::{data, shapes, stage::*};

fn ask<T: 'static>(
    stage: &mut Stage,
    question: impl Fn(&GroundQuery) -> T + Send + Sync + 'static,
) -> T {
    stage.world().run_system_once(move |ground: GroundQuery| question(&ground)).unwrap()
}

fn face_of(stage: &mut Stage, hit: GroundHit) -> Option<GroundFace> {
    ask(stage, move |ground| ground.face(&hit))
}

fn face_under(stage: &mut Stage, x: f32, z: f32) -> GroundFace {
    let hit = stage.cast(Ray3d::new(vec3(x, 500.0, z), Dir3::NEG_Y), f32::INFINITY).unwrap();
    face_of(stage, hit).unwrap()
}

fn mesh_of(stage: &mut Stage, entity: Entity) -> Mesh {
    let id = stage.get::<Mesh3d>(entity).id();
    stage.world().resource::<Assets<Mesh>>().get(id).unwrap().clone()
}

/// Casts rays from all sides at each mesh, and compares our faces with Bevy's.
fn assert_agrees_with_bevy(stage: &mut Stage) {
    let mut all = stage.world().query::<(Entity, &Mesh3d, &GlobalTransform)>();
    let all = Vec::from_iter(all.iter(stage.world()).map(|it| (it.0, *it.2)));
    let (mut dice, mut compared, mut on_edges) = (Dice::new(1), 0, 0);
    for (entity, place) in all {
        let mesh = mesh_of(stage, entity);
        let bounds =
            Aabb::enclosing(shapes::positions(&mut mesh.clone()).iter().map(|&it| Vec3::from(it)))
                .unwrap();
        stage.insert(entity, (bounds, InheritedVisibility::VISIBLE, ViewVisibility::default()));
        stage.insert(entity, RayCastBackfaces);
        for _ in 0..200 {
            let target = place.transform_point(
                Vec3::from(bounds.center) + dice.within(bounds.half_extents.into()),
            );
            let way = if dice.one_in(3) { Dir3::NEG_Y } else { dice.direction() };
            let ray = Ray3d::new(target - way * 2.0 * place.radius_vec3a(bounds.half_extents), way);
            let theirs = move |mut caster: MeshRayCast| {
                let only = |it| it == entity;
                let settings = MeshRayCastSettings::default()
                    .with_visibility(RayCastVisibility::Any)
                    .with_filter(&only);
                caster.cast_ray(ray, &settings).first().map(|it| it.1.clone())
            };
            let Some(theirs) = stage.world().run_system_once(theirs).unwrap() else { continue };
            let hit = ask(stage, move |it| it.cast_filtered(ray, f32::INFINITY, |it| it == entity));
            let face = face_of(stage, hit.unwrap()).unwrap();
            if face.triangle() != theirs.triangle_index {
                // Faces that touch or lie in one another are both right.
                assert!(hit.unwrap().point.distance(theirs.point) < 1e-4 * theirs.distance);
                on_edges += 1;
                continue;
            }
            assert_abs_diff_eq!(
                face.barycentric().unwrap(),
                theirs.barycentric_coords,
                epsilon = 5e-3
            );
            assert_eq!(face.uv(&mesh).is_some(), theirs.uv.is_some());
            let [ours, theirs] = [face.uv(&mesh), theirs.uv].map(Option::unwrap_or_default);
            assert_abs_diff_eq!(ours, theirs, epsilon = 5e-3 * (1.0 + theirs.length()));
            compared += 1;
        }
    }
    assert!(compared > 40 && on_edges * 20 < compared, "{compared} agree, and {on_edges} do not");
}

#[test]
fn faces_are_those_of_bevys_ray_cast() {
    let ball = Sphere::new(3.0).mesh().uv(24, 16);
    let mut holed = ball.clone();
    let Some(Indices::U32(indices)) = holed.indices_mut() else { unreachable!() };
    indices.chunks_mut(3).step_by(3).for_each(|it| it[1] = it[0]);
    let turned = Transform::from_xyz(30.0, 2.0, -9.0).with_rotation(yaw(40.0) * roll(70.0));
    for mesh in
        [ball.clone(), ball.with_duplicated_vertices(), holed, Cuboid::new(9.0, 1.0, 2.0).into()]
    {
        for place in [Transform::IDENTITY, turned, turned.with_scale(vec3(-2.0, 1.0, 0.5))] {
            let mut stage = Stage::new();
            stage.ground(mesh.clone(), place);
            stage.step(1);
            assert_agrees_with_bevy(&mut stage);
        }
    }
}

#[test]
#[ignore = "needs BEVY_ALIGN_DATA"]
fn faces_of_real_levels_are_those_of_bevys_ray_cast() {
    for file in ["Mountains.gltf", "nav_test.glb", "character_controller_demo.glb"] {
        let mut stage = Stage::in_folder(&data::folder(), |_| {});
        stage.spawn_gltf(&format!("terrain/{file}"), AlignSurface::default());
        stage.step(1);
        assert_agrees_with_bevy(&mut stage);
    }
}

#[test]
fn a_strip_counts_the_triangles_that_join_it() {
    let corners = (0..8).map(|it| vec3((it / 2) as f32, 0.0, (it % 2) as f32));
    let uvs = Vec::from_iter(corners.clone().map(|it| it.xz() * 2.0));
    let strip = shapes::mesh_of(TriangleStrip, corners.collect())
        .with_inserted_attribute(Mesh::ATTRIBUTE_UV_0, uvs)
        .with_inserted_indices(Indices::U16(vec![0, 1, 2, 3, 0xffff, 4, 5, 6, 7]));
    let mut stage = Stage::new();
    stage.ground(strip.clone(), default());
    stage.step(1);
    for (x, z, number) in [(0.2, 0.3, 0), (0.9, 0.6, 1), (2.2, 0.3, 5), (2.9, 0.6, 6)] {
        let face = face_under(&mut stage, x, z);
        assert_eq!(face.triangle(), Some(number));
        assert_abs_diff_eq!(face.uv(&strip).unwrap(), vec2(x, z) * 2.0, epsilon = 1e-5);
    }
}

#[cfg(bevy_0_20)]
#[test]
fn a_compressed_mesh_gives_the_values_that_it_was_made_from() {
    let plain = Sphere::new(3.0).mesh().uv(24, 16).translated_by(Vec3::X);
    let packed =
        plain.clone().compressed_mesh(&bevy::mesh::MeshCompressionArgs::regular()).unwrap();
    let [a, b] = [plain, packed].map(|mesh| {
        let mut stage = Stage::new();
        stage.ground(mesh.clone(), default());
        stage.step(1);
        let face = face_under(&mut stage, 1.9, 1.3);
        [Mesh::ATTRIBUTE_POSITION, Mesh::ATTRIBUTE_NORMAL, Mesh::ATTRIBUTE_UV_0]
            .map(|it| face.attribute(&mesh, it).unwrap())
    });
    a.into_iter().zip(b).for_each(|(a, b)| assert_abs_diff_eq!(a, b, epsilon = 2e-3));
}

#[test]
fn a_footprint_has_the_face_under_its_middle_whether_over_a_hollow_or_in_a_crest() {
    for bend in [0.3, -0.3] {
        let mut stage = Stage::new();
        let ground = stage.ground(shapes::field(|x, _| bend * x.abs()), default());
        let car = stage.spawn_at(snapped(100.0).with_footprint(Vec2::splat(3.0)), 0.3, 0.0, 0.4);
        stage.step(1);
        let (hit, mesh) = (stage.hit(car).unwrap(), mesh_of(&mut stage, ground));
        let at =
            face_of(&mut stage, hit).unwrap().attribute(&mesh, Mesh::ATTRIBUTE_POSITION).unwrap();
        assert!((at.y - hit.point.y).abs() > 0.1);
        assert_abs_diff_eq!(at.xz(), hit.point.xz(), epsilon = 1e-4);
    }
}

#[test]
fn a_stale_hit_and_a_wrong_mesh_give_nothing() {
    let mut stage = Stage::new();
    let plane = Plane3d::default().mesh().size(8.0, 8.0).build();
    let ground = stage.ground(plane.clone(), default());
    stage.step(1);
    let hit = stage.cast(Ray3d::new(vec3(1.0, 5.0, 2.0), Dir3::NEG_Y), 9.0).unwrap();
    let face = face_of(&mut stage, hit).unwrap();
    assert!(face.uv(&plane).is_some());
    assert_eq!(face.attribute(&plane, Mesh::ATTRIBUTE_COLOR), None);
    let mut on_gpu = plane.clone();
    on_gpu.asset_usage = RenderAssetUsages::RENDER_WORLD;
    on_gpu.take_gpu_data().unwrap();
    for wrong in [
        on_gpu,
        Cuboid::default().into(),
        shapes::mesh_of(TriangleList, vec![]),
        plane.scaled_by(Vec3::splat(1.1)),
    ] {
        assert_eq!(face.uv(&wrong), None);
    }
    stage.edit(ground).translation.x = 50.0;
    stage.step(1);
    assert_eq!(face_of(&mut stage, hit), None);
    stage.world().despawn(ground);
    stage.step(1);
    assert_eq!(face_of(&mut stage, hit), None);
}

#[test]
fn grids_have_cells_and_functions_have_neither() {
    let mut stage = Stage::new();
    let heights = HeightGrid::new(5, (0..15).map(|it| (it % 4) as f32).collect(), vec2(2.0, 3.0));
    let ground =
        stage.spawn((heights, AlignSurface::default(), Transform::from_xyz(4.0, 0.0, 3.0)));
    stage.step(1);
    let face = face_under(&mut stage, 6.5, 3.5);
    assert_eq!((face.cell(), face.triangle()), (Some(uvec2(3, 1)), None));

    stage.world().despawn(ground);
    stage.spawn((HeightFunction::new(|x, _| x.sin()), AlignSurface::default()));
    stage.step(1);
    let face = face_under(&mut stage, 6.5, 3.5);
    assert_eq!((face.cell(), face.triangle(), face.barycentric()), (None, None, None));
}

#[test]
fn a_tile_is_found_from_every_side() {
    use TileShape::*;

    let mut stage = Stage::new();
    let tiles = vec![
        Solid,
        Solid,
        Empty,
        Empty,
        Slope { left: 0.0, right: 1.0 },
        Empty,
        Empty,
        Empty,
        Platform,
    ];
    stage.spawn((
        GroundTiles::new(3, tiles, Vec2::splat(16.0)),
        AlignSurface::default(),
        Transform::from_xyz(24.0, 24.0, 0.0),
    ));
    stage.step(1);
    for (from, way, tile) in [
        ([8.0, 90.0], Dir3::NEG_Y, [0, 0]),
        ([20.0, 90.0], Dir3::NEG_Y, [1, 1]),
        ([40.0, 90.0], Dir3::NEG_Y, [2, 2]),
        ([40.0, 0.0], Dir3::Y, [2, 2]),
        ([90.0, 8.0], Dir3::NEG_X, [1, 0]),
        ([8.0, -9.0], Dir3::Y, [0, 0]),
    ] {
        let hit = stage.cast(Ray3d::new(Vec2::from(from).extend(3.0), way), 200.0).unwrap();
        assert_eq!(face_of(&mut stage, hit).unwrap().cell(), Some(tile.into()), "from {from:?}");
    }
}

#[cfg(feature = "avian3d")]
#[test]
fn a_collider_has_the_triangles_of_its_mesh() {
    let mesh = Sphere::new(3.0).mesh().uv(24, 16);
    let corners = shapes::positions(&mut mesh.clone()).iter().map(|&it| it.into()).collect();
    let indices = Vec::from_iter(mesh.indices().unwrap().iter().map(|it| it as u32));
    let collider = avian3d::prelude::Collider::trimesh(corners, indices.as_chunks().0.to_vec());
    for scale in [Vec3::ONE, vec3(0.7, 1.0, 1.3), vec3(-2.0, 1.0, 1.5)] {
        let [of_mesh, of_collider] = [true, false].map(|is_mesh| {
            let mut stage = Stage::new();
            let ground = stage.spawn((AlignSurface::default(), Transform::from_scale(scale)));
            let drawn = Mesh3d(stage.add_mesh(mesh.clone()));
            match is_mesh {
                true => stage.insert(ground, drawn),
                false => stage.insert(ground, collider.clone()),
            }
            stage.step(2);
            // Avian does not mirror a collider.
            face_under(&mut stage, if is_mesh { 0.9 * scale.x.signum() } else { 0.9 }, 1.3)
        });
        assert_eq!(of_mesh.triangle(), of_collider.triangle());
        assert_abs_diff_eq!(
            of_mesh.barycentric().unwrap(),
            of_collider.barycentric().unwrap(),
            epsilon = 1e-4
        );
        if scale.x > 0.0 {
            assert_abs_diff_eq!(
                of_mesh.uv(&mesh).unwrap(),
                of_collider.uv(&mesh).unwrap(),
                epsilon = 1e-4
            );
        }
    }
}

const LAKE: f32 = -0.5;

/// As in the guide.
fn check_site(ground: &GroundQuery, spot: Transform) -> Result<Transform, &'static str> {
    let house = AlignToNormal::building(vec2(10.0, 8.0));
    match ground.survey(&house, spot).map_err(|_| "There is no ground here")? {
        site if site.coverage < 1.0 => Err("It hangs over the edge"),
        site if spot.translation.y + site.lowest < LAKE => Err("It is in the water"),
        site if site.steepest > 30f32.to_radians() => Err("The ground is too steep"),
        site if site.highest - site.lowest > 2.0 => Err("The ground is too uneven"),
        _ => Ok(ground.pose(&house, spot).map_err(|_| "There is no ground here")?.0),
    }
}

#[test]
fn the_guides_site_check_refuses_bad_sites() {
    let slab = |x: f32, top: f32| {
        Mesh::from(Cuboid::new(40.0, 1.0, 40.0)).translated_by(vec3(x, top - 0.5, 0.0))
    };
    for (ground, right) in [
        (shapes::field(|x, _| 5.0 + 0.1 * x), Ok(())),
        (shapes::field(|x, _| 9.0 - 0.839 * x.abs()), Err("The ground is too steep")),
        (slab(24.0, 0.0), Err("It hangs over the edge")),
        (shapes::merged(slab(-15.1, 12.0), slab(24.9, 0.0)), Err("The ground is too uneven")),
        (shapes::field(|x, _| 0.1 * x - 0.5), Err("It is in the water")),
        (slab(90.0, 0.0), Err("There is no ground here")),
    ] {
        let mut stage = Stage::new();
        stage.ground(ground, default());
        stage.step(1);
        assert_eq!(
            ask(&mut stage, |it| check_site(it, Transform::from_xyz(0.0, 20.0, 0.0)).map(drop)),
            right
        );
    }
}

#[test]
fn a_survey_goes_by_heading_scale_and_up() {
    let mut stage = Stage::with_slope(30.0);
    stage.ground(shapes::deck(40.0), Transform::from_xyz(0.0, 15.0, 0.0));
    stage.ground(shapes::deck(40.0), Transform::from_xyz(0.0, -15.0, 0.0));
    let planet = stage
        .ground(Sphere::new(50.0).mesh().ico(40).unwrap(), Transform::from_xyz(300.0, 0.0, 0.0));
    stage.step(1);
    let house = AlignToNormal::building(vec2(10.0, 4.0));
    let mut survey =
        |settings: AlignToNormal, at| ask(&mut stage, move |it| it.survey(&settings, at));
    for (at, half) in [
        (Transform::IDENTITY, 5.0),
        (Transform::from_rotation(roll(20.0) * yaw(90.0)), 2.0),
        (Transform::from_scale(Vec3::splat(-0.5)), 2.5),
    ] {
        let site = survey(house, at).unwrap();
        let found = vec4(site.lowest, site.highest, site.steepest.to_degrees(), site.coverage);
        assert_abs_diff_eq!(found, vec4(-half * TAN30, half * TAN30, 30.0, 1.0), epsilon = 1e-2);
    }
    let site =
        survey(house.with_up(AlignUp::AwayFrom(planet)), Transform::from_xyz(351.0, 0.0, 0.0))
            .unwrap();
    assert_abs_diff_eq!(vec2(site.lowest, site.highest), vec2(-1.29, -1.0), epsilon = 0.02);

    assert_eq!(survey(house.with_footprint(Vec2::ZERO), default()), Err(GroundMiss::Invalid));
    assert_eq!(survey(house, Transform::from_scale(Vec3::ZERO)), Err(GroundMiss::Invalid));
    assert_eq!(survey(house, Transform::from_translation(Vec3::NAN)), Err(GroundMiss::Invalid));
    assert_eq!(survey(house.with_layers(1 << 9), default()), Err(GroundMiss::OtherLayer));
}

#[test]
fn a_step_onto_another_surface_is_one_event() {
    #[derive(Resource, Default)]
    struct Steps(Vec<[Entity; 3]>);

    let mut stage = Stage::with(|app| {
        app.init_resource::<Steps>().add_observer(
            |it: On<SurfaceChanged>, mut steps: ResMut<Steps>| {
                steps.0.push([it.entity, it.from, it.to]);
            },
        );
    });
    let [grass, road, _island] =
        [0.0, 4.0, 10.0].map(|x| stage.ground(shapes::deck(4.0), Transform::from_xyz(x, 0.0, 0.0)));
    let walker = stage.spawn(snapped(100.0));
    for _ in 0..36 {
        stage.edit(walker).translation.x += 0.3;
        stage.step(1);
    }
    assert!(stage.hit(walker).is_some());
    assert_eq!(stage.world().resource::<Steps>().0, [[walker, grass, road]]);
}

/// In each `Update`: whether the ground was ready, and whether a ray at the origin found it.
#[derive(Resource, Default)]
struct Looks(Vec<(bool, bool)>);

pub fn watch_readiness(app: &mut App) {
    let look = |In(is_ready), ground: GroundQuery, mut looks: ResMut<Looks>| {
        looks.0.push((
            is_ready,
            ground.cast(Ray3d::new(Vec3::Y * 90.0, Dir3::NEG_Y), 200.0).is_some(),
        ));
    };
    app.init_resource::<Looks>().add_systems(Update, ground_is_ready.pipe(look));
}

pub fn looks(stage: &mut Stage) -> Vec<(bool, bool)> {
    let mut looks = core::mem::take(&mut stage.world().resource_mut::<Looks>().0);
    looks.dedup();
    looks
}

#[test]
fn the_first_update_sees_the_ground_of_startup() {
    let mut stage = Stage::with(|app| {
        watch_readiness(app);
        app.add_systems(Startup, |mut commands: Commands, mut meshes: ResMut<Assets<Mesh>>| {
            commands.spawn((
                AlignSurface::default(),
                Transform::IDENTITY,
                children![Mesh3d(meshes.add(shapes::deck(4.0)))],
            ));
        });
    });
    stage.step(3);
    assert_eq!(looks(&mut stage), [(true, true)]);
}

#[test]
fn ground_is_ready_when_a_late_mesh_can_be_hit_and_no_sooner() {
    let mut stage = Stage::with(watch_readiness);
    stage.step(2);
    let mesh = stage.world().resource::<Assets<Mesh>>().reserve_handle();
    stage.spawn((Mesh3d(mesh.clone()), AlignSurface::default()));
    stage.ground(shapes::mesh_of(LineList, vec![Vec3::ZERO; 2]), default());
    stage.step(5);
    stage.world().resource_mut::<Assets<Mesh>>().insert(&mesh, shapes::deck(4.0)).unwrap();
    stage.step(3);
    assert_eq!(looks(&mut stage), [(false, false), (true, true)]);
}

#[test]
fn ground_is_ready_waits_for_a_level_and_not_for_ever() {
    let assets =
        option_env!("BEVY_ALIGN_ASSETS").unwrap_or(concat!(env!("CARGO_MANIFEST_DIR"), "/assets"));
    for (file, is_hit) in [("hillside.glb", true), ("absent.glb", false)] {
        let mut stage = Stage::in_folder(assets.as_ref(), watch_readiness);
        let level =
            stage.world().resource::<AssetServer>().load(GltfAssetLabel::Scene(0).from_asset(file));
        stage.spawn((WorldAssetRoot(level), AlignSurface::default()));
        stage.step_until(|it| it.world().resource::<Looks>().0.last().is_some_and(|it| it.0));
        let looks = looks(&mut stage);
        assert_eq!(
            looks.iter().filter(|it| **it != (false, false)).collect::<Vec<_>>(),
            [&(true, is_hit)]
        );
    }
}
