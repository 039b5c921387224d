//! Real houses on real elevations, from the folder that `BEVY_ALIGN_DATA` names.

use super::roads::{ride, sections_of};
use super::*;
use crate::support::data;

/// The elevations at a share of their size, which keeps their slopes.
fn elevations(scale: f32) -> HeightGrid {
    let file = data::folder().join("terrain/jacksboro_fault_dem_u16.png");
    let metres = image::open(file).unwrap().into_luma16();
    let heights = metres.iter().map(|&height| scale * f32::from(height)).collect();
    HeightGrid::new(metres.width() as usize, heights, scale * vec2(74.57, 92.47))
}

fn spawn_terrain(stage: &mut Stage, scale: f32, as_mesh: bool) -> Entity {
    let grid = elevations(scale);
    let terrain = if as_mesh {
        stage.ground(grid.to_mesh(), default())
    } else {
        stage.spawn((grid, AlignSurface::default()))
    };
    stage.step(1);
    terrain
}

#[test]
#[ignore = "needs BEVY_ALIGN_DATA"]
fn real_houses_on_real_slopes_have_no_air_and_no_burial() {
    const LENGTH: f32 = 8.0;

    for (scale, as_mesh) in [(1.0, false), (1.0, true), (0.02, false), (0.02, true)] {
        let mut stage = Stage::in_folder(&data::folder(), |_| {});
        let terrain = spawn_terrain(&mut stage, scale, as_mesh);
        // A sea under the hills must not be taken for the ground of a house that has sunk into them.
        stage.ground(shapes::deck(1e5), Transform::IDENTITY);
        let mut dice = Dice::new(1);
        let mut deepest_before: f32 = 0.0;
        for file in ["village/inn.glb", "village/stable.glb"].repeat(5) {
            let start = Transform::from_translation(
                dice.within(Vec3::splat(12_000.0 * scale)).with_y(2000.0),
            );
            let start = start.with_rotation(yaw(dice.between(0.0, 360.0)));
            let house = stage.spawn_gltf(file, (AlignToNormal::house(), start));
            stage.step(1);
            let measure = move |models: ModelQuery| models.size(house).unwrap();
            let model = stage.world().run_system_once(measure).unwrap();
            let size = model.base.size();
            stage.edit(house).scale = Vec3::splat(LENGTH / size.max_element());
            stage.step(1);

            let floor_of = |stage: &Stage| {
                *stage.get::<Transform>(house) * Transform::from_translation(model.foot)
            };
            let worst_gap = |stage: &mut Stage| {
                let floor = floor_of(stage);
                let gaps =
                    points_of(floor, size).map(|point| stage.height(point) - floor.translation.y);
                gaps.map(f32::abs).fold(0.0, f32::max)
            };
            deepest_before = deepest_before.max(worst_gap(&mut stage));
            let roof = floor_of(&stage) * Transform::from_xyz(0.0, model.height, 0.0);
            let site = stage.site(roof, size).unwrap();
            stage.level(terrain, &site);
            let gap = worst_gap(&mut stage);
            println!("{file} at a scale of {scale}: {gap}, and at worst {deepest_before} before");
            assert!(gap < 0.02);
        }
        assert!(deepest_before > 2.1);
    }
}

#[test]
#[ignore = "needs BEVY_ALIGN_DATA"]
fn a_road_over_real_hills_is_level() {
    let path = path_through(&[
        [-250.0, -200.0],
        [-120.0, -90.0],
        [-150.0, 40.0],
        [0.0, 10.0],
        [60.0, 200.0],
    ]);
    let sections = sections_of(&path, 4.0);
    let mut stage = Stage::new();
    let terrain = spawn_terrain(&mut stage, 0.02, true);
    let before = ride(&sections, |point| stage.height(point));
    let road = stage.road(&path, 4.0).unwrap();
    stage.level(terrain, &road);
    let after = ride(&sections, |point| stage.height(point));
    println!("{before:?} {after:?}");
    assert!(before.fall > 20.0 && after.fall < 2.0 && after.climb < before.climb);
}
