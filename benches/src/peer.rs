//! Alignment as a user would write it, with parry's `TriMesh` and glam's quaternions.

use bevy::prelude::*;
use parry3d::{
    query::{Ray, RayCast},
    shape::{FeatureId, TriMesh},
};

use crate::scene::{CAR, CAR_HALF_LIFE, SHARE};

/// Rays start this far up, above all ground.
pub const SKY: f32 = 400.0;

/// The rotation that an entity would have on level ground, where the game does not assign it afresh.
/// A car keeps its last tilt here.
#[derive(Component)]
pub struct Rest(pub Quat);

#[derive(Resource, Default)]
pub struct Terrain {
    index: Option<TriMesh>,
    normals: Vec<Vec3>,
}

impl Terrain {
    pub fn index(&self) -> &TriMesh {
        self.index.as_ref().unwrap()
    }
}

pub fn index(mesh: &Mesh) -> TriMesh {
    let positions = mesh.attribute(Mesh::ATTRIBUTE_POSITION).and_then(|it| it.as_float3()).unwrap();
    let indices: Vec<_> = mesh.indices().unwrap().iter().map(|index| index as u32).collect();
    TriMesh::new(positions.iter().map(|&it| it.into()).collect(), indices.as_chunks().0.to_vec())
        .unwrap()
}

/// The point and the normal.
pub fn cast(terrain: &TriMesh, origin: Vec3, direction: Vec3) -> Option<(Vec3, Vec3)> {
    let ray = Ray::new(origin, direction);
    let hit = terrain.cast_local_ray_and_get_normal(&ray, f32::MAX, false)?;
    Some((ray.point_at(hit.time_of_impact), hit.normal))
}

pub fn cast_down(terrain: &TriMesh, at: Vec3) -> Option<(Vec3, Vec3)> {
    cast(terrain, at.with_y(SKY), Vec3::NEG_Y)
}

pub fn rebuild(
    mut terrain: ResMut<Terrain>,
    ground: Single<&Mesh3d, With<bevy_align::AlignSurface>>,
    meshes: Res<Assets<Mesh>>,
) {
    let mesh = meshes.get(*ground).unwrap();
    let normals = mesh.attribute(Mesh::ATTRIBUTE_NORMAL).and_then(|it| it.as_float3());
    terrain.normals = normals.into_iter().flatten().map(|&it| it.into()).collect();
    terrain.index = Some(index(mesh));
}

pub fn pose(transform: &mut Transform, rest: Quat, up: Vec3, (point, normal): (Vec3, Vec3)) {
    transform.rotation = rest.slerp(Quat::from_rotation_arc(up, normal) * rest, SHARE);
    transform.translation = point;
}

pub fn align_props(terrain: Res<Terrain>, mut props: Query<(&mut Transform, &Rest)>) {
    let terrain = terrain.index.as_ref().unwrap();
    props.par_iter_mut().for_each(|(mut transform, rest)| {
        if let Some(hit) = cast_down(terrain, transform.translation) {
            pose(&mut transform, rest.0, Vec3::Y, hit);
        }
    });
}

/// The game has just assigned each yaw, so that is rest.
pub fn align_walkers(terrain: Res<Terrain>, mut walkers: Query<&mut Transform, With<Rest>>) {
    let terrain = terrain.index.as_ref().unwrap();
    walkers.par_iter_mut().for_each(|mut transform| {
        if let Some(hit) = cast_down(terrain, transform.translation) {
            let rest = transform.rotation;
            pose(&mut transform, rest, Vec3::Y, hit);
        }
    });
}

/// As [`align_walkers`], where there is ground overhead.
pub fn align_from_step(terrain: Res<Terrain>, mut walkers: Query<&mut Transform, With<Rest>>) {
    let terrain = terrain.index.as_ref().unwrap();
    walkers.par_iter_mut().for_each(|mut transform| {
        if let Some(hit) = cast(terrain, transform.translation + Vec3::Y, Vec3::NEG_Y) {
            let rest = transform.rotation;
            pose(&mut transform, rest, Vec3::Y, hit);
        }
    });
}

pub fn align_smoothly(terrain: Res<Terrain>, mut walkers: Query<&mut Transform, With<Rest>>) {
    let (index, normals) = (terrain.index.as_ref().unwrap(), &terrain.normals);
    walkers.par_iter_mut().for_each(|mut transform| {
        let ray = Ray::new(transform.translation.with_y(SKY), Vec3::NEG_Y);
        if let Some(hit) = index.cast_local_ray_and_get_normal(&ray, f32::MAX, false)
            && let FeatureId::Face(face) = hit.feature
        {
            let (point, rest) = (ray.point_at(hit.time_of_impact), transform.rotation);
            let corners = index.indices()[face as usize % index.indices().len()];
            let [a, b, c] = corners.map(|it| (index.vertices()[it as usize] - point).xz());
            let [na, nb, nc] = corners.map(|it| normals[it as usize]);
            let normal = na * c.perp_dot(b) + nb * a.perp_dot(c) + nc * b.perp_dot(a);
            pose(&mut transform, rest, Vec3::Y, (point, normal.normalize()));
        }
    });
}

pub fn align_cars(
    terrain: Res<Terrain>,
    mut cars: Query<(&mut Transform, &mut Rest)>,
    time: Res<Time>,
    mut started: Local<bool>,
) {
    let terrain = terrain.index.as_ref().unwrap();
    let eases = std::mem::replace(&mut *started, true);
    let share = if eases { 1.0 - (-time.delta_secs() / CAR_HALF_LIFE).exp2() } else { 1.0 };
    cars.par_iter_mut().for_each(|(mut transform, mut last)| {
        let wheel = |(x, z): (f32, f32)| {
            cast_down(terrain, transform.transform_point(vec3(x * CAR.x, 0.0, z * CAR.y) / 2.0))
        };
        let wheels = [(-1.0, -1.0), (1.0, -1.0), (1.0, 1.0), (-1.0, 1.0)].map(wheel);
        if let [Some((a, _)), Some((b, _)), Some((c, _)), Some((d, _))] = wheels {
            let up = (last.0 * Vec3::Y).slerp((d - b).cross(c - a).normalize(), share);
            let forward = up.cross(*transform.right());
            transform.look_to(forward, up);
            transform.translation.y = (a.y + b.y + c.y + d.y) / 4.0;
            last.0 = transform.rotation;
        }
    });
}

pub fn align_riders(
    terrain: Res<Terrain>,
    mut riders: Query<(&mut Transform, &ChildOf), With<Rest>>,
    bodies: Query<&Transform, Without<Rest>>,
) {
    let terrain = terrain.index.as_ref().unwrap();
    riders.par_iter_mut().for_each(|(mut transform, child_of)| {
        let body = bodies.get(child_of.parent()).unwrap();
        if let Some(hit) = cast_down(terrain, body.translation) {
            pose(&mut transform, body.rotation, Vec3::Y, hit);
            transform.rotation = body.rotation.inverse() * transform.rotation;
            transform.translation = body.rotation.inverse() * (hit.0 - body.translation);
        }
    });
}

pub fn align_on_planet(terrain: Res<Terrain>, mut props: Query<(&mut Transform, &mut Rest)>) {
    let terrain = terrain.index.as_ref().unwrap();
    props.par_iter_mut().for_each(|(mut transform, mut rest)| {
        let up = transform.translation.normalize();
        rest.0 = (Quat::from_rotation_arc(rest.0 * Vec3::Y, up) * rest.0).normalize();
        if let Some(hit) = cast(terrain, up * SKY, -up) {
            pose(&mut transform, rest.0, up, hit);
        }
    });
}
