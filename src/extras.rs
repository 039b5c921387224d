//! From Blender's custom properties to components.

use bevy::{gltf::GltfExtras, prelude::*};
use serde_json::{Map, Value};

use crate::{
    AlignProfile, AlignSurface, AlignSystems, AlignToNormal, profile::follow_profiles,
    report::Names, schedule::add_upkeep,
};

/// Turns the extras of glTF nodes, which are Blender's custom properties, into components.
///
/// | Property | Value | Gives |
/// |---|---|---|
/// | `align` | `30`, `"30"` or `"30 %"` | `AlignToNormal::from_percent(30.0)` |
/// | `align` | `true` | `AlignToNormal::default()` |
/// | `align` | `"pine"` | `AlignProfile::new("pine")` |
/// | `align_surface` | `true` | `AlignSurface::default()` |
/// | `align_surface` | a whole number | `AlignSurface::on_layers` with that mask; `0` gives nothing |
///
/// `false` gives nothing, and `"yes"` and `"no"` count as `true` and `false`. A component that the
/// node already has is left as it is.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct AlignExtrasPlugin {}

impl Plugin for AlignExtrasPlugin {
    fn build(&self, app: &mut App) {
        add_upkeep(app, || read_extras.in_set(AlignSystems::Settings).before(follow_profiles));
    }
}

/// A property's value, whichever way it was spelled.
enum Property<'a> {
    Flag(bool),
    Number(f64),
    Word(&'a str),
    Other,
}

impl<'a> Property<'a> {
    fn new(value: &'a Value) -> Self {
        match value {
            Value::Bool(flag) => Self::Flag(*flag),
            Value::Number(number) => number.as_f64().map_or(Self::Other, Self::Number),
            Value::String(text) => match text.trim().to_lowercase().as_str() {
                "true" | "yes" => Self::Flag(true),
                "false" | "no" | "" => Self::Flag(false),
                other => match other.trim_end_matches('%').trim().parse::<f64>() {
                    Ok(number) if number.is_finite() => Self::Number(number),
                    _ => Self::Word(text.trim()),
                },
            },
            _ => Self::Other,
        }
    }
}

fn read_extras(
    mut commands: Commands,
    nodes: Query<(Entity, &GltfExtras), Changed<GltfExtras>>,
    names: Names,
) {
    for (entity, extras) in &nodes {
        // Extras that are not an object belong to some other tool.
        let properties =
            serde_json::from_str::<Map<String, Value>>(&extras.value).unwrap_or_default();
        for (key, value) in &properties {
            let key = key.trim().to_ascii_lowercase();
            if let Err(remedy) = insert(&mut commands.entity(entity), &key, Property::new(value)) {
                let name = names.of(entity);
                warn!(
                    "Ignoring the property `{key}` of {name}: it is {:.60}. Make it {remedy}.",
                    value.to_string()
                );
            }
        }
    }
}

/// An error says what the value should be.
fn insert(node: &mut EntityCommands, key: &str, value: Property) -> Result<(), &'static str> {
    use Property::*;

    match (key, value) {
        ("align" | "align_surface", Flag(false)) | ("align_surface", Number(0.0)) => node,
        ("align", Flag(true)) => node.try_insert_if_new(AlignToNormal::default()),
        ("align", Number(percent)) => {
            node.try_insert_if_new(AlignToNormal::from_percent(percent.clamp(0.0, 100.0) as f32))
        }
        ("align", Word(name)) => node.try_insert_if_new(AlignProfile::new(name)),
        ("align", Other) => return Err("a percentage or a profile's name"),
        ("align_surface", Flag(true)) => node.try_insert_if_new(AlignSurface::default()),
        ("align_surface", Number(mask)) if f64::from(mask as u32) == mask => {
            node.try_insert_if_new(AlignSurface::on_layers(mask as u32))
        }
        ("align_surface", _) => return Err("true, or a whole number that is a mask of layers"),
        _ => node,
    };
    Ok(())
}
