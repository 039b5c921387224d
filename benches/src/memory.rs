//! What the plugin adds to the heap, and how that and its time grow.

use bevy::{ecs::system::RunSystemOnce, prelude::*};
use bevy_align::prelude::*;

use crate::{
    measure::{Target::*, *},
    peer,
    scene::{ENTITIES, Method::*, *},
    terrain,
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

pub fn sizes() {
    let plan = Plan { entities: 100, ..default() };
    let triangles = triangle_count(&plan.meshes[0]);
    let report_index = |work, bytes: f64, target| {
        report(work, format!("{:.1} MB", bytes / 1e6), bytes / triangles, "B a triangle", target);
    };
    let (mut scene, index) = weigh(&plan);
    report_index("The index, with its copy of the mesh", index, AtMost(64.0));

    let before = heap();
    let slanted = Ray3d::new(vec3(9.0, 50.0, 9.0), Dir3::from_xyz(1.0, -1.0, 1.0).unwrap());
    let cast = move |ground: GroundQuery| assert!(ground.cast(slanted, f32::INFINITY).is_some());
    scene.app.world_mut().run_system_once(cast).unwrap();
    report_index("The same, after a slanted ray", index + heap() - before, AtMost(64.0));

    let before = heap();
    let _kept = peer::index(&plan.meshes[0]);
    report_index("parry's `TriMesh`", heap() - before, Open);

    let (mut crowd, all) = weigh(&Plan::default());
    let each = (all - index) / (ENTITIES - plan.entities) as f64;
    report("Entities", format!("{:.1} MB", (all - index) / 1e6), each, "B each", AtMost(256.0));

    let count = |scene: &mut Scene| {
        let before = allocations();
        scene.frame();
        (allocations() - before) as f64
    };
    let (ours, none) = (count(&mut crowd), count(&mut Plan::default().build(Unaligned).after(4)));
    let measured = format!("{ours} against {none} with no alignment");
    report("Allocations in a frame, all moving", measured, ours - none, "more", Open);
}

pub fn tenfold() {
    let cells = 1619;
    let plan =
        Plan { meshes: vec![terrain::hills(cells)], cells, entities: 10 * ENTITIES, ..default() };
    let ((small, small_bytes), (large, large_bytes)) = (weigh(&Plan::default()), weigh(&plan));
    let unaligned = [Plan::default(), plan].map(|plan| plan.build(Unaligned).after(3));
    let [small_none, large_none] = unaligned;
    let [small, large, small_none, large_none] =
        race_frames(&mut [small, large, small_none, large_none], 6);
    report_cost("Ten times the entities and triangles", large, small, AtMost(13.0));
    report_cost("The same, with no alignment", large_none, small_none, Open);
    let measured = format!("{:.0} MB against {:.0} MB", large_bytes / 1e6, small_bytes / 1e6);
    report("The same, in memory", measured, large_bytes / small_bytes, "× as much", AtMost(11.0));
}
