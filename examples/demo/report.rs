//! How each group was aligned: what `--headless` prints, and what a web page is told.

use std::collections::BTreeMap;

use bevy::prelude::*;
use bevy_align::{math::angle_between, prelude::*};

use crate::{Outcome, PROFILES};

#[derive(Default)]
struct Group {
    count: usize,
    misses: usize,
    /// Sums over those with ground, in radians.
    slope: f32,
    tilt: f32,
}

type Props<'w, 's> =
    Query<'w, 's, (&'static Name, &'static GroundContact, &'static GlobalTransform)>;

pub fn print(
    props: Props,
    waiting: Query<(), (With<AlignProfile>, Without<AlignToNormal>)>,
    mut exit: MessageWriter<AppExit>,
) -> Outcome {
    if !waiting.is_empty() {
        return Err(format!("assets/{PROFILES} gave no [pine] and [boulder]. Mend that file."));
    }
    print!("{}", table(&props));
    exit.write(AppExit::Success);
    Ok(())
}

/// Sends the event `aligned` to the page, with the table as its detail, whenever that changes.
#[cfg(target_arch = "wasm32")]
pub fn tell_page(props: Props, mut last: Local<String>) -> Option<()> {
    let table = Some(table(&props)).filter(|table| *table != *last)?;
    let detail = web_sys::CustomEventInit::new();
    detail.set_detail(&table.as_str().into());
    *last = table;
    let event = web_sys::CustomEvent::new_with_event_init_dict("aligned", &detail).ok()?;
    web_sys::window()?.dispatch_event(&event).ok().map(drop)
}

fn table(props: &Props) -> String {
    let mut groups = BTreeMap::<_, Group>::new();
    for (name, contact, transform) in props {
        // Shorter names first puts the row in order.
        let group = groups.entry((name.len(), name.as_str())).or_default();
        group.count += 1;
        match contact.hit() {
            Some(hit) => {
                group.slope += hit.slope;
                group.tilt += angle_between(*transform.up(), Vec3::Y);
            }
            None => group.misses += 1,
        }
    }
    let mut table = "group       count  misses  mean slope  mean tilt\n".to_owned();
    for ((_, name), Group { count, misses, slope, tilt }) in groups {
        let [slope, tilt] =
            [slope, tilt].map(|sum| sum.to_degrees() / (count - misses).max(1) as f32);
        table += &format!("{name:<10} {count:>6} {misses:>7} {slope:>10.2}° {tilt:>9.2}°\n");
    }
    table
}
