//! The events by which a game says what kind of move it has made.

use bevy::prelude::*;

/// Trigger it when you move the whole world, as a floating origin does. A shift of any size then changes nothing
/// against the ground, whatever else moves in that frame.
///
/// Trigger it before or after the move, with no run of the plugin between the two. The feature `big_space`
/// triggers it for you.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_align::prelude::*;
/// fn recentre(mut commands: Commands, mut roots: Query<&mut Transform, Without<ChildOf>>) {
///     let by = Vec3::new(-512.0, 0.0, 0.0);
///     roots.iter_mut().for_each(|mut root| root.translation += by);
///     commands.trigger(OriginShifted::new(by));
/// }
/// # bevy::ecs::system::assert_is_system(recentre);
/// ```
#[derive(Event, Reflect, Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serialize", derive(serde::Serialize, serde::Deserialize))]
#[type_path = "bevy_align"]
#[non_exhaustive]
pub struct OriginShifted {
    /// What was added to every position, in world units and world space.
    pub by: Vec3,
    /// False if the world moved with no write to any `Transform`, as under big_space.
    pub(crate) moves_roots: bool,
}

impl OriginShifted {
    /// The game has added `by` to the translation of each entity that has no parent. One that is not finite is
    /// ignored, with a warning.
    #[must_use]
    pub const fn new(by: Vec3) -> Self {
        Self { by, moves_roots: true }
    }
}

/// Trigger it when you put an entity somewhere else, however near. Its next alignment is not eased, is no fall,
/// and remembers no height. [`GroundFound`](crate::GroundFound) and [`GroundLost`](crate::GroundLost) still alternate.
#[derive(EntityEvent, Reflect, Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serialize", derive(serde::Serialize, serde::Deserialize))]
#[type_path = "bevy_align"]
#[non_exhaustive]
pub struct Teleported {
    /// The entity that was moved. Every aligned entity and every vehicle below it counts too.
    pub entity: Entity,
}

impl Teleported {
    /// For this entity, and all below it.
    #[must_use]
    pub const fn new(entity: Entity) -> Self {
        Self { entity }
    }
}
