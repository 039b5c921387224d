//! big_space's grids and cells, as the [`CellFrame`] of each entity that is in one.
//!
//! The plugin's world is then the space of `GlobalTransform`: that of the floating origin's cell. big_space
//! works that out only during propagation, which is too late for us.

use bevy::{
    ecs::{
        entity::EntityHashMap, entity_disabling::Disabled, schedule::InternedScheduleLabel,
        system::SystemParam,
    },
    math::{DAffine3, DQuat, DVec3, dvec3},
    prelude::*,
};
use big_space::prelude::{BigSpace, CellCoord, FloatingOrigin, Grid};

use crate::schedule::{AlignSystems, EarlyAssetEvents, add_upkeep, with_post_update};
use crate::world::hierarchy::{CellFrame, GridOrigin, WorldTransform};
use crate::{compat::OnRemove, contact::GroundContact, settings::OriginShifted};

pub(crate) fn build(app: &mut App, chosen: InternedScheduleLabel) {
    for schedule in with_post_update(chosen) {
        app.configure_sets(
            schedule,
            AlignSystems::Settings.after(CellCoord::recenter_large_transforms),
        );
    }
    add_upkeep(app, || {
        (find_grids, place_cells)
            .chain_ignore_deferred()
            .in_set(AlignSystems::Settings)
            .after(EarlyAssetEvents)
    });
    app.init_resource::<GridFrames>().add_observer(
        |event: OnRemove<CellCoord>, mut commands: Commands| {
            commands.entity(event.entity).try_remove::<(CellFrame, LastCell)>();
        },
    );
}

/// Where a grid is in the world.
#[derive(Clone, Copy, PartialEq)]
struct GridFrame {
    /// A cell near the floating origin. Others are counted from it, in integers, so that no precision is lost.
    cell: CellCoord,
    cell_to_world: DAffine3,
    cell_length: f64,
}

impl GridFrame {
    fn of_cell(&self, cell: CellCoord) -> DAffine3 {
        self.cell_to_world * DAffine3::from_translation(self.offset(cell - self.cell))
    }

    fn offset(&self, CellCoord { x, y, z }: CellCoord) -> DVec3 {
        dvec3(x as f64, y as f64, z as f64) * self.cell_length
    }
}

/// The frame of each grid, and whether it differs from the last run's.
#[derive(Resource, Default)]
struct GridFrames(EntityHashMap<(GridFrame, bool)>);

/// The cell that an entity was in when it was last placed.
#[derive(Component)]
#[component(clone_behavior = Ignore)]
struct LastCell(CellCoord);

#[derive(SystemParam)]
struct Grids<'w, 's> {
    grids: Query<'w, 's, (Entity, &'static Grid), Allow<Disabled>>,
    members:
        Query<'w, 's, (&'static CellCoord, &'static Transform, &'static ChildOf), Allow<Disabled>>,
}

impl Grids<'_, '_> {
    /// The grid that an entity is in, its cell there, and its pose in that cell. big_space ignores scale.
    fn place_of(&self, entity: Entity) -> Option<(Entity, CellCoord, DAffine3)> {
        let (&cell, transform, child_of) = self.members.get(entity).ok()?;
        let pose = DAffine3::from_rotation_translation(
            transform.rotation.as_dquat().normalize(),
            transform.translation.as_dvec3(),
        );
        Some((child_of.parent(), cell, pose))
    }

    fn frame(&self, grid: Entity, cell: CellCoord, cell_to_world: DAffine3) -> Option<GridFrame> {
        Some(GridFrame {
            cell,
            cell_to_world,
            cell_length: self.grids.get(grid).ok()?.1.cell_edge_length().into(),
        })
    }

    /// Adds the grid of a floating `origin`, and each grid around that one.
    fn add_outward(&self, origin: Entity, frames: &mut EntityHashMap<GridFrame>) -> Option<()> {
        let (mut grid, cell, _) = self.place_of(origin)?;
        let mut frame = self.frame(grid, cell, DAffine3::IDENTITY)?;
        while frames.insert(grid, frame).is_none() {
            let (outer, cell, pose) = self.place_of(grid)?;
            (grid, frame) =
                (outer, self.frame(outer, cell, frame.of_cell(CellCoord::ZERO) * pose.inverse())?);
        }
        Some(())
    }

    /// Adds a grid that the floating origin is not in, by way of the grids around it.
    fn add_inward(&self, grid: Entity, frames: &mut EntityHashMap<GridFrame>) -> Option<GridFrame> {
        if let Some(&frame) = frames.get(&grid) {
            return Some(frame);
        }
        // This stands for a root with no floating origin, and ends a cycle of parents.
        let mut frame = self.frame(grid, CellCoord::ZERO, DAffine3::IDENTITY)?;
        frames.insert(grid, frame);
        let Some((outer, cell, pose)) = self.place_of(grid) else { return Some(frame) };
        frame.cell_to_world = self.add_inward(outer, frames)?.of_cell(cell) * pose;
        frames.insert(grid, frame);
        Some(frame)
    }
}

fn find_grids(
    grids: Grids,
    origins: Query<Entity, With<FloatingOrigin>>,
    mut known: ResMut<GridFrames>,
    mut grid_origins: Query<&mut GridOrigin, Allow<Disabled>>,
    mut commands: Commands,
) {
    let mut frames = EntityHashMap::new();
    origins.iter().for_each(|origin| _ = grids.add_outward(origin, &mut frames));
    grids.grids.iter().for_each(|(grid, _)| _ = grids.add_inward(grid, &mut frames));
    for (&grid, frame) in &frames {
        let origin = GridOrigin(frame.of_cell(CellCoord::ZERO));
        match grid_origins.get_mut(grid) {
            Ok(mut known) => drop(known.set_if_neq(origin)),
            Err(_) => drop(commands.entity(grid).try_insert(origin)),
        }
    }
    // The world shifts when the floating origin steps into another cell of its grid.
    let home = origins.iter().next().and_then(|it| grids.place_of(it)).map(|it| it.0);
    if let Some((new, (old, _))) = home.and_then(|it| frames.get(&it).zip(known.0.get(&it)))
        && old.cell != new.cell
        && old.cell_to_world == new.cell_to_world
    {
        commands.trigger(OriginShifted {
            by: new.offset(old.cell - new.cell).as_vec3(),
            moves_roots: false,
        });
    }
    let compared =
        |(grid, frame)| (grid, (frame, known.0.get(&grid).is_none_or(|old| old.0 != frame)));
    known.0 = frames.into_iter().map(compared).collect();
}

fn place_cells(
    mut commands: Commands,
    grids: Res<GridFrames>,
    mut members: Query<
        (
            Entity,
            Ref<CellCoord>,
            Ref<ChildOf>,
            &mut Transform,
            Option<(&mut CellFrame, &mut LastCell)>,
            Option<&mut GroundContact>,
        ),
        Allow<Disabled>,
    >,
    roots: Query<Entity, (With<BigSpace>, Without<CellCoord>)>,
) {
    for root in &roots {
        if let Some((grid, true)) = grids.0.get(&root) {
            commands.entity(root).try_insert(cell_frame(grid.of_cell(CellCoord::ZERO)));
        }
    }
    for (entity, cell, child_of, mut transform, placed, contact) in &mut members {
        let Some(&(grid, has_moved)) = grids.0.get(&child_of.parent()) else { continue };
        let Some((mut frame, mut last)) = placed else {
            commands.entity(entity).try_insert((cell_frame(grid.of_cell(*cell)), LastCell(*cell)));
            continue;
        };
        // Whatever sleeps watches its own `Transform`, and the `GridOrigin` of its parent.
        let has_stepped = cell.is_changed() || child_of.is_changed();
        let differs =
            (has_moved || has_stepped) && frame.set_if_neq(cell_frame(grid.of_cell(*cell)));
        if differs && has_stepped {
            transform.set_changed();
        }
        // To step into the next cell is no move. What the entity remembers of its translation steps too.
        let crossed = core::mem::replace(&mut last.bypass_change_detection().0, *cell) - *cell;
        if let Some(mut contact) =
            contact.filter(|_| crossed != CellCoord::ZERO && !child_of.is_changed())
        {
            contact.bypass_change_detection().state.shift(grid.offset(crossed).as_vec3());
        }
    }
}

fn cell_frame(affine: DAffine3) -> CellFrame {
    let rotation = DQuat::from_mat3(&affine.matrix3).as_quat();
    CellFrame(WorldTransform { affine, rotation: Some(rotation), ..default() })
}
