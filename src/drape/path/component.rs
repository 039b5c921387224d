//! A path, as a game describes it.

use bevy::prelude::*;

/// Beside a [`Drape`](crate::Drape) or a [`DrapeModel`](crate::DrapeModel): repeats the mesh or the model end to end,
/// along a smooth curve through some points. It is stretched a little, so that a whole number fit.
///
/// The heights of the points lift nothing. They only choose the storey, so a point on a bridge takes the path over that
/// bridge. From each point, the path then keeps to the ground that could be walked on.
///
/// A long path is drawn in pieces, so that they are culled, and an edit of the ground makes only the pieces near it
/// again. The entity that has the mesh draws the first piece. It gets a child for each other one, with a copy of its
/// material.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_align::prelude::*;
/// # fn spawn(mut commands: Commands, fence: Handle<WorldAsset>) {
/// let points = [vec3(0.0, 1.0, 0.0), vec3(12.0, 3.0, 5.0), vec3(20.0, 2.0, -4.0)];
/// commands.spawn((WorldAssetRoot(fence), DrapeModel::default(), DrapePath::new(points)));
/// # }
/// ```
#[derive(Component, Reflect, Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "serialize", derive(serde::Serialize, serde::Deserialize), serde(default))]
#[reflect(Component, Default, Clone, Debug, PartialEq)]
#[type_path = "bevy_align"]
#[require(Transform)]
#[non_exhaustive]
pub struct DrapePath {
    /// In the entity's space. With fewer than two that are apart, seen from above, nothing is drawn, and there is one
    /// warning. A smooth curve skips a point that is within half the model's width of the one before it. Default: none.
    pub points: Vec<Vec3>,
    /// Whether the last point is joined to the first. That takes at least three. Default: `false`.
    pub closed: bool,
    /// Whether it runs straight from point to point. Default: `false`, for a smooth curve.
    pub corners: bool,
    /// The axis of the mesh or model that points along the way, in the entity's space.
    ///
    /// Default: `None`, which is +Z if it is longer in Z than in X, and otherwise +X.
    pub along: Option<Dir3>,
}

impl DrapePath {
    /// A smooth curve through these [`points`](Self::points).
    #[must_use]
    pub fn new(points: impl IntoIterator<Item = Vec3>) -> Self {
        Self { points: points.into_iter().collect(), ..default() }
    }

    /// Makes it a loop. See [`closed`](field@Self::closed).
    #[must_use]
    pub fn closed(self) -> Self {
        Self { closed: true, ..self }
    }

    /// Makes it run straight from point to point. See [`corners`](Self::corners).
    #[must_use]
    pub fn with_corners(self) -> Self {
        Self { corners: true, ..self }
    }

    /// Sets [`along`](field@Self::along).
    #[must_use]
    pub fn along(self, axis: Dir3) -> Self {
        Self { along: Some(axis), ..self }
    }
}
