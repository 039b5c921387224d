//! Roads.

use super::*;

const WIDTH: f32 = 4.0;

/// The worst of a road, in degrees.
#[derive(Debug)]
pub struct Ride {
    /// From edge to edge.
    pub fall: f32,
    /// Along the way, over half a unit.
    pub climb: f32,
}

/// The cross-sections of a road, about half a unit apart, as a drape lays them. Each is its two ends, in x and z.
pub fn sections_of(path: &DrapePath, width: f32) -> Vec<[Vec2; 2]> {
    if path.corners {
        return square_sections_of(path, width);
    }
    let mut stage = Stage::new();
    stage.ground(shapes::deck(1000.0), default());
    let rung = vec![vec3(0.25, 0.0, -width / 2.0), vec3(0.25, 0.0, width / 2.0)];
    // The two short lines give the source its length.
    let ends = [0.0, 0.01, 0.49, 0.5].map(|x| Vec3::X * x);
    let source =
        shapes::mesh_of(bevy::mesh::PrimitiveTopology::LineList, [rung, ends.into()].concat());
    let drape = Drape::new(stage.add_mesh(source));
    stage.spawn((drape, path.clone().along(Dir3::X), AlignSurface::NONE));
    stage.step(2);

    let mut drawn = stage.world().query::<&Mesh3d>();
    let world = stage.app.world();
    let mut sections = Vec::new();
    for mesh in drawn.iter(world).filter_map(|mesh| world.resource::<Assets<Mesh>>().get(mesh)) {
        if mesh.primitive_topology() == bevy::mesh::PrimitiveTopology::LineList {
            let positions = vectors(mesh, Mesh::ATTRIBUTE_POSITION);
            let points: Vec<_> =
                mesh.indices().unwrap().iter().map(|index| positions[index].xz()).collect();
            let lines = points.as_chunks::<2>().0.iter();
            sections.extend(lines.filter(|[from, to]| from.distance(*to) > 0.9 * width));
        }
    }
    assert!(!sections.is_empty());
    sections
}

/// The same for straight runs. A drape would skew those near a corner, which would show the climb as a fall.
fn square_sections_of(path: &DrapePath, width: f32) -> Vec<[Vec2; 2]> {
    let mut points: Vec<_> = path.points.iter().map(|point| point.xz()).collect();
    if path.closed {
        points.push(points[0]);
    }
    let sections_between = |&[from, to]: &[Vec2; 2]| {
        let aside = width / 2.0 * (to - from).normalize().perp();
        let steps = (2.0 * from.distance(to)).ceil();
        let middles = (0..=steps as u32).map(move |step| from.lerp(to, step as f32 / steps));
        middles.map(move |middle| [middle - aside, middle + aside])
    };
    points.array_windows().flat_map(sections_between).collect()
}

pub fn ride(sections: &[[Vec2; 2]], mut height: impl FnMut(Vec2) -> f32) -> Ride {
    let mut degrees = |from: Vec2, to: Vec2| {
        ((height(from) - height(to)).abs() / from.distance(to)).atan().to_degrees()
    };
    let mut ride = Ride { fall: 0.0, climb: 0.0 };
    for &[left, right] in sections {
        let middle = left.midpoint(right);
        let ahead = 0.25 * (right - left).normalize().perp();
        ride.fall = ride.fall.max(degrees(left, right));
        ride.climb = ride.climb.max(degrees(middle - ahead, middle + ahead));
    }
    ride
}

fn courses() -> [(&'static str, DrapePath); 9] {
    let eight =
        [[-30.0, 0.0], [-18.0, -12.0], [18.0, 12.0], [30.0, 0.0], [18.0, -12.0], [-18.0, 12.0]];
    let square = [[-20.0, 0.0], [0.0, -20.0], [20.0, 0.0], [0.0, 20.0]];
    [
        ("across", path_through(&[[-40.0, 0.3], [40.0, 0.3]])),
        ("slanting", path_through(&[[-40.0, -30.0], [-10.0, -2.0], [10.0, 3.0], [35.0, 30.0]])),
        (
            "a hairpin",
            path_through(&[[-40.0, -14.0], [10.0, -7.0], [17.0, 0.0], [10.0, 7.0], [-40.0, 14.0]]),
        ),
        (
            "a tight hairpin",
            path_through(&[[-40.0, -4.0], [10.0, -3.0], [13.0, 0.0], [10.0, 3.0], [-40.0, 4.0]]),
        ),
        (
            "a crossing",
            path_through(&[
                [-40.0, 0.0],
                [15.0, 0.0],
                [25.0, 14.0],
                [10.0, 26.0],
                [0.0, 12.0],
                [0.0, -40.0],
            ]),
        ),
        ("an eight", path_through(&eight).closed()),
        ("a loop", path_through(&square).closed()),
        ("corners", path_through(&square).closed().with_corners()),
        (
            "a zigzag",
            path_through(&[[-40.0, -20.0], [30.0, -10.0], [-30.0, 5.0], [40.0, 20.0]])
                .with_corners(),
        ),
    ]
}

#[test]
fn a_road_is_level_from_side_to_side_and_has_no_step() {
    for (name, path) in courses() {
        let sections = sections_of(&path, WIDTH);
        for (cell, ground) in [
            (1.0, hillside as fn(f32, f32) -> f32),
            (0.5, bumpy),
            (1.0, bumpy),
            (2.0, bumpy),
            (4.0, bumpy),
        ] {
            let (mut stage, terrain) = stage_with(cell, cell == 1.0, ground);
            let before = ride(&sections, |point| stage.height(point));
            let road = stage.road(&path, WIDTH).unwrap();
            stage.level(terrain, &road);
            let after = ride(&sections, |point| stage.height(point));
            println!("{name}, cells of {cell}: {before:.1?} {after:.2?}");
            // Triangles that are as large as the road is wide cut across its bends and landings.
            let most_fall = if cell < WIDTH { 1.0 } else { 2.5 };
            assert!(before.fall > 14.0 && after.fall < most_fall);
            // No step: it is never much steeper than the hill.
            assert!(after.climb < 27.0);
        }
    }
}

#[test]
fn a_road_follows_the_ground_smoothed_over_three_widths() {
    let swell = |x: f32| 3.0 * (x / 20.0).sin();
    let ripple = |x: f32| 0.5 * (x * core::f32::consts::TAU / (3.0 * WIDTH)).sin();
    let (mut stage, _) = stage_with(0.5, false, |x, z| swell(x) + ripple(x) + hillside(x, z));
    let road = stage.road(&path_through(&[[-50.0, 0.0], [50.0, 0.0]]), WIDTH).unwrap();
    let height_at = |x: f32| road.height_at(vec3(x, 99.0, 1.0));
    for x in (-44..=44).map(|x| x as f32) {
        assert!((height_at(x) - swell(x)).abs() < 0.06, "{} at {x}", height_at(x));
    }
    for end in [-50.0, 50.0] {
        assert!((height_at(end) - swell(end) - ripple(end)).abs() < 1e-3);
    }
}

#[test]
fn a_road_straight_up_an_even_slope_changes_nothing() {
    let (mut stage, _) = stage_with(1.0, false, hillside);
    let road = stage.road(&path_through(&[[3.3, -20.0], [3.3, 31.0]]), WIDTH).unwrap();
    for point in points_of(default(), vec2(30.0, 70.0)) {
        let old = hillside(point.x, point.y);
        assert!((road.height_at(vec3(point.x, old, point.y)) - old).abs() < 1e-4, "at {point}");
    }
}

#[test]
fn a_road_climbs_no_more_steeply_than_its_bank() {
    let (mut stage, _) = stage_with(1.0, false, |_, z| z.clamp(-5.0, 5.0) * 2.0);
    let path = path_through(&[[0.0, -50.0], [0.0, 50.0]]);
    let road = stage.road(&path, WIDTH).unwrap().with_bank(25f32.to_radians());
    let after = ride(&sections_of(&path, WIDTH), |at| road.height_at(vec3(at.x, 0.0, at.y)));
    assert!(after.climb < 25.01 && after.fall < 0.01, "{after:?}");
}

#[test]
fn the_later_of_two_roads_is_level_where_they_cross() {
    let (mut stage, terrain) = stage_with(1.0, true, bumpy);
    let paths =
        [[[-40.0, 0.0], [40.0, 0.0]], [[-5.0, -40.0], [5.0, 40.0]]].map(|ends| path_through(&ends));
    for path in &paths {
        let road = stage.road(path, WIDTH).unwrap();
        stage.level(terrain, &road);
    }
    let [mut earlier, later] = paths.map(|path| sections_of(&path, WIDTH));
    assert!(ride(&later, |point| stage.height(point)).fall < 2.0);
    let whole = ride(&earlier, |point| stage.height(point));
    println!("The earlier road: {whole:?}");
    assert!(whole.climb < 10.0);
    earlier.retain(|[left, _]| left.x.abs() > 7.0);
    assert!(ride(&earlier, |point| stage.height(point)).fall < 2.0);
}

#[test]
fn a_road_keeps_to_its_storey_and_looks_under_its_own_drape() {
    let (mut stage, _) = stage_with(1.0, true, |x, _| 0.3 * x);
    // A cave under it all, and an overpass.
    stage.ground(shapes::deck(200.0), Transform::from_xyz(0.0, -30.0, 0.0));
    stage.ground(shapes::deck(6.0), Transform::from_xyz(0.0, 5.0, 0.0));
    let path = DrapePath::new([vec3(-40.0, -12.0, 0.0), vec3(40.0, 12.0, 0.0)]);
    let paving = Drape::new(stage.add_mesh(shapes::deck(WIDTH))).with_offset(0.3);
    stage.spawn((paving, path.clone(), AlignSurface::default()));
    stage.step(3);
    assert!((stage.height(vec2(20.0, 0.1)) - 6.3).abs() < 1e-3);

    let road = stage.road(&path, WIDTH).unwrap();
    for x in (-40..=40).map(|x| x as f32) {
        assert!((road.height_at(vec3(x, 0.0, 0.0)) - 0.3 * x).abs() < 1e-3, "at {x}");
        // The cave's large triangles have not widened the margin.
        assert!(road.height_at(vec3(x, 99.0, 5.0)) > 0.3 * x + 1.0);
    }
    let site = stage.site(Transform::from_xyz(20.0, 6.0, 0.0), Vec2::splat(2.0)).unwrap();
    assert!((site.height_at(vec3(20.0, 0.0, 0.0)) - 6.0).abs() < 1e-3);
}

#[test]
fn where_there_is_no_ground_a_road_goes_by_its_points() {
    let with_gaps = |x: f32, _| if x.abs() < 9.0 || x > 30.0 { f32::NAN } else { 0.2 * x };
    let (mut stage, _) = stage_with(1.0, false, with_gaps);
    let points = [-40.0, 55.0].map(|x| vec3(x, 0.2 * x + 0.5, 0.0));
    let road = stage.road(&DrapePath::new(points), WIDTH).unwrap();
    for x in (-40..=55).map(|x| x as f32) {
        assert!((road.height_at(vec3(x, 0.0, 1.0)) - 0.2 * x).abs() < 1e-3, "at {x}");
    }
}

#[test]
fn odd_paths_give_a_level_road() {
    let (mut stage, _) = stage_with(1.0, false, bumpy);
    let there_and_back = path_through(&[[-9.0, 0.0], [9.0, 4.0], [-9.0, 0.0]]);
    for path in [
        path_through(&[[0.0, 0.0], [0.01, 0.0]]),
        path_through(&[[-9.0, 0.0], [9.0, 4.0]]).closed(),
        path_through(&[[-9.0, 0.0], [0.0, 0.0], [0.0, 0.0], [0.1, 0.1], [9.0, 4.0]]),
        path_through(&[[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]]).closed(),
        path_through(&[[-20.0, 0.0], [20.0, 3.0], [20.0, -3.0]]).closed().with_corners(),
        there_and_back.clone(),
        there_and_back.with_corners(),
    ] {
        let road = stage.road(&path, WIDTH).unwrap();
        // Within the margin of each point, the ground is fixed whatever its old height was.
        for (point, turn) in
            path.points.iter().flat_map(|point| (0..12).map(move |turn| (point, turn)))
        {
            let beside = point + yaw(30.0 * turn as f32) * Vec3::X * 1.4;
            let [low, high] = [-99.0, 99.0].map(|old| road.height_at(beside.with_y(old)));
            assert!(
                (low - high).abs() < 0.02 && low.abs() < 3.0,
                "{low}, {high} at {beside} of {path:?}"
            );
        }
    }
}

#[test]
fn a_path_that_runs_through_a_junction_twice_keeps_it_level() {
    let (mut stage, terrain) = stage_with(1.0, true, bumpy);
    let path = path_through(&[[-40.0, 0.0], [0.0, 0.0], [5.0, 30.0], [0.0, 0.0], [40.0, 0.0]])
        .with_corners();
    let road = stage.road(&path, WIDTH).unwrap();
    stage.level(terrain, &road);
    let after = ride(&sections_of(&path, WIDTH), |point| stage.height(point));
    assert!(after.fall < 2.0 && after.climb < 26.0, "{after:?}");
    // The spur still climbs the hill, which is 10.9 high there.
    assert!(stage.height(vec2(5.0, 30.0)) > 9.0);
}

#[test]
fn a_path_that_is_all_corners_still_climbs_with_the_ground() {
    let mut dice = Dice::new(5);
    let mut by_hand = |wobble: f32| {
        DrapePath::new((-40..=40).map(|z| vec3(dice.between(-wobble, wobble), 0.0, z as f32)))
    };
    let on_a_grid = DrapePath::new(
        (-10..=10).map(|step: i32| vec3((step / 2 * 4) as f32, 0.0, (step * 4) as f32)),
    );
    let stairs = DrapePath::new(
        (0..=40).map(|step: i32| ivec3(step / 2 * 4 - 40, 0, (step + 1) / 2 * 4 - 40).as_vec3()),
    );
    let (mut stage, _) = stage_with(1.0, false, hillside);
    for smooth in [by_hand(0.15), by_hand(0.5), on_a_grid, stairs] {
        for path in [smooth.clone(), smooth.with_corners()] {
            let road = stage.road(&path, WIDTH).unwrap();
            let off_ground =
                |point: &Vec3| (road.height_at(*point) - hillside(point.x, point.z)).abs();
            let worst = path.points.iter().map(off_ground).fold(0.0, f32::max);
            assert!(worst < 2.5, "{worst} for {path:?}");
        }
    }
}

#[test]
fn a_cliff_lifts_a_road_only_near_it() {
    let cliff = |x: f32, _| 10.0 * x.clamp(0.0, 2.0);
    let (mut stage, _) = stage_with(1.0, false, cliff);
    let road = stage.road(&path_through(&[[-58.0, 0.0], [58.0, 0.0]]), WIDTH).unwrap();
    for x in [-58.0, -40.0, -25.0, 27.0, 40.0, 58.0] {
        assert!((road.height_at(vec3(x, 0.0, 0.0)) - cliff(x, 0.0)).abs() < 0.05, "at {x}");
    }
}
