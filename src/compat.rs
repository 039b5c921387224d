//! All that differs between the two Bevys. The package in `bevy-0.20/` sets `bevy_0_20`.

pub(crate) use version::*;

/// How Bevy moves a picture that is fitted to the start of a larger space. To the end, it does the opposite.
#[cfg(feature = "sprite")]
#[derive(Clone, Copy)]
pub(crate) enum SpriteDrawing {
    /// By a share of the spare room that depends on the anchor.
    #[cfg_attr(bevy_0_20, expect(dead_code))]
    Batched,
    /// By this share of the spare room.
    Mesh { start: bevy::math::Vec2 },
}

#[cfg(not(bevy_0_20))]
mod version {
    pub(crate) use bevy::math::{bounding, cubic_splines};
    use bevy::{
        camera::primitives::{Aabb, MeshAabb},
        mesh::{MeshVertexAttributeId, VertexAttributeValues},
        prelude::*,
    };

    #[cfg(feature = "sprite")]
    use crate::compat::SpriteDrawing;

    pub(crate) type OnInsert<'w, 't, B> = On<'w, 't, Insert, B>;
    pub(crate) type OnDiscard<'w, 't, B> = On<'w, 't, Discard, B>;
    pub(crate) type OnRemove<'w, 't, B> = On<'w, 't, Remove, B>;

    /// Whether a system can run after `AssetEventSystems` and before transform propagation.
    pub(crate) const CAN_AWAIT_ASSET_EVENTS: bool = true;

    /// Also that of a mesh whose vertices have gone to the GPU.
    pub(crate) fn aabb_of(mesh: &Mesh) -> Option<Aabb> {
        mesh.compute_aabb()
    }

    /// Bevy 0.19 compresses no mesh.
    pub(crate) fn decompress_positions(_: &VertexAttributeValues, _: &Mesh) -> Option<Vec<Vec3>> {
        None
    }

    pub(crate) fn decompress_normals(_: &VertexAttributeValues) -> Option<Vec<Vec3>> {
        None
    }

    pub(crate) fn decompress(
        _: &Mesh,
        _: MeshVertexAttributeId,
        _: &VertexAttributeValues,
        value: Vec4,
    ) -> Vec4 {
        value
    }

    /// The name of the component that Bevy draws as a sprite with a `Mesh2d` of its own.
    pub(crate) const SPRITE_WITH_MESH: &str = "SpriteMesh";

    #[cfg(feature = "sprite")]
    pub(crate) use bevy::sprite::SpriteMesh;

    #[cfg(feature = "sprite")]
    pub(crate) const SPRITE_DRAWING: SpriteDrawing = SpriteDrawing::Batched;
    #[cfg(feature = "sprite")]
    pub(crate) const SPRITE_MESH_DRAWING: SpriteDrawing =
        SpriteDrawing::Mesh { start: vec2(-0.5, -0.5) };

    /// A sprite that is drawn in the same rectangle.
    #[cfg(feature = "sprite")]
    pub(crate) fn as_sprite(it: &SpriteMesh) -> Sprite {
        let SpriteMesh { image, texture_atlas, custom_size, rect, image_mode, .. } = it.clone();
        Sprite { image, texture_atlas, custom_size, rect, image_mode, ..default() }
    }

    /// Initialises a system, and says whether it may write a component.
    #[cfg(feature = "gizmos")]
    pub(crate) fn writes_component(
        system: &mut dyn System<In = (), Out = ()>,
        component: bevy::ecs::component::ComponentId,
        world: &mut World,
    ) -> bool {
        system.initialize(world).combined_access().has_write(component)
    }

    /// The items of an `iter_many`, without the entities that do not match.
    pub(crate) fn matching<T>(items: impl Iterator<Item = T>) -> impl Iterator<Item = T> {
        items
    }
}

#[cfg(bevy_0_20)]
mod version {
    use bevy::{
        camera::primitives::{Aabb, MeshAabb},
        mesh::{
            MeshVertexAttributeId, VertexAttributeValues, octahedral_decode_signed,
            octahedral_decode_tangent,
        },
        prelude::*,
    };
    pub(crate) use bevy::{curve::cubic_splines, shape as bounding};

    #[cfg(feature = "sprite")]
    use crate::compat::SpriteDrawing;

    pub(crate) type OnInsert<'w, 't, B> = On<'w, 't, Insert<B>>;
    pub(crate) type OnDiscard<'w, 't, B> = On<'w, 't, Discard<B>>;
    pub(crate) type OnRemove<'w, 't, B> = On<'w, 't, Remove<B>>;

    /// Whether a system can run after `AssetEventSystems` and before transform propagation. Bevy's menus
    /// put the text of the UI after propagation, and that text comes before those events.
    pub(crate) const CAN_AWAIT_ASSET_EVENTS: bool = false;

    /// Also that of a mesh whose vertices have gone to the GPU.
    pub(crate) fn aabb_of(mesh: &Mesh) -> Option<Aabb> {
        mesh.get_aabb()
    }

    /// `Mesh::compress_positions` stores each as a signed share of the mesh's AABB.
    pub(crate) fn decompress_positions(
        values: &VertexAttributeValues,
        mesh: &Mesh,
    ) -> Option<Vec<Vec3>> {
        let VertexAttributeValues::Snorm16x4(values) = values else { return None };
        let Aabb { center, half_extents } = mesh.final_aabb?.into();
        let decode =
            |&[x, y, z, _]: &[i16; 4]| center + half_extents * Vec3A::from([x, y, z].map(snorm));
        Some(values.iter().map(decode).map(Vec3::from).collect())
    }

    /// `Mesh::compress_normals` stores each as a point on an unfolded octahedron.
    pub(crate) fn decompress_normals(values: &VertexAttributeValues) -> Option<Vec<Vec3>> {
        let VertexAttributeValues::Snorm16x2(values) = values else { return None };
        Some(values.iter().map(|it| octahedral_decode_signed(it.map(snorm).into())).collect())
    }

    /// What one normalised `value` of an attribute stands for, if the mesh has compressed that attribute.
    pub(crate) fn decompress(
        mesh: &Mesh,
        id: MeshVertexAttributeId,
        values: &VertexAttributeValues,
        value: Vec4,
    ) -> Vec4 {
        use VertexAttributeValues::{Snorm16x2, Snorm16x4, Unorm16x2};

        let channel =
            [Mesh::ATTRIBUTE_UV_0.id, Mesh::ATTRIBUTE_UV_1.id].iter().position(|&it| it == id);
        match (values, mesh.final_aabb, channel.and_then(|it| mesh.final_uv_ranges[it])) {
            (Snorm16x4(_), Some(aabb), _) if id == Mesh::ATTRIBUTE_POSITION.id => {
                let Aabb { center, half_extents } = aabb.into();
                (center + half_extents * Vec3A::from_vec4(value)).extend(0.0)
            }
            (Snorm16x2(_), ..) if id == Mesh::ATTRIBUTE_NORMAL.id => {
                octahedral_decode_signed(value.xy()).extend(0.0)
            }
            (Snorm16x2(_), ..) if id == Mesh::ATTRIBUTE_TANGENT.id => {
                octahedral_decode_tangent(value.xy()).into()
            }
            (Unorm16x2(_), _, Some(range)) => {
                (range.min + (range.max - range.min) * value.xy(), Vec2::ZERO).into()
            }
            _ => value,
        }
    }

    fn snorm(value: i16) -> f32 {
        (f32::from(value) / f32::from(i16::MAX)).max(-1.0)
    }

    /// The name of the component that Bevy draws as a sprite with a `Mesh2d` of its own.
    pub(crate) const SPRITE_WITH_MESH: &str = "Sprite";

    /// Bevy 0.20 has merged the two.
    #[cfg(feature = "sprite")]
    pub(crate) type SpriteMesh = Sprite;

    #[cfg(feature = "sprite")]
    pub(crate) const SPRITE_DRAWING: SpriteDrawing = SPRITE_MESH_DRAWING;
    #[cfg(feature = "sprite")]
    pub(crate) const SPRITE_MESH_DRAWING: SpriteDrawing =
        SpriteDrawing::Mesh { start: vec2(-0.5, 0.5) };

    #[cfg(feature = "sprite")]
    pub(crate) fn as_sprite(it: &SpriteMesh) -> Sprite {
        it.clone()
    }

    /// Initialises a system, and says whether it may write a component.
    #[cfg(feature = "gizmos")]
    pub(crate) fn writes_component(
        system: &mut dyn System<In = (), Out = ()>,
        component: bevy::ecs::component::ComponentId,
        world: &mut World,
    ) -> bool {
        system.initialize(world).to_filtered_access_set().combined_access().has_write(component)
    }

    /// The items of an `iter_many`, without the entities that do not match.
    pub(crate) fn matching<T, E>(
        items: impl Iterator<Item = Result<T, E>>,
    ) -> impl Iterator<Item = T> {
        items.flatten()
    }
}
