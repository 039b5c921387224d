//! Crossing a grid of tiles.

use std::sync::Arc;

use bevy::{math::DVec2, prelude::*};

use super::{components::TileShape, tile::Tile};
use crate::compat::bounding::Aabb3d;
use crate::ground::index::Regions;
use crate::ground::shapes::outline::{Edge, cross_edge};
use crate::ground::shapes::{line::GroundLine, shape::GroundShape};

/// The most tiles in one map: 16,777,216, or 4096 by 4096.
const MOST_TILES: u64 = 1 << 24;

#[derive(thiserror::Error, Debug)]
pub(crate) enum TilesError {
    #[error("{0} tiles do not make whole rows of {1}. Give it one or more whole rows.")]
    Ragged(usize, usize),
    #[error("it has {0} tiles. Give it at least 1 and at most {MOST_TILES}.")]
    Count(UVec2),
    #[error("its tile size is {0}. Make both parts finite and more than zero.")]
    TileSize(Vec2),
    #[cfg(feature = "ecs_tilemap")]
    #[error("its tiles are not square. Use `TilemapType::Square`, or give it a GroundPolyline.")]
    NotSquare,
}

/// Where the tiles of a map are, in its local space.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct TileLayout {
    /// Columns and rows.
    pub size: UVec2,
    pub tile_size: Vec2,
    /// The bottom left corner of tile (0, 0).
    pub corner: Vec2,
}

impl TileLayout {
    pub fn centred(size: UVec2, tile_size: Vec2) -> Result<Self, TilesError> {
        let extent = size.as_vec2() * tile_size;
        if !(1..=MOST_TILES).contains(&size.as_u64vec2().element_product()) {
            Err(TilesError::Count(size))
        } else if !(extent.is_finite() && tile_size.min_element() > 0.0) {
            Err(TilesError::TileSize(tile_size))
        } else {
            Ok(Self { size, tile_size, corner: extent / -2.0 })
        }
    }

    /// From tiles to local space.
    fn point(&self, in_tiles: Vec2) -> Vec2 {
        self.corner + in_tiles * self.tile_size
    }

    /// From local space to tiles.
    fn in_tiles(&self, point: DVec2) -> DVec2 {
        (point - self.corner.as_dvec2()) / self.tile_size.as_dvec2()
    }

    pub fn contains(&self, point: DVec2) -> bool {
        let at = self.in_tiles(point);
        at.cmpge(DVec2::ZERO).all() && at.cmplt(self.size.as_dvec2()).all()
    }

    fn column_at(&self, x: f64) -> usize {
        (((x - f64::from(self.corner.x)) / f64::from(self.tile_size.x)) as usize)
            .min(self.size.x as usize - 1)
    }

    fn box_of(&self, low: Vec2, high: Vec2) -> Aabb3d {
        Aabb3d {
            min: self.point(low).extend(f32::NEG_INFINITY).into(),
            max: self.point(high).extend(f32::INFINITY).into(),
        }
    }
}

/// Rows and columns are shared with the grid that this one was edited from, so an edit copies little.
#[derive(Clone)]
pub(crate) struct TileGrid {
    pub layout: TileLayout,
    rows: Vec<Arc<[Tile]>>,
    /// The outer edges of the tiles in each column, in local space, from the bottom row up.
    columns: Vec<Arc<[Edge]>>,
    /// The columns whose edges are out of date.
    stale: Vec<bool>,
    /// Whether a tile has ever had a slope that is out of range.
    pub had_bad_slope: bool,
}

impl TileGrid {
    pub fn empty(layout: TileLayout) -> Self {
        let [columns, rows] = layout.size.to_array().map(|it| it as usize);
        let row: Arc<[Tile]> = vec![Tile::default(); columns].into();
        Self {
            layout,
            rows: vec![row; rows],
            columns: vec![Arc::default(); columns],
            stale: vec![false; columns],
            had_bad_slope: false,
        }
    }

    /// Replaces tiles of one row, from the column `first` on. Any that are off the map are ignored.
    pub fn set(&mut self, first: UVec2, tiles: impl IntoIterator<Item = Tile>) {
        let Some(row) = self.rows.get_mut(first.y as usize) else { return };
        for (column, mut tile) in (first.x as usize..row.len()).zip(tiles) {
            if row[column] != tile {
                if tile.has_bad_slope() {
                    (tile, self.had_bad_slope) = (Tile::default(), true);
                }
                Arc::make_mut(row)[column] = tile;
                self.stale[column.saturating_sub(1)..row.len().min(column + 2)].fill(true);
            }
        }
    }

    /// Brings the edges up to date, after calls of [`set`](Self::set). Returns whether any were not.
    pub fn find_edges(&mut self) -> bool {
        let tile = |at: IVec2| {
            self.rows
                .get(at.y as usize)
                .and_then(|row| row.get(at.x as usize))
                .copied()
                .unwrap_or_default()
        };
        let is_solid = |at: IVec2| tile(at).shape == TileShape::Solid;
        let was_stale = self.stale.contains(&true);
        for (column, is_stale) in self.stale.iter_mut().enumerate().filter(|it| *it.1) {
            let mut edges = Vec::new();
            for at in (0..self.rows.len()).map(|row| ivec2(column as i32, row as i32)) {
                let is_buried = || {
                    [IVec2::ZERO, IVec2::X, IVec2::Y, IVec2::NEG_X, IVec2::NEG_Y]
                        .iter()
                        .all(|&it| is_solid(at + it))
                };
                if tile(at).shape != TileShape::Empty && !is_buried() {
                    let in_map = |edge: Edge| edge.map(|it| self.layout.point(at.as_vec2() + it));
                    tile(at).outer_edges(|side| tile(at + side), |edge| edges.push(in_map(edge)));
                }
            }
            (self.columns[column], *is_stale) = (edges.into(), false);
        }
        was_stale
    }

    /// Whether a local point is inside a solid.
    pub fn is_solid_at(&self, point: DVec2) -> bool {
        let at = self.layout.in_tiles(point);
        self.layout.contains(point)
            && self.rows[at.y as usize][at.x as usize].contains(at.fract().as_vec2())
    }

    /// The tile whose edge is at a local `point`, where the edge has this `normal`, facing either way.
    pub fn tile_at_edge(&self, point: DVec2, normal: DVec2) -> UVec2 {
        /// As a share of a tile: more than rounding, and less than anyone would see.
        const NUDGE: f64 = 1e-3;

        let (TileLayout { size, tile_size, .. }, in_tiles) =
            (self.layout, self.layout.in_tiles(point));
        let nudge = NUDGE * (normal * tile_size.as_dvec2()).normalize_or_zero();
        // The diagonal is for a corner, where rounding may put the point beside the tile.
        let sideways = nudge.perp();
        let tiles = [-nudge, nudge, sideways - nudge, -sideways - nudge]
            .map(|it| (in_tiles + it).as_uvec2().min(size - 1));
        let is_filled =
            |at: &UVec2| self.rows[at.y as usize][at.x as usize].shape != TileShape::Empty;
        tiles.into_iter().find(is_filled).unwrap_or(tiles[0])
    }

    /// The edges of each column between two local x.
    fn columns_between(&self, low: f64, high: f64) -> &[Arc<[Edge]>] {
        // Corners are rounded to `f32`, so a column's side is not quite where this sum puts it.
        let rounding = f64::from(
            4.0 * f32::EPSILON
                * (self.layout.corner.x.abs()
                    + self.layout.size.x as f32 * self.layout.tile_size.x),
        );
        let columns =
            self.layout.column_at(low - rounding)..=self.layout.column_at(high + rounding);
        self.columns.get(columns).unwrap_or_default()
    }
}

impl GroundShape for TileGrid {
    fn bounds(&self) -> Aabb3d {
        self.layout.box_of(Vec2::ZERO, self.layout.size.as_vec2())
    }

    fn cross(&self, line: &mut GroundLine) {
        let ends = match line.direction().x {
            0.0 => Some([line.origin().x; 2]),
            _ => line
                .span(self.bounds())
                .map(|span| [span.start(), span.end()].map(|&it| line.point_at(it).x)),
        };
        let (Some([a, b]), padding) = (ends, line.segment.padding.x) else { return };
        let edges_at = |point: Vec2, visit: &mut dyn FnMut(Edge)| {
            let columns = self.columns_between(point.x.into(), point.x.into());
            columns.iter().flat_map(|edges| edges.iter().copied()).for_each(visit);
        };
        for edges in self.columns_between(a.min(b) - padding, a.max(b) + padding) {
            for &edge in edges.iter().rev() {
                // On a line that points up, no row under the best crossing so far can hold a better one.
                let lowest = line.point_at(line.segment.range.0).y
                    - f64::from(2.0 * self.layout.tile_size.y);
                if line.direction().y > 0.0 && f64::from(edge[0].y) < lowest {
                    break;
                }
                cross_edge(edge, line, edges_at);
            }
        }
    }

    fn changes_since(&self, earlier: &dyn GroundShape) -> Option<Vec<Aabb3d>> {
        let earlier = earlier.downcast_ref::<Self>().filter(|it| it.layout == self.layout)?;
        let mut regions = Regions::default();
        for (y, (new, old)) in self
            .rows
            .iter()
            .zip(&earlier.rows)
            .enumerate()
            .filter(|(_, (new, old))| !Arc::ptr_eq(new, old))
        {
            for at in (0..new.len()).filter(|&x| new[x] != old[x]).map(|x| vec2(x as f32, y as f32))
            {
                // A tile covers the edges of its neighbours, and bends their smooth normals.
                regions.add(self.layout.box_of(at - 1.0, at + 2.0));
            }
        }
        Some(regions.0)
    }

    fn is_planar(&self) -> bool {
        true
    }
}
