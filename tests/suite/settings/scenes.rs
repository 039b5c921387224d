//! Saved scenes, which every later release must open.

use bevy::{prelude::*, reflect::TypePath};
use bevy_align::prelude::*;

use crate::support::{
    scenes::{load, save},
    shapes,
    stage::*,
};
use crate::wheels::garage;

#[test]
fn tilt_does_not_add_up_through_saving_and_loading() {
    let mut stage = Stage::with_slope(30.0);
    let mut pine = stage.spawn((snapped(30.0), Name::new("Pine")));
    for _ in 0..3 {
        stage.step(1);
        stage.assert_pose(pine, 0.0, 9.0);
        let text = save(&mut stage, &[pine]);
        stage.world().despawn(pine);
        load(&mut stage, &text);
        pine = stage.named("Pine");
    }
    stage.settings(pine).percent = 0.0;
    stage.step(1);
    stage.assert_pose(pine, 0.0, 0.0);
}

#[cfg(all(feature = "profiles", feature = "image"))]
#[test]
fn format_version_1_opens_whole() {
    let mut stage = Stage::new();
    load(&mut stage, include_str!("../../fixtures/v1/every_component.scn.ron"));
    let [ramp, line, pine, everything, walker, sparse, picture] =
        ["Ramp", "Line", "Pine", "Everything", "Walker", "Sparse", "Picture"]
            .map(|name| stage.named(name));
    assert_eq!(
        stage.get::<HeightGrid>(ramp),
        &HeightGrid::new(2, vec![-2.0, 2.0, -2.0, 2.0], vec2(4.0, 6.0))
    );
    assert_eq!(stage.get::<AlignSurface>(ramp), &AlignSurface::on_layers(5));
    assert_eq!(stage.get::<GroundPolyline>(line).points, [vec2(0.0, 1.0), vec2(2.0, 3.0)]);
    assert_eq!(
        stage.get::<HeightImage>(picture),
        &HeightImage::new(default(), vec2(2.0, 3.0), 40.0)
    );
    assert_eq!(stage.get::<AlignToNormal>(everything), &every_builder());
    assert_eq!(stage.get::<AlignProfile>(everything).name, "pine");
    assert_eq!(stage.get::<AlignToNormal>(walker).up, AlignUp::AwayFrom(line));
    assert_eq!(stage.get::<AlignToNormal>(sparse), &AlignToNormal::from_percent(60.0));
    stage.step(1);
    stage.assert_pose(pine, 0.0, 13.5);
    stage.assert_pose(sparse, 0.0, 27.0);
}

#[cfg(feature = "image")]
#[test]
fn the_fields_of_release_0_1_1_open_whole() {
    use HeightEncoding::*;

    let mut stage = Stage::new();
    load(&mut stage, include_str!("../../fixtures/v1-0.1.1/added_fields.scn.ron"));
    let [water, standing, prop, ring] =
        ["Water", "Standing", "Prop", "Ring"].map(|name| stage.named(name));
    assert_eq!(stage.get::<AlignSurface>(water), &AlignSurface::NONE);
    assert_eq!(stage.get::<AlignToNormal>(standing), &standing_builders());
    assert_eq!(stage.get::<AlignToNormal>(prop), &AlignToNormal::prop(30.0));
    assert_eq!(
        stage.get::<AlignToNormal>(ring),
        &snapped(100.0).with_footprint(Vec2::ONE).with_support(Support::Above)
    );
    for encoding in [Grey, FirstChannel, TerrainRgb, Terrarium] {
        let map = stage.named(&format!("{encoding:?}"));
        let expected = HeightImage::new(default(), vec2(2.0, 3.0), 40.0).with_encoding(encoding);
        assert_eq!(stage.get::<HeightImage>(map), &expected);
    }
    stage.step(1);
    stage.assert_pose(prop, 0.0, 13.5);
}

#[test]
fn the_fields_of_release_0_1_2_open_whole() {
    let slope = TileShape::Slope { left: 0.25, right: 1.0 };
    let tiles = GroundTiles::new(
        2,
        vec![TileShape::Empty, TileShape::Solid, TileShape::Platform, slope],
        vec2(16.0, 8.0),
    );
    let (shapes, mark) = (
        TileShapes::new([(3, slope), (70_000, TileShape::Solid)]),
        AlignSurface::default().two_sided(),
    );
    let mut stage = Stage::new();
    let all = [
        stage.spawn((Name::new("Map"), tiles.clone(), shapes.clone(), mark)),
        stage.spawn((Name::new("Passenger"), moving_builders())),
    ];
    for text in
        [&save(&mut stage, &all), include_str!("../../fixtures/v1-0.1.2/added_fields.scn.ron")]
    {
        let mut stage = Stage::new();
        load(&mut stage, text);
        let [map, passenger] = ["Map", "Passenger"].map(|name| stage.named(name));
        assert_eq!((stage.get(map), stage.get(map), stage.get(map)), (&tiles, &shapes, &mark));
        assert_eq!(stage.get::<AlignToNormal>(passenger), &moving_builders());
    }
}

#[test]
fn the_fields_of_release_0_1_3_open_whole() {
    let (wheels, wheel) = (
        GroundWheels::default().with_forward(Dir3::Z),
        GroundWheel::new(0.3).with_travel(0.1, 0.2).steered(),
    );
    let presets = [
        ("Tree", AlignToNormal::tree(30.0)),
        ("Rock", AlignToNormal::rock(60.0)),
        ("Car", AlignToNormal::car()),
    ];
    let drape = Drape::default().with_offset(0.5).with_layers(6);
    let mut stage = Stage::new();
    let [tree, rock, car] =
        presets.map(|(name, settings)| stage.spawn((Name::new(name), settings)));
    stage.insert(car, wheels);
    let hub =
        stage.spawn((Name::new("Wheel"), wheel, Transform::from_xyz(1.0, 0.3, 0.0), ChildOf(car)));
    let other = stage.spawn((Name::new("Other"), TileShape::Platform, drape.clone()));
    stage.step(1);
    let saved = save(&mut stage, &[tree, rock, car, hub, other]);
    for text in [&saved, include_str!("../../fixtures/v1-0.1.3/added_fields.scn.ron")] {
        let mut stage = Stage::new();
        load(&mut stage, text);
        for (name, settings) in presets {
            let entity = stage.named(name);
            assert_eq!(stage.get::<AlignToNormal>(entity), &settings);
        }
        let [car, hub, other] = ["Car", "Wheel", "Other"].map(|name| stage.named(name));
        assert_eq!((stage.get(car), stage.get(hub)), (&wheels, &wheel));
        assert_eq!((stage.get(other), stage.get(other)), (&TileShape::Platform, &drape));
        // It was saved hanging, and hangs no lower for that.
        stage.step(1);
        assert!((stage.position(hub).y - 0.1).abs() < 1e-6);
    }
}

#[cfg(feature = "serialize")]
#[test]
fn the_serde_form_of_release_0_1_3_opens_whole() {
    let all = (
        [
            AlignToNormal::tree(30.0),
            AlignToNormal::rock(60.0),
            AlignToNormal::car().with_reach(f32::INFINITY),
        ],
        GroundWheels::default().with_forward(Dir3::Z),
        GroundWheel::new(0.3).with_travel(0.1, 0.2).steered(),
        OriginShifted::new(Vec3::X),
    );
    for text in [&ron::to_string(&all).unwrap(), include_str!("../../fixtures/v1-0.1.3/serde.ron")]
    {
        assert_eq!(ron::from_str(text), Ok(all));
    }
}

#[test]
fn the_fields_of_release_0_1_4_open_whole() {
    let wheels = GroundWheels::default().without_steering();
    let mut stage = Stage::new();
    load(&mut stage, include_str!("../../fixtures/v1-0.1.4/added_fields.scn.ron"));
    let [car, found, removed] = ["Car", "Found", "Removed"].map(|name| stage.named(name));
    assert_eq!(stage.get::<GroundWheels>(car), &wheels);

    // The car was baked on layer 1. Its wheels were found, and then one was taken away.
    let bed = stage.ground(shapes::deck(20.0), default());
    stage.insert(bed, AlignSurface::on_layers(1));
    let water = stage.ground(shapes::deck(20.0), Transform::from_xyz(0.0, 0.05, 0.0));
    stage.insert(water, AlignSurface::on_layers(2));
    let larger = Mesh3d(stage.add_mesh(garage::tyre(0.4)));
    stage.insert(found, larger.clone());
    stage.insert(removed, larger);
    stage.step(2);
    assert!((stage.get::<GroundWheel>(found).radius - 0.4).abs() < 1e-4);
    assert_eq!(stage.get::<WheelContact>(found).hit().unwrap().surface, bed);
    assert!(!stage.has::<GroundWheel>(removed));

    #[cfg(feature = "serialize")]
    assert_eq!(ron::from_str(include_str!("../../fixtures/v1-0.1.4/serde.ron")), Ok(wheels));
}

#[test]
fn the_legs_of_release_0_1_4_open_whole() {
    let legs = GroundLegs::default().with_weight(0.5).with_leg("thigh.l", "foot.l");
    let mut stage = Stage::new();
    load(&mut stage, include_str!("../../fixtures/v1-0.1.4/legs.scn.ron"));
    let [hiker, foot] = ["Hiker", "foot.l"].map(|name| stage.named(name));
    assert_eq!(stage.get::<GroundLegs>(hiker), &legs);
    assert_eq!(stage.get::<FootContact>(foot), &FootContact::default());

    #[cfg(feature = "serialize")]
    assert_eq!(ron::from_str(include_str!("../../fixtures/v1-0.1.4/legs_serde.ron")), Ok(legs));
}

#[test]
fn the_drapes_of_release_0_1_4_open_whole() {
    let model = DrapeModel::default().with_offset(0.5).with_layers(3).with_reach(9.0);
    let points = [Vec3::ZERO, vec3(20.0, 0.0, 0.0), vec3(20.0, 1.0, 15.0)];
    let path = DrapePath::new(points).closed().with_corners().along(Dir3::Z);
    let tile: Handle<Mesh> = bevy::asset::uuid_handle!("5f1d0c0e-6a43-4b0a-9d57-3c1e8f2a7b10");
    let mut stage = Stage::new();
    stage.ground(shapes::deck(200.0), default());
    stage.world().resource_mut::<Assets<Mesh>>().insert(&tile, shapes::deck(1.0)).unwrap();
    load(&mut stage, include_str!("../../fixtures/v1-0.1.4/drapes.scn.ron"));
    let [rug, road, saved_piece] = ["Rug", "Road", "Drape piece"].map(|name| stage.named(name));
    assert_eq!(stage.get::<Drape>(rug), &Drape::default().with_reach(2.0));
    assert_eq!((stage.get(road), stage.get(road)), (&model, &path));

    // The road makes its second piece anew, and still knows its own mesh.
    stage.step(1);
    assert!(matches!(stage.get::<Children>(road)[..], [piece] if piece != saved_piece));
    stage.world().entity_mut(road).remove::<DrapeModel>();
    assert_eq!(stage.get::<Mesh3d>(road).0, tile);

    #[cfg(feature = "serialize")]
    assert_eq!(
        ron::from_str(include_str!("../../fixtures/v1-0.1.4/drapes_serde.ron")),
        Ok((model, path))
    );
}

#[test]
fn type_paths_name_no_module() {
    let stage = Stage::new();
    let registry = stage.app.world().resource::<AppTypeRegistry>().read();
    let paths = registry.iter().map(|it| it.type_info().type_path());
    let ours: Vec<_> = paths.filter_map(|path| path.strip_prefix("bevy_align::")).collect();
    assert!(ours.len() >= 11 && ours.iter().all(|name| !name.contains("::")), "{ours:?}");
    assert_eq!(AlignToNormal::type_path(), "bevy_align::AlignToNormal");
}
