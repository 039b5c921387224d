//! One table of cases, run against every kind of ground.

use std::{convert::Infallible, fmt::Display};

use approx::assert_abs_diff_eq;
#[cfg(not(bevy_0_20))]
use bevy::math::bounding::Aabb3d;
use bevy::prelude::*;
use bevy_align::{GroundKind, GroundKindPlugin, GroundLine, GroundShape, prelude::*};

use crate::support::{shapes, stage::*};

/// Makes an entity the plane `y = x * rise`, for x and z within ±10.
pub type Shaper = fn(&mut Stage, Entity, f32);

struct Trial {
    stage: Stage,
    shaper: Shaper,
}

impl Trial {
    fn plane(&mut self, degrees: f32, transform: Transform) -> Entity {
        let plane = self.stage.spawn((AlignSurface::default(), transform));
        self.reshape(plane, degrees);
        plane
    }

    fn reshape(&mut self, plane: Entity, degrees: f32) {
        (self.shaper)(&mut self.stage, plane, degrees.to_radians().tan());
    }

    /// The stage after one frame with one entity on the 30° slope.
    fn on_slope(mut self, settings: AlignToNormal, transform: Transform) -> (Stage, Entity) {
        self.plane(30.0, default());
        let entity = self.stage.spawn((settings, transform));
        self.stage.step(1);
        (self.stage, entity)
    }
}

fn percentages_lean_by_their_share(mut trial: Trial) {
    let plane = trial.plane(30.0, default());
    let stage = &mut trial.stage;
    let props = [0.0, 30.0, 60.0, 100.0]
        .map(|percent| (stage.spawn_at(snapped(percent), 2.0, 0.0, 1.0), percent));
    stage.step(1);
    for (prop, percent) in props {
        stage.assert_pose(prop, 2.0 * TAN30, 0.3 * percent);
        let hit = stage.hit(prop).unwrap();
        assert_eq!((hit.surface, hit.point), (plane, stage.position(prop)));
        assert_abs_diff_eq!(*hit.normal, N30, epsilon = 1e-4);
        assert_abs_diff_eq!(hit.slope.to_degrees(), 30.0, epsilon = 0.01);
    }
    stage.step(5);
    stage.assert_all_sleep();
    assert_eq!(stage.warnings(), [""; 0]);
}

fn heading_is_kept(trial: Trial) {
    let (stage, prop) = trial.on_slope(default(), Transform::from_rotation(yaw(90.0)));
    assert_abs_diff_eq!(stage.forward(prop), vec3(-0.86603, -0.5, 0.0), epsilon = 1e-4);
}

fn uneven_scale_and_mirrors_move_normals_as_normals(mut trial: Trial) {
    let plane = trial.plane(45.0, Transform::from_scale(vec3(2.0, 1.0, 1.0)));
    let stage = &mut trial.stage;
    let props = [NormalMode::Face, NormalMode::Smooth]
        .map(|mode| stage.spawn_at(snapped(100.0).with_normals(mode), 1.0, 0.0, 0.3));
    stage.step(1);
    props.iter().for_each(|&prop| stage.assert_pose(prop, 0.5, 26.565));
    stage.edit(plane).scale = vec3(-1.0, TAN30, 1.0);
    stage.step(1);
    // Avian does not mirror a collider.
    let is_avian = [
        false,
        #[cfg(feature = "avian2d")]
        stage.has::<avian2d::prelude::Collider>(plane),
        #[cfg(feature = "avian3d")]
        stage.has::<avian3d::prelude::Collider>(plane),
    ];
    if is_avian.contains(&true) {
        return props
            .iter()
            .for_each(|&prop| assert_abs_diff_eq!(stage.up(prop), N30, epsilon = 1e-4));
    }
    props.iter().for_each(|&prop| {
        assert_abs_diff_eq!(stage.up(prop), vec3(0.5, 0.86603, 0.0), epsilon = 1e-4)
    });
}

fn the_right_storey_is_chosen(mut trial: Trial) {
    trial.plane(30.0, default());
    trial.plane(0.0, Transform::from_xyz(0.0, 5.0, 0.0));
    let stage = &mut trial.stage;
    for (start, height, tilt) in [
        (0.1, 0.0, 30.0),
        (5.1, 5.0, 0.0),
        (-40.0, 0.0, 30.0),
        (500.0, 5.0, 0.0),
        (4.1, 5.0, 0.0),
        (3.9, 0.0, 30.0),
    ] {
        let prop = stage.spawn_at(snapped(100.0), 0.0, start, 0.0);
        stage.step(1);
        stage.assert_pose(prop, height, tilt);
    }
}

fn snapping_moves_along_up_only(trial: Trial) {
    let (mut stage, prop) =
        trial.on_slope(snapped(100.0).with_snap(0.25), Transform::from_xyz(1.3, 0.0, 0.7));
    for _ in 0..1000 {
        stage.edit(prop).set_changed();
        stage.step(1);
    }
    assert_eq!(stage.position(prop).xz(), vec2(1.3, 0.7));
    stage.assert_pose(prop, 1.3 * TAN30 + 0.25, 30.0);
}

fn a_base_sinks_until_its_rim_touches(trial: Trial) {
    let (mut stage, prop) = trial.on_slope(snapped(0.0).with_base_radius(0.5), default());
    stage.assert_pose(prop, -0.28868, 0.0);
    stage.settings(prop).percent = 100.0;
    stage.step(1);
    stage.assert_pose(prop, 0.0, 30.0);
}

fn the_cap_comes_after_the_percentage(mut trial: Trial) {
    trial.plane(60.0, default());
    let prop =
        trial.stage.spawn(AlignToNormal::from_percent(60.0).with_max_tilt(25f32.to_radians()));
    trial.stage.step(1);
    trial.stage.assert_pose(prop, 0.0, 25.0);
}

fn far_from_the_origin_is_as_good(mut trial: Trial) {
    let far = vec3(100_000.0, 1500.0, 0.0);
    trial.plane(30.0, Transform::from_translation(far));
    let stage = &mut trial.stage;
    let prop = stage.spawn((snapped(100.0), Transform::from_translation(far)));
    for _ in 0..100 {
        stage.edit(prop).translation += vec3(0.03, 0.0, 0.02);
        stage.step(1);
        let at = stage.position(prop) - far;
        assert_abs_diff_eq!(stage.tilt_degrees(prop), 30.0, epsilon = 0.01);
        assert_abs_diff_eq!(at.y, at.x * TAN30, epsilon = 0.01);
    }
}

fn ground_may_arrive_change_move_and_go(mut trial: Trial) {
    let prop = trial.stage.spawn_at(snapped(60.0).with_snap(0.25), 2.0, 0.0, 0.0);
    trial.stage.step(10);
    assert_eq!(trial.stage.miss(prop), Some(GroundMiss::NoSurface));
    let plane = trial.plane(0.0, default());
    for (degrees, height, tilt) in [(0.0, 0.25, 0.0), (30.0, 1.40470, 18.0), (0.0, 0.25, 0.0)] {
        trial.reshape(plane, degrees);
        trial.stage.step(1);
        trial.stage.assert_pose(prop, height, tilt);
        trial.stage.step(5);
        trial.stage.assert_all_sleep();
    }
    let stage = &mut trial.stage;
    stage.edit(plane).rotation = roll(30.0);
    stage.step(1);
    stage.assert_pose(prop, 1.40470, 18.0);
    stage.world().despawn(plane);
    stage.step(1);
    assert_eq!(stage.miss(prop), Some(GroundMiss::NoSurface));
}

fn a_miss_has_its_reason(mut trial: Trial) {
    trial.plane(30.0, default());
    let stage = &mut trial.stage;
    let plain = snapped(100.0);
    for (settings, at, reason) in [
        (plain.with_layers(0b10), Vec2::ZERO, Some(GroundMiss::OtherLayer)),
        (plain.with_reach(2.0), vec2(0.0, 2.1), Some(GroundMiss::OutOfReach)),
        (plain.with_reach(2.0), vec2(0.0, -2.1), Some(GroundMiss::OutOfReach)),
        (plain.with_reach(2.0).with_snap(1.0), vec2(0.0, 2.9), None),
        (plain.with_max_slope(0.52), Vec2::ZERO, Some(GroundMiss::TooSteep)),
        (plain.with_max_slope(0.53), Vec2::ZERO, None),
        (plain, vec2(10.1, 0.0), Some(GroundMiss::NothingBelow)),
    ] {
        let prop = stage.spawn_at(settings, at.x, at.y, 0.0);
        stage.step(1);
        assert_eq!(stage.miss(prop), reason);
        assert_eq!(stage.rotation(prop) == Quat::IDENTITY, reason.is_some());
    }
    assert_eq!(stage.stats().missing, 5);
}

fn a_footprint_spans_two_surfaces(mut trial: Trial) {
    trial.plane(0.0, Transform::from_xyz(-10.0, 0.0, 0.0));
    trial.plane(0.0, Transform::from_xyz(10.0, 0.2, 0.0));
    let cart = trial.stage.spawn((
        snapped(100.0).with_footprint(vec2(1.0, 2.0)),
        Transform::from_rotation(yaw(90.0)),
    ));
    trial.stage.step(1);
    trial.stage.assert_pose(cart, 0.1, 5.711);
}

fn axes_and_pitch_limits_hold(trial: Trial) {
    let pitch = AlignToNormal::default().with_axes(TiltAxes::Pitch);
    let (mut stage, _) = trial.on_slope(pitch, default());
    let limited = pitch.with_pitch_limits(25f32.to_radians(), 10f32.to_radians());
    let rolling = pitch.with_axes(TiltAxes::Roll);
    for (settings, heading, tilt) in [
        (pitch, 0.0, 0.0),
        (pitch, 90.0, 30.0),
        (limited, 90.0, 25.0),
        (limited, -90.0, 10.0),
        (rolling, 0.0, 30.0),
        (rolling, 90.0, 0.0),
    ] {
        let prop = stage.spawn((settings, Transform::from_rotation(yaw(heading))));
        stage.step(1);
        stage.assert_pose(prop, 0.0, tilt);
    }
}

fn any_direction_can_be_up(mut trial: Trial) {
    trial.plane(0.0, default());
    let stage = &mut trial.stage;
    let centre = stage.spawn(Transform::from_xyz(0.0, -4.0, 0.0));
    let slanted = AlignUp::Fixed(Dir3::from_xyz(1.0, 1.0, 0.0).unwrap());
    for (up, x) in [(slanted, -1.0), (AlignUp::AwayFrom(centre), 8.0 / 7.0), (AlignUp::Cling, 2.0)]
    {
        let prop = stage.spawn_at(snapped(100.0).with_up(up), 2.0, 3.0, 0.0);
        stage.step(1);
        stage.assert_pose(prop, 0.0, 0.0);
        assert_abs_diff_eq!(stage.position(prop).x, x, epsilon = 1e-3);
    }
}

fn a_users_ray_finds_it(trial: Trial) {
    let (mut stage, _) = trial.on_slope(default(), default());
    let ray = Ray3d::new(vec3(-3.0, 1.0, -1.0), Dir3::from_xyz(2.0, 0.0, 1.0).unwrap());
    let hit = stage.cast(ray, 100.0).unwrap();
    assert_abs_diff_eq!(hit.point, vec3(1.73205, 1.0, 1.36603), epsilon = 1e-3);
    assert_abs_diff_eq!(*hit.normal, N30, epsilon = 1e-4);
    assert_eq!(stage.cast(ray, 5.0), None);
    let from_below = stage.cast(Ray3d::new(vec3(0.2, -9.0, 0.1), Dir3::Y), f32::INFINITY).unwrap();
    assert_abs_diff_eq!(*from_below.normal, -N30, epsilon = 1e-4);
}

/// A kind of ground from outside the crate.
#[derive(Component, Clone)]
struct Ramp(f32);

impl GroundKind for Ramp {
    fn shape(&self) -> Result<impl GroundShape, impl Display> {
        Ok::<_, Infallible>(self.clone())
    }
}

impl GroundShape for Ramp {
    fn bounds(&self) -> Aabb3d {
        Aabb3d::new(Vec3::ZERO, vec3(10.0, 10.0 * self.0.abs(), 10.0))
    }

    fn cross(&self, line: &mut GroundLine) {
        let normal = vec3(-self.0, 1.0, 0.0);
        let distance =
            -line.origin().dot(normal.as_dvec3()) / line.direction().dot(normal.as_dvec3());
        if line.point_at(distance).xz().abs().max_element() <= 10.0 {
            line.report(distance, normal);
        }
    }
}

fn grid(rise: f32) -> HeightGrid {
    shapes::grid(20, 1.0, |x, _| x * rise)
}

#[cfg(any(feature = "avian3d", feature = "rapier3d"))]
fn quad(rise: f32) -> (Vec<Vec3>, Vec<[u32; 3]>) {
    let corners = [(-10.0, -10.0), (-10.0, 10.0), (10.0, 10.0), (10.0, -10.0)];
    (corners.map(|(x, z)| vec3(x, x * rise, z)).into(), vec![[0, 1, 2], [0, 2, 3]])
}

macro_rules! kinds {
    ($($(#[$condition:meta])* $kind:ident: $stage:expr, $shaper:expr;)*) => {$(
        $(#[$condition])*
        mod $kind {
            use super::*;

            kinds!(@cases $stage, $shaper;
                percentages_lean_by_their_share
                heading_is_kept
                uneven_scale_and_mirrors_move_normals_as_normals
                the_right_storey_is_chosen
                snapping_moves_along_up_only
                a_base_sinks_until_its_rim_touches
                the_cap_comes_after_the_percentage
                far_from_the_origin_is_as_good
                ground_may_arrive_change_move_and_go
                a_miss_has_its_reason
                a_footprint_spans_two_surfaces
                axes_and_pitch_limits_hold
                any_direction_can_be_up
                a_users_ray_finds_it
            );
            kinds!(@sites $stage, $shaper;
                standing::a_footprint_stays_on_a_ledge_until_it_is_right_off
                standing::a_footprint_that_is_dropped_takes_the_level_of_most_of_it
                standing::a_footprint_bridges_a_trench
                standing::steep_slopes_crests_and_stairs_are_one_level
                standing::a_foot_is_put_on_the_ground_after_tilt_and_scale
                standing::a_building_reaches_down_and_a_ring_clears_all
                standing::stairs_are_eased_and_slopes_are_not
                standing::a_floor_lets_it_jump
                standing::a_floor_catches_a_fall_and_holds_a_run
                standing::a_jump_passes_under_a_ledge_and_lands_on_it_from_above
                standing::writing_back_the_bearing_changes_nothing
                moving_worlds::a_teleport_is_not_eased
                moving_worlds::a_jump_from_a_sinking_lift_is_a_jump
                moving_worlds::a_shift_of_the_origin_changes_nothing
                moving_worlds::centimetres_count_on_a_chunk_far_away
                moving_worlds::a_shadow_follows_its_owner_onto_a_box
                moving_worlds::a_rider_goes_with_its_ground_while_it_stands_on_it
                streaming::a_prop_goes_back_when_its_ground_comes_back
                streaming::a_prop_is_not_taken_by_other_new_ground
                streaming::ground_that_rises_carries_what_stands_on_it
            );
        }
    )*};
    (@sites $stage:expr, $shaper:expr; $($module:ident::$case:ident)*) => {$(
        #[test]
        fn $case() {
            crate::support::site::in_every_frame(|| $stage, $shaper, crate::align::$module::$case);
        }
    )*};
    (@cases $stage:expr, $shaper:expr; $($case:ident)*) => {$(
        #[test]
        fn $case() {
            super::$case(Trial { stage: $stage, shaper: $shaper });
        }
    )*};
}

kinds! {
    mesh: Stage::new(), |stage, entity, rise| {
        if stage.has::<Mesh3d>(entity) {
            return stage.edit_mesh(entity, |mesh| *mesh = grid(rise).to_mesh());
        }
        let mesh = stage.add_mesh(grid(rise).to_mesh());
        stage.insert(entity, Mesh3d(mesh));
    };
    height_grid: Stage::new(), |stage, entity, rise| stage.insert(entity, grid(rise));
    height_function: Stage::new(), |stage, entity, rise| {
        stage.insert(entity, HeightFunction::new(move |x, _| x * rise).within(Rect::new(-10.0, -10.0, 10.0, 10.0)));
    };
    #[cfg(feature = "image")]
    height_image: Stage::with(|app| _ = app.init_asset::<Image>()), |stage, entity, rise| {
        let pixels = grid(rise).heights.iter().flat_map(|height| height.to_ne_bytes()).collect();
        let image = crate::ground::heights::image(21, pixels, bevy::render::render_resource::TextureFormat::R32Float);
        let image = stage.world().resource_mut::<Assets<Image>>().add(image);
        stage.insert(entity, HeightImage::new(image, Vec2::ONE, 1.0));
    };
    polyline: Stage::new(), |stage, entity, rise| {
        stage.insert(entity, GroundPolyline::new([10.0, 0.0, -10.0].map(|x| vec2(x, x * rise))));
    };
    mesh_2d: Stage::new(), |stage, entity, rise| {
        let corners = [(-10.0, 0.0), (10.0, 0.0), (10.0, -0.5), (-10.0, -0.5)];
        let slab = shapes::triangles(corners.map(|(x, y)| vec3(x, x * rise + y, 0.0)).into(), [0, 1, 2, 3, 2, 0]);
        let slab = stage.add_mesh(slab);
        stage.insert(entity, Mesh2d(slab));
    };
    #[cfg(feature = "avian2d")]
    avian_2d: crate::integrations::physics_2d::avian::stage(), |stage, entity, rise| {
        stage.insert(entity, avian2d::prelude::Collider::segment(vec2(-10.0, -10.0 * rise), vec2(10.0, 10.0 * rise)));
    };
    #[cfg(feature = "rapier2d")]
    rapier_2d: crate::integrations::physics_2d::rapier::stage(), |stage, entity, rise| {
        stage.insert(entity, bevy_rapier2d::prelude::Collider::segment(vec2(-10.0, -10.0 * rise), vec2(10.0, 10.0 * rise)));
    };
    custom: Stage::with(|app| _ = app.add_plugins(GroundKindPlugin::<Ramp>::default())),
        |stage, entity, rise| stage.insert(entity, Ramp(rise));
    #[cfg(feature = "avian3d")]
    avian: crate::integrations::physics::avian::stage(), |stage, entity, rise| {
        let (corners, triangles) = quad(rise);
        stage.insert(entity, avian3d::prelude::Collider::trimesh(corners, triangles));
    };
    #[cfg(feature = "rapier3d")]
    rapier: crate::integrations::physics::rapier::stage(), |stage, entity, rise| {
        let (corners, triangles) = quad(rise);
        stage.insert(entity, bevy_rapier3d::prelude::Collider::trimesh(corners, triangles).unwrap());
    };
}

#[test]
fn kinds_mix_in_one_world() {
    let mut stage = Stage::with(|app| {
        _ = app.add_plugins((AlignPlugin::default(), GroundKindPlugin::<Ramp>::default()))
    });
    let at = |y| (AlignSurface::default(), Transform::from_xyz(0.0, y, 0.0));
    let storeys = [
        stage.ground(shapes::deck(4.0), default()),
        stage.spawn((grid(0.0), at(3.0))),
        stage.spawn((HeightFunction::new(|_, _| 0.0), at(6.0))),
        stage.spawn((GroundPolyline::new([Vec2::NEG_X, Vec2::X]), at(9.0))),
        stage.spawn((Ramp(0.0), at(12.0))),
    ];
    let lift = stage.spawn(snapped(100.0));
    for storey in storeys {
        stage.step(1);
        assert_eq!(stage.hit(lift).unwrap().surface, storey);
        stage.edit(lift).translation.y += 2.5;
    }
}
