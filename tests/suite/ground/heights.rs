//! Height fields.

use approx::assert_abs_diff_eq;
use bevy::prelude::*;
#[cfg(feature = "image")]
use bevy::render::render_resource::{Extent3d, TextureDimension, TextureFormat};
use bevy_align::prelude::*;

use crate::support::{shapes, stage::*};

#[cfg(feature = "image")]
pub fn image(side: u32, pixels: Vec<u8>, format: TextureFormat) -> Image {
    let size = Extent3d { width: side, height: side, depth_or_array_layers: 1 };
    Image::new(size, TextureDimension::D2, pixels, format, default())
}

/// Checks that the entity `field`, on layer 0, gives the answers of the mesh of `grid`.
pub fn assert_same_as_mesh(stage: &mut Stage, field: Entity, grid: &HeightGrid, half_size: Vec3) {
    let place = *stage.get::<Transform>(field);
    let mesh = stage.ground(grid.to_mesh(), place);
    stage.insert(mesh, AlignSurface::on_layers(2));
    let mut dice = Dice::new(5);
    let pairs: Vec<_> = (0..3000)
        .map(|_| {
            let up = if dice.one_in(2) {
                Dir3::Y
            } else {
                Dir3::new(Vec3::Y + dice.within(Vec3::splat(0.9))).unwrap()
            };
            let settings =
                snapped(100.0).with_normals(dice.pick(&[NormalMode::Face, NormalMode::Smooth]));
            let start = Transform::from_translation(place.transform_point(dice.within(half_size)));
            [1, 2].map(|layers| {
                stage.spawn((settings.with_up(AlignUp::Fixed(up)).with_layers(layers), start))
            })
        })
        .collect();
    stage.step(1);
    assert!(stage.stats().missing < pairs.len());
    for [on_field, on_mesh] in pairs {
        assert_eq!(stage.get::<Transform>(on_field), stage.get::<Transform>(on_mesh));
    }
}

#[test]
fn a_grid_with_oblong_cells_and_holes_gives_the_answers_of_its_mesh() {
    let mut dice = Dice::new(8);
    let heights =
        (0..17 * 11).map(|_| if dice.one_in(40) { f32::NAN } else { dice.between(1.0, 3.0) });
    let grid = HeightGrid::new(17, heights.collect(), vec2(0.7, 1.9));
    let mut stage = Stage::new();
    let place = Transform::from_xyz(3.0, 1.0, 2.0)
        .with_rotation(yaw(25.0))
        .with_scale(vec3(2.0, 1.0, -1.0));
    let field = stage.spawn((grid.clone(), AlignSurface::default(), place));
    assert_same_as_mesh(&mut stage, field, &grid, vec3(6.0, 3.0, 10.0));
}

#[test]
fn a_function_has_no_edge_and_replaces_the_mesh_beside_it() {
    let mut stage = Stage::new();
    let ground = stage.ground(shapes::deck(9.0), default());
    stage.insert(ground, HeightFunction::new(|x, _| x.sin() - 2.0));
    let props = [0.0, 1.0, 300.0f32].map(|x| (stage.spawn_at(snapped(100.0), x, 0.0, 0.0), x));
    stage.step(1);
    for (prop, x) in props {
        assert_abs_diff_eq!(stage.position(prop).y, x.sin() - 2.0, epsilon = 1e-5);
        assert_abs_diff_eq!(
            stage.tilt_degrees(prop),
            x.cos().atan().to_degrees().abs(),
            epsilon = 0.02
        );
    }
    stage.world().entity_mut(ground).remove::<HeightFunction>();
    stage.step(1);
    stage.assert_pose(props[0].0, 0.0, 0.0);
}

#[cfg(feature = "image")]
#[test]
fn an_image_is_read_as_stored_and_follows_edits() {
    let mut stage = Stage::with(|app| _ = app.init_asset::<Image>());
    let handle = stage.world().resource::<Assets<Image>>().reserve_handle();
    stage.spawn((HeightImage::new(handle.clone(), Vec2::ONE, 655.35), AlignSurface::default()));
    let prop = stage.spawn(snapped(100.0));
    stage.step(2);
    for (pixel, format, height) in [
        (&[51, 51, 51, 255][..], TextureFormat::Rgba8UnormSrgb, 131.07),
        (&257u16.to_ne_bytes(), TextureFormat::R16Uint, 2.57),
        (&258u16.to_ne_bytes(), TextureFormat::R16Unorm, 2.58),
    ] {
        stage
            .world()
            .resource_mut::<Assets<Image>>()
            .insert(&handle, image(2, pixel.repeat(4), format))
            .unwrap();
        stage.step(1);
        stage.assert_pose(prop, height, 0.0);
    }
    stage
        .world()
        .resource_mut::<Assets<Image>>()
        .insert(&handle, image(2, vec![0; 8], TextureFormat::R16Float))
        .unwrap();
    stage.step(3);
    stage.assert_warned_once(&["R16Float", "16-bit integers"]);
}

/// A stage with a prop on a heightmap whose four pixels are all this one.
#[cfg(feature = "image")]
fn on_pixel(pixel: [u8; 4], encoding: HeightEncoding) -> (Stage, Entity, AssetId<Image>) {
    let mut stage = Stage::with(|app| _ = app.init_asset::<Image>());
    let image = image(2, pixel.repeat(4), TextureFormat::Rgba8UnormSrgb);
    let image = stage.world().resource_mut::<Assets<Image>>().add(image);
    let field = HeightImage::new(image.clone(), Vec2::ONE, 1.0).with_encoding(encoding);
    stage.spawn((field, AlignSurface::default(), Name::new("Tile")));
    let prop = stage.spawn(snapped(100.0));
    stage.step(3);
    (stage, prop, image.id())
}

#[cfg(feature = "image")]
#[test]
fn a_map_tile_is_decoded_or_gets_one_warning() {
    for (pixel, encoding, height) in [
        ([1, 150, 136, 255], HeightEncoding::TerrainRgb, 407.2),
        ([137, 219, 68, 255], HeightEncoding::Terrarium, 2523.2656),
        ([51, 9, 9, 255], HeightEncoding::FirstChannel, 0.2),
        ([51, 51, 51, 9], HeightEncoding::Grey, 0.2),
        ([51, 52, 51, 255], HeightEncoding::Grey, 0.2),
    ] {
        let (stage, prop, _) = on_pixel(pixel, encoding);
        stage.assert_pose(prop, height, 0.0);
        assert_eq!(stage.warnings(), [""; 0]);
    }
    let (stage, prop, _) = on_pixel([51, 51, 9, 255], HeightEncoding::Grey);
    stage.assert_pose(prop, 0.2, 0.0);
    stage.assert_warned_once(&["Tile", "red", "TerrainRgb"]);
}

#[cfg(feature = "image")]
#[test]
fn an_image_that_is_removed_and_inserted_in_one_frame_is_read_again() {
    let (mut stage, prop, id) = on_pixel([0; 4], HeightEncoding::Grey);
    let mut images = stage.world().resource_mut::<Assets<Image>>();
    images.remove(id);
    images.insert(id, image(2, vec![51; 4], TextureFormat::R8Unorm)).unwrap();
    stage.step(1);
    stage.assert_pose(prop, 0.2, 0.0);
}

#[test]
fn a_low_ray_over_a_function_hits_the_first_hill() {
    const WAVE: f32 = core::f32::consts::TAU / 450.0;

    let height = |x: f32, z: f32| 12.0 + 12.0 * (WAVE * x).sin() * (WAVE * z).cos();
    let mut stage = Stage::new();
    stage.spawn((HeightFunction::new(height), AlignSurface::default()));
    stage.step(1);
    let mut dice = Dice::new(1);
    for _ in 0..2000 {
        let origin = dice.within(Vec3::splat(450.0)).with_y(45.0);
        let ray = Ray3d::new(origin, yaw(dice.between(0.0, 360.0)) * roll(-1.3) * Dir3::X);
        let is_buried = |distance: &f32| {
            let point = ray.get_point(*distance);
            point.y < height(point.x, point.z) - 0.001
        };
        let first = (900..2100).map(|distance| distance as f32).find(is_buried).unwrap();
        let hit = stage.cast(ray, f32::INFINITY).unwrap().point;
        assert!(hit.distance(origin) <= first, "{ray:?} goes through a hill at {first}");
        assert_abs_diff_eq!(hit.y, height(hit.x, hit.z), epsilon = 0.01);
    }
}
