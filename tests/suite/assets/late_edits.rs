//! Assets that are edited while the plugin is paused, or after it has run.

use bevy::{asset::AssetEventSystems, prelude::*};
use bevy_align::prelude::*;

use crate::support::{shapes, stage::*};

#[derive(Resource)]
struct Paused;

fn pausable(app: &mut App) {
    let sets = (AlignSystems::Settings, AlignSystems::Ground, AlignSystems::Align);
    app.configure_sets(PostUpdate, sets.run_if(not(resource_exists::<Paused>)));
}

fn in_a_pause(stage: &mut Stage, edit: impl FnOnce(&mut Stage)) {
    stage.step(2);
    stage.world().insert_resource(Paused);
    edit(stage);
    stage.step(30);
    stage.world().remove_resource::<Paused>();
    stage.step(1);
}

#[test]
fn a_mesh_and_a_model_that_are_edited_in_a_pause_count_after_it() {
    let mut stage = Stage::with(pausable);
    let (ground, cube) =
        (stage.ground(shapes::slope(0.0), default()), Mesh3d(stage.add_mesh(Cuboid::default())));
    let prop = stage.spawn((AlignToNormal::prop(100.0), cube));
    in_a_pause(&mut stage, |it| it.edit_mesh(ground, |mesh| mesh.translate_by(Vec3::NEG_Y)));
    stage.assert_pose(prop, -0.5, 0.0);
    in_a_pause(&mut stage, |it| it.edit_mesh(prop, |mesh| mesh.scale_by(Vec3::splat(4.0))));
    stage.assert_pose(prop, 1.0, 0.0);
}

#[cfg(feature = "image")]
#[test]
fn an_image_that_is_edited_in_a_pause_counts_after_it() {
    let mut stage = Stage::with(|app| pausable(app.init_asset::<Image>()));
    let grey = |level| {
        crate::ground::heights::image(
            2,
            vec![level; 4],
            bevy::render::render_resource::TextureFormat::R8Unorm,
        )
    };
    let image = stage.world().add_asset(grey(0));
    stage.spawn((HeightImage::new(image.clone(), Vec2::ONE, 1.0), AlignSurface::default()));
    let prop = stage.spawn(snapped(100.0));
    in_a_pause(&mut stage, |it| {
        it.world().resource_mut::<Assets<Image>>().insert(&image, grey(51)).unwrap()
    });
    stage.assert_pose(prop, 0.2, 0.0);
}

#[cfg(feature = "profiles")]
#[test]
fn a_profile_that_is_edited_in_a_pause_counts_after_it() {
    let (mut stage, _folder, pine) = crate::profile::following::forest(pausable);
    in_a_pause(&mut stage, |it| {
        let mut files = it.world().resource_mut::<Assets<AlignProfiles>>();
        let id = files.ids().next().unwrap();
        files
            .insert(id, AlignProfiles::parse(b"[pine]\npercent = 50", "new.align.toml").unwrap())
            .unwrap();
    });
    stage.assert_pose(pine, 0.0, 15.0);
}

#[test]
fn a_late_edit_of_a_mesh_that_then_goes_to_the_gpu_counts_in_the_next_frame() {
    #[derive(Resource)]
    struct Dig(AssetId<Mesh>);

    fn mesher(dig: Res<Dig>, mut meshes: ResMut<Assets<Mesh>>) {
        meshes.insert(dig.0, shapes::slope(10.0)).unwrap();
    }

    let mut stage = Stage::with(|app| {
        // Bevy 0.19 would make a cycle of this order, were the plugin to wait for the events.
        let plugin = if cfg!(bevy_0_20) {
            AlignPlugin::default()
        } else {
            AlignPlugin::default().without_asset_ordering()
        };
        let mesher = mesher
            .run_if(resource_added::<Dig>)
            .after(AlignSystems::Align)
            .before(AssetEventSystems);
        app.add_plugins(plugin).add_systems(PostUpdate, mesher);
    });
    let ground = stage.ground(shapes::slope(30.0), default());
    let (prop, id) = (stage.spawn(snapped(100.0)), stage.get::<Mesh3d>(ground).id());
    stage.step(2);
    stage.world().insert_resource(Dig(id));
    stage.step(1);
    stage
        .world()
        .resource_mut::<Assets<Mesh>>()
        .get_mut_untracked(id)
        .unwrap()
        .take_gpu_data()
        .unwrap();
    stage.step(1);
    stage.assert_pose(prop, 0.0, 10.0);
    assert_eq!(stage.warnings(), [""; 0]);
}
