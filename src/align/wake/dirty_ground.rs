//! Whether the ground has changed under an entity that would otherwise sleep.

use bevy::{ecs::query::QueryFilter, math::DVec3};

use crate::align::ecs::{HierarchyCache, Rows, Sleep};
use crate::align::{options::Uses, pattern::RayPattern, vertical::Vertical};
use crate::ground::{DirtyRegions, Segment, tolerance_at};
use crate::{contact::state::Footing, settings::AlignUp};

/// A cylinder around all of an entity's rays, in world space.
pub(crate) struct RayBounds {
    origin: DVec3,
    up: DVec3,
    /// How far below the origin the rays end.
    depth: f64,
    /// The most that a ray can lie from the origin.
    radius: f64,
}

impl RayBounds {
    /// Where the entity in a row is, whether or not it can be aligned.
    pub fn of(
        rows: &Rows,
        row: usize,
        hierarchy: &mut HierarchyCache<impl QueryFilter>,
    ) -> Option<Self> {
        let (settings, transform) = (&rows.settings[row], &rows.transforms.values[row]);
        let centre = hierarchy.centre(settings.up).ok()?;
        let to_world = match rows.parents.get(row) {
            Some(child_of) => {
                Some(&hierarchy.parent(rows.entities[row], child_of.parent()).ok()?.affine)
            }
            None => None,
        };
        let in_world = |vector: DVec3| to_world.map_or(vector, |it| it.matrix3 * vector);
        let point = transform.translation.as_dvec3();
        let origin = to_world.map_or(point, |it| it.transform_point3(point));
        let Vertical { up, depth } = Vertical::at(origin, settings.up, centre, || {
            let rest = rows.rests.values[row].get().unwrap_or(transform.rotation);
            let top = rows.contacts.values[row].state.top.get().unwrap_or(*settings.model_up);
            in_world((rest * top).as_dvec3())
        });
        let mut radius = RayPattern::new(settings, rows.models.get(row)).radius();
        if radius > 0.0 {
            let stretch: f64 =
                DVec3::AXES.into_iter().map(|it| in_world(it).length_squared()).sum();
            radius *= f64::from(transform.scale.abs().max_element()) * stretch.sqrt();
        }
        Some(Self { origin, up, depth, radius })
    }

    pub fn segment(&self) -> Segment {
        let padding = DVec3::splat(self.radius + tolerance_at(self.origin));
        Segment {
            origin: self.origin,
            direction: self.up,
            range: (-self.depth, f64::INFINITY),
            padding,
        }
    }

    /// The entity's height along its own up.
    pub fn height(&self) -> f64 {
        if self.depth.is_finite() { self.depth } else { self.origin.dot(self.up) }
    }

    /// Whether the ground has changed within these bounds, which are those of the entity in a row.
    pub fn meet(&self, dirty: &DirtyRegions, rows: &Rows, row: usize) -> bool {
        // Ground on any layer can change the reason for a miss.
        let has_missed = rows.sleeps[row].has_any(Sleep::NO_GROUND);
        let layers = if has_missed { u32::MAX } else { rows.settings[row].layers };
        // A clinger's ray has turned with its last answer, and need not go through its contact any more.
        let is_at_contact = || {
            let origin = rows.contacts.values[row].point.as_dvec3();
            dirty.are_on(&Segment { origin, range: (0.0, 0.0), ..self.segment() }, layers)
        };
        let clings = rows.settings[row].up == AlignUp::Cling;
        // A clinger that lies looks to all sides for its first ground.
        let looks_all_round = || {
            let state = &rows.contacts.values[row].state;
            state.options.uses(Uses::KeepsLean) && state.footing == Footing::NotYet
        };
        dirty.are_on(&self.segment(), layers) && dirty.are_on(&self.near(rows, row), layers)
            || clings && if has_missed { looks_all_round() } else { is_at_contact() }
    }

    /// The part of the bounds in which a change can matter. An entity that is snapped to ground stays on that,
    /// whatever comes or goes far above or below.
    pub fn near(&self, rows: &Rows, row: usize) -> Segment {
        /// Ground that rises by more than this over its run is a wall.
        const STEEPEST: f64 = 4.0;

        let (settings, contact) = (&rows.settings[row], &rows.contacts.values[row]);
        let follows_far_ground = contact.state.options.uses(Uses::Support) || !contact.is_hit();
        let Some(offset) = settings.snap.filter(|_| !follows_far_ground) else {
            return self.segment();
        };
        let remembered =
            contact.state.remembered_heights.iter().fold(0.0, |most, it| it.abs().max(most));
        let heights =
            settings.step_height + offset.abs() + contact.state.sink_depth.abs() + remembered;
        let reach = f64::from(heights) + STEEPEST * self.radius;
        Segment { range: (-reach.min(self.depth), reach), ..self.segment() }
    }
}
