//! Where an entity's parent and planet are.

use bevy::{
    ecs::query::QueryFilter,
    math::{DAffine3, DMat3, DVec3},
    prelude::*,
};

use super::{Run, events::Fault};
use crate::{
    ground::Ground,
    hierarchy::{Hierarchy, try_invert, with_depth},
    pose::{ParentSpace, Space},
    probe::Up,
    settings::{AlignToNormal, AlignUp, RestRotation},
};

#[derive(Clone, Copy)]
pub(super) struct Parent {
    to_world: DAffine3,
    to_local: DMat3,
    space: ParentSpace,
    body: Option<Entity>,
}

#[derive(Clone, Copy)]
struct Centre {
    position: DVec3,
    planar: bool,
}

/// All that an entity's pose depends on, besides itself and the ground.
#[derive(Clone, Copy)]
pub(super) struct Place<'a> {
    parent: Option<&'a Parent>,
    centre: Option<Centre>,
}

impl Place<'_> {
    /// No parent and no planet.
    pub const FREE: Self = Self { parent: None, centre: None };

    #[inline]
    pub fn space(&self) -> &ParentSpace {
        self.parent.map_or(&ParentSpace::WORLD, |parent| &parent.space)
    }

    /// The moving body that the entity hangs from.
    #[inline]
    pub fn body(&self) -> Option<Entity> {
        self.parent?.body
    }

    #[inline]
    pub fn point_in_world(&self, point: Vec3) -> DVec3 {
        let point = point.as_dvec3();
        self.parent.map_or(point, |parent| parent.to_world.transform_point3(point))
    }

    #[inline]
    pub fn vector_in_world(&self, vector: DVec3) -> DVec3 {
        self.parent.map_or(vector, |parent| parent.to_world.matrix3 * vector)
    }

    #[inline]
    pub fn vector_in_parent(&self, vector: DVec3) -> DVec3 {
        self.parent.map_or(vector, |parent| parent.to_local * vector)
    }

    /// Up for an entity whose `origin`, in world space, is given.
    #[inline]
    pub fn up(
        &self,
        settings: &AlignToNormal,
        origin: DVec3,
        transform: &Transform,
        rest: &RestRotation,
    ) -> Up {
        if let AlignUp::Fixed(direction) = settings.up {
            return Up::fixed(*direction);
        }
        let outward = self.centre.and_then(|centre| {
            let offset = origin - centre.position;
            Up::outward(if centre.planar { offset.with_z(0.0) } else { offset })
        });
        // A clinging entity's rest stands on the last normal. At a planet's centre, any up will do.
        outward.unwrap_or_else(|| {
            let rotation = rest.get().unwrap_or(transform.rotation).normalize();
            let stance = Space::new(self.space(), settings.model_up).stance_of(rotation);
            Up::fixed((stance * Vec3::Y).normalize_or(Vec3::Y))
        })
    }
}

/// The last answer about an entity. Neighbours in a table mostly share their parent and planet.
struct Last<T>(Option<(Entity, T)>);

impl<T> Last<T> {
    #[inline]
    fn get(&mut self, entity: Entity, look_up: impl FnOnce() -> T) -> &T {
        self.0.take_if(|(last, _)| *last != entity);
        &self.0.get_or_insert_with(|| (entity, look_up())).1
    }
}

pub(super) struct Locator<'a, F: QueryFilter + 'static> {
    hierarchy: &'a Hierarchy<'a, 'a, F>,
    ground: &'a Ground,
    run: Run<'a>,
    parent_moved: Last<Option<bool>>,
    centre_moved: Last<Option<bool>>,
    parent: Last<Option<Parent>>,
    centre: Last<Option<Centre>>,
}

impl<'a, F: QueryFilter> Locator<'a, F> {
    pub fn new(hierarchy: &'a Hierarchy<'a, 'a, F>, ground: &'a Ground, run: Run<'a>) -> Self {
        Self {
            hierarchy,
            ground,
            run,
            parent_moved: Last(None),
            centre_moved: Last(None),
            parent: Last(None),
            centre: Last(None),
        }
    }

    /// `None` if the answer depends on an entity that is gone, or that `F` leaves out.
    #[inline]
    pub fn parent_moved(&mut self, parent: Entity) -> Option<bool> {
        *self.parent_moved.get(parent, || self.hierarchy.has_moved(parent))
    }

    /// The place of a child of `parent`, if that is in sight, usable and has not moved.
    #[inline]
    pub fn still_parent(&mut self, parent: Entity) -> Option<Place<'_>> {
        (!self.parent_moved(parent)?).then(|| self.look_up(Some(parent), default()).ok())?
    }

    /// As [`parent_moved`](Self::parent_moved).
    #[inline]
    pub fn centre_moved(&mut self, centre: Entity) -> Option<bool> {
        *self.centre_moved.get(centre, || self.hierarchy.has_moved(centre))
    }

    #[inline(always)]
    pub fn place(&mut self, parent: Option<Entity>, up: AlignUp) -> Result<Place<'_>, Fault> {
        match (parent, up) {
            (None, AlignUp::Fixed(_) | AlignUp::Cling) => Ok(Place::FREE),
            _ => self.look_up(parent, up),
        }
    }

    fn look_up(&mut self, parent: Option<Entity>, up: AlignUp) -> Result<Place<'_>, Fault> {
        let mut place = Place::FREE;
        if let AlignUp::AwayFrom(centre) = up {
            let found = self.centre.get(centre, || {
                let position = self.hierarchy.lineage(centre)?.to_world.translation;
                let children = self.run.children.get(centre).map_or(&[][..], |it| it);
                let planar = self.ground.is_planar_around(centre, children);
                position.is_finite().then_some(Centre { position, planar })
            });
            place.centre = Some(found.ok_or(Fault::Centre)?);
        }
        if let Some(parent) = parent {
            let found = self.parent.get(parent, || {
                let lineage = self.hierarchy.lineage(parent)?;
                let matrix = with_depth(lineage.to_world.matrix3);
                Some(Parent {
                    to_world: lineage.to_world,
                    to_local: try_invert(matrix).filter(|_| lineage.to_world.is_finite())?,
                    space: ParentSpace::new(matrix),
                    body: lineage.body,
                })
            });
            place.parent = Some(found.as_ref().ok_or(Fault::Parent)?);
        }
        Ok(place)
    }
}
