//! Props that have models.

use bevy::{prelude::*, world_serialization::WorldSerializationPlugin};
use bevy_align::prelude::*;

use crate::{
    measure::{Target::*, *},
    scene::{Crowd::Still, Method, Plan},
};

/// A trunk and three boughs in turned nodes, with 5,000 vertices in all.
fn tree(world: &mut World) -> Handle<WorldAsset> {
    let mut tree = World::new();
    let root = tree.spawn(Transform::IDENTITY).id();
    let trunk = Cylinder::new(0.3, 4.0).mesh().resolution(32).segments(16).build();
    tree.spawn((Mesh3d(world.add_asset(trunk)), Transform::from_xyz(0.0, 1.5, 0.0), ChildOf(root)));
    for angle in [0.0, 1.0, 2.0] {
        let place =
            Transform::from_xyz(angle, 4.0, 0.0).with_rotation(Quat::from_rotation_z(angle));
        tree.spawn((
            Mesh3d(world.add_asset(Sphere::new(1.5).mesh().uv(40, 35))),
            place,
            ChildOf(root),
        ));
    }
    world.add_asset(WorldAsset::new(tree))
}

/// From the spawn to the end of the first frame.
pub fn spawning() {
    const PROPS: usize = 10_000;

    let plan = Plan { crowd: Still, entities: 0, ..default() };
    let [measured, plain] = race(3, |contestant| {
        let mut scene = plan.build_with(Method::Plugin, WorldSerializationPlugin);
        let app = &mut scene.app;
        app.register_type::<Transform>()
            .register_type::<GlobalTransform>()
            .register_type::<TransformTreeChanged>();
        app.register_type::<Mesh3d>().register_type::<ChildOf>().register_type::<Children>();
        let model = WorldAssetRoot(tree(app.world_mut()));
        let settings = AlignToNormal::prop(0.0).with_foot([Foot::Model, Foot::Origin][contestant]);
        let mut dice = fastrand::Rng::with_seed(1);
        // The first prop has the ground indexed, which is not what is timed.
        app.world_mut().spawn((settings, plan.start(&mut dice).0));
        (0..3).for_each(|_| app.update());
        let mut props = Vec::new();
        let time = time(|| {
            let all = (0..PROPS).map(|_| (settings, model.clone(), plan.start(&mut dice).0));
            props.extend(app.world_mut().spawn_batch(all));
            app.update();
        });
        let prop = app.world().entity(props[0]);
        let ground = prop.get::<GroundContact>().unwrap().hit().unwrap().point.y;
        let height = prop.get::<Transform>().unwrap().translation.y - ground;
        assert!(prop.contains::<Children>() && (height - [0.5, 0.0][contestant]).abs() < 1e-3);
        time
    });
    report_cost(
        "Spawning 10,000 props with `Foot::Model`, against `Origin`",
        measured,
        plain,
        AtMost(1.3),
    );
}
