//! Alignment as a user would write it, with parry's `TriMesh` and glam's quaternions.

use bevy::prelude::*;
use parry3d::{
    query::{Ray, RayCast},
    shape::TriMesh,
};

/// Rays start this far up, above all ground.
pub const SKY: f32 = 400.0;

#[derive(Component)]
pub struct Leans {
    pub rest: Quat,
    pub share: f32,
}

#[derive(Resource, Default)]
pub struct Terrain(Option<TriMesh>);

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

pub fn rebuild(mut terrain: ResMut<Terrain>, ground: Single<&Mesh3d>, meshes: Res<Assets<Mesh>>) {
    terrain.0 = meshes.get(*ground).map(index);
}

pub fn pose(transform: &mut Transform, leans: &Leans, up: Vec3, (point, normal): (Vec3, Vec3)) {
    let aligned = Quat::from_rotation_arc(up, normal) * leans.rest;
    transform.rotation = leans.rest.slerp(aligned, leans.share);
    transform.translation = point;
}

pub fn align_on_hills(terrain: Res<Terrain>, mut props: Query<(&mut Transform, &Leans)>) {
    let terrain = terrain.0.as_ref().unwrap();
    props.par_iter_mut().for_each(|(mut transform, leans)| {
        if let Some(hit) = cast(terrain, transform.translation.with_y(SKY), Vec3::NEG_Y) {
            pose(&mut transform, leans, Vec3::Y, hit);
        }
    });
}

pub fn align_on_planet(terrain: Res<Terrain>, mut props: Query<(&mut Transform, &mut Leans)>) {
    let terrain = terrain.0.as_ref().unwrap();
    props.par_iter_mut().for_each(|(mut transform, mut leans)| {
        let up = transform.translation.normalize();
        leans.rest = (Quat::from_rotation_arc(leans.rest * Vec3::Y, up) * leans.rest).normalize();
        if let Some(hit) = cast(terrain, up * SKY, -up) {
            pose(&mut transform, &leans, up, hit);
        }
    });
}
