//! Writes `assets/hillside.glb`, the demo's terrain.

mod shared;

use bevy::{mesh::VertexAttributeValues, prelude::*};
use serde_json::json;
use shared::land::{self, rolling, smoothstep};

fn main() -> std::io::Result<()> {
    let mesh = land::terrain(130.0, 104, height);
    std::fs::write(concat!(env!("CARGO_MANIFEST_DIR"), "/assets/hillside.glb"), glb(&mesh))
}

/// Hills that rise to the back, around a plane of 30° at the origin for the labelled row.
fn height(x: f32, z: f32) -> f32 {
    let ramp = x * 30f32.to_radians().tan();
    let peak =
        |px: f32, pz: f32, radius: f32| smoothstep(radius, 0.0, vec2(x - px, z - pz).length());
    let hills = 7.5 * (x / 13.0).tanh() * smoothstep(-45.0, -5.0, z)
        + 4.5 * rolling(x, z, 17.0)
        + 17.0 * peak(-22.0, -48.0, 38.0)
        + 19.0 * peak(24.0, -46.0, 36.0)
        - 9.0 * smoothstep(6.0, 35.0, z);
    ramp.lerp(hills, smoothstep(1.0, 2.2, vec2(x / 8.5, z / 4.0).length()))
}

/// Positions, colours and indices. With no normals, it is drawn faceted.
fn glb(mesh: &Mesh) -> Vec<u8> {
    const FLOAT: u32 = 5126;
    const SHORT: u32 = 5123;

    let positions = || land::vectors(mesh, Mesh::ATTRIBUTE_POSITION);
    let attribute = |it| mesh.attribute(it).map(VertexAttributeValues::get_bytes).unwrap().to_vec();
    let indices = mesh.indices().unwrap().iter().flat_map(|index| (index as u16).to_le_bytes());
    let parts =
        [attribute(Mesh::ATTRIBUTE_POSITION), attribute(Mesh::ATTRIBUTE_COLOR), indices.collect()];
    let views = [0, 1, 2].map(|part| {
        json!({ "buffer": 0, "byteOffset": parts[..part].concat().len(), "byteLength": parts[part].len() })
    });
    let count = mesh.count_vertices();
    let [min, max] =
        [Vec3::min, Vec3::max].map(|pick| positions().reduce(pick).unwrap().to_array());
    let document = json!({
        "asset": { "version": "2.0" },
        "scene": 0,
        "scenes": [{ "nodes": [0] }],
        "nodes": [{ "name": "Hillside", "mesh": 0 }],
        "meshes": [{
            "name": "Hillside",
            "primitives": [{ "attributes": { "POSITION": 0, "COLOR_0": 1 }, "indices": 2, "material": 0 }],
        }],
        "materials": [{ "name": "Grass", "pbrMetallicRoughness": { "metallicFactor": 0 } }],
        "accessors": [
            { "bufferView": 0, "componentType": FLOAT, "type": "VEC3", "count": count, "min": min, "max": max },
            { "bufferView": 1, "componentType": FLOAT, "type": "VEC4", "count": count },
            { "bufferView": 2, "componentType": SHORT, "type": "SCALAR", "count": parts[2].len() / 2 },
        ],
        "bufferViews": views,
        "buffers": [{ "byteLength": parts.concat().len() }],
    });
    let chunk = |kind: &[u8], mut data: Vec<u8>, padding| {
        data.resize(data.len().next_multiple_of(4), padding);
        [&(data.len() as u32).to_le_bytes(), kind, &data].concat()
    };
    let body =
        [chunk(b"JSON", document.to_string().into(), b' '), chunk(b"BIN\0", parts.concat(), 0)]
            .concat();
    [&b"glTF"[..], &2u32.to_le_bytes(), &(12 + body.len() as u32).to_le_bytes(), &body].concat()
}
