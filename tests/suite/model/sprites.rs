//! Sprites as models.

use bevy::{prelude::*, render::render_resource::TextureFormat, sprite::Anchor};
use bevy_align::prelude::*;

use crate::support::stage::*;

const SIZE: Vec2 = vec2(32.0, 48.0);

fn on_line(height: f32, rise: f32) -> Stage {
    let mut stage = Stage::of(crate::support::game::game());
    stage.spawn((
        GroundPolyline::new([-500.0, 500.0].map(|x| vec2(x, height + x * rise))),
        AlignSurface::default(),
    ));
    stage
}

fn picture() -> Image {
    let size = bevy::render::render_resource::Extent3d { width: 32, height: 48, ..default() };
    Image::new_fill(
        size,
        bevy::render::render_resource::TextureDimension::D2,
        &[255],
        TextureFormat::R8Unorm,
        default(),
    )
}

#[test]
fn a_sprite_stands_on_its_bottom_edge_however_it_is_sized() {
    for (ground, rise, height) in [(0.0, TAN30, 27.713), (32.0, 0.0, 56.0)] {
        let mut stage = on_line(ground, rise);
        let image = stage.world().add_asset(picture());
        let layout = stage.world().add_asset(TextureAtlasLayout::from_grid(
            SIZE.as_uvec2(),
            2,
            1,
            None,
            None,
        ));
        let sprites = [
            Sprite::from_image(image),
            Sprite::sized(SIZE),
            Sprite { rect: Some(Rect::from_corners(Vec2::ONE, SIZE + 1.0)), ..default() },
            Sprite::from_atlas_image(default(), layout.into()),
        ];
        let props = sprites.map(|sprite| stage.spawn((sprite, AlignToNormal::prop(100.0))));
        for _ in 0..3 {
            stage.step(1);
            props
                .iter()
                .for_each(|&prop| stage.assert_pose(prop, height, rise.atan().to_degrees()));
        }
        assert!(rise != 0.0 || props.iter().all(|&prop| stage.position(prop).y == 56.0));
    }
}

#[test]
fn a_sprite_is_measured_again_when_its_image_anchor_or_size_changes() {
    let mut stage = on_line(0.0, 0.0);
    let late = stage.world().resource::<Assets<Image>>().reserve_handle();
    let prop = stage.spawn((
        Sprite::from_image(late.clone()),
        AlignToNormal::prop(100.0),
        Transform::from_scale(Vec3::splat(6.0)),
    ));
    let mut expect = |height, change: &dyn Fn(&mut Stage)| {
        change(&mut stage);
        stage.step(1);
        stage.assert_pose(prop, height, 0.0);
        stage.step(3);
        stage.assert_all_sleep();
    };
    expect(0.0, &|_| {});
    expect(144.0, &|it| {
        it.world().resource_mut::<Assets<Image>>().insert(&late, picture()).unwrap()
    });
    expect(0.0, &|it| it.insert(prop, Anchor::BOTTOM_CENTER));
    expect(288.0, &|it| it.insert(prop, Anchor::TOP_LEFT));
    expect(60.0, &|it| it.insert(prop, Sprite::sized(Vec2::splat(10.0))));
}

#[test]
fn a_frame_of_another_size_does_not_move_the_foot() {
    let mut stage = on_line(0.0, 0.0);
    let mut layout = TextureAtlasLayout::new_empty(UVec2::splat(99));
    [48, 60].into_iter().for_each(|height| _ = layout.add_texture(URect::new(0, 0, 32, height)));
    let layout = stage.world().add_asset(layout);
    let prop = stage
        .spawn((Sprite::from_atlas_image(default(), layout.into()), AlignToNormal::prop(100.0)));
    for index in [0, 1] {
        stage.world().get_mut::<Sprite>(prop).unwrap().texture_atlas.as_mut().unwrap().index =
            index;
        stage.step(1);
        stage.assert_pose(prop, 24.0, 0.0);
    }
}

/// The snippet that opens the guide's section on 2D.
#[test]
fn the_guides_sprite_walks_its_tile_map() {
    use TileShape::{Empty, Slope, Solid};

    let mut stage = Stage::new();
    let tiles = vec![Solid, Solid, Solid, Empty, Slope { left: 0.0, right: 1.0 }, Solid];
    stage.spawn((GroundTiles::new(3, tiles, Vec2::splat(16.0)), AlignSurface::default()));
    let hero = stage.spawn((
        Sprite::from_color(Color::WHITE, vec2(12.0, 20.0)),
        AlignToNormal::prop(30.0).with_step_height(8.0),
    ));
    for (x, height, tilt) in [
        (-16.0, 10.0, 0.0),
        (0.0, 8.0 + 10.0 * (31.5f32.to_radians().cos() * 2f32.sqrt()), 13.5),
        (16.0, 26.0, 0.0),
    ] {
        stage.edit(hero).translation.x = x;
        stage.step(1);
        stage.assert_pose(hero, height, tilt);
    }
}

#[test]
fn trimmed_frames_with_anchors_of_their_own_do_not_move_the_foot() {
    let frames = [URect::new(0, 0, 32, 32), URect::new(32, 0, 52, 16)];
    for by_rect in [false, true] {
        let mut stage = on_line(0.0, 0.0);
        let layout = TextureAtlasLayout { size: UVec2::splat(99), textures: frames.into() };
        let (layout, prop) =
            (stage.world().add_asset(layout), stage.spawn(AlignToNormal::prop(100.0)));
        for (index, anchor) in [(0, 0.0), (1, 0.5), (0, 0.0), (1, 0.5)] {
            let sprite = match by_rect {
                true => Sprite { rect: Some(frames[index].as_rect()), ..default() },
                false => Sprite::from_atlas_image(
                    default(),
                    TextureAtlas { layout: layout.clone(), index },
                ),
            };
            stage.insert(prop, (sprite, Anchor(Vec2::Y * anchor)));
            stage.step(1);
            stage.assert_pose(prop, 16.0, 0.0);
        }
    }
}

#[test]
fn a_picture_that_is_fitted_stands_on_what_is_drawn() {
    use SpriteScalingMode::*;

    for (mode, height) in [(FitCenter, 8.0), (FitStart, -16.0), (FitEnd, 32.0), (FillCenter, 32.0)]
    {
        let mut stage = on_line(0.0, 0.0);
        let sprite = Sprite {
            rect: Some(Rect::new(0.0, 0.0, 64.0, 16.0)),
            custom_size: Some(Vec2::splat(64.0)),
            image_mode: SpriteImageMode::Scale(mode),
            ..default()
        };
        let prop = stage.spawn((sprite, AlignToNormal::prop(100.0)));
        stage.step(1);
        stage.assert_pose(prop, height, 0.0);
    }
}

#[cfg(not(bevy_0_20))]
#[test]
fn a_sprite_mesh_is_measured_as_a_sprite_is() {
    let mut stage = on_line(0.0, 0.0);
    let prop = stage.spawn(AlignToNormal::prop(100.0));
    for side in [32.0, 20.0] {
        stage.insert(prop, SpriteMesh::sized(Vec2::splat(side)));
        stage.step(1);
        stage.assert_pose(prop, side / 2.0, 0.0);
    }
}

/// A picture of 64 x 16 is fitted into 64 x 64. The heights follow from the offsets in Bevy's sprite shaders.
#[test]
fn a_fitted_picture_with_a_bottom_anchor_stands_on_what_this_bevy_draws() {
    use SpriteScalingMode::*;

    fn assert_stands_at(picture: impl Bundle, height: f32) {
        let mut stage = on_line(0.0, 0.0);
        let prop = stage.spawn((picture, Anchor::BOTTOM_CENTER, AlignToNormal::prop(100.0)));
        stage.step(1);
        stage.assert_pose(prop, height, 0.0);
    }

    let rect = Some(Rect::new(0.0, 0.0, 64.0, 16.0));
    let custom_size = Some(Vec2::splat(64.0));
    let heights = if cfg!(bevy_0_20) { [-24.0, 24.0] } else { [0.0, 0.0] };
    for (mode, height) in [FitStart, FitEnd].into_iter().zip(heights) {
        let image_mode = SpriteImageMode::Scale(mode);
        assert_stands_at(Sprite { rect, custom_size, image_mode, ..default() }, height);
    }

    #[cfg(not(bevy_0_20))]
    for (mode, height) in [(FitStart, 24.0), (FitEnd, -24.0)] {
        let image_mode = SpriteImageMode::Scale(mode);
        assert_stands_at(SpriteMesh { rect, custom_size, image_mode, ..default() }, height);
    }
}
