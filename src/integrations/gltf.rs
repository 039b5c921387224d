//! From Blender's custom properties to components.

use bevy::{
    ecs::entity_disabling::Disabled,
    gltf::{GltfExtras, GltfMaterialExtras, GltfMeshExtras},
    prelude::*,
};
use serde_json::{Map, Value};

#[cfg(feature = "profiles")]
use crate::profile::{AlignProfile, follow_profiles};
use crate::schedule::{AlignSystems, add_upkeep};
use crate::settings::{AlignSurface, AlignToNormal};
use crate::world::names::Names;

/// Turns the extras of glTF nodes, which are Blender's custom properties, into components.
///
/// | Property | Value | Gives |
/// |---|---|---|
/// | `align` | `30`, `"30"` or `"30 %"` | `AlignToNormal::from_percent(30.0)` |
/// | `align` | `true` | `AlignToNormal::default()` |
/// | `align` | `"pine"` | `AlignProfile::new("pine")` |
/// | `align_surface` | `true` | `AlignSurface::default()` |
/// | `align_surface` | a whole number | `AlignSurface::on_layers` with that mask |
/// | `align_surface` | `false` or `0` | `AlignSurface::NONE`, if the node has a parent |
///
/// `align` with `false` gives nothing, and `"yes"` and `"no"` count as `true` and `false`. A property of
/// the mesh data counts for each object that has that mesh and not that property. A component that the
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

type New<T> = (Changed<T>, Allow<Disabled>);

/// Our properties among some extras, with their keys in lower case.
fn properties(json: &str) -> impl Iterator<Item = (String, Value)> + use<> {
    // Extras that are not an object belong to some other tool.
    let all = serde_json::from_str::<Map<String, Value>>(json).unwrap_or_default();
    let all = all.into_iter().map(|(key, value)| (key.trim().to_ascii_lowercase(), value));
    all.filter(|(key, _)| matches!(key.as_str(), "align" | "align_surface"))
}

fn read_extras(
    mut commands: Commands,
    objects: Query<(Entity, &GltfExtras), New<GltfExtras>>,
    meshes: Query<(Entity, &GltfMeshExtras), New<GltfMeshExtras>>,
    materials: Query<(Entity, &GltfMaterialExtras), New<GltfMaterialExtras>>,
    nodes: Query<(Option<&ChildOf>, Option<&GltfExtras>), Allow<Disabled>>,
    names: Names,
) {
    let parent_of = |entity| Some(nodes.get(entity).ok()?.0?.parent());
    let mut found: Vec<_> = (objects.iter())
        .flat_map(|(node, extras)| properties(&extras.value).map(move |it| (node, it)))
        .collect();
    for (primitive, extras) in &meshes {
        let node = parent_of(primitive).unwrap_or(primitive);
        let own = nodes.get(node).ok().and_then(|it| it.1).map_or("", |it| &it.value);
        let inherited =
            properties(&extras.value).filter(|(key, _)| properties(own).all(|it| it.0 != *key));
        found.extend(inherited.map(|it| (node, it)));
    }
    // Each primitive of a mesh has a copy.
    found.sort_by(|a, b| (a.0.index_u32(), &a.1.0).cmp(&(b.0.index_u32(), &b.1.0)));
    found.dedup();

    let mut capped = Vec::new();
    for (node, (key, value)) in found {
        if key == "align"
            && value.is_f64()
            && value.as_f64().is_some_and(|it| it > 0.0 && it <= 1.0)
        {
            capped.push(node);
        }
        let has_parent = parent_of(node).is_some();
        if let Err(remedy) =
            insert(&mut commands.entity(node), &key, Property::new(&value), has_parent)
        {
            let (name, value) = (names.of(node), value.to_string());
            warn!("Ignoring the property `{key}` of {name}: it is {value:.60}. Make it {remedy}.");
        }
    }
    if let Some(&first) = capped.first() {
        warn!(
            "Leaning {} by 1 % or less, as the property `align` says. Blender caps a new property at 1: \
             raise its Max, or make it text such as \"30%\". Text such as \"0.5%\" gets no warning.",
            names.of_many(first, capped.len())
        );
    }
    let mut misplaced =
        materials.iter().filter(|(_, extras)| properties(&extras.value).next().is_some());
    if let Some((first, _)) = misplaced.next() {
        warn!(
            "Ignoring `align` or `align_surface` on the material of {}. Put it under Object Properties.",
            names.of_many(first, 1 + misplaced.count())
        );
    }
}

/// An error says what the value should be.
fn insert(
    node: &mut EntityCommands,
    key: &str,
    value: Property,
    has_parent: bool,
) -> Result<(), &'static str> {
    use Property::*;

    match (key, value) {
        ("align_surface", Flag(false) | Number(0.0)) if has_parent => {
            node.try_insert_if_new(AlignSurface::NONE)
        }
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
