//! What a ray needs to walk over a projected grid from triangle to triangle, and to trust where it ends.

use bevy::{
    math::{Rect, UVec2, Vec2},
    platform::collections::HashMap,
};

use crate::ground::index::{Grid, area};

/// The upward faces of a projected grid. Triangles have the numbers that they have in the mesh.
pub(crate) struct Adjacency {
    /// For each triangle, its neighbours across the edges that are opposite each corner.
    neighbours: Vec<[u32; 3]>,
    /// A bit for each triangle, set if no other upward face lies over or under any part of it.
    /// `None` if that is true of all, as it is of most terrain.
    unobstructed: Option<Vec<u64>>,
    seeds: Seeds,
}

/// The upward faces of a mesh, on the flat map of a projection.
pub(crate) struct Map<'a> {
    pub count: usize,
    /// The corners of a triangle, if it is an upward face.
    pub face: &'a dyn Fn(u32) -> Option<[Vec2; 3]>,
    /// A grid of all triangles, upward or not.
    pub grid: &'a Grid,
    pub extent: Rect,
}

impl Map<'_> {
    fn faces(&self) -> impl Iterator<Item = (u32, [Vec2; 3])> {
        (0..self.count as u32).filter_map(|triangle| Some((triangle, (self.face)(triangle)?)))
    }
}

impl Adjacency {
    /// Stands for the neighbour across an edge that has none.
    pub const EDGE: u32 = u32::MAX;

    /// `None` for a mesh that is nearly all outline, which would take too long and gain little.
    pub fn new(map: &Map) -> Option<Self> {
        let neighbours = find_neighbours(map);
        let mut found = Self {
            unobstructed: Some(find_unobstructed(map, &neighbours)?),
            neighbours,
            seeds: Seeds::new(map)?,
        };
        if map.faces().all(|(triangle, _)| found.is_unobstructed(triangle)) {
            found.unobstructed = None;
        }
        Some(found)
    }

    pub fn has(&self, triangle: u32) -> bool {
        (triangle as usize) < self.neighbours.len()
    }

    pub fn neighbour(&self, triangle: u32, opposite: usize) -> &u32 {
        &self.neighbours[triangle as usize][opposite]
    }

    /// Whether no other upward face lies over or under it. For a triangle that is not upward, this means nothing.
    pub fn is_unobstructed(&self, triangle: u32) -> bool {
        let word = |unobstructed: &Vec<u64>| {
            unobstructed.get(triangle as usize / 64).copied().unwrap_or_default()
        };
        self.unobstructed
            .as_ref()
            .is_none_or(|unobstructed| word(unobstructed) >> (triangle % 64) & 1 != 0)
    }

    /// Whether any upward face lies over another.
    pub fn has_storeys(&self) -> bool {
        self.unobstructed.is_some()
    }

    /// A triangle near a point of the map.
    pub fn seed(&self, point: Vec2) -> &u32 {
        &self.seeds.triangles[self.seeds.cell(point)]
    }
}

/// The ends of the edge that is opposite each corner.
fn edges_of<T: Copy>([a, b, c]: [T; 3]) -> [[T; 2]; 3] {
    [[b, c], [c, a], [a, b]]
}

fn centroid([a, b, c]: [Vec2; 3]) -> Vec2 {
    a + (b - a + (c - a)) / 3.0
}

/// Edges are matched by position, so vertices need not be shared.
fn find_neighbours(map: &Map) -> Vec<[u32; 3]> {
    // Adding zero turns -0 into +0.
    let key =
        |at: Vec2| u64::from((at.x + 0.0).to_bits()) << 32 | u64::from((at.y + 0.0).to_bits());
    let (mut neighbours, mut open) = (vec![[Adjacency::EDGE; 3]; map.count], HashMap::new());
    for (triangle, corners) in map.faces() {
        for (edge, [from, to]) in (0u8..).zip(edges_of(corners.map(key))) {
            if let Some((other, its_edge)) = open.remove(&(to, from)) {
                neighbours[triangle as usize][usize::from(edge)] = other;
                neighbours[other as usize][usize::from(its_edge)] = triangle;
            } else {
                open.insert((from, to), (triangle, edge));
            }
        }
    }
    neighbours
}

/// How a triangle lies to the outline, from the farthest to the nearest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Outline {
    Away,
    Beside,
    Across,
}

/// The number of faces over a point changes only across their outline. So one point answers for a
/// triangle that the outline does not cross, and for all that are joined to it away from the outline.
fn find_unobstructed(map: &Map, neighbours: &[[u32; 3]]) -> Option<Vec<u64>> {
    let (mut outline, mut allowance) = (vec![Outline::Away; map.count], 64 * map.count + 4096);
    let mut visit_near = |rect: Rect, visit: &mut dyn FnMut(u32, [Vec2; 3])| {
        let mut tests = 0;
        let reads = map.grid.cells_at(rect).visit_all(|triangle| {
            tests += 1;
            (map.face)(triangle).into_iter().for_each(|corners| visit(triangle, corners));
        });
        allowance = allowance.checked_sub(reads + tests)?;
        Some(())
    };
    for (triangle, corners) in map.faces() {
        // The map knows nothing of what lies beyond its extent.
        if !corners.iter().all(|&corner| map.extent.contains(corner)) {
            outline[triangle as usize] = Outline::Across;
        }
        let edges = edges_of(corners).into_iter().zip(neighbours[triangle as usize]);
        for (edge, _) in edges.filter(|&(_, neighbour)| neighbour == Adjacency::EDGE) {
            visit_near(Rect::from_corners(edge[0], edge[1]), &mut |other, corners| {
                let how = if cuts(edge, corners) { Outline::Across } else { Outline::Beside };
                outline[other as usize] = outline[other as usize].max(how);
            })?;
        }
    }

    let (mut unobstructed, mut answers) = (vec![0; map.count.div_ceil(64)], vec![None; map.count]);
    for (triangle, corners) in map.faces() {
        let (index, middle) = (triangle as usize, centroid(corners));
        let is_away = outline[index] == Outline::Away;
        let joined = neighbours[index].iter().find_map(|&other| *answers.get(other as usize)?);
        let mut answer = joined.filter(|_| is_away);
        // Rounding can put the middle of a sliver outside it.
        if answer.is_none() && outline[index] != Outline::Across && clearance(middle, corners) > 0.0
        {
            answer = Some(true);
            visit_near(Rect { min: middle, max: middle }, &mut |other, corners| {
                if other != triangle && clearance(middle, corners) >= 0.0 {
                    answer = Some(false);
                }
            })?;
        }
        answers[index] = answer.filter(|_| is_away);
        unobstructed[index / 64] |= u64::from(answer == Some(true)) << (index % 64);
    }
    Some(unobstructed)
}

/// Positive inside a triangle, zero on its rim and negative outside.
fn clearance(point: Vec2, corners @ [a, b, c]: [Vec2; 3]) -> f64 {
    let winding = area(a, b, c).signum();
    let sides = edges_of(corners).map(|[from, to]| area(from, to, point) * winding);
    sides[0].min(sides[1]).min(sides[2])
}

/// Whether a segment passes through the inside of a triangle, and does not just touch it.
fn cuts(ends @ [from, to]: [Vec2; 2], corners @ [a, b, c]: [Vec2; 3]) -> bool {
    let (sides, winding) = (corners.map(|corner| area(from, to, corner)), area(a, b, c).signum());
    let is_behind =
        |[from, to]: [Vec2; 2]| ends.iter().all(|&it| area(from, to, it) * winding <= 0.0);
    !edges_of(corners).into_iter().any(is_behind)
        && sides.iter().any(|&side| side > 0.0)
        && sides.iter().any(|&side| side < 0.0)
}

/// A grid with one triangle for each cell, from which a walk to anywhere in the cell is short.
struct Seeds {
    origin: Vec2,
    cells_per_unit: Vec2,
    size: UVec2,
    triangles: Vec<u32>,
}

impl Seeds {
    /// `None` if the map has no faces.
    fn new(map: &Map) -> Option<Self> {
        const CELLS_PER_TRIANGLE: f32 = 0.5;

        let sides = map.extent.size().max(Vec2::splat(1e-20));
        let cells = (map.faces().count() as f32 * CELLS_PER_TRIANGLE).max(1.0);
        let columns = (cells * sides.x / sides.y).sqrt().max(1.0).min(cells);
        let size = Vec2::new(columns, cells / columns).as_uvec2().max(UVec2::ONE);
        let (origin, cells_per_unit) = (map.extent.min, size.as_vec2() / sides);
        let mut seeds = Self { origin, cells_per_unit, size, triangles: Vec::new() };

        let mut triangles = vec![None; size.element_product() as usize];
        for (triangle, corners) in map.faces() {
            triangles[seeds.cell(centroid(corners))] = Some(triangle);
        }
        let mut last = triangles.iter().find_map(|&it| it)?;
        let or_last = |triangle: &Option<u32>| {
            last = triangle.unwrap_or(last);
            last
        };
        seeds.triangles = triangles.iter().map(or_last).collect();
        Some(seeds)
    }

    fn cell(&self, point: Vec2) -> usize {
        let cell = ((point - self.origin) * self.cells_per_unit).as_uvec2().min(self.size - 1);
        (cell.y * self.size.x + cell.x) as usize
    }
}
