//! Sharing the vertices of a mesh that repeats them, as a flat-shaded one does.

use bevy::{math::Vec3, platform::collections::HashMap};

use super::triangles::Triangles;

impl Triangles {
    /// Merges equal vertices, if there are so many that most must be repeats.
    ///
    /// Vertex normals that only repeat their face's would keep them apart, and are dropped.
    pub fn welded(mut self) -> Self {
        // A sheet that shares its vertices has half as many of them as triangles. For a small mesh
        // the saving is not worth the time.
        if self.positions.len() <= 2 * self.indices.len() || self.indices.len() < 256 {
            return self;
        }
        if self.all().all(|triangle| self.is_flat_shaded(triangle)) {
            self.normals = Vec::new();
        }
        let bits = |vector: Vec3| vector.to_array().map(f32::to_bits);
        let (mut positions, mut normals) = (Vec::new(), Vec::new());
        let mut numbers = HashMap::with_capacity(self.indices.len() / 2);
        for index in self.indices.as_flattened_mut() {
            let position = self.positions[*index as usize];
            let normal = self.normals.get(*index as usize).copied();
            *index = *numbers.entry((bits(position), normal.map(bits))).or_insert_with(|| {
                positions.push(position);
                normals.extend(normal);
                positions.len() as u32 - 1
            });
        }
        positions.shrink_to_fit();
        normals.shrink_to_fit();
        Self { positions, normals, ..self }
    }

    fn is_flat_shaded(&self, triangle: u32) -> bool {
        /// Radians. Exporters round their normals, some to four decimals.
        const ROUNDING: f32 = 2e-4;

        let [a, b, c] = self.corners(triangle);
        let face = (b - a).cross(c - a).normalize_or_zero();
        let is_face = |normal: &Vec3| normal.cross(face).length_squared() <= ROUNDING * ROUNDING;
        self.corner_normals(triangle).iter().flatten().all(is_face)
    }
}
