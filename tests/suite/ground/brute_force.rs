//! The rule for which ground, in `f64` over every triangle, and meshes that are hard on an index.

use std::f32::consts::TAU;

use bevy::{
    ecs::entity_disabling::Disabled,
    math::{DAffine3, DVec3},
    mesh::Indices,
    prelude::*,
};
use bevy_align::prelude::*;

use crate::support::{shapes, stage::*};

/// All the ground in a world.
pub struct Soup(Vec<Face>);

struct Face {
    corners: [DVec3; 3],
    normal: DVec3,
    layers: u32,
}

/// A place on a line.
#[derive(Clone, Copy, Debug)]
pub struct Crossing {
    height: f64,
    normal: DVec3,
    /// How near it is to an edge, as a share of the triangle. Negative outside it.
    margin: f64,
}

pub fn to_world(world: &World, entity: Entity) -> DAffine3 {
    let local = world.get::<Transform>(entity).map_or(DAffine3::IDENTITY, |it| {
        DAffine3::from_scale_rotation_translation(
            it.scale.as_dvec3(),
            it.rotation.as_dquat().normalize(),
            it.translation.as_dvec3(),
        )
    });
    world.get::<ChildOf>(entity).map_or(local, |it| to_world(world, it.parent()) * local)
}

fn layers_of(world: &World, entity: Entity) -> Option<u32> {
    let inherited = || layers_of(world, world.get::<ChildOf>(entity)?.parent());
    match world.get::<AlignSurface>(entity) {
        Some(mark) => Some(mark.layers),
        None => world.get::<AlignToNormal>(entity).is_none().then(inherited)?,
    }
}

impl Soup {
    pub fn of(world: &mut World) -> Self {
        let mut faces = Vec::new();
        for (entity, mesh) in
            world.query_filtered::<(Entity, &Mesh3d), Without<Disabled>>().iter(world)
        {
            let Some((layers, mesh)) =
                layers_of(world, entity).zip(world.resource::<Assets<Mesh>>().get(mesh))
            else {
                continue;
            };
            let (to_world, mut mesh) = (to_world(world, entity), mesh.clone());
            if mesh.indices().is_none() {
                mesh.insert_indices(Indices::U32((0..mesh.count_vertices() as u32).collect()));
            }
            // Points and lines have no triangles.
            faces.extend(mesh.triangles().into_iter().flatten().filter_map(|triangle| {
                let corners @ [a, b, c] =
                    triangle.vertices.map(|it| to_world.transform_point3(it.as_dvec3()));
                let normal =
                    (b - a).cross(c - a).try_normalize()? * to_world.matrix3.determinant().signum();
                Some(Face { corners, normal, layers })
            }));
        }
        Self(faces)
    }

    pub fn bounds(&self) -> (Vec3, Vec3) {
        let corners = || self.0.iter().flat_map(|face| face.corners).map(|it| it.as_vec3());
        (corners().fold(Vec3::MAX, Vec3::min), corners().fold(Vec3::MIN, Vec3::max))
    }

    /// Möller and Trumbore's test, with near misses kept.
    fn crossings(&self, origin: DVec3, up: DVec3, layers: u32) -> impl Iterator<Item = Crossing> {
        let usable = self
            .0
            .iter()
            .filter(move |face| face.layers & layers != 0 && face.normal.dot(up).abs() > 1e-5);
        usable.filter_map(move |&Face { corners: [a, b, c], normal, .. }| {
            let (p, q) = (up.cross(c - a), (origin - a).cross(b - a));
            let scale = 1.0 / (b - a).dot(p);
            let (u, v) = ((origin - a).dot(p) * scale, up.dot(q) * scale);
            let margin = u.min(v).min(1.0 - u - v);
            (margin > -1e-3).then(|| Crossing { height: (c - a).dot(q) * scale, normal, margin })
        })
    }

    /// Checks an entity that started this frame at `origin`. Gives `false` if it is too near to an
    /// edge or to its step height for rounding not to decide.
    #[track_caller]
    pub fn agrees(
        &self,
        settings: &AlignToNormal,
        origin: DVec3,
        up: DVec3,
        depth: f64,
        hit: Option<GroundHit>,
    ) -> bool {
        let all: Vec<_> =
            self.crossings(origin, up, settings.layers).filter(|it| it.height > -depth).collect();
        let step = f64::from(settings.step_height);
        let tolerance = 2e-5
            * (origin.abs().max_element()
                + all.iter().map(|it| it.height.abs()).fold(1.0, f64::max));
        let rank = |it: &Crossing| {
            (
                it.normal.dot(up) < 0.0,
                it.height > step,
                if it.height > step { it.height } else { -it.height },
            )
        };
        let best = all.iter().min_by(|a, b| rank(a).partial_cmp(&rank(b)).unwrap());
        if all.iter().any(|it| it.margin < 1e-3 || (it.height - step).abs() < tolerance) {
            return false;
        }
        assert_eq!(hit.is_some(), best.is_some(), "{hit:?} against {best:?} at {origin}");
        if let Some((hit, best)) = hit.zip(best) {
            let error = (hit.point.as_dvec3() - origin - up * best.height).dot(best.normal).abs();
            assert!(error < tolerance, "{hit:?} against {best:?} at {origin}");
            // Two faces may lie in one place.
            let mut there = all.iter().filter(|it| (it.height - best.height).abs() < tolerance);
            let is_its_normal = |it: &Crossing| {
                radians_between(it.normal * it.normal.dot(up), hit.normal.as_dvec3()) < 1e-4
            };
            assert!(there.any(is_its_normal), "{hit:?} against {best:?} at {origin}");
        }
        true
    }

    /// As [`agrees`](Self::agrees), for `GroundQuery`.
    fn agrees_on_ray(&self, ray: Ray3d, hit: Option<GroundHit>) -> bool {
        let (origin, direction) = (ray.origin.as_dvec3(), ray.direction.as_dvec3());
        let ahead = self.crossings(origin, direction, u32::MAX).filter(|it| it.height >= 0.0);
        let first = ahead.min_by(|a, b| a.height.total_cmp(&b.height));
        if first.is_some_and(|it| it.margin < 1e-3) {
            return false;
        }
        assert_eq!(hit.is_some(), first.is_some(), "{hit:?} against {first:?} on {ray:?}");
        if let Some((hit, first)) = hit.zip(first) {
            let point = origin + direction * first.height;
            assert!(
                hit.point.as_dvec3().distance(point) < 1e-5 * (1.0 + point.length()),
                "{hit:?} against {first:?}"
            );
        }
        true
    }
}

/// Drops walkers within `bounds`, walks them, and casts rays, checking every answer.
pub fn cross_examine(
    stage: &mut Stage,
    (min, max): (Vec3, Vec3),
    count: usize,
    frames: usize,
    up: AlignUp,
) {
    let mut dice = Dice::new(7);
    let soup = Soup::of(stage.world());
    let anywhere =
        |dice: &mut Dice| min.midpoint(max) + dice.within((max - min) * 0.52 + Vec3::Y * 0.1);
    let settings = snapped(100.0).with_up(up).with_step_height((max - min).y / 20.0 + 0.1);
    let walkers: Vec<_> = (0..count)
        .map(|_| {
            (
                stage.spawn((settings, Transform::from_translation(anywhere(&mut dice)))),
                dice.within(max - min) / 500.0,
            )
        })
        .collect();
    let (mut judged, mut hits) = (0, 0);
    for _ in 0..frames {
        let starts: Vec<_> = (walkers.iter())
            .map(|&(walker, stride)| {
                stage.edit(walker).translation += stride;
                stage.edit(walker).translation.as_dvec3()
            })
            .collect();
        stage.step(1);
        for (&(walker, _), start) in walkers.iter().zip(starts) {
            let (up, depth) = match up {
                AlignUp::AwayFrom(centre) => {
                    (start - stage.position(centre).as_dvec3()).normalize_and_length()
                }
                AlignUp::Fixed(up) => (up.as_dvec3(), f64::INFINITY),
                _ => unreachable!(),
            };
            judged += usize::from(soup.agrees(&settings, start, up, depth, stage.hit(walker)));
            hits += usize::from(stage.hit(walker).is_some());
        }
    }
    assert!(
        judged > count * frames / 4 && hits > count * frames / 10,
        "{judged} judged, {hits} hits"
    );
    let rays = (0..count).map(|_| Ray3d::new(anywhere(&mut dice), dice.direction()));
    assert!(
        rays.filter(|&ray| soup.agrees_on_ray(ray, stage.cast(ray, f32::INFINITY))).count()
            > count / 2
    );
    walkers.into_iter().for_each(|(walker, _)| _ = stage.world().despawn(walker));
}

fn examine(mesh: Mesh, transform: Transform, up: impl Fn(Entity) -> AlignUp) {
    let mut stage = Stage::new();
    let ground = stage.ground(mesh, transform);
    let bounds = Soup::of(stage.world()).bounds();
    cross_examine(&mut stage, bounds, 100, 30, up(ground));
}

#[test]
fn roofs_ramps_and_overlaps_agree_under_any_transform() {
    let mut dice = Dice::new(3);
    let roofed = shapes::merged(
        shapes::rough(16, &mut dice),
        shapes::rough(7, &mut dice).translated_by(Vec3::Y * 0.4),
    );
    let z_up = Quat::from_rotation_x(TAU / 4.0);
    for mesh in [roofed.clone(), roofed.clone().with_duplicated_vertices(), shapes::spiral()] {
        examine(mesh.clone(), default(), |_| default());
        examine(mesh.clone().rotated_by(z_up), Transform::from_rotation(z_up.inverse()), |_| {
            default()
        });
        examine(
            mesh.clone(),
            Transform::from_rotation(yaw(30.0)).with_scale(vec3(-3.0, 0.5, 2.0)),
            |_| default(),
        );
        examine(mesh.clone(), Transform::from_scale(vec3(1.0, -1.0, 1.0)), |_| default());
        examine(mesh.clone(), Transform::from_rotation(roll(20.0)), |_| default());
        examine(mesh, default(), |_| AlignUp::Fixed(Dir3::NEG_X));
    }
}

#[test]
fn ragged_chunks_with_things_over_them_agree() {
    let (mut stage, mut dice) = (Stage::new(), Dice::new(5));
    for (x, z) in (0..36).map(|chunk| ((chunk % 6 * 4) as f32, (chunk / 6 * 4) as f32)) {
        stage.ground(shapes::rough(4, &mut dice), Transform::from_xyz(x, 0.0, z));
        let over = Transform::from_translation(vec3(x, 0.5, z) + dice.within(Vec3::ONE));
        let over = over.with_rotation(yaw(x * z) * roll(dice.pick(&[0.0, 10.0])));
        stage.ground(shapes::deck(dice.between(0.2, 1.5)), over);
    }
    let bounds = Soup::of(stage.world()).bounds();
    cross_examine(&mut stage, bounds, 400, 60, default());
}

#[test]
fn turned_instances_with_rocks_on_them_agree() {
    let (mut stage, mut dice) = (Stage::new(), Dice::new(6));
    let tile = Mesh3d(stage.add_mesh(shapes::rough(3, &mut dice)));
    let rock = Sphere::new(1.0).mesh().ico(1).unwrap().scaled_by(vec3(1.2, 0.5, 0.8));
    let rock = Mesh3d(stage.add_mesh(rock.translated_by(Vec3::X * 0.4)));
    for index in 0..49 {
        let at = 3.0 * vec3((index % 7) as f32, 0.0, (index / 7) as f32);
        let turn = yaw(dice.pick(&[0.0, 90.0, 180.0, 270.0]));
        stage.spawn((
            tile.clone(),
            AlignSurface::default(),
            Transform::from_translation(at).with_rotation(turn),
        ));
        // In heaps, so that some rays pass through more surfaces than a short list holds.
        let at = at.map(|it| it - it % 9.0) + dice.within(Vec3::ONE);
        let place = Transform {
            translation: at,
            rotation: dice.rotation(),
            scale: Vec3::ONE + dice.within(Vec3::splat(0.3)),
        };
        stage.spawn((rock.clone(), AlignSurface::default(), place));
    }
    let bounds = Soup::of(stage.world()).bounds();
    cross_examine(&mut stage, bounds, 200, 30, default());
}

#[test]
fn storeys_that_near_and_cross_each_other_agree() {
    let storey = |seed, height: f32, degrees| {
        shapes::rough(12, &mut Dice::new(seed))
            .rotated_by(roll(degrees))
            .translated_by(Vec3::Y * height)
    };
    let all = [storey(1, 0.0, 0.0), storey(2, 3.0, 0.0), storey(3, 4.0, 30.0), storey(4, 9.0, 0.0)];
    let mesh = all.into_iter().reduce(shapes::merged).unwrap();
    examine(mesh.clone(), default(), |_| default());
    examine(mesh.clone(), Transform::from_scale(vec3(2.0, 0.3, 1.0)), |_| default());
    examine(mesh.rotated_by(roll(180.0)), Transform::from_rotation(roll(180.0)), |_| default());
}

#[test]
fn height_fields_agree_with_their_meshes() {
    let height = |x: f32, z: f32| (1.3 * x).sin() + (0.9 * z + x).cos();
    let tilted = Transform::from_rotation(roll(10.0));
    for place in
        [default(), Transform::from_rotation(yaw(30.0)).with_scale(vec3(-3.0, 0.5, 2.0)), tilted]
    {
        let (mut stage, grid) = (Stage::new(), shapes::grid(12, 0.7, height));
        for place in [place, place.with_translation(vec3(3.0, 0.5, 1.0))] {
            // The plugin takes the height field, and brute force the mesh.
            let ground = stage.ground(grid.to_mesh(), place);
            stage.insert(ground, grid.clone());
            let bounds = Soup::of(stage.world()).bounds();
            cross_examine(&mut stage, bounds, 100, 10, default());
        }
    }
}

#[test]
fn planets_with_caves_agree() {
    let shell = Sphere::new(2.0).mesh().ico(9).unwrap().translated_by(vec3(9.0, 3.0, 2.0));
    let caves = shapes::merged(shapes::planet(10.0, 0.05), shell);
    examine(
        caves.clone(),
        Transform::from_xyz(3.0, 4.0, 5.0).with_rotation(roll(20.0)),
        AlignUp::AwayFrom,
    );
    examine(caves.translated_by(Vec3::X), default(), AlignUp::AwayFrom);
    examine(Cuboid::from_length(8.0).into(), default(), AlignUp::AwayFrom);
}

#[test]
fn awkward_meshes_agree() {
    let mut dice = Dice::new(4);
    let rim = (0..=300).map(|i| yaw(i as f32 * 0.3) * vec3(9.0, dice.between(0.0, 0.05), 0.0));
    let fan = shapes::triangles(
        [Vec3::Y].into_iter().chain(rim).collect(),
        (1..=300).flat_map(|i| [0, i, i + 1]),
    );
    examine(fan, default(), |_| default());

    let storey =
        |level| shapes::rough(4, &mut Dice::new(level)).translated_by(Vec3::Y * level as f32 * 3.0);
    examine((0..100).map(storey).reduce(shapes::merged).unwrap(), default(), |_| default());

    let island = shapes::rough(30, &mut dice);
    for other in
        [shapes::deck(1e4).translated_by(Vec3::NEG_Y), island.clone().translated_by(Vec3::X * 1e5)]
    {
        let mut stage = Stage::new();
        stage.ground(shapes::merged(island.clone(), other), default());
        cross_examine(
            &mut stage,
            (vec3(-15.0, -3.0, -15.0), vec3(15.0, 3.0, 15.0)),
            100,
            10,
            default(),
        );
    }
}
