//! Taking apart the 3D shapes of parry, which both engines use.

/// Defines `parts_of`, which takes apart a shape of the given version of parry. The engines use
/// two versions, whose types are spelled alike and are not the same.
macro_rules! define_parts_3d {
    ($($parry:ident)::+) => {
        /// The parts of a collider that the engine has `scaled`.
        ///
        /// For a round shape that it scales unevenly, it makes do with a coarse polyhedron. We keep the
        /// true shape.
        fn parts_of(unscaled: &SharedShape, scaled: &SharedShape, scaling: Scaling) -> $crate::ground::Parts {
            let mut parts = $crate::ground::Parts::default();
            if scaled.shape_type() == unscaled.shape_type() || unscaled.as_round_cylinder().is_some() || unscaled.as_round_cone().is_some() {
                parts.mirrored = scaling.scale.element_product() < 0.0;
                gather(scaled, scaling.to_entity, &mut parts);
            } else {
                gather(unscaled, scaling.to_entity * Affine3A::from_scale(scaling.scale), &mut parts);
            }
            parts
        }

        fn gather(shape: &SharedShape, pose: Affine3A, parts: &mut $crate::ground::Parts) {
            use $($parry)::+::{query::Ray as ParryRay, shape::TypedShape};

            match shape.as_typed_shape() {
                TypedShape::Cuboid(it) => parts.add_triangles(pose, it.to_trimesh()),
                TypedShape::ConvexPolyhedron(it) => parts.add_triangles(pose, it.to_trimesh()),
                TypedShape::HeightField(it) => parts.add_triangles(pose, it.to_trimesh()),
                TypedShape::Voxels(it) => parts.add_triangles(pose, it.to_trimesh()),
                TypedShape::TriMesh(it) => {
                    parts.add_triangles(pose, (it.vertices().to_vec(), it.indices().to_vec()));
                }
                TypedShape::Triangle(it) => {
                    parts.add_triangles(pose, (vec![it.a, it.b, it.c], vec![[0, 1, 2]]));
                }
                TypedShape::HalfSpace(it) => parts.add_half_space(pose, it.normal),
                TypedShape::Compound(it) => {
                    for (at, part) in it.shapes() {
                        let at = Affine3A::from_rotation_translation(at.rotation, at.translation);
                        gather(part, pose * at, parts);
                    }
                }
                TypedShape::Segment(_) | TypedShape::Polyline(_) => {}
                _ => {
                    let (bounds, shape) = (shape.compute_local_aabb(), shape.clone());
                    let cast = move |origin, direction| {
                        let ray = ParryRay::new(origin, direction);
                        let hit = shape.cast_local_ray_and_get_normal(&ray, f32::MAX, true)?;
                        Some((hit.time_of_impact, hit.normal))
                    };
                    parts.add_curved(pose, [bounds.mins, bounds.maxs], Box::new(cast));
                }
            }
        }
    };
}
