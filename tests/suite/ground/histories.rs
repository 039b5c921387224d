//! Random histories, in which a stale cache would show as a wrong answer.

use bevy::{ecs::entity_disabling::Disabled, math::DVec3, prelude::*};
use bevy_align::prelude::*;

use crate::{
    ground::brute_force::Soup,
    support::{shapes, stage::*},
};

const AREA: Vec3 = Vec3::new(8.0, 2.5, 8.0);

pub struct History {
    pub stage: Stage,
    dice: Dice,
    props: Vec<(Entity, Vec3)>,
    grounds: Vec<Entity>,
    groups: Vec<Entity>,
}

impl History {
    pub fn new(seed: u64) -> Self {
        let (mut stage, mut dice) = (Stage::new(), Dice::new(seed));
        let grounds = vec![stage.ground(shapes::rough(14, &mut dice), default())];
        let groups = vec![
            stage.spawn(Transform::default()),
            stage.spawn(AlignSurface::on_layers(2)),
            stage.spawn(Transform::default()),
        ];
        stage.insert(groups[2], ChildOf(groups[1]));
        Self { stage, dice, props: Vec::new(), grounds, groups }
    }

    /// Walks the props, and does one other thing.
    pub fn act(&mut self) {
        let Self { stage, dice, props, grounds, groups } = self;
        for &(prop, stride) in props.iter().filter(|(_, stride)| *stride != Vec3::ZERO) {
            let mut transform = stage.edit(prop);
            transform.translation =
                (transform.translation + stride + AREA).rem_euclid(2.0 * AREA) - AREA;
        }
        let (ground, group) = (dice.pick(grounds), dice.pick(groups));
        let anything = if props.is_empty() || dice.one_in(2) { ground } else { dice.pick(props).0 };
        match dice.0.u32(..20) {
            0..=3 if props.len() < 40 => {
                let settings = AlignToNormal::default().with_layers(dice.pick(&[1, 2, 3, 3]));
                let at = dice.within(AREA);
                let stride = dice.within(vec3(0.08, 0.0, 0.08)) * dice.pick(&[0.0, 1.0]);
                props.push((stage.spawn_at(settings, at.x, at.y, at.z), stride));
            }
            4 if grounds.len() < 24 => {
                let mesh = match dice.0.u32(..3) {
                    0 => stage.get::<Mesh3d>(ground).0.clone(),
                    1 => stage.add_mesh(Cuboid::new(3.0, 0.5, 2.0)),
                    _ => stage.add_mesh(shapes::rough(3, dice)),
                };
                let place = Transform::from_translation(dice.within(AREA));
                grounds.push(stage.spawn((
                    Mesh3d(mesh),
                    AlignSurface::on_layers(dice.pick(&[1, 2])),
                    place,
                )));
            }
            5 => stage.edit(anything).translation += dice.within(Vec3::ONE),
            6 => {
                stage.edit(dice.pick(&[ground, group])).rotation =
                    yaw(dice.between(0.0, 360.0)) * roll(dice.pick(&[0.0, 0.0, 12.0]))
            }
            7 => {
                stage.edit(dice.pick(&[ground, group])).scale =
                    vec3(dice.pick(&[1.0, -1.0, 1.3]), 1.0, 1.0)
            }
            8 => stage.insert(anything, ChildOf(group)),
            9 => _ = stage.world().entity_mut(anything).remove::<ChildOf>(),
            10 if dice.one_in(2) => stage.insert(anything, Disabled),
            10 | 11 => _ = stage.world().entity_mut(anything).remove::<Disabled>(),
            12 => {
                let (centre, push) = (
                    dice.within(AREA),
                    dice.within(Vec3::splat(0.2)) * dice.pick(&[Vec3::Y, Vec3::ONE]),
                );
                stage.edit_mesh(ground, |mesh| {
                    shapes::bend(mesh, |at| {
                        if at.xz().distance(centre.xz()) < 3.0 { at + push } else { at }
                    })
                });
            }
            13 => {
                let mesh = stage.add_mesh(shapes::rough(dice.pick(&[3, 14]), dice));
                stage.insert(ground, Mesh3d(mesh));
            }
            14 if grounds != &[anything] && dice.one_in(2) => {
                grounds.retain(|&it| it != anything);
                props.retain(|it| it.0 != anything);
                stage.world().despawn(anything);
            }
            15 if dice.one_in(3) => _ = stage.world().entity_mut(ground).remove::<AlignSurface>(),
            15 => stage.insert(ground, AlignSurface::on_layers(dice.pick(&[1, 2, 3]))),
            _ => {}
        }
    }
}

#[test]
fn every_entity_has_the_ground_that_brute_force_finds() {
    let (mut judged, mut slept) = (0, 0);
    for seed in 0..12 {
        let mut history = History::new(seed);
        for _ in 0..500 {
            history.act();
            let stage = &mut history.stage;
            stage.step(1);
            slept += stage.stats().asleep;
            let soup = Soup::of(stage.world());
            for &(prop, _) in history.props.iter().filter(|it| !stage.has::<Disabled>(it.0)) {
                let origin =
                    crate::ground::brute_force::to_world(stage.app.world(), prop).translation;
                judged += usize::from(soup.agrees(
                    stage.get(prop),
                    origin,
                    DVec3::Y,
                    f64::INFINITY,
                    stage.hit(prop),
                ));
            }
        }
        assert_eq!(history.stage.warnings(), [""; 0]);
    }
    assert!(judged > 100_000 && slept > 30_000, "{judged} judged, {slept} slept");
}
