//! What the plugin adds to the heap.

use bevy::{ecs::system::RunSystemOnce, prelude::*};
use bevy_align::prelude::*;

use crate::{
    measure::{Target::*, *},
    peer,
    scene::{ENTITIES, Method::*, Scene, *},
};

/// A scene after a few frames, and the bytes that it holds beyond one with no alignment.
pub fn weigh(plan: &Plan) -> (Scene, f64) {
    let weigh = |method| {
        let before = heap();
        let scene = plan.build(method).after(4);
        (heap() - before, scene)
    };
    let ((unaligned, _), (bytes, scene)) = (weigh(Unaligned), weigh(Plugin));
    (scene, bytes - unaligned)
}

pub fn triangle_count(mesh: &Mesh) -> f64 {
    (mesh.indices().unwrap().len() / 3) as f64
}

/// Builds the BVH, which vertical lines have no use for.
fn cast_slanted(scene: &mut Scene) {
    let slanted = Ray3d::new(vec3(9.0, 50.0, 9.0), Dir3::from_xyz(1.0, -1.0, 1.0).unwrap());
    let cast = move |ground: GroundQuery| assert!(ground.cast(slanted, f32::INFINITY).is_some());
    scene.app.world_mut().run_system_once(cast).unwrap();
}

pub fn sizes() {
    let plan = Plan { entities: 100, ..default() };
    let triangles = triangle_count(&plan.meshes[0]);
    let report_index = |work, bytes: f64, target| {
        report(work, format!("{:.1} MB", bytes / 1e6), bytes / triangles, "B a triangle", target);
    };
    let flat = plan.meshes[0].clone().with_duplicated_vertices().with_computed_flat_normals();
    let smooth = plan.meshes[0].clone().with_computed_smooth_normals();
    for (work, mesh) in
        [("The index of a mesh with normals", smooth), ("The same, flat-shaded", flat)]
    {
        let (mut scene, index) = weigh(&Plan { meshes: vec![mesh], ..plan.clone() });
        let ready = heap();
        cast_slanted(&mut scene);
        report_index(work, index + heap() - ready, AtMost(64.0));
    }
    let (_, index) = weigh(&plan);

    let before = heap();
    let _kept = peer::index(&plan.meshes[0]);
    report_index("parry's `TriMesh`", heap() - before, Open);

    let (mut crowd, all) = weigh(&Plan::default());
    let each = (all - index) / (ENTITIES - plan.entities) as f64;
    report("Entities", format!("{:.1} MB", (all - index) / 1e6), each, "B each", AtMost(320.0));

    let count = |scene: &mut Scene| {
        let before = allocations();
        scene.frame();
        (allocations() - before) as f64
    };
    let (ours, none) = (count(&mut crowd), count(&mut Plan::default().build(Unaligned).after(4)));
    let measured = format!("{ours} against {none} with no alignment");
    report("Allocations in a frame of walkers", measured, ours - none, "more", Open);
}
