//! Taking apart the 2D shapes of parry, which both engines use.

/// As `define_parts_3d`. `$custom` takes apart the shapes that an engine adds to parry's, and says whether
/// it was given one.
macro_rules! define_parts_2d {
    ($($parry:ident)::+, $custom:expr) => {
        fn parts_of(unscaled: &SharedShape, scaled: &SharedShape, scaling: Scaling) -> $crate::ground::Parts {
            let mut parts = $crate::ground::Parts::default();
            parts.is_planar = true;
            if scaled.shape_type() == unscaled.shape_type() {
                gather(scaled, scaling.to_entity, &mut parts);
            } else {
                gather(unscaled, scaling.to_entity * Affine3A::from_scale(scaling.scale), &mut parts);
            }
            parts
        }

        fn gather(shape: &SharedShape, pose: Affine3A, parts: &mut $crate::ground::Parts) {
            use $($parry)::+::{query::Ray, shape::TypedShape};

            let square = |low: Vec2, high: Vec2| [low, vec2(high.x, low.y), high, vec2(low.x, high.y)];
            match shape.as_typed_shape() {
                TypedShape::Cuboid(it) => parts.add_polygon(pose, square(-it.half_extents, it.half_extents)),
                TypedShape::Triangle(it) => parts.add_polygon(pose, [it.a, it.b, it.c]),
                TypedShape::ConvexPolygon(it) => parts.add_polygon(pose, it.points().iter().copied()),
                TypedShape::TriMesh(it) => it.triangles().for_each(|it| parts.add_polygon(pose, [it.a, it.b, it.c])),
                TypedShape::Voxels(it) => {
                    for voxel in it.voxels().filter(|voxel| !voxel.state.is_empty()) {
                        // From whole numbers, so that neighbours share their corners to the bit.
                        let low = vec2(voxel.grid_coords.x as f32, voxel.grid_coords.y as f32);
                        parts.add_polygon(pose, square(low * it.voxel_size(), (low + 1.0) * it.voxel_size()));
                    }
                }
                TypedShape::Segment(it) => parts.add_segment(pose, [it.a, it.b]),
                TypedShape::Polyline(it) => it.segments().for_each(|it| parts.add_segment(pose, [it.a, it.b])),
                TypedShape::HeightField(it) => it.segments().for_each(|it| parts.add_segment(pose, [it.a, it.b])),
                TypedShape::HalfSpace(it) => parts.add_half_space(pose, it.normal.extend(0.0)),
                TypedShape::Compound(it) => {
                    for (at, part) in it.shapes() {
                        let turn = Quat::from_rotation_z(at.rotation.angle());
                        gather(part, pose * Affine3A::from_rotation_translation(turn, at.translation.extend(0.0)), parts);
                    }
                }
                _ if $custom(shape, pose, parts) => {}
                _ => {
                    let (bounds, shape) = (shape.compute_local_aabb(), shape.clone());
                    let cast = move |origin: Vec3, direction: Vec3| {
                        let hit = shape.cast_local_ray_and_get_normal(&Ray::new(origin.xy(), direction.xy()), f32::MAX, true)?;
                        Some((hit.time_of_impact, hit.normal.extend(0.0)))
                    };
                    parts.add_curved(pose, [bounds.mins, bounds.maxs].map(|it| it.extend(0.0)), Box::new(cast));
                }
            }
        }
    };
}
