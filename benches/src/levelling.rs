//! Levelling a site and a road, beside the same on a terrain or along a path that is a tenth as large.

use bevy::{ecs::system::RunSystemOnce, prelude::*};
use bevy_align::prelude::*;

use crate::{
    measure::{Target::*, *},
    roads::{VALLEY, path_of},
    scene::{Crowd::Still, Method::Plugin, Plan, Scene},
    terrain,
};

const HOUSE: Vec2 = vec2(8.0, 6.0);
const ROAD_WIDTH: f32 = 4.0;

/// A world that is asked for levellings. They are applied to copies, so that each lap has the same work.
struct Land(Scene);

impl Land {
    fn of_meshes(meshes: Vec<Mesh>) -> Self {
        Self(Plan { meshes, entities: 0, crowd: Still, ..default() }.build(Plugin).after(2))
    }

    fn of_grid(grid: HeightGrid, place: GlobalTransform) -> Self {
        let mut land = Self::of_meshes(Vec::new());
        land.0.app.world_mut().spawn((grid, AlignSurface::default(), place.compute_transform()));
        Self(land.0.after(2))
    }

    /// The time that it takes to `make` a levelling and to `apply` it.
    fn time(
        &mut self,
        make: impl Fn(&GroundQuery) -> Result<Levelling, GroundMiss> + Send + Sync + 'static,
        apply: impl FnOnce(&Levelling) -> bool,
    ) -> f64 {
        time(|| {
            let system = move |ground: GroundQuery| make(&ground).unwrap();
            assert!(apply(&self.0.app.world_mut().run_system_once(system).unwrap()));
        })
    }
}

/// The hills, with so many cells along x and z, and with their `middle` there.
fn grid_of(cells: UVec2, middle: Vec2) -> HeightGrid {
    let first = middle - cells.as_vec2() / 2.0;
    let row = |z| (0..=cells.x).map(move |x| terrain::height(first + uvec2(x, z).as_vec2()));
    HeightGrid::new(cells.x as usize + 1, (0..=cells.y).flat_map(row).collect(), Vec2::ONE)
}

/// At the origin, where the hills rise by 29°.
fn site(ground: &GroundQuery) -> Result<Levelling, GroundMiss> {
    Levelling::site(ground, Transform::from_rotation(Quat::from_rotation_y(0.4)), HOUSE)
}

pub fn sites_and_roads() {
    site_on_grids();
    site_on_meshes();
    roads_on_a_grid();
    roads_on_chunks();
}

fn site_on_grids() {
    let originals = [5120, 512].map(|cells| grid_of(UVec2::splat(cells), Vec2::ZERO));
    let mut lands = originals.clone().map(|grid| Land::of_grid(grid, default()));
    let mut grids = originals.clone();
    let [large, small] = race(30, |number| {
        let grid = &mut grids[number];
        let middle = grid.heights.len() / 2;
        let near_site = middle - 30 * grid.columns..middle + 30 * grid.columns;
        for start in near_site.step_by(grid.columns) {
            let row = start - 30..start + 30;
            grid.heights[row.clone()].copy_from_slice(&originals[number].heights[row]);
        }
        lands[number].time(site, |site| site.apply_to_grid(grid, &default()).unwrap())
    });
    report_cost("A site on a grid 5,120 wide, against one 512 wide", large, small, AtMost(1.25));
}

fn site_on_meshes() {
    let original = grid_of(UVec2::splat(512), Vec2::ZERO).to_mesh();
    let mut land = Land::of_meshes(vec![original.clone()]);
    let [ours, peer] = race(3, |number| {
        let mut mesh = original.clone();
        if number == 0 {
            land.time(site, |site| site.apply_to_mesh(&mut mesh, &default()).unwrap())
        } else {
            time(|| mesh.compute_smooth_normals())
        }
    });
    report_speed(
        "A site on a mesh 512 wide, against only making its normals again",
        ours,
        peer,
        Open,
    );
}

fn road(length: u32) -> impl Fn(&GroundQuery) -> Result<Levelling, GroundMiss> {
    let path = path_of(length);
    move |ground| Levelling::road(ground, &path, ROAD_WIDTH)
}

fn roads_on_a_grid() {
    let middle = vec2(VALLEY as f32 / 2.0, 32.0);
    let place = GlobalTransform::from_xyz(middle.x, 0.0, middle.y);
    let original = grid_of(uvec2(VALLEY, 512), middle);
    let mut land = Land::of_grid(original.clone(), place);
    let [long, short] = race(3, |number| {
        let mut grid = original.clone();
        land.time(road([2000, 200][number]), |road| road.apply_to_grid(&mut grid, &place).unwrap())
    });
    report_cost(
        "Levelling a road 2,000 long on a grid, against one 200 long",
        long,
        short,
        AtMost(12.0),
    );
}

/// Each road has a valley that is as long as it is.
fn roads_on_chunks() {
    let lengths = [2000, 200];
    let originals = lengths.map(|length| {
        let chunks = terrain::valley(length + 24).into_iter();
        chunks.map(Mesh::with_computed_smooth_normals).collect::<Vec<_>>()
    });
    let mut lands = originals.clone().map(Land::of_meshes);
    let [long, short] = race(3, |number| {
        let mut chunks = originals[number].clone();
        lands[number].time(road(lengths[number]), |road| {
            let changes = chunks.iter_mut().map(|chunk| road.apply_to_mesh(chunk, &default()));
            changes.filter(|&change| change == Ok(true)).count() > 0
        })
    });
    report_cost("The same roads on chunks of mesh", long, short, AtMost(12.0));
}
