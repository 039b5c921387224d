//! How each group was aligned: what `--headless` prints, and what a web page is told.

use std::{collections::BTreeMap, io::Write};

use bevy::{asset::LoadState, prelude::*};
use bevy_align::{math::angle_between, prelude::*};

use crate::{
    outline::Outline,
    steps::{Outcome, PROFILES},
};

#[derive(Default)]
struct Group {
    count: usize,
    misses: usize,
    hovering: usize,
    /// Sums over those with ground, in radians.
    slope: f32,
    tilt: f32,
    /// The worst of each, as shares of a model's length.
    gap: f32,
    burial: f32,
}

type Props<'w, 's> = Query<
    'w,
    's,
    (
        &'static Name,
        &'static GroundContact,
        &'static GlobalTransform,
        &'static Outline,
        &'static RestRotation,
        Option<&'static AlignToNormal>,
    ),
>;

pub fn print(
    props: Props,
    ground: GroundQuery,
    // With `once`, a prop has lost its `AlignToNormal` by now, but not its contact.
    waiting: Query<(), (With<AlignProfile>, Without<GroundContact>)>,
    server: Res<AssetServer>,
    mut exit: MessageWriter<AppExit>,
) -> Outcome {
    // Bevy logs this from another thread, which may be too late.
    if let Some(LoadState::Failed(error)) =
        server.get_path_id(PROFILES).map(|it| server.load_state(it))
    {
        return Err(error.to_string().trim().to_owned());
    }
    if !waiting.is_empty() {
        return Err(format!(
            "assets/{PROFILES} lacks one of [pine], [boulder], [log] and [bench]. Mend that file."
        ));
    }
    // `print!` would panic if the reader has gone, as `head` does.
    _ = std::io::stdout().write_all(table(&props, &ground).as_bytes());
    exit.write(AppExit::Success);
    Ok(())
}

/// Sends the event `aligned` to the page, with the table as its detail, whenever that changes.
#[cfg(target_arch = "wasm32")]
pub fn tell_page(
    props: Props,
    ground: GroundQuery,
    stats: Res<AlignStats>,
    mut last: Local<String>,
) -> Option<()> {
    let is_due = last.is_empty() || stats.awake > 0;
    let table = is_due.then(|| table(&props, &ground)).filter(|table| *table != *last)?;
    *last = table;
    send_to_page("aligned", &last)
}

#[cfg(target_arch = "wasm32")]
pub fn send_to_page(event: &str, text: &str) -> Option<()> {
    let detail = web_sys::CustomEventInit::new();
    detail.set_detail(&text.into());
    let event = web_sys::CustomEvent::new_with_event_init_dict(event, &detail).ok()?;
    web_sys::window()?.dispatch_event(&event).ok().map(drop)
}

/// How a model meets the ground, in shares of its length.
struct Fit {
    /// The most air under its base if it is a house or is planted upright, and otherwise the least under any point.
    gap: f32,
    /// How deep its deepest point is.
    burial: f32,
    /// Whether there is air under every point.
    hovers: bool,
}

impl Fit {
    fn of(
        outline: &Outline,
        transform: &GlobalTransform,
        has_base: bool,
        ground: &GroundQuery,
    ) -> Self {
        /// Of the model's height.
        const BASE: f32 = 0.02;
        /// World units: the default step height. Ground that is farther down is beyond a ledge.
        const LEDGE: f32 = 1.0;

        let length = outline.size() * transform.scale().x;
        // From the top of the model, which is over the ground that it is in and under any storey above.
        let points = || outline.0.iter().map(|&it| transform.transform_point(it));
        let top = points().map(|it| it.y).fold(f32::MIN, f32::max);
        let (lowest, highest) = (outline.0[0].y, outline.0[outline.0.len() - 1].y);
        let (mut least, mut under_base) = (f32::INFINITY, 0f32);
        for (own, point) in outline.0.iter().zip(points()) {
            let hit =
                ground.cast(Ray3d::new(point.with_y(top), Dir3::NEG_Y), top - point.y + LEDGE);
            let Some(clearance) = hit.map(|it| point.y - it.point.y) else { continue };
            least = least.min(clearance);
            if has_base && own.y - lowest <= BASE * (highest - lowest) {
                under_base = under_base.max(clearance - (own.y - lowest) * transform.scale().y);
            }
        }
        let gap = least.min(LEDGE).max(under_base) / length;
        Self { gap, burial: (-least).max(0.0) / length, hovers: least > 0.01 * length }
    }
}

fn table(props: &Props, ground: &GroundQuery) -> String {
    let mut groups = BTreeMap::<_, Group>::new();
    for (name, contact, transform, outline, rest, settings) in props {
        // Shorter names first puts the row in order.
        let group = groups.entry((name.len(), name.as_str())).or_default();
        group.count += 1;
        let has_base = settings.is_some_and(|settings| {
            settings.support == Support::Below
                || settings.planted && settings.foot != Foot::Underside
        });
        let fit = Fit::of(outline, transform, has_base, ground);
        group.hovering += usize::from(fit.hovers);
        (group.gap, group.burial) = (group.gap.max(fit.gap), group.burial.max(fit.burial));
        match contact.hit() {
            Some(hit) => {
                group.slope += hit.slope;
                // What lies as it is turned has no up axis of its own.
                let top = rest.get().unwrap_or_default().inverse() * Vec3::Y;
                group.tilt += angle_between(transform.rotation() * top, Vec3::Y);
            }
            None => group.misses += 1,
        }
    }
    let width = groups.keys().map(|it| it.1.chars().count()).fold(10, usize::max);
    let mut table = format!(
        "{:width$}  count  misses  mean slope  mean tilt  hover  worst gap  worst burial\n",
        "group"
    );
    for ((_, name), Group { count, misses, hovering, slope, tilt, gap, burial }) in groups {
        let [slope, tilt] =
            [slope, tilt].map(|sum| sum.to_degrees() / (count - misses).max(1) as f32);
        table += &format!(
            "{name:width$} {count:>6} {misses:>7} {slope:>10.2}° {tilt:>9.2}° {hovering:>6} {:>8.1} % {:>11.1} %\n",
            100.0 * gap,
            100.0 * burial
        );
    }
    table
}
