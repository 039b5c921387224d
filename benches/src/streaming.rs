//! Chunks that come and go under props that stay.

use bevy::prelude::*;
use bevy_align::prelude::*;

use crate::{
    measure::{Target::*, *},
    peer,
    scene::{Crowd::*, Method::*, Scene, *},
    terrain,
};

/// Despawns a chunk, and spawns it again with a new mesh.
fn swap(scene: &mut Scene, chunk: usize, mesh: Mesh) {
    let world = scene.app.world_mut();
    let mesh = Mesh3d(world.resource_mut::<Assets<Mesh>>().add(mesh));
    let new = world.spawn((mesh, AlignSurface::default())).id();
    world.despawn(std::mem::replace(&mut scene.grounds[chunk], new));
}

/// One of the 1,024 chunks is swapped in each frame.
pub fn swaps() {
    const SWAPS: usize = 10_000;

    let plan = Plan {
        meshes: terrain::chunks(terrain::CELLS),
        crowd: Still,
        entities: 10_000,
        ..default()
    };
    let mut scene = plan.build(Plugin).after(3);
    let (mut frames, mut heaps) = (Vec::with_capacity(SWAPS), Vec::with_capacity(SWAPS));
    for chunk in (0..SWAPS).map(|it| it % plan.meshes.len()) {
        swap(&mut scene, chunk, plan.meshes[chunk].clone());
        frames.push(scene.frame());
        heaps.push(heap());
    }
    scene.assert_agrees(&plan.build(Plugin).after(1));
    let most = |heaps: &[f64]| heaps.iter().copied().fold(0.0, f64::max);
    let (early, late) = (most(&heaps[1000..3000]), most(&heaps[SWAPS - 2000..]));
    let measured = format!("{:.1} MB against {:.1} MB", late / 1e6, early / 1e6);
    report(
        "The heap after 10,000 swaps, against after 3,000",
        measured,
        late / early,
        "× as much",
        AtMost(1.01),
    );
    frames.sort_by(f64::total_cmp);
    report_cost(
        "The worst frame of those, against the median",
        frames[SWAPS - 1],
        frames[SWAPS / 2],
        Open,
    );
}

/// The frame in which a chunk of 32,768 triangles arrives under 100 props.
pub fn intake() {
    let plan = Plan {
        meshes: vec![terrain::hills(128)],
        cells: 128,
        crowd: Still,
        entities: 100,
        ..default()
    };
    let mut scene = plan.build(Plugin).after(3);
    let [ours, peer] = race(9, |contestant| match contestant {
        0 => {
            swap(&mut scene, 0, plan.meshes[0].clone());
            scene.frame()
        }
        _ => time(|| drop(peer::index(&plan.meshes[0]))),
    });
    assert_eq!(scene.app.world().resource::<AlignStats>().awake, plan.entities);
    report_speed("Taking in a chunk, against parry's build", ours, peer, AtLeast(5.0));
}
