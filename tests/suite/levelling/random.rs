//! Random sites and roads on random chunked ground.

use core::f32::consts::TAU;

use super::roads::{ride, sections_of};
use super::*;

/// Four by four chunks, which reach at least 44 from the origin. Each is there as a grid and as a mesh.
struct Land {
    stage: Stage,
    cell: f32,
    grids: Vec<HeightGrid>,
    meshes: Vec<(Mesh, GlobalTransform)>,
    entities: Vec<Entity>,
}

impl Land {
    fn new(dice: &mut Dice) -> Self {
        let slope = Vec2::from_angle(dice.between(0.0, TAU)) * dice.between(0.1, 0.35);
        let waves =
            [(); 2].map(|()| Vec2::from_angle(dice.between(0.0, TAU)) * dice.between(0.1, 0.6));
        let base = dice.pick(&[0.0, 300.0]);
        let height = move |x: f32, z: f32| {
            let bump = |wave: &Vec2| 0.1 * wave.dot(vec2(x, z)).sin() / wave.length();
            base + slope.dot(vec2(x, z)) + waves.iter().map(bump).sum::<f32>()
        };
        let cell = dice.pick(&[0.75, 1.0, 2.0]);
        let cells = (24.0 / cell) as usize;
        let whole = Transform::from_translation(dice.within(Vec3::ONE))
            .with_rotation(yaw(dice.between(0.0, 360.0)));

        let mut land =
            Self { stage: Stage::new(), cell, grids: vec![], meshes: vec![], entities: vec![] };
        for number in 0..16 {
            let middle = (ivec2(number % 4, number / 4).as_vec2() - 1.5) * 24.0;
            // Each has a unit, a heading and a height of its own.
            let scale = dice.pick(&[1.0, 0.01, 8.0]);
            let own = Transform::from_xyz(middle.x, dice.between(-9.0, 9.0), middle.y)
                .with_rotation(yaw(dice.pick(&[0.0, 90.0, 180.0])))
                .with_scale(vec3(scale, dice.pick(&[1.0, 50.0]), scale));
            let place = GlobalTransform::from(whole * own);
            let grid = chunk_at(&place, cells, cell / scale, &height);
            let mesh = seamless_mesh(&grid, &place, &height);
            land.entities.push(if dice.one_in(2) {
                land.stage.ground(mesh.clone(), whole * own)
            } else {
                land.stage.spawn((grid.clone(), AlignSurface::default(), whole * own))
            });
            land.grids.push(grid);
            land.meshes.push((mesh, place));
        }
        land.stage.step(1);
        land
    }

    /// Applies a levelling, and checks what must hold of any.
    fn level(&mut self, levelling: &Levelling) {
        for (grid, (mesh, place)) in self.grids.iter_mut().zip(&mut self.meshes) {
            let before = vertices_of(mesh, place);
            levelling.apply_to_grid(grid, place).unwrap();
            levelling.apply_to_mesh(mesh, place).unwrap();
            assert_eq!(
                vectors(mesh, Mesh::ATTRIBUTE_POSITION),
                vectors(&grid.to_mesh(), Mesh::ATTRIBUTE_POSITION)
            );
            for ((new, _), (old, _)) in vertices_of(mesh, place).into_iter().zip(before) {
                assert!(
                    new.abs_diff_eq(old.with_y(levelling.height_at(old)), 1e-3),
                    "{old} went to {new}"
                );
            }
            assert_eq!(levelling.apply_to_grid(grid, place), Ok(false));
            assert_eq!(levelling.apply_to_mesh(mesh, place), Ok(false));
        }
        assert!(assert_no_seam(&self.meshes) > 300);
        for &entity in &self.entities {
            self.stage.level(entity, levelling);
        }
    }

    /// In degrees: the steepest edge along any row.
    fn steepest(&self) -> f32 {
        let mut steepest: f32 = 0.0;
        for (mesh, place) in &self.meshes {
            for &[(from, _), (to, _)] in vertices_of(mesh, place).array_windows() {
                let run = from.xz().distance(to.xz());
                if run < 1.1 * self.cell {
                    steepest = steepest.max(((from.y - to.y).abs() / run).atan().to_degrees());
                }
            }
        }
        steepest
    }
}

#[test]
fn random_sites_and_roads_hold_on_random_chunks() {
    let seeds = std::env::var("ALIGN_TEST_SEEDS").map_or(8, |count| count.parse().unwrap());
    let mut falls = Vec::new();
    for seed in 0..seeds {
        println!("seed {seed}");
        let mut dice = Dice::new(seed);
        let mut land = Land::new(&mut dice);
        let bank = dice.between(35.0, 60.0);
        for _ in 0..4 {
            if dice.one_in(2) {
                let spot = Transform::from_translation(dice.within(Vec3::splat(25.0)))
                    .with_rotation(yaw(dice.between(0.0, 360.0)));
                let size = vec2(dice.between(1.0, 14.0), dice.between(1.0, 14.0));
                let site = land.stage.site(spot, size).unwrap();
                land.level(&site.with_bank(bank.to_radians()));
                assert!(unevenness(&mut land.stage, spot, size) < 1e-3);
            } else {
                let mut path =
                    DrapePath::new((0..dice.0.u32(2..6)).map(|_| dice.within(Vec3::splat(22.0))));
                path.closed = dice.one_in(3);
                path.corners = dice.one_in(3);
                let width = dice.between(2.0, 4.0) * land.cell.max(1.0);
                let road = land.stage.road(&path, width).unwrap();
                land.level(&road.with_bank(bank.to_radians()));
                let after = ride(&sections_of(&path, width), |point| land.stage.height(point));
                falls.push(after.fall);
                assert!(after.fall < 10.0 && after.climb < bank + 0.1, "{after:?}");
            }
            assert!(land.steepest() < bank + 0.5, "{}", land.steepest());
        }
    }
    // Some are tangles of sharp turns, whose landings have to give way.
    let tilted = falls.iter().filter(|&&fall| fall >= 2.0).count();
    let worst = falls.iter().copied().fold(0.0, f32::max);
    println!("{tilted} of {} roads fall by 2° or more, and the worst by {worst}°", falls.len());
    assert!(10 * tilted <= falls.len());
}
