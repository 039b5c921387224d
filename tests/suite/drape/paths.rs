//! Drapes that are repeated along a path.

use bevy::prelude::*;
use bevy_align::prelude::*;

use super::{models::spawn_model, *};

/// It is 3 long in X, and 2 wide.
fn tile() -> Mesh {
    Plane3d::default().mesh().size(3.0, 2.0).build()
}

fn on_hills(points: &[[f32; 2]]) -> DrapePath {
    DrapePath::new(points.iter().map(|&[x, z]| vec3(x, hills(x, z), z)))
}

fn hilly() -> (Stage, Entity) {
    let mut stage = Stage::new();
    let ground = stage.ground(shapes::grid(100, 1.0, hills).to_mesh(), default());
    (stage, ground)
}

/// A bend, a hairpin, uneven clicks, a loop, and a loop with corners.
fn courses() -> [DrapePath; 5] {
    let square = [[-15.0, -15.0], [15.0, -15.0], [15.0, 15.0], [-15.0, 15.0]];
    [
        on_hills(&[[-40.0, -9.0], [-6.0, -14.0], [9.0, 2.0], [20.0, 38.0]]),
        on_hills(&[[-30.0, 0.0], [0.0, 0.0], [3.0, 3.0], [0.0, 6.0], [-30.0, 6.0]]),
        on_hills(&[[-40.0, 0.0], [0.0, 0.0], [1.0, 0.1], [1.0, 0.1], [4.0, 1.0], [30.0, 30.0]]),
        on_hills(&square).closed(),
        on_hills(&square).closed().with_corners(),
    ]
}

/// Checks that each edge has a triangle right beyond it, unless it is on the rim and has none farther out either.
#[track_caller]
fn assert_has_no_open_joint(all: &[[Vec3; 3]]) {
    let is_on = |point: Vec3, slack: f32, &[a, b, c]: &[Vec3; 3]| {
        let is_inside =
            |[from, to]: [Vec3; 2]| (to - from).cross(point - from).y >= -1e-5 * from.distance(to);
        let normal = (b - a).cross(c - a).normalize_or_zero();
        point.xz().cmpge(a.min(b).min(c).xz()).all()
            && point.xz().cmple(a.max(b).max(c).xz()).all()
            && [[a, b], [b, c], [c, a]].into_iter().all(is_inside)
            && normal.dot(point - a).abs() < slack
    };
    for &[a, b, c] in all.iter().filter(|&&triangle| area_from_above([triangle]) > 1e-3) {
        for [from, to] in [[a, b], [b, c], [c, a]] {
            let is_covered = |distance: f32| {
                let point = from.midpoint(to) + distance * (to - from).cross(Vec3::Y).normalize();
                all.iter().any(|other| is_on(point, 2.0 * distance, other))
            };
            assert!(is_covered(2e-4) || !is_covered(0.1), "it is open from {from} to {to}");
        }
    }
}

#[test]
fn a_road_goes_through_its_points_with_closed_joints() {
    for (number, path) in courses().into_iter().enumerate() {
        let (mut stage, _) = hilly();
        let road = drape(&mut stage, tile(), path.clone());
        stage.step(1);
        assert_lies_on_ground(&mut stage, road, 20.0, None);
        let all = triangles(&stage, road);
        assert_has_no_open_joint(&all);
        let length = area_from_above(all.clone()) / 2.0;

        let chords: f32 = path.points.array_windows().map(|[a, b]| a.xz().distance(b.xz())).sum();
        let chords = chords + if path.closed { 30.0 } else { 0.0 };
        assert!((0.999..1.12).contains(&(length / chords)), "{number}: {length} {chords}");
        for point in &path.points {
            let distances =
                all.as_flattened().iter().map(|corner| corner.xz().distance(point.xz()));
            assert!(distances.fold(f32::MAX, f32::min) < 0.8, "{number}: {point}");
        }
        assert!(drawn_by(&stage, road).len() > 1);
    }
}

#[test]
fn its_joints_are_closed_on_a_function_too() {
    let mut stage = Stage::new();
    stage.spawn((HeightFunction::new(hills), AlignSurface::default()));
    let road = drape(&mut stage, tile(), on_hills(&[[-20.0, -9.0], [-6.0, -4.0], [9.0, 12.0]]));
    stage.step(1);
    assert_lies_on_ground(&mut stage, road, 20.0, None);
    assert_has_no_open_joint(&triangles(&stage, road));
}

#[test]
fn one_stray_vertex_opens_no_joint() {
    let mut stage = Stage::with_slope(10.0);
    let mut worn = tile();
    shapes::positions(&mut worn)[0][0] -= 0.004;
    let road = drape(&mut stage, worn, DrapePath::new([Vec3::X * -9.0, Vec3::X * 9.0]));
    stage.step(1);
    assert_has_no_open_joint(&triangles(&stage, road));
}

#[test]
fn a_wall_is_upright_and_has_its_height() {
    for path in courses() {
        let (mut stage, _) = hilly();
        let panel = Mesh::from(Rectangle::new(2.0, 1.5)).translated_by(Vec3::Y * 0.75);
        let wall = drape(&mut stage, panel, path.clone());
        let road = drape(&mut stage, tile(), path);
        stage.step(1);
        let length = area_from_above(triangles(&stage, road)) / 2.0;
        let mut area = 0.0;
        for piece in drawn_by(&stage, wall) {
            let mesh = result(&stage, piece);
            let normals = mesh.attribute(Mesh::ATTRIBUTE_NORMAL).unwrap().as_float3().unwrap();
            for (face, first) in
                mesh.triangles().unwrap().zip(mesh.indices().unwrap().iter().step_by(3))
            {
                area += face.area();
                if face.area() > 0.05 {
                    assert!(face.normal().unwrap().y.abs() < 1e-3);
                    assert!(degrees_between(*face.normal().unwrap(), normals[first].into()) < 4.0);
                }
            }
        }
        assert_abs_diff_eq!(area / length, 1.5, epsilon = 0.005);
    }
}

#[test]
fn a_whole_number_of_copies_fit_and_each_has_the_uvs() {
    for (source, along, copies, width) in [
        (vec2(3.0, 2.0), None, 7, 2.0),
        (vec2(2.0, 3.0), None, 7, 2.0),
        (vec2(3.0, 2.0), Some(Dir3::NEG_Z), 10, 3.0),
        (vec2(50.0, 1.0), None, 1, 1.0),
    ] {
        let mut stage = Stage::new();
        stage.ground(shapes::field(hills), default());
        let mut path = DrapePath::new([Vec3::X * -10.0, Vec3::X * 10.0]);
        path.along = along;
        let road = drape(&mut stage, Plane3d::default().mesh().size(source.x, source.y), path);
        stage.step(1);
        assert_lies_on_ground(&mut stage, road, 20.0, Some(20.0 * width));

        let mesh = result(&stage, road);
        let Some(VertexAttributeValues::Float32x2(uvs)) = mesh.attribute(Mesh::ATTRIBUTE_UV_0)
        else {
            panic!()
        };
        let corners: Vec<_> =
            mesh.indices().unwrap().iter().map(|index| Vec2::from(uvs[index])).collect();
        let uv_area: f32 =
            corners.as_chunks().0.iter().map(|[a, b, c]| (b - a).perp_dot(c - a).abs() / 2.0).sum();
        assert_abs_diff_eq!(uv_area, copies as f32, epsilon = 1e-3);
    }
}

#[test]
fn the_heights_of_its_points_choose_the_storey() {
    let river = |x: f32, _| if x.abs() < 8.0 { -4.0 } else { 0.0 };
    let arch = |x: f32, _| 3.0 - 3.0 * (x / 8.0).powi(2);
    for (from, to, right) in [
        (vec3(-20.0, 0.0, 0.0), vec3(20.0, 0.0, 0.0), [0.02, 3.02]),
        (vec3(0.0, -4.0, -20.0), vec3(0.0, -4.0, 20.0), [-3.98; 2]),
        (vec3(0.0, 30.0, -20.0), vec3(0.0, 30.0, 20.0), [-3.98, 3.02]),
        // It is wider than the bridge. What hangs over is not laid in the river.
        (vec3(-20.0, 0.0, 1.5), vec3(20.0, 0.0, 1.5), [0.02, 3.02]),
    ] {
        let mut stage = Stage::new();
        stage.ground(shapes::grid(60, 1.0, river).to_mesh(), default());
        stage.ground(
            shapes::grid(16, 1.0, arch).to_mesh(),
            Transform::from_scale(vec3(1.0, 1.0, 0.25)),
        );
        let road = drape(&mut stage, tile(), DrapePath::new([from, to]));
        stage.step(1);
        let all = triangles(&stage, road);
        assert_abs_diff_eq!(heights(&all)[..], right, epsilon = 1e-3);
        assert_abs_diff_eq!(
            area_from_above(all),
            if from.z == 1.5 { 72.0 } else { 80.0 },
            epsilon = 0.01
        );
    }
}

#[test]
fn it_climbs_a_hill_between_two_points_on_the_plane_under_that() {
    let mut stage = Stage::new();
    let hill = |x: f32, _| 12.0 - 0.4 * x.abs();
    stage.spawn((shapes::grid(80, 1.0, hill), AlignSurface::default()));
    stage.ground(shapes::deck(200.0), default());
    let road = drape(&mut stage, tile(), DrapePath::new([Vec3::X * -50.0, Vec3::X * 50.0]));
    stage.step(1);
    assert_lies_on_ground(&mut stage, road, 20.0, Some(200.0));
}

/// The height of a road along X, at each of some `places` on that axis.
fn profile<const N: usize>(stage: &Stage, road: Entity, places: [f32; N]) -> [f32; N] {
    let all = triangles(stage, road);
    places.map(|x| {
        let is_there = |corners: &&[Vec3; 3]| {
            corners.iter().any(|corner| corner.x < x) && corners.iter().any(|corner| corner.x > x)
        };
        let [a, b, c] = *all.iter().find(is_there).unwrap();
        let normal = (b - a).cross(c - a);
        ((a.y - (x - a.x) * normal.x / normal.y - 0.02) * 100.0).round() / 100.0
    })
}

#[test]
fn from_each_point_it_keeps_to_the_ground_that_could_be_walked_on() {
    fn land(stage: &mut Stage, height: fn(f32) -> f32) {
        stage.spawn((shapes::grid(100, 1.0, |x, _| height(x)), AlignSurface::default()));
    }
    fn overpass(stage: &mut Stage) {
        land(stage, |x| (0.5 * x).clamp(0.0, 15.0));
        stage.ground(Cuboid::new(6.0, 0.4, 30.0), Transform::from_xyz(-10.0, 3.8, 0.0));
    }
    fn hill_over_plane(stage: &mut Stage) {
        land(stage, |x| 10.0 - 0.5 * x.abs());
        stage.ground(shapes::deck(200.0), default());
    }
    fn mesa_over_plane(stage: &mut Stage) {
        land(stage, |x| if x < -15.0 { -1.0 } else { (10.0 - 0.5 * x).min(5.0) });
        stage.ground(shapes::deck(200.0), default());
    }
    fn planks_over_a_valley(stage: &mut Stage) {
        land(stage, |x| (0.4 * x.abs() - 8.0).min(0.0));
        for plank in -20..=20 {
            stage.ground(Cuboid::new(0.7, 0.1, 4.0), Transform::from_xyz(plank as f32, -0.05, 0.0));
        }
    }
    let cases: [(fn(&mut Stage), &[[f32; 2]], [f32; 2]); 7] = [
        (overpass, &[[-40.0, 0.0], [40.0, 15.0]], [0.0, 5.1]),
        (overpass, &[[-40.0, 0.0], [-8.0, 4.0], [40.0, 15.0]], [4.0, 5.1]),
        (hill_over_plane, &[[-40.0, 0.0], [40.0, 0.0]], [4.9, 4.9]),
        (hill_over_plane, &[[-40.0, 0.0], [0.0, 0.0], [40.0, 0.0]], [0.0, 0.0]),
        (mesa_over_plane, &[[-40.0, 0.0], [40.0, 0.0]], [5.0, 4.9]),
        (planks_over_a_valley, &[[-40.0, 0.0], [40.0, 0.0]], [0.0, 0.0]),
        (planks_over_a_valley, &[[-40.0, 0.0], [0.0, -8.0], [40.0, 0.0]], [-3.92, -3.92]),
    ];
    for (number, (add_ground, points, right)) in cases.into_iter().enumerate() {
        let mut stage = Stage::new();
        add_ground(&mut stage);
        let points = points.iter().map(|&[x, y]| vec3(x, y, 0.0));
        let roads = [DrapePath::new(points.clone()), DrapePath::new(points.rev())]
            .map(|path| drape(&mut stage, tile(), path));
        stage.step(1);
        for road in roads {
            assert_eq!(profile(&stage, road, [-10.2, 10.2]), right, "{number}");
        }
    }
}

#[test]
fn a_ramp_that_is_built_at_one_end_takes_the_whole_path_onto_a_deck() {
    let mut stage = Stage::new();
    stage.ground(shapes::deck(400.0), default());
    stage.ground(Plane3d::default().mesh().size(120.0, 9.0), Transform::from_xyz(0.0, 4.0, 0.0));
    let road = drape(&mut stage, tile(), DrapePath::new([Vec3::X * -90.0, Vec3::X * 90.0]));
    stage.step(2);
    assert_eq!(profile(&stage, road, [-50.2, 50.2]), [0.0; 2]);
    let ramp =
        stage.ground(shapes::field(|x, _| 2.0 + 0.2 * x), Transform::from_xyz(-70.0, 0.0, 0.0));
    stage.step(1);
    assert_eq!(profile(&stage, road, [-50.2, 50.2]), [4.0; 2]);
    stage.world().despawn(ramp);
    stage.step(1);
    assert_eq!(profile(&stage, road, [-50.2, 50.2]), [0.0; 2]);
}

#[test]
fn a_double_click_puts_no_twist_in_it() {
    for (number, slip) in [(0, 0.05), (1, 0.05), (1, 0.5), (2, 0.3)] {
        let mut stage = Stage::new();
        stage.ground(shapes::deck(200.0), default());
        let mut points = vec![Vec3::ZERO, Vec3::X * 20.0, Vec3::X * 40.0];
        points.insert(number + 1, points[number] + Vec3::Z * slip);
        let road = drape(&mut stage, tile(), DrapePath::new(points));
        stage.step(1);
        let all = triangles(&stage, road);
        assert!(all.iter().all(|&triangle| area_from_above([triangle]) > -1e-5));
        assert!(all.as_flattened().iter().all(|point| (-0.03..40.03).contains(&point.x)));
    }
}

#[test]
fn it_passes_over_itself_on_a_spiral_ramp() {
    let mut stage = Stage::new();
    stage.ground(shapes::spiral(), Transform::from_scale(vec3(1.0, 2.0, 1.0)));
    let points = (-8..=8).map(|step| {
        let share = step as f32 / 18.0;
        let flat = Vec2::from_angle(share * 3.0 * core::f32::consts::TAU) * (5.0 + share);
        vec3(flat.x, 10.0 * share, flat.y)
    });
    let road = drape(&mut stage, tile(), DrapePath::new(points));
    stage.step(1);
    let all = triangles(&stage, road);
    assert_abs_diff_eq!(heights(&all)[..], [-4.42, 4.46], epsilon = 0.05);
    assert_has_no_open_joint(&all);
    // Two and two thirds turns, with a radius of 5.
    assert_abs_diff_eq!(area_from_above(all), 2.0 * 83.8, epsilon = 1.0);
}

#[test]
fn an_edit_makes_only_the_pieces_near_it_and_the_result_is_that_of_a_fresh_path() {
    for is_ground in [false, true] {
        let (mut stage, ground) = hilly();
        let path = on_hills(&[[-45.0, -45.0], [45.0, -30.0], [-45.0, 10.0], [45.0, 45.0]]);
        let road = drape(&mut stage, tile(), path.clone());
        if is_ground {
            stage.insert(road, AlignSurface::default());
        }
        stage.step(3);
        assert!(drawn_by(&stage, road).len() >= 10);
        for (spot, pieces) in
            [(vec2(45.0, -30.0), 1..=2), (vec2(-40.0, 40.0), 0..=0), (vec2(-45.0, 10.0), 1..=2)]
        {
            let raise = |point: Vec3| point + Vec3::Y * (2.0 - point.xz().distance(spot)).max(0.0);
            let brush =
                |stage: &mut Stage| stage.edit_mesh(ground, |mesh| shapes::bend(mesh, raise));
            assert!(pieces.contains(&count_made(&mut stage, road, brush)));
            assert_eq!(count_made(&mut stage, road, |stage| stage.step(3)), 0);
        }
        let fresh = drape(&mut stage, tile(), path);
        stage.step(1);
        assert!(triangles(&stage, road) == triangles(&stage, fresh));

        let shift = |stage: &mut Stage| stage.move_roots(Transform::from_xyz(64.0, 0.0, -32.0));
        let made_by_first_shift = count_made(&mut stage, fresh, shift);
        assert_eq!((made_by_first_shift, count_made(&mut stage, road, shift)), (0, 0));
    }
}

#[test]
fn a_point_that_is_moved_added_or_removed_counts_in_that_frame() {
    let mut stage = Stage::new();
    stage.ground(shapes::deck(400.0), default());
    let [root, slab, _] = spawn_model(&mut stage, DrapePath::new([Vec3::ZERO, Vec3::X * 20.0]));
    stage.step(3);
    let edits: [(fn(&mut Vec<Vec3>), f32); 3] = [
        (|points| points[1].x = 50.0, 50.0),
        (|points| points.push(Vec3::X * 150.0), 150.0),
        (|points| _ = points.remove(0), 100.0),
    ];
    for (edit, length) in edits {
        edit(&mut stage.world().get_mut::<DrapePath>(root).unwrap().points);
        stage.step(1);
        assert_lies_on_ground(&mut stage, slab, 1.0, Some(2.0 * length));
    }
    stage.world().entity_mut(root).remove::<DrapePath>();
    stage.step(1);
    assert_lies_on_ground(&mut stage, slab, 1.0, Some(8.0));
    assert_eq!(drawn_by(&stage, root).len(), 2);
}

#[test]
fn a_bad_path_gets_one_warning_and_works_once_it_is_mended() {
    let straight = DrapePath::new([Vec3::ZERO, Vec3::X * 9.0]);
    for (path, words) in [
        (DrapePath::default(), "fewer than two"),
        (DrapePath::new([Vec3::X]), "fewer than two"),
        (DrapePath::new([Vec3::X, Vec3::X, Vec3::X + Vec3::Y]).closed(), "fewer than two"),
        (DrapePath::new([Vec3::ZERO, Vec3::NAN, Vec3::X]), "not finite"),
        (DrapePath::new([Vec3::ZERO, Vec3::X * 1e6]), "too long"),
        (DrapePath::new([Vec3::ZERO, Vec3::MAX]), "too long"),
        (straight.clone().along(Dir3::Y), "no length"),
    ] {
        let mut stage = Stage::with_slope(0.0);
        let road = drape(&mut stage, tile(), path);
        for _ in 0..4 {
            stage.edit(road).translation.z += 0.1;
            stage.step(1);
            assert_eq!((drawn_by(&stage, road).len(), stage.stats().rays), (0, 0));
        }
        stage.insert(road, straight.clone());
        stage.step(1);
        assert_lies_on_ground(&mut stage, road, 1.0, Some(18.0));
        stage.assert_warned_once(&["Not draping", words]);
    }

    let mut stage = Stage::with_slope(0.0);
    let mesh = Mesh3d(stage.add_mesh(tile()));
    stage.spawn((mesh, straight));
    stage.step(3);
    stage.assert_warned_once(&["Not draping", "DrapeModel"]);
}

#[test]
fn random_paths_give_finite_meshes_that_lie_on_the_ground() {
    let (mut stage, _) = hilly();
    for seed in 0..60 {
        let mut dice = Dice::new(seed);
        let spread = dice.pick(&[0.01, 2.0, 20.0]);
        // Whole numbers make points that are equal, in line, or turn right back.
        let points: Vec<_> = (0..dice.0.usize(2..7))
            .map(|_| dice.within(Vec3::splat(2.0)).round() * spread / 2.0)
            .collect();
        let mut path = DrapePath::new(points.into_iter().chain([Vec3::splat(spread / 3.0)]));
        path.closed = dice.one_in(3);
        path.corners = dice.one_in(2);
        let place = Transform::from_rotation(yaw(dice.between(0.0, 360.0))).with_scale(vec3(
            dice.pick(&[1.0, -1.2]),
            1.0,
            1.0,
        ));
        let road = drape(&mut stage, tile(), (path, place));
        stage.step(1);
        assert_lies_on_ground(&mut stage, road, 50.0, None);
        for piece in drawn_by(&stage, road) {
            let mesh = result(&stage, piece);
            let normals = mesh.attribute(Mesh::ATTRIBUTE_NORMAL).unwrap().as_float3().unwrap();
            assert!(normals.iter().all(|&normal| Vec3::from(normal).is_normalized()), "{seed}");
        }
        stage.world().despawn(road);
    }
    assert_eq!(stage.warnings(), [""; 0]);
}
