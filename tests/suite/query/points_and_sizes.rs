//! `ground_under` and `ModelQuery`.

use approx::assert_abs_diff_eq;
use bevy::{ecs::system::RunSystemOnce, prelude::*};
use bevy_align::prelude::*;

use crate::support::{art, data, shapes, stage::*};

fn ground_under(stage: &mut Stage, point: Vec3) -> Result<GroundHit, GroundMiss> {
    stage.world().run_system_once(move |ground: GroundQuery| ground.ground_under(point)).unwrap()
}

fn size_of(stage: &mut Stage, entity: Entity) -> Option<ModelSize> {
    stage.world().run_system_once(move |models: ModelQuery| models.size(entity)).unwrap()
}

#[test]
fn the_ground_under_a_point_is_what_a_default_entity_stands_on() {
    let mut stage = Stage::new();
    assert_eq!(ground_under(&mut stage, Vec3::ZERO), Err(GroundMiss::NoSurface));
    let mut dice = Dice::new(1);
    stage.ground(shapes::rough(16, &mut dice), default());
    stage.ground(shapes::spiral(), Transform::from_xyz(0.0, 3.0, 0.0));
    let points = [(); 300].map(|()| dice.within(vec3(10.0, 7.0, 10.0)));
    let entities = points
        .map(|point| stage.spawn((AlignToNormal::default(), Transform::from_translation(point))));
    stage.step(1);
    for (point, entity) in points.into_iter().zip(entities) {
        let found = ground_under(&mut stage, point);
        assert_eq!(found.err(), stage.miss(entity));
        if let (Ok(found), Some(right)) = (found, stage.hit(entity)) {
            assert_eq!(found.surface, right.surface);
            assert_abs_diff_eq!(found.point, right.point, epsilon = 1e-4);
            assert_abs_diff_eq!(
                found.normal.extend(found.slope),
                right.normal.extend(right.slope),
                epsilon = 1e-4
            );
        }
    }
    assert_eq!(ground_under(&mut stage, Vec3::NAN), Err(GroundMiss::Invalid));
}

#[test]
fn a_model_has_its_size_once_all_of_it_has_loaded() {
    let mut stage = Stage::with_slope(30.0);
    let place = Transform::from_rotation(yaw(40.0)).with_scale(Vec3::splat(3.0));
    let hut = stage.spawn((AlignToNormal::prop(50.0), place));
    stage.step(1);
    assert_eq!(size_of(&mut stage, hut), None);

    let walls = Mesh3d(stage.add_mesh(art::block(vec3(2.0, 3.0, 4.0), Vec3::ZERO)));
    stage.spawn((walls, Transform::from_xyz(1.0, 2.0, -1.0), ChildOf(hut)));
    let roof = stage.world().resource::<Assets<Mesh>>().reserve_handle();
    stage.spawn((Mesh3d(roof.clone()), ChildOf(hut)));
    stage.step(1);
    assert_eq!(size_of(&mut stage, hut), None);

    let wide_roof = art::block(vec3(9.0, 1.0, 9.0), Vec3::Y * 4.0);
    stage.world().resource_mut::<Assets<Mesh>>().insert(&roof, wide_roof).unwrap();
    for settings in [AlignToNormal::prop(50.0), AlignToNormal::lying(), AlignToNormal::car().once()]
    {
        stage.insert(hut, settings);
        stage.step(2);
        let size = size_of(&mut stage, hut).unwrap();
        assert_abs_diff_eq!(
            size.foot.extend(size.height),
            vec4(1.0, 0.5, -1.0, 4.0),
            epsilon = 1e-5
        );
        assert_abs_diff_eq!(
            Vec4::from((size.base.min, size.base.max)),
            vec4(0.0, -3.0, 2.0, 1.0),
            epsilon = 1e-5
        );
    }

    stage.insert(hut, AlignToNormal::from_percent(50.0));
    assert_eq!(size_of(&mut stage, hut), None);
}

#[test]
#[ignore = "needs BEVY_ALIGN_DATA"]
fn a_real_house_whose_origin_is_off_centre_has_its_foot_on_the_ground() {
    let mut stage = Stage::in_folder(&data::folder(), |_| {});
    stage.ground(shapes::slope(20.0), default());
    let stable = stage.spawn_gltf("village/stable.glb", AlignToNormal::prop(0.0));
    stage.step(2);
    let size = size_of(&mut stage, stable).unwrap();
    assert!(
        size.base.center().length() > 0.01 && size.base.size().min_element() > 0.2 * size.height
    );
    let foot = stage.get::<GlobalTransform>(stable).transform_point(size.foot);
    assert_abs_diff_eq!(ground_under(&mut stage, foot).unwrap().point, foot, epsilon = 1e-3);
}
