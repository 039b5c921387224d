//! How each group was aligned: what `--headless` prints, and what a web page is told.

use std::collections::BTreeMap;

use bevy::prelude::*;
use bevy_align::{math::angle_between, prelude::*};

use crate::{
    art::Vertices,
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
}

type Props<'w, 's> = Query<
    'w,
    's,
    (&'static Name, &'static GroundContact, &'static GlobalTransform, &'static Vertices),
>;

pub fn print(
    props: Props,
    ground: GroundQuery,
    waiting: Query<(), (With<AlignProfile>, Without<AlignToNormal>)>,
    mut exit: MessageWriter<AppExit>,
) -> Outcome {
    if !waiting.is_empty() {
        return Err(format!("assets/{PROFILES} gave no [pine] and [boulder]. Mend that file."));
    }
    print!("{}", table(&props, &ground));
    exit.write(AppExit::Success);
    Ok(())
}

/// Sends the event `aligned` to the page, with the table as its detail, whenever that changes.
#[cfg(target_arch = "wasm32")]
pub fn tell_page(props: Props, ground: GroundQuery, mut last: Local<String>) -> Option<()> {
    let table = Some(table(&props, &ground)).filter(|table| *table != *last)?;
    let detail = web_sys::CustomEventInit::new();
    detail.set_detail(&table.as_str().into());
    *last = table;
    let event = web_sys::CustomEvent::new_with_event_init_dict("aligned", &detail).ok()?;
    web_sys::window()?.dispatch_event(&event).ok().map(drop)
}

/// Whether there is air under every vertex.
fn hovers(
    Vertices(vertices): &Vertices,
    transform: &GlobalTransform,
    ground: &GroundQuery,
) -> bool {
    /// World units: a hundredth of a prop's size.
    const GAP: f32 = 0.033;
    /// World units by which a vertex may be buried.
    const DEPTH: f32 = 2.0;

    !vertices.iter().any(|&vertex| {
        let above = transform.transform_point(vertex) + Vec3::Y * DEPTH;
        ground.cast(Ray3d::new(above, Dir3::NEG_Y), DEPTH + GAP).is_some()
    })
}

fn table(props: &Props, ground: &GroundQuery) -> String {
    let mut groups = BTreeMap::<_, Group>::new();
    for (name, contact, transform, vertices) in props {
        // Shorter names first puts the row in order.
        let group = groups.entry((name.len(), name.as_str())).or_default();
        group.count += 1;
        group.hovering += usize::from(hovers(vertices, transform, ground));
        match contact.hit() {
            Some(hit) => {
                group.slope += hit.slope;
                group.tilt += angle_between(*transform.up(), Vec3::Y);
            }
            None => group.misses += 1,
        }
    }
    let width = groups.keys().map(|it| it.1.chars().count()).fold(10, usize::max);
    let mut table = format!("{:width$}  count  misses  mean slope  mean tilt  hover\n", "group");
    for ((_, name), Group { count, misses, hovering, slope, tilt }) in groups {
        let [slope, tilt] =
            [slope, tilt].map(|sum| sum.to_degrees() / (count - misses).max(1) as f32);
        table += &format!(
            "{name:width$} {count:>6} {misses:>7} {slope:>10.2}° {tilt:>9.2}° {hovering:>6}\n"
        );
    }
    table
}
