//! A winding road along a path, beside one that is a tenth as long.

use bevy::prelude::*;
use bevy_align::prelude::*;

use crate::{
    measure::{Target::*, *},
    scene::{Crowd::Still, Method::Plugin, Plan, Scene},
    terrain,
};

/// The cells along the valley that both roads are in.
pub const VALLEY: u32 = 2048;

struct Road {
    scene: Scene,
    entity: Entity,
}

/// The middle of the road, at this x.
fn middle_at(x: f32) -> Vec2 {
    vec2(x, 32.0 + 8.0 * (x * 0.063).sin())
}

/// It has a point at every 20 along x.
pub fn path_of(length: u32) -> DrapePath {
    DrapePath::new((0..=length).step_by(20).map(|x| {
        let middle = middle_at(10.0 + x as f32);
        vec3(middle.x, terrain::height(middle), middle.y)
    }))
}

impl Road {
    /// It is 4 wide with two kerbs.
    fn new(length: u32) -> Self {
        let plan = Plan { meshes: terrain::valley(VALLEY), entities: 0, crowd: Still, ..default() };
        let mut scene = plan.build(Plugin);
        let kerb = |z| Mesh::from(Cuboid::new(4.0, 0.3, 0.2)).translated_by(Vec3::Z * z);
        let lanes = Plane3d::default().mesh().size(4.0, 3.6).build();
        let world = scene.app.world_mut();
        let source = world.add_asset(terrain::merged([lanes, kerb(-1.9), kerb(1.9)]));
        let entity = world.spawn((Drape::new(source), path_of(length))).id();
        Self { scene: scene.after(3), entity }
    }

    fn make_again(&mut self) -> f64 {
        self.scene.app.world_mut().get_mut::<Drape>(self.entity).unwrap().offset += 1e-4;
        self.scene.frame()
    }

    /// Raises the ground under the road at this x.
    fn brush(&mut self, x: f32) -> f64 {
        const RADIUS: f32 = 4.0;

        let centre = middle_at(x);
        let world = self.scene.app.world_mut();
        for &chunk in &self.scene.grounds {
            let mesh = world.get::<Mesh3d>(chunk).unwrap().id();
            let mut meshes = world.resource_mut::<Assets<Mesh>>();
            let rise =
                |&[x, _, z]: &[f32; 3]| 0.02 * (RADIUS - centre.distance(vec2(x, z))).max(0.0);
            let positions = terrain::positions(meshes.get_mut_untracked(mesh).unwrap());
            if positions.iter().any(|position| rise(position) > 0.0) {
                for position in terrain::positions(&mut meshes.get_mut(mesh).unwrap()) {
                    position[1] += rise(position);
                }
            }
        }
        self.scene.frame()
    }
}

pub fn long_and_short() {
    let mut roads = [Road::new(2000), Road::new(200)];
    let [long, short] = race(3, |road| roads[road].make_again());
    report_cost("Making a road 2,000 long, against one 200 long", long, short, AtMost(12.0));

    let mut strokes = [0, 0];
    let [long, short] = race(12, |road| {
        strokes[road] += 1;
        roads[road].brush(20.0 + 11.0 * (strokes[road] % 16) as f32)
    });
    report_cost("A brush edit under the same roads", long, short, AtMost(1.15));
}
