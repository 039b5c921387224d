//! A host's up, against that of the SIMD stage.

use bevy::{ecs::system::RunSystemOnce, prelude::*};

use super::lookup::Hosts;
use crate::align::{Run, tests::vertical_of_gather_stage};
use crate::ground::{Ancestry, Ground};
use crate::settings::{AlignToNormal, AlignUp, RestRotation};
use crate::world::hierarchy::Hierarchy;

fn random_vector(random: &mut fastrand::Rng) -> Vec3 {
    vec3(random.f32(), random.f32(), random.f32()) * 2.0 - 1.0
}

/// It may be stretched or mirrored.
fn random_transform(random: &mut fastrand::Rng) -> Transform {
    let scales = [Vec3::ONE, Vec3::splat(2.5), vec3(1.0, 3.0, 0.5), vec3(-1.0, 1.0, 1.0)];
    Transform {
        translation: 20.0 * random_vector(random),
        rotation: Quat::from_scaled_axis(3.0 * random_vector(random)),
        scale: scales[random.usize(..scales.len())],
    }
}

#[test]
fn a_host_has_the_up_that_the_gather_stage_gives_it() {
    let mut random = fastrand::Rng::with_seed(1);
    let mut world = World::new();
    world.init_resource::<Ground>();
    world.init_resource::<Ancestry>();
    world.init_resource::<Run>();
    for _ in 0..500 {
        let transform = random_transform(&mut random);
        let parent = random.bool().then(|| world.spawn(random_transform(&mut random)).id());
        let is_at_centre = parent.is_none() && random.u32(..8) == 0;
        let planet =
            world.spawn(if is_at_centre { transform } else { random_transform(&mut random) }).id();
        let [fixed, tilted] = [(); 2].map(|()| Dir3::new(random_vector(&mut random)).unwrap());
        let ups = [AlignUp::Fixed(fixed), AlignUp::AwayFrom(planet), AlignUp::Cling];
        let settings = AlignToNormal::default()
            .with_up(ups[random.usize(..ups.len())])
            .with_model_up(if random.bool() { Dir3::Y } else { tilted });
        let has_rest = random.bool();
        let rest = if has_rest {
            RestRotation::new(random_transform(&mut random).rotation)
        } else {
            default()
        };

        let host = world.spawn((settings, transform, rest)).id();
        if let Some(parent) = parent {
            world.entity_mut(parent).add_child(host);
        }
        let part = world.spawn((random_transform(&mut random), ChildOf(host))).id();
        let compare = move |hosts: Hosts, hierarchy: Hierarchy| {
            let origin = hierarchy.world_transform(host).unwrap().affine.translation;
            let host = hosts.of(part).unwrap().host;
            let parent = parent.and_then(|parent| hierarchy.world_transform(parent));
            let right =
                vertical_of_gather_stage(&settings, transform, &rest, parent.as_ref(), host.centre);
            (host.vertical_at(origin), right)
        };
        let (found, right) = world.run_system_once(compare).unwrap();
        assert!(found.up.abs_diff_eq(right.up, 1e-5), "{found:?} and {right:?} for {settings:?}");
        assert!(found.depth == right.depth || (found.depth - right.depth).abs() < 1e-6);
    }
}
