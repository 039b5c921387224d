//! Poses without entities.

use bevy::{ecs::system::RunSystemOnce, prelude::*};
use bevy_align::prelude::*;

use crate::{
    align::random_settings::random_settings,
    support::{shapes, stage::*},
};

impl Stage {
    pub fn pose(
        &mut self,
        settings: AlignToNormal,
        start: Transform,
    ) -> Result<(Transform, GroundHit), GroundMiss> {
        self.world().run_system_once(move |it: GroundQuery| it.pose(&settings, start)).unwrap()
    }

    fn pose_many(
        &mut self,
        settings: AlignToNormal,
        starts: &[Transform],
    ) -> Vec<Result<Transform, GroundMiss>> {
        let pose = move |InRef(starts): InRef<[Transform]>, it: GroundQuery| {
            it.pose_many(&settings, starts)
        };
        self.world().run_system_once_with(pose, starts).unwrap()
    }
}

#[test]
fn a_pose_is_what_an_entity_gets_in_its_first_frame() {
    let mut hits = 0;
    for seed in 0..4 {
        let (mut stage, mut dice) = (Stage::new(), Dice::new(seed));
        let turned =
            Transform::from_rotation(yaw(dice.between(0.0, 90.0)) * roll(dice.pick(&[0.0, 9.0])));
        stage.ground(shapes::rough(20, &mut dice), turned);
        let grid = shapes::grid(8, 1.0, |x, z| (x + z).sin());
        stage.spawn((grid, AlignSurface::on_layers(2), Transform::from_xyz(5.0, 2.0, 0.0)));
        // The mark is on the root, as it is for a planet that is loaded from a file.
        let ball = Mesh3d(stage.add_mesh(shapes::planet(4.0, 0.05)));
        let planet = stage.spawn((
            AlignSurface::default(),
            Transform::from_xyz(0.0, -3.0, 0.0),
            children![ball],
        ));
        stage.step(1);
        for _ in 0..150 {
            let settings = random_settings(&mut dice, planet);
            let starts = [(); 5].map(|()| Transform {
                translation: dice.within(vec3(11.0, 3.0, 11.0)),
                rotation: dice.rotation(),
                scale: dice.within(Vec3::splat(2.0)),
            });
            let many = stage.pose_many(settings, &starts);
            let entities = starts.map(|start| stage.spawn((settings, start)));
            stage.step(1);
            for ((start, entity), among_many) in starts.into_iter().zip(entities).zip(many) {
                let first_frame =
                    (stage.hit(entity).map(|hit| (*stage.get::<Transform>(entity), hit)))
                        .ok_or_else(|| stage.miss(entity).unwrap());
                assert_eq!(stage.pose(settings, start), first_frame, "{settings:?}");
                assert_eq!(among_many, first_frame.map(|it| it.0));
                hits += usize::from(among_many.is_ok());
                stage.world().despawn(entity);
            }
        }
    }
    assert!(hits > 1000, "{hits}");
}

#[test]
fn a_bad_item_is_a_miss_for_that_item_alone() {
    let mut stage = Stage::with_slope(30.0);
    stage.step(1);
    let mut starts: Vec<_> =
        (0..9000).map(|it| Transform::from_xyz(it as f32 / 1000.0, 0.0, 0.3)).collect();
    starts[3].translation.x = f32::NAN;
    starts[40].rotation = Quat::from_xyzw(0.0, 0.0, 0.0, 0.0);
    starts[5000].scale.y = f32::INFINITY;
    starts[8999].translation.z = 99.0;
    for (index, pose) in stage.pose_many(snapped(30.0), &starts).into_iter().enumerate() {
        match index {
            3 | 40 | 5000 => assert_eq!(pose, Err(GroundMiss::Invalid)),
            8999 => assert_eq!(pose, Err(GroundMiss::NothingBelow)),
            _ => assert!(
                (pose.unwrap().translation.y - starts[index].translation.x * TAN30).abs() < 1e-5
            ),
        }
    }
    let unmarked = stage.spawn(Transform::default());
    for settings in [snapped(f32::NAN), snapped(30.0).with_up(AlignUp::AwayFrom(unmarked))] {
        assert_eq!(stage.pose_many(settings, &starts[..2]), [Err(GroundMiss::Invalid); 2]);
    }
    assert_eq!(stage.warnings(), [""; 0]);
}

#[test]
fn a_ground_query_conflicts_with_no_query() {
    bevy::ecs::system::assert_is_system(
        |_: GroundQuery, _: Query<(&mut Transform, &mut AlignToNormal)>| {},
    );
    let mut stage = Stage::with_slope(30.0);
    stage.step(1);
    let preview = stage.spawn(Transform::from_xyz(2.0, 9.0, 0.0));
    let place = move |ground: GroundQuery, mut all: Query<&mut Transform>| {
        let mut transform = all.get_mut(preview).unwrap();
        *transform = ground.pose(&snapped(60.0), *transform).unwrap().0;
    };
    stage.world().run_system_once(place).unwrap();
    stage.step(1);
    stage.assert_pose(preview, 2.0 * TAN30, 18.0);
}
