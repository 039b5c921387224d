//! Terrain in chunks, and in every form and place.

use super::*;

/// A site and a road near the origin, on the bumpy hillside.
fn levellings() -> [Levelling; 2] {
    let (mut stage, _) = stage_with(1.0, false, bumpy);
    let spot = Transform::from_xyz(0.7, 0.0, -0.4).with_rotation(yaw(20.0));
    let path = path_through(&[[-15.0, -6.0], [0.0, 1.0], [15.0, -2.0]]);
    [stage.site(spot, HOUSE).unwrap(), stage.road(&path, 4.0).unwrap()]
}

fn places() -> [GlobalTransform; 4] {
    let turned = Transform::from_xyz(3.0, -40.0, 1.0).with_rotation(yaw(33.0));
    let scales = [Vec3::ONE, vec3(1.5, 20.0, 0.8), vec3(-1.0, 0.1, 1.0)];
    let [a, b, c] = scales.map(|scale| turned.with_scale(scale).into());
    [GlobalTransform::IDENTITY, a, b, c]
}

fn mesh_at(place: &GlobalTransform) -> Mesh {
    seamless_mesh(&chunk_at(place, 60, 1.0, &bumpy), place, &bumpy)
}

fn flat_shaded(mesh: Mesh) -> Mesh {
    mesh.with_duplicated_vertices().with_computed_flat_normals()
}

#[test]
fn a_chunk_that_loads_later_meets_the_others() {
    let middles = [[-10.0, -10.0], [10.0, -10.0], [-10.0, 10.0], [10.0, 10.0]];
    let mut chunks = middles.map(|[x, z]| {
        let place = GlobalTransform::from_xyz(x, z / 2.0, z);
        (seamless_mesh(&chunk_at(&place, 20, 1.0, &bumpy), &place, &bumpy), place)
    });
    let mut stage = Stage::new();
    let loaded = [0, 1, 2]
        .map(|number| stage.ground(chunks[number].0.clone(), chunks[number].1.compute_transform()));
    stage.step(1);
    let spot = Transform::from_xyz(0.3, 0.0, 0.6).with_rotation(yaw(30.0));
    let site = stage.site(spot, HOUSE).unwrap();
    for chunk in loaded {
        stage.level(chunk, &site);
    }

    for (mesh, place) in &mut chunks {
        assert_eq!(site.apply_to_mesh(mesh, place), Ok(true));
    }
    stage.ground(chunks[3].0.clone(), chunks[3].1.compute_transform());
    stage.step(1);
    assert!(unevenness(&mut stage, spot, HOUSE) < 1e-4);
    assert!(assert_no_seam(&chunks) > 80);
}

#[test]
fn every_form_of_terrain_gets_the_same_heights_and_twice_is_once() {
    let forms: [fn(Mesh) -> Mesh; 5] = [
        |mesh| mesh,
        flat_shaded,
        Mesh::with_duplicated_vertices,
        |mesh| mesh.with_removed_attribute(Mesh::ATTRIBUTE_NORMAL),
        |mesh| mesh.with_generated_tangents().unwrap(),
    ];
    let heights_are_right = |levelling: &Levelling, mesh: &Mesh, place: &GlobalTransform| {
        vectors(mesh, Mesh::ATTRIBUTE_POSITION).into_iter().all(|position| {
            let Vec3 { x, y, z } = place.transform_point(position);
            (levelling.height_at(vec3(x, bumpy(x, z), z)) - y).abs() < 1e-4
        })
    };
    for (levelling, place) in
        levellings().iter().flat_map(|levelling| places().map(|place| (levelling, place)))
    {
        let mut grid = chunk_at(&place, 60, 1.0, &bumpy);
        assert_eq!(levelling.apply_to_grid(&mut grid, &place), Ok(true));
        assert!(heights_are_right(levelling, &grid.to_mesh(), &place));
        assert_eq!(levelling.apply_to_grid(&mut grid, &place), Ok(false));

        // As an exporter leaves it: Z is up in the mesh, and its node mends that.
        let to_z_up = Quat::from_rotation_x(core::f32::consts::FRAC_PI_2);
        let z_up = (
            mesh_at(&place).rotated_by(to_z_up),
            place * Transform::from_rotation(to_z_up.inverse()),
        );
        for (mut mesh, place) in
            forms.map(|form| (form(mesh_at(&place)), place)).into_iter().chain([z_up])
        {
            assert_eq!(levelling.apply_to_mesh(&mut mesh, &place), Ok(true));
            assert!(heights_are_right(levelling, &mesh, &place));
            let once = mesh.clone();
            assert_eq!(levelling.apply_to_mesh(&mut mesh, &place), Ok(false));
            assert!(mesh == once);
        }
    }
}

#[test]
fn smooth_normals_follow_the_new_ground_and_others_keep_their_bits() {
    for (levelling, place) in
        levellings().iter().flat_map(|levelling| places().map(|place| (levelling, place)))
    {
        let mut mesh = mesh_at(&place);
        let before = vertices_of(&mesh, &place);
        levelling.apply_to_mesh(&mut mesh, &place).unwrap();
        let levelled = |x: f32, z: f32| levelling.height_at(vec3(x, bumpy(x, z), z));
        for ((point, normal), old) in vertices_of(&mesh, &place).into_iter().zip(before) {
            let Vec3 { x, z, .. } = point;
            let true_normal = vec3(
                levelled(x - 1.0, z) - levelled(x + 1.0, z),
                2.0,
                levelled(x, z - 1.0) - levelled(x, z + 1.0),
            );
            // At a crease, the normal is that of one side, and the true one is halfway.
            assert!(degrees_between(normal, true_normal) < 30.0, "{normal} at {point}");
            let around = [Vec2::ZERO, Vec2::X, Vec2::Y, -Vec2::X, -Vec2::Y]
                .map(|step| point.xz() + 2.0 * step);
            if around.iter().all(|at| levelled(at.x, at.y) == bumpy(at.x, at.y)) {
                assert_eq!((point, normal), old);
            }
        }
    }
}

#[test]
fn a_site_is_lit_as_level_ground_and_its_bank_as_a_slope() {
    let (mut stage, _) = stage_with(1.0, false, hillside);
    let site = stage.site(default(), HOUSE).unwrap().with_margin(3.0);
    for side in [1.0, -1.0] {
        let mut mesh = shapes::grid(40, 1.0, hillside).to_mesh();
        let normals: Vec<_> =
            vectors(&mesh, Mesh::ATTRIBUTE_NORMAL).iter().map(|normal| side * normal).collect();
        mesh.insert_attribute(Mesh::ATTRIBUTE_NORMAL, normals);
        site.apply_to_mesh(&mut mesh, &default()).unwrap();
        for (point, normal) in vertices_of(&mesh, &default()) {
            let slope = degrees_between(normal, side * Vec3::Y);
            match point.z.abs() as u32 {
                _ if point.x.abs() > 6.0 => {}
                // That includes the row in the middle, which has not moved.
                0..=6 => assert!(slope < 0.01, "{slope} at {point}"),
                7..=10 => assert!((slope - 40.0).abs() < 0.01, "{slope} at {point}"),
                _ => {}
            }
        }
    }
}

#[test]
fn the_bank_of_a_large_site_is_lit_as_sharply_as_its_cells_allow() {
    let (mut stage, _) = stage_with(0.5, false, hillside);
    let site = stage.site(default(), Vec2::splat(100.0)).unwrap();
    let mut mesh = shapes::grid(240, 0.5, hillside).to_mesh();
    site.apply_to_mesh(&mut mesh, &default()).unwrap();
    let vertices = vertices_of(&mesh, &default());
    let (_, normal) = vertices.iter().find(|(point, _)| point.xz() == vec2(0.0, 51.5)).unwrap();
    assert!((degrees_between(*normal, Vec3::Y) - 40.0).abs() < 0.01);
}

#[test]
fn a_flat_shaded_mesh_stays_so_and_a_smooth_one_without_indices_stays_smooth() {
    for (levelling, place) in
        levellings().iter().flat_map(|levelling| places().map(|place| (levelling, place)))
    {
        let [mut smooth, mut loose, mut flat] = [
            mesh_at(&place),
            mesh_at(&place).with_duplicated_vertices(),
            flat_shaded(mesh_at(&place)),
        ];
        for mesh in [&mut smooth, &mut loose, &mut flat] {
            levelling.apply_to_mesh(mesh, &place).unwrap();
        }
        assert!(loose == smooth.with_duplicated_vertices());
        let right = vectors(&flat.clone().with_computed_flat_normals(), Mesh::ATTRIBUTE_NORMAL);
        let normals = vectors(&flat, Mesh::ATTRIBUTE_NORMAL);
        assert!(normals.iter().zip(right).all(|(normal, right)| normal.abs_diff_eq(right, 1e-5)));
    }
}

#[test]
fn tangents_stay_square_to_their_normals_and_the_box_is_measured_again() {
    let mut mesh = mesh_at(&default()).with_generated_tangents().unwrap();
    mesh.final_aabb = mesh.clone().take_gpu_data().unwrap().final_aabb;
    assert!(mesh.final_aabb.is_some());
    levellings()[0].apply_to_mesh(&mut mesh, &default()).unwrap();
    assert!(mesh.final_aabb.is_none());

    let Some(bevy::mesh::VertexAttributeValues::Float32x4(tangents)) =
        mesh.attribute(Mesh::ATTRIBUTE_TANGENT)
    else {
        panic!("it has no tangents");
    };
    for (&tangent, normal) in tangents.iter().zip(vectors(&mesh, Mesh::ATTRIBUTE_NORMAL)) {
        let tangent = Vec4::from(tangent);
        assert!(
            tangent.xyz().dot(normal).abs() < 1e-4 && tangent.x > 0.7 && tangent.w.abs() == 1.0
        );
    }
}

#[test]
fn a_chunk_that_is_far_away_is_not_changed() {
    let place = GlobalTransform::from_xyz(300.0, 0.0, 0.0);
    // It is so high that an endless bank would cut it.
    let mut grid = shapes::grid(8, 1.0, |_, _| 900.0);
    for levelling in levellings() {
        assert_eq!(levelling.apply_to_mesh(&mut grid.to_mesh(), &place), Ok(false));
        assert_eq!(levelling.apply_to_grid(&mut grid, &place), Ok(false));
    }
}
