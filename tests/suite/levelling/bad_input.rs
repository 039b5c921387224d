//! What cannot be levelled gets an error, and is left as it was.

use bevy::mesh::{MeshVertexAttribute, PrimitiveTopology, VertexAttributeValues, VertexFormat};

use super::*;

fn site_on_hillside() -> Levelling {
    stage_with(1.0, false, hillside).0.site(default(), HOUSE).unwrap()
}

fn small_grid() -> HeightGrid {
    shapes::grid(20, 1.0, hillside)
}

#[track_caller]
fn assert_refuses_mesh(
    site: &Levelling,
    mesh: Mesh,
    place: GlobalTransform,
    error: LevellingError,
) {
    let mut edited = mesh.clone();
    let found = site.apply_to_mesh(&mut edited, &place).unwrap_err();
    // By their texts, since one may hold a NaN.
    assert_eq!(found.to_string(), error.to_string());
    assert!(edited == mesh);
}

#[track_caller]
fn assert_refuses_grid(
    site: &Levelling,
    grid: HeightGrid,
    place: GlobalTransform,
    error: LevellingError,
) {
    let mut edited = grid.clone();
    assert_eq!(site.apply_to_grid(&mut edited, &place).unwrap_err().to_string(), error.to_string());
    assert_eq!(edited, grid);
}

/// This is the only test that gives `site` and `road` such values, since each fault is logged once for the process.
#[test]
fn a_site_or_a_road_that_cannot_be_made_says_why() {
    let line = path_through(&[[0.0, 0.0], [9.0, 0.0]]);
    let mut stage = Stage::new();
    stage.step(1);
    assert_eq!(stage.site(default(), HOUSE), Err(GroundMiss::NoSurface));
    assert_eq!(stage.road(&line, 4.0), Err(GroundMiss::NoSurface));

    let (mut stage, _) = stage_with(1.0, false, hillside);
    assert_eq!(
        stage.site(Transform::from_xyz(500.0, 0.0, 0.0), HOUSE),
        Err(GroundMiss::NothingBelow)
    );
    assert_eq!(
        stage.road(&path_through(&[[500.0, 0.0], [600.0, 0.0]]), 4.0),
        Err(GroundMiss::NothingBelow)
    );
    assert_eq!(stage.warnings(), [""; 0]);

    for bad in [f32::NAN, f32::INFINITY, -1.0, 0.0] {
        assert_eq!(stage.site(default(), vec2(bad, 6.0)), Err(GroundMiss::Invalid));
        assert_eq!(stage.road(&line, bad), Err(GroundMiss::Invalid));
    }
    for spot in [Transform::from_xyz(f32::NAN, 0.0, 0.0), Transform::from_scale(Vec3::ZERO)] {
        assert_eq!(stage.site(spot, HOUSE), Err(GroundMiss::Invalid));
    }
    for points in [
        &[][..],
        &[[1.0, 1.0]],
        &[[1.0, 1.0]; 3],
        &[[0.0, 0.0], [f32::NAN, 0.0]],
        &[[0.0, 0.0], [1e9, 0.0]],
        &[[0.0, 0.0], [1e30, 0.0]],
    ] {
        assert_eq!(stage.road(&path_through(points), 4.0), Err(GroundMiss::Invalid));
    }
    let warnings = stage.warnings();
    let causes =
        ["size [NaN, 6]", "NaN wide", "fewer than two points", "times as long as it is wide"];
    assert_eq!(warnings.len(), causes.len(), "{warnings:#?}");
    assert!(
        warnings.iter().zip(causes).all(|(warning, cause)| warning.contains(cause)),
        "{warnings:#?}"
    );
}

#[test]
fn a_mesh_that_cannot_be_edited_is_left_as_it_was() {
    let site = site_on_hillside();
    let mut on_gpu = small_grid().to_mesh();
    on_gpu.take_gpu_data().unwrap();
    assert_refuses_mesh(&site, on_gpu, default(), LevellingError::OnGpu);
    let empty = Mesh::new(PrimitiveTopology::TriangleList, default());
    assert_refuses_mesh(&site, empty, default(), LevellingError::NoPositions);

    for attribute in [Mesh::ATTRIBUTE_POSITION, Mesh::ATTRIBUTE_NORMAL, Mesh::ATTRIBUTE_TANGENT] {
        let packed = MeshVertexAttribute { format: VertexFormat::Snorm16x4, ..attribute };
        let values = VertexAttributeValues::Snorm16x4(vec![[0; 4]; 21 * 21]);
        let mesh = small_grid().to_mesh().with_inserted_attribute(packed, values);
        assert_refuses_mesh(&site, mesh, default(), LevellingError::Compressed);
    }
    #[cfg(bevy_0_20)]
    {
        let mesh =
            small_grid().to_mesh().compressed_mesh(&bevy::mesh::MeshCompressionArgs::regular());
        assert_refuses_mesh(&site, mesh.unwrap(), default(), LevellingError::Compressed);
    }
}

#[test]
fn a_grid_or_a_transform_that_cannot_be_used_is_refused() {
    let site = site_on_hillside();
    for grid in [
        HeightGrid::new(0, vec![], Vec2::ONE),
        HeightGrid::new(2, vec![1.0; 5], Vec2::ONE),
        HeightGrid::new(2, vec![1.0; 4], Vec2::X),
    ] {
        assert_refuses_grid(&site, grid, default(), LevellingError::InvalidGrid);
    }
    assert_refuses_grid(
        &site,
        small_grid(),
        GlobalTransform::from_rotation(roll(2.0)),
        LevellingError::TiltedGrid,
    );
    for place in [
        GlobalTransform::from_scale(vec3(1.0, 0.0, 1.0)),
        GlobalTransform::from_xyz(0.0, f32::NAN, 0.0),
    ] {
        assert_refuses_grid(&site, small_grid(), place, LevellingError::InvalidTransform);
        assert_refuses_mesh(&site, small_grid().to_mesh(), place, LevellingError::InvalidTransform);
    }
}

#[test]
fn an_option_that_cannot_be_used_is_named_until_it_is_mended() {
    let (mut stage, _) = stage_with(1.0, false, hillside);
    let site = stage.site(default(), HOUSE).unwrap();
    let builders: [(fn(Levelling, f32) -> Levelling, fn(f32) -> LevellingError, &[f32]); 4] = [
        (Levelling::with_bank, LevellingError::InvalidBank, &[40.0, 0.0, -0.5, f32::NAN]),
        (Levelling::with_bank_width, LevellingError::InvalidBankWidth, &[-1.0, f32::NAN]),
        (Levelling::with_margin, LevellingError::InvalidMargin, &[-1.0, f32::NAN, f32::INFINITY]),
        (Levelling::with_lift, LevellingError::InvalidLift, &[f32::NAN, f32::NEG_INFINITY]),
    ];
    for (build, error, values) in builders {
        for &value in values {
            let broken = build(site.clone(), value);
            assert_refuses_grid(&broken, small_grid(), default(), error(value));
            assert_refuses_mesh(&broken, small_grid().to_mesh(), default(), error(value));
            assert_eq!(broken.height_at(Vec3::Y), 1.0);
            assert_eq!(build(broken, 0.5), build(site.clone(), 0.5));
        }
    }
    stage.assert_warned_once(&["The bank is 40 radians"]);
}

#[test]
fn holes_and_broken_vertices_stay_and_spoil_nothing_else() {
    let site = site_on_hillside();
    let holes = [(220, f32::NAN), (242, f32::INFINITY), (178, f32::NEG_INFINITY)];
    let [mut whole, mut holed] = [small_grid(), small_grid()];
    let mut mesh = whole.to_mesh();
    for (index, hole) in holes {
        holed.heights[index] = hole;
        shapes::positions(&mut mesh)[index][1] = hole;
    }
    site.apply_to_grid(&mut whole, &default()).unwrap();
    site.apply_to_grid(&mut holed, &default()).unwrap();
    site.apply_to_mesh(&mut mesh, &default()).unwrap();
    for (index, hole) in holes {
        whole.heights[index] = hole;
    }
    let bits = |heights: &[f32]| heights.iter().map(|height| height.to_bits()).collect::<Vec<_>>();
    assert_eq!(bits(&holed.heights), bits(&whole.heights));
    let heights: Vec<_> = shapes::positions(&mut mesh).iter().map(|position| position[1]).collect();
    assert_eq!(bits(&heights), bits(&whole.heights));
    assert!(vectors(&mesh, Mesh::ATTRIBUTE_NORMAL).iter().all(|normal| normal.is_normalized()));
}

#[test]
fn extreme_values_write_only_finite_numbers() {
    let (mut stage, _) = stage_with(1.0, false, bumpy);
    let bend = path_through(&[[-9.0, 0.0], [0.0, 5.0], [9.0, 0.0]]);
    for size in [1e-3, 4.0, 1e6, 1e30] {
        let both = [stage.site(default(), Vec2::splat(size)), stage.road(&bend, size)];
        for (levelling, option) in
            both.iter().flatten().flat_map(|made| [1e-30, f32::MAX].map(|option| (made, option)))
        {
            for levelling in [
                levelling.clone().with_margin(option),
                levelling.clone().with_lift(option),
                levelling.clone().with_bank_width(option),
                levelling.clone().with_bank(option.min(1.57)),
            ] {
                let mut mesh = small_grid().to_mesh();
                levelling.apply_to_mesh(&mut mesh, &default()).unwrap();
                let is_finite =
                    |(point, normal): (Vec3, Vec3)| point.is_finite() && normal.is_finite();
                assert!(vertices_of(&mesh, &default()).into_iter().all(is_finite));
                assert!(levelling.height_at(Vec3::Y).is_finite(), "{size}, {option}");
            }
        }
    }
}
