//! A herd of animated animals with four legs each, beside a plain solver on parry's rays.

use std::{env, process::Command};

use bevy::{app::AnimationSystems, prelude::*};
use bevy_align::prelude::*;

use crate::{
    game::SPEED,
    measure::{Target::*, *},
    peer,
    puppets::{PuppetAssets, puppet::Puppet},
    scene::{Crowd::*, Method, Plan, Scene, THREADS, race_frames},
};

const ANIMALS: usize = 1000;
/// The hounds are of such a size that they trot at the pace of the other crowds.
const SIZE: f32 = 1.5;

/// What puts the feet on the ground.
#[derive(Clone, Copy, PartialEq)]
enum Feet {
    /// `GroundLegs`, with this weight.
    Plugin(f32),
    Peer,
    AsAnimated,
    /// The app has no `AlignPlugin` at all.
    Unaligned,
}

/// On one of the peer's animals.
#[derive(Component, Default)]
struct PeerLegs {
    /// The path of joints from the animal to each foot. The last three are its hip, its knee and its foot.
    paths: Vec<Vec<Entity>>,
    /// What has been worked out: the drop of its pelvis, and new rotations.
    drop: f32,
    rotations: Vec<(Entity, Quat)>,
}

/// How many rays the peer casts for each foot. It has as many as the plugin, on average.
#[derive(Resource)]
struct RaysPerFoot(f32);

/// The law of cosines on two bones, with the mean of some rays along the sole. It eases nothing.
fn solve_legs(
    terrain: Res<peer::Terrain>,
    rays_per_foot: Res<RaysPerFoot>,
    mut animals: Query<(Entity, &Transform, &mut PeerLegs)>,
    joints: Query<&Transform>,
) {
    animals.par_iter_mut().for_each(|(entity, root, mut animal)| {
        let PeerLegs { paths, drop, rotations } = &mut *animal;
        let mut legs = [([*root; 4], 0.0, Vec3::Y); 4];
        for (index, (path, (places, rise, normal))) in paths.iter().zip(&mut legs).enumerate() {
            for &joint in path {
                *places =
                    [places[1], places[2], places[3], places[3] * *joints.get(joint).unwrap()];
            }
            let dither = ((4 * entity.index_u32() as usize + index) as f32 * 0.618).fract();
            let count = (rays_per_foot.0 + dither) as usize;
            let ankle = places[3].translation;
            let floor = ankle - root.up() * (ankle - root.translation).dot(*root.up());
            let along_sole =
                (0..count).map(|ray| floor + root.forward() * 0.04 * (ray as f32 - 1.0));
            for (point, face) in along_sole.filter_map(|point| {
                let (hit, face) = peer::cast_down(terrain.index(), point)?;
                Some((hit - point, face))
            }) {
                *rise += point.y / count as f32;
                *normal += face;
            }
        }
        *drop = legs.iter().map(|&(_, rise, _)| rise).fold(0.0, f32::min);
        rotations.clear();
        for (path, ([parent, hip, knee, foot], rise, normal)) in paths.iter().zip(legs) {
            let thigh = knee.translation - hip.translation;
            let shin = foot.translation - knee.translation;
            let goal = thigh + shin + Vec3::Y * (rise - *drop);
            let cosine = (goal.length_squared() - thigh.length_squared() - shin.length_squared())
                / (2.0 * thigh.length() * shin.length());
            let angle = cosine.clamp(-1.0, 1.0).acos() - thigh.angle_between(shin);
            let fold = Quat::from_axis_angle(thigh.cross(shin).normalize_or(Vec3::X), angle);
            let swing =
                Quat::from_rotation_arc((thigh + fold * shin).normalize(), goal.normalize());
            let tilt = Quat::from_rotation_arc(*root.up(), normal.normalize());
            let turned = [
                parent.rotation,
                swing * hip.rotation,
                swing * fold * knee.rotation,
                tilt * foot.rotation,
            ];
            for (&joint, pair) in path[path.len() - 3..].iter().zip(turned.windows(2)) {
                rotations.push((joint, pair[0].inverse() * pair[1]));
            }
        }
    });
}

fn write_legs(animals: Query<&PeerLegs>, mut joints: Query<&mut Transform>) {
    for animal in &animals {
        // The pelvis is keyed by the clip, so the drop does not add up.
        joints.get_mut(animal.paths[0][2]).unwrap().translation.y += animal.drop / SIZE;
        for &(joint, rotation) in &animal.rotations {
            joints.get_mut(joint).unwrap().rotation = rotation;
        }
    }
}

fn path_to(world: &World, animal: Entity, joint: Entity) -> Vec<Entity> {
    let parent_of = |&child: &Entity| Some(world.get::<ChildOf>(child)?.parent());
    let mut path: Vec<_> =
        core::iter::successors(Some(joint), parent_of).take_while(|&node| node != animal).collect();
    path.reverse();
    path
}

/// The plugin aligns the bodies of all herds, so that they differ in their legs alone.
fn herd(feet: Feet, is_walking: bool) -> Scene {
    let options = |_| AlignToNormal::animal();
    let crowd = if is_walking { Walkers } else { Still };
    let method = if feet == Feet::Unaligned { Method::Unaligned } else { Method::Plugin };
    let mut scene =
        Plan { entities: ANIMALS, crowd, options, ..default() }.build_with(method, AnimationPlugin);
    let world = scene.app.world_mut();
    let assets = PuppetAssets::new(Puppet::hound(), world);
    let gait = assets.puppet.gait;
    let mut armatures = Vec::new();
    for &animal in &scene.props {
        let armature = assets.spawn(animal, world).armature;
        let facing_forward = Transform::from_scale(Vec3::splat(SIZE)).looking_to(Vec3::Z, Vec3::Y);
        world.entity_mut(armature).insert(facing_forward);
        armatures.push(armature);
        match feet {
            Feet::Plugin(weight) => {
                _ = world.entity_mut(animal).insert(GroundLegs::default().with_weight(weight))
            }
            Feet::Peer => _ = world.entity_mut(animal).insert(PeerLegs::default()),
            Feet::AsAnimated | Feet::Unaligned => {}
        }
    }
    scene = scene.after(2);

    let world = scene.app.world_mut();
    let mut paws = world.query::<(Entity, &Name)>();
    let paws: Vec<_> =
        paws.iter(world).filter(|(_, name)| name.contains("paw")).map(|(paw, _)| paw).collect();
    for paw in paws {
        let top = path_to(world, Entity::PLACEHOLDER, paw)[0];
        let path = path_to(world, top, paw);
        if let Some(mut animal) = world.get_mut::<PeerLegs>(top) {
            animal.paths.push(path);
        }
    }
    let pace = 60.0 * SPEED / (SIZE * gait.speed());
    for (index, &armature) in armatures.iter().enumerate().filter(|_| is_walking) {
        let mut player = world.get_mut::<AnimationPlayer>(armature).unwrap();
        player
            .play(assets.walk)
            .repeat()
            .set_speed(pace)
            .seek_to(gait.seconds * index as f32 / ANIMALS as f32);
    }
    scene.after(30)
}

fn rays(scene: &Scene) -> usize {
    scene.app.world().resource::<AlignStats>().rays
}

fn with_peer(mut scene: Scene, rays_per_foot: f32) -> Scene {
    let systems = (peer::rebuild.run_if(run_once), solve_legs, write_legs).chain();
    scene
        .app
        .init_resource::<peer::Terrain>()
        .insert_resource(RaysPerFoot(rays_per_foot))
        .add_systems(
            PostUpdate,
            systems
                .after(AnimationSystems)
                .after(AlignSystems::Align)
                .before(TransformSystems::Propagate),
        );
    scene
}

/// Panics unless nine in ten paws are where the peer has them, to a share of the way that they were moved.
fn assert_paws_agree(scenes: &mut [Scene; 5]) {
    let [ours, peer, animated, ..] = scenes.each_mut().map(|scene| {
        let world = scene.app.world_mut();
        let mut joints = world.query::<(Entity, &Name, &GlobalTransform)>();
        let paws = joints.iter(world).filter(|(_, name, _)| name.contains("paw"));
        let mut heights: Vec<_> =
            paws.map(|(paw, _, place)| (paw.index_u32(), place.translation().y)).collect();
        heights.sort_by_key(|&(index, _)| index);
        heights
    });
    let usual_gap = |others: &[(u32, f32)]| {
        let mut gaps: Vec<_> =
            ours.iter().zip(others).map(|(one, other)| (one.1 - other.1).abs()).collect();
        gaps.sort_by(f32::total_cmp);
        gaps[gaps.len() * 9 / 10]
    };
    let [to_peer, to_clip] = [usual_gap(&peer), usual_gap(&animated)];
    assert!(
        to_peer < 0.3 * to_clip,
        "paws are {to_peer} from the peer's, and {to_clip} from the clip's"
    );
}

pub fn herds() {
    let [ours, animated, unweighted] =
        [Feet::Plugin(1.0), Feet::AsAnimated, Feet::Plugin(0.0)].map(|feet| herd(feet, true));
    let rays_per_foot = (rays(&ours) - rays(&animated)) as f32 / (4 * ANIMALS) as f32;
    let mut scenes = [
        ours,
        with_peer(herd(Feet::Peer, true), rays_per_foot),
        animated,
        unweighted,
        herd(Feet::Unaligned, true),
    ];
    let [ours, peer, animated, unweighted, unaligned] = race_frames(&mut scenes, 12);
    assert_paws_agree(&mut scenes);
    let work = format!(
        "1,000 animated animals with four legs, against a plain solver with {rays_per_foot:.1} rays a foot"
    );
    report_speed(&work, ours, peer, AtLeast(1.0));
    report_cost("The same, against no `GroundLegs`", ours, animated, Open);
    report_cost(
        "The same, against the frame that only animates them",
        ours,
        unaligned,
        AtMost(2.0),
    );
    report_cost("The same with a weight of 0, against no `GroundLegs`", unweighted, animated, Open);

    if env::var(THREADS).is_err() {
        let mut child = Command::new(env::current_exe().unwrap());
        println!("On two compute threads:");
        assert!(child.arg("legs").env(THREADS, "2").status().unwrap().success());
    }
}

pub fn resting_herds() {
    let [ours, plain] =
        race_frames(&mut [Feet::Plugin(1.0), Feet::AsAnimated].map(|feet| herd(feet, false)), 100);
    report_cost(
        "1,000 animals that play no clip, against the same with no `GroundLegs`",
        ours,
        plain,
        Open,
    );
}
