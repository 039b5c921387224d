//! Laying a road or a fence. It is one entity with a `DrapeModel` and a `DrapePath`, whose points are the clicks.
//! The same path levels the ground for a road.

use bevy::{ecs::system::SystemParam, prelude::*};
use bevy_align::prelude::*;

use crate::cursor::{Cursor, Tool};
use crate::earthworks::{Building, Earthworks};
use crate::meadow::height;
use crate::own_model::{OwnModels, SAMPLE, add_model};
use crate::shared::props::{self, Models};

/// A point that is nearer than this to the last one is not added.
const SHORTEST: f32 = 1.0;
/// How deep a fence stands in the ground, so that no light shows under a wall.
const SUNK: f32 = 0.03;
/// The level ground on each side of a road. It has room for a fence.
const SHOULDER: f32 = 0.8;

#[derive(Component)]
struct RoadSample;

/// A road that is finished, and whose ground is still to be levelled.
#[derive(Component)]
struct Unlevelled;

/// The path that is being laid.
#[derive(Resource, Default)]
struct Draft {
    /// It has the points that were clicked.
    path: DrapePath,
    /// There is one as soon as the path has a length.
    entity: Option<Entity>,
    /// The tool that made the entity.
    tool: Tool,
}

pub fn plugin(app: &mut App) {
    let lay = edit_draft.run_if(|tool: Res<Tool>| tool.lays_paths());
    app.init_resource::<Draft>()
        .add_systems(Startup, (spawn_sample, lay_first_paths))
        .add_systems(Update, (finish_draft, lay, show_draft, show_gizmos).chain().before(Building))
        .add_systems(Update, level_roads.in_set(Building));
}

#[derive(SystemParam)]
struct Paths<'w, 's> {
    commands: Commands<'w, 's>,
    models: Models<'w>,
    own: Res<'w, OwnModels>,
    laid: Query<'w, 's, (), With<DrapePath>>,
}

impl Paths<'_, '_> {
    fn spawn(&mut self, tool: Tool, path: DrapePath) -> Entity {
        // Each road is a little higher than the last, so that two do not flicker where they cross.
        let lift = 0.02 + 0.005 * self.laid.count() as f32;
        let (name, own, ours, offset) = match tool {
            Tool::Fence => ("Fence", &self.own.fence, props::fence(), -SUNK),
            _ => ("Road", &self.own.road, props::road(4.0), lift),
        };
        let mut entity =
            self.commands.spawn((Name::new(name), DrapeModel::default().with_offset(offset), path));
        add_model(&mut entity, own, ours, &mut self.models);
        entity.id()
    }
}

fn spawn_sample(mut commands: Commands, own: Res<OwnModels>, mut models: Models) {
    let mut sample = commands.spawn((Name::new("Road sample"), RoadSample, SAMPLE));
    add_model(&mut sample, &own.road, props::road(4.0), &mut models);
}

fn level_roads(
    roads: Query<(Entity, &DrapePath), With<Unlevelled>>,
    sample: Single<Entity, With<RoadSample>>,
    models: ModelQuery,
    ground: GroundQuery,
    mut earthworks: ResMut<Earthworks>,
    mut commands: Commands,
) {
    let Some(model) = models.size(*sample) else { return };
    let width = model.base.size().min_element() + 2.0 * SHOULDER;
    for (entity, path) in &roads {
        if let Ok(road) = Levelling::road(&ground, path, width) {
            earthworks.add_road(road);
        }
        commands.entity(entity).remove::<Unlevelled>();
    }
}

fn lay_first_paths(mut paths: Paths) {
    let on_ground = |[x, z]: [f32; 2]| vec3(x, height(x, z), z);
    let road = [[9.0, 35.0], [19.0, 17.0], [13.0, -3.0], [19.0, -18.0], [14.0, -35.0]];
    let road = paths.spawn(Tool::Road, DrapePath::new(road.map(on_ground)));
    paths.commands.entity(road).insert(Unlevelled);
    let fence = [[11.5, 35.0], [21.5, 17.0], [15.5, -3.0], [21.5, -18.0], [16.5, -35.0]];
    paths.spawn(Tool::Fence, DrapePath::new(fence.map(on_ground)));
    let paddock = [[-7.0, 16.0], [2.0, 17.0], [1.0, 24.0], [-9.0, 23.0]];
    paths.spawn(Tool::Fence, DrapePath::new(paddock.map(on_ground)).closed().with_corners());
}

fn edit_draft(mut draft: ResMut<Draft>, cursor: Res<Cursor>, keys: Res<ButtonInput<KeyCode>>) {
    let path = &mut draft.path;
    if cursor.is_clicked {
        path.points.extend(next_point(path, &cursor));
    }
    if keys.just_pressed(KeyCode::Backspace) {
        path.points.pop();
    }
    path.corners ^= keys.just_pressed(KeyCode::KeyC);
    path.closed ^= keys.just_pressed(KeyCode::KeyL);
}

fn next_point(path: &DrapePath, cursor: &Cursor) -> Option<Vec3> {
    cursor.point.filter(|point| {
        path.points.last().is_none_or(|last| last.xz().distance(point.xz()) >= SHORTEST)
    })
}

/// The draft goes on to the cursor, so the player sees what a click would give.
fn show_draft(mut draft: ResMut<Draft>, cursor: Res<Cursor>, tool: Res<Tool>, mut paths: Paths) {
    let mut path = draft.path.clone();
    path.points.extend(next_point(&path, &cursor));
    match draft.entity {
        None if path.points.len() < 2 => {}
        None => {
            draft.entity = Some(paths.spawn(*tool, path));
            draft.tool = *tool;
        }
        Some(entity) => draft.entity = keep(entity, path, &mut paths.commands),
    }
}

fn finish_draft(
    mut draft: ResMut<Draft>,
    tool: Res<Tool>,
    keys: Res<ButtonInput<KeyCode>>,
    mut commands: Commands,
) {
    if tool.is_changed() || keys.just_pressed(KeyCode::Enter) {
        let finished = std::mem::take(&mut *draft);
        if let Some(entity) =
            finished.entity.and_then(|entity| keep(entity, finished.path, &mut commands))
            && finished.tool == Tool::Road
        {
            commands.entity(entity).insert(Unlevelled);
        }
    }
}

/// Gives an entity its path, or despawns it if that has no length. Returns the entity if it is still there.
fn keep(entity: Entity, path: DrapePath, commands: &mut Commands) -> Option<Entity> {
    if path.points.len() < 2 {
        commands.entity(entity).despawn();
        return None;
    }
    Some(commands.entity(entity).insert(path).id())
}

fn show_gizmos(tool: Res<Tool>, mut gizmos: ResMut<GizmoConfigStore>) {
    gizmos.config_mut::<AlignGizmos>().0.enabled = tool.lays_paths();
}
