//! Putting the props, the labelled row and the camera on the terrain.

use std::f32::consts::{FRAC_PI_4, TAU};

use bevy::{math::FloatOrd, prelude::*};
use bevy_align::{math::angle_between, prelude::*};

use crate::{
    art::{Art, Drawn},
    level::{Extent, SIZE, Source},
    outline::Outline,
    shared::{
        self,
        captions::Caption,
        land,
        orbit::Orbit,
        props::{self, Models},
    },
    steps::{Outcome, Step},
};

const ROW: [f32; 4] = [0.0, 30.0, 60.0, 100.0];
/// Between the props of the row, seen from above.
const SPACING: f32 = 3.4;
/// How many houses are built, shared among their models.
const PLOTS: usize = 12;

/// Where the row stands. It runs uphill, so that its tilts are seen from the side.
#[derive(Clone, Copy)]
struct Site {
    middle: Vec3,
    uphill: Vec3,
}

impl Site {
    fn place(self, index: usize) -> Vec3 {
        self.middle + self.uphill * SPACING * (index as f32 - 1.5)
    }

    /// Lower is better: one even slope of about 30°.
    fn flaw(self, top: &impl Fn(Vec3) -> Option<GroundHit>) -> Option<f32> {
        let middle = top(self.middle)?;
        let unevenness = |index| {
            let hit = top(self.place(index))?;
            let off_plane = (hit.point - middle.point).dot(*middle.normal).abs();
            Some(angle_between(*hit.normal, *middle.normal) + off_plane / SPACING)
        };
        let unevenness = (0..ROW.len()).map(unevenness).sum::<Option<f32>>()?;
        let off_centre = self.middle.xz().length() / SIZE;
        Some(2.0 * unevenness + 8.0 * (middle.slope - 30f32.to_radians()).abs() + off_centre)
    }
}

pub fn plant(
    mut commands: Commands,
    mut meshes: ParamSet<(Models, Drawn)>,
    art: Res<Art>,
    ground: GroundQuery,
    extent: Res<Extent>,
    source: Res<Source>,
    window: Option<Single<&Window>>,
) -> Outcome {
    let Extent(min, max) = *extent;
    let top =
        |at: Vec3| ground.cast(Ray3d::new(at.with_y(max.y + 1.0), Dir3::NEG_Y), f32::INFINITY);
    let spots = |seed, count| {
        let within = move |spot: Transform| spot.with_translation(spot.translation * (max - min));
        land::scatter(seed, count, 0.98).map(within).filter_map(|spot| {
            top(spot.translation).map(|hit| (spot.with_translation(hit.point), hit))
        })
    };
    let sites = spots(1, 20_000).map(|(_, hit)| {
        let site =
            Site { middle: hit.point, uphill: (-hit.normal.with_y(0.0)).normalize_or(Vec3::X) };
        (site.flaw(&top).unwrap_or(f32::INFINITY), site)
    });
    let site = match *source {
        Source::Hillside(_) => Site { middle: Vec3::ZERO, uphill: Vec3::X },
        _ => best_in_view(sites.collect(), &ground)
            .ok_or("Seen from above, the file has nothing to stand on. Export it with +Y up.")?,
    };

    let beacon = (Outline::of(&props::beacon()), meshes.p0().add(props::beacon()));
    for (index, percent) in ROW.into_iter().enumerate() {
        commands.spawn((
            Name::new(format!("row at {percent}")),
            beacon.clone(),
            Transform::from_translation(
                top(site.place(index)).map_or(site.middle, |hit| hit.point),
            ),
            AlignToNormal::from_percent(percent).with_snap(0.0).with_base_radius(0.7),
            Caption(String::new(), -1.3),
        ));
    }

    let view = view_of(site, &ground, matches!(*source, Source::Hillside(_)));
    // Tall props keep out of the line of sight. Boulders are low, and keep only out of the row.
    let sight = Segment2d::new(site.middle.xz(), view.transform().translation.xz());
    let row = Segment2d::new(site.place(0).xz(), site.place(3).xz());
    let clear_spots = |seed, count, is_tall: bool| {
        let (clearing, margin) = if is_tall { (sight, 7.5) } else { (row, 4.0) };
        let suits = move |(spot, hit): &(Transform, GroundHit)| {
            let at = spot.translation.with_y(0.0);
            let hides_row = clearing.closest_point(at.xz()).distance(at.xz()) < margin;
            hit.slope < 0.85 && !hides_row && (!is_tall || land::noise(at / 13.0) > -0.15)
        };
        spots(seed, count).filter(suits).map(|(spot, _)| spot)
    };
    if art.0.is_empty() {
        let groups = [
            ("pine", props::pine(), 2, 1100),
            ("boulder", props::boulder(), 5, 420),
            ("log", props::log(), 8, 110),
            ("bench", props::bench(), 0, 0),
        ];
        for (profile, mesh, seed, count) in groups {
            let model = (Outline::of(&mesh), meshes.p0().add(mesh));
            // The one bench is on gentle ground near the row, and looks downhill.
            let flaw = |it: &GroundHit| {
                it.point.distance(site.middle + site.uphill.cross(Vec3::Y) * 6.0)
                    + 60.0 * (it.slope - 0.2).abs()
            };
            let bench = spots(3, 3000).map(|it| it.1).min_by(|a, b| flaw(a).total_cmp(&flaw(b)));
            let bench = bench.filter(|_| profile == "bench").map(|hit| {
                Transform::from_translation(hit.point).looking_to(hit.normal.with_y(0.0), Vec3::Y)
            });
            for spot in clear_spots(seed, count, profile == "pine").chain(bench) {
                let spot = if profile == "boulder" { tumbled(spot) } else { spot };
                commands.spawn((
                    Name::new(profile),
                    AlignProfile::new(profile),
                    model.clone(),
                    spot,
                ));
            }
        }
    }
    let mut plots = Vec::new();
    for (seed, artwork) in (2..).zip(&art.0) {
        let outline = Outline::new(&meshes.p1().triangles(artwork.sample));
        let scale = artwork.size() / outline.size();
        if !(scale.is_normal() && scale > 0.0) {
            let path = &artwork.file.path;
            return Err(format!("{path} has no mesh to plant. Export it with its model."));
        }
        let model =
            (Name::new(artwork.name.clone()), WorldAssetRoot(artwork.scene.clone()), outline);
        let mut places = Vec::from_iter(clear_spots(seed, 900 / art.0.len() + 20, true));
        if artwork.is_house() {
            let count = PLOTS.div_ceil(art.0.iter().filter(|other| other.is_house()).count());
            places = claim_plots(places, artwork.size(), count, &top, &mut plots);
        }
        for spot in places {
            let spot = if artwork.settings.embed > 0.0 { tumbled(spot) } else { spot };
            commands.spawn((artwork.settings, model.clone(), spot.with_scale(spot.scale * scale)));
        }
        commands.entity(artwork.sample).despawn();
    }
    // On an upright phone the panel is folded, and the row needs the whole width.
    let view = match window.filter(|it| it.width() < it.height()) {
        Some(_) => {
            Orbit { focus: site.middle + Vec3::Y * 2.2, distance: view.distance.max(38.0), ..view }
        }
        None => view,
    };
    let haze = FogFalloff::Linear { start: 35.0, end: 260.0 };
    commands.spawn((
        shared::camera(view),
        DistanceFog { color: shared::SKY, falloff: haze, ..default() },
    ));
    commands.spawn(shared::sun());
    commands.insert_resource(Step::AwaitProfiles);
    Ok(())
}

/// Takes the `count` gentlest of some spots that are clear of the `plots`, and adds them to those. A house cannot lean,
/// so a steep hill would bury it.
fn claim_plots(
    mut spots: Vec<Transform>,
    size: f32,
    count: usize,
    top: &impl Fn(Vec3) -> Option<GroundHit>,
    plots: &mut Vec<Vec3>,
) -> Vec<Transform> {
    spots.sort_by_cached_key(|spot| {
        let rises = (0..8u8).map(|eighth| {
            let way = Quat::from_rotation_y(f32::from(eighth) * FRAC_PI_4) * Vec3::X;
            let edge = top(spot.translation + way * size / 2.0);
            edge.map_or(f32::INFINITY, |edge| (edge.point.y - spot.translation.y).abs())
        });
        rises.map(FloatOrd).max()
    });
    let claim = |spot: &Transform| {
        let is_free = plots.iter().all(|plot| plot.distance(spot.translation) > 1.6 * size);
        if is_free {
            plots.push(spot.translation);
        }
        is_free
    };
    spots.into_iter().filter(claim).take(count).collect()
}

/// The same place, turned any way.
fn tumbled(spot: Transform) -> Transform {
    let mut dice = fastrand::Rng::with_seed(spot.translation.x.to_bits().into());
    let [yaw, pitch, roll] = [(); 3].map(|()| dice.f32() * TAU);
    spot.with_rotation(Quat::from_euler(EulerRot::YXZ, yaw, pitch, roll))
}

/// Among the sites with the least flaw, one that no hill hides.
fn best_in_view(mut sites: Vec<(f32, Site)>, ground: &GroundQuery) -> Option<Site> {
    sites.sort_by(|a, b| a.0.total_cmp(&b.0));
    let with_view =
        |&(flaw, site): &(f32, Site)| (flaw + 3.0 * view_of(site, ground, false).pitch, site);
    sites.iter().take(200).map(with_view).min_by(|a, b| a.0.total_cmp(&b.0)).map(|best| best.1)
}

/// From the side, and from no higher than it takes to see the whole row.
fn view_of(site: Site, ground: &GroundQuery, close: bool) -> Orbit {
    let (lowest, distance) = if close { (0.16, 25.0) } else { (0.35, 38.0) };
    // To the left of the middle, because the panel covers that side.
    let focus = site.middle + Vec3::Y * 2.2 - site.uphill * distance * 0.13;
    let yaw = -site.uphill.xz().to_angle();
    let view = |step: u8| Orbit::new(focus, yaw, lowest + 0.1 * f32::from(step), distance);
    let is_clear = |view: &Orbit| {
        (0..ROW.len()).all(|index| {
            let from = site.place(index) + Vec3::Y * 3.0;
            let sight = Dir3::new_and_length(view.transform().translation - from);
            sight.is_ok_and(|(toward, length)| {
                ground.cast(Ray3d::new(from, toward), length).is_none()
            })
        })
    };
    (0..9).map(view).find(is_clear).unwrap_or(view(9))
}

pub fn caption_row(mut row: Query<(&AlignToNormal, &mut Caption), Changed<AlignToNormal>>) {
    for (settings, mut caption) in &mut row {
        caption.0 = format!("{:.0} %", settings.percent);
    }
}
