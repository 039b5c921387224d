//! One attribute of one vertex, in whatever format it is stored.

use bevy::{
    mesh::{MeshVertexAttributeId, VertexAttributeValues},
    prelude::*,
};

use crate::compat::decompress;

/// The value as a shader would see it, with zeros for the parts that its format lacks.
pub(crate) fn read_vertex(mesh: &Mesh, id: MeshVertexAttributeId, vertex: u32) -> Option<Vec4> {
    let values = mesh.try_attribute(id).ok()?;
    Some(decompress(mesh, id, values, decode(values, vertex as usize)?))
}

fn decode(values: &VertexAttributeValues, vertex: usize) -> Option<Vec4> {
    use VertexAttributeValues::*;

    fn padded<T: Copy + Into<f64>>(parts: &[T]) -> Vec4 {
        Vec4::from_array([0, 1, 2, 3].map(|it| parts.get(it).map_or(0.0, |&it| it.into() as f32)))
    }
    macro_rules! widths {
        ($($one:ident $($many:ident)*;)*) => {
            match values {
                $($one(all) => padded(all.get(vertex..=vertex)?), $($many(all) => padded(all.get(vertex)?),)*)*
                Unorm8x4Bgra(all) => padded(all.get(vertex)?).zyxw(),
                Unorm10_10_10_2(all) => {
                    let bits = all.get(vertex)?;
                    padded(&[0, 10, 20, 30].map(|shift| (bits >> shift) & 1023))
                }
            }
        };
    }
    let stored = widths! {
        Uint8 Uint8x2 Uint8x4; Sint8 Sint8x2 Sint8x4; Unorm8 Unorm8x2 Unorm8x4; Snorm8 Snorm8x2 Snorm8x4;
        Uint16 Uint16x2 Uint16x4; Sint16 Sint16x2 Sint16x4; Unorm16 Unorm16x2 Unorm16x4; Snorm16 Snorm16x2 Snorm16x4;
        Uint32 Uint32x2 Uint32x3 Uint32x4; Sint32 Sint32x2 Sint32x3 Sint32x4; Float16 Float16x2 Float16x4;
        Float32 Float32x2 Float32x3 Float32x4; Float64 Float64x2 Float64x3 Float64x4;
    };
    Some(match values {
        Unorm8(_) | Unorm8x2(_) | Unorm8x4(_) | Unorm8x4Bgra(_) => stored / 255.0,
        Unorm16(_) | Unorm16x2(_) | Unorm16x4(_) => stored / 65_535.0,
        Snorm8(_) | Snorm8x2(_) | Snorm8x4(_) => (stored / 127.0).max(Vec4::NEG_ONE),
        Snorm16(_) | Snorm16x2(_) | Snorm16x4(_) => (stored / 32_767.0).max(Vec4::NEG_ONE),
        Unorm10_10_10_2(_) => stored / vec4(1023.0, 1023.0, 1023.0, 3.0),
        _ => stored,
    })
}

#[test]
fn each_kind_of_format_is_decoded() {
    use VertexAttributeValues::*;

    for (values, right) in [
        (Uint8(vec![7]), [7.0, 0.0, 0.0, 0.0]),
        (Sint32x3(vec![[-1, 2, 3]]), [-1.0, 2.0, 3.0, 0.0]),
        (Unorm8x2(vec![[255, 51]]), [1.0, 0.2, 0.0, 0.0]),
        (Unorm8x4Bgra(vec![[255, 51, 0, 255]]), [0.0, 0.2, 1.0, 1.0]),
        (Snorm8x2(vec![[-128, 127]]), [-1.0, 1.0, 0.0, 0.0]),
        (Unorm16(vec![65_535]), [1.0, 0.0, 0.0, 0.0]),
        (Snorm16x2(vec![[-32_767, 0]]), [-1.0, 0.0, 0.0, 0.0]),
        (Unorm10_10_10_2(vec![1023 << 10 | 3 << 30]), [0.0, 1.0, 0.0, 1.0]),
        (Float64x4(vec![[0.5, 1.5, 2.5, 3.5]]), [0.5, 1.5, 2.5, 3.5]),
    ] {
        assert_eq!(
            (decode(&values, 0), decode(&values, 1)),
            (Some(right.into()), None),
            "{values:?}"
        );
    }
}
