//! A node of a model that the plugin itself moves.

use bevy::prelude::*;

/// On a node such as a wheel or a knee. It counts in its model where it is at rest. Scenes save it, so its name stays.
#[derive(Component, Reflect, Clone, Copy, Default, PartialEq)]
#[reflect(Component, Default)]
#[type_path = "bevy_align"]
pub(crate) struct Articulated {
    pub rest: Transform,
    /// What the plugin last gave it.
    pub written: Transform,
}

impl Articulated {
    /// A node that has not been moved yet.
    pub fn at(rest: Transform) -> Self {
        Self { rest, written: rest }
    }

    /// Where the node would be without the plugin, given its present `transform`.
    ///
    /// What the game has written is the new rest. Each field is judged by itself, since an animation clip writes
    /// only those that it keys.
    #[inline]
    pub fn rest_of(&self, transform: &Transform) -> Transform {
        /// A share of the plugin's move. Along an axis with less, a clip may write the very same number by chance.
        const NEGLIGIBLE: f32 = 1e-3;

        fn at_rest<T: PartialEq>(now: T, written: T, rest: T) -> T {
            if now == written { rest } else { now }
        }
        let Self { rest, written } = *self;
        // A translation that keeps a coordinate which the plugin gave it was edited in place, as with `y += 0.1`.
        // What the plugin added is then still in it.
        let is_nudged = written.translation != rest.translation && {
            let added = (written.translation - rest.translation).abs();
            let was_moved = added.cmpgt(Vec3::splat(NEGLIGIBLE * added.max_element()));
            (transform.translation.cmpeq(written.translation) & was_moved).any()
        };
        let translation = if is_nudged {
            rest.translation + (transform.translation - written.translation)
        } else {
            transform.translation
        };
        Transform {
            translation,
            rotation: at_rest(transform.rotation, written.rotation, rest.rotation),
            scale: at_rest(transform.scale, written.scale, rest.scale),
        }
    }
}

#[test]
fn only_the_fields_that_the_game_has_written_become_rest() {
    let rest = Transform::from_xyz(1.0, 2.0, 3.0);
    let written = Transform::from_xyz(1.0, 2.5, 3.0).with_rotation(Quat::from_rotation_x(1.0));
    let turn = Quat::from_rotation_y(0.3);
    for (now, right) in [
        (written, rest),
        (written.with_translation(Vec3::X), rest.with_translation(Vec3::X)),
        (written.with_translation(vec3(2.0, 2.5, 3.0)), rest.with_translation(vec3(2.0, 2.0, 3.0))),
        (written.with_rotation(turn), rest.with_rotation(turn)),
        (written.with_scale(Vec3::splat(2.0)), rest.with_scale(Vec3::splat(2.0))),
    ] {
        assert_eq!(Articulated { rest, written }.rest_of(&now), right);
    }
}

#[test]
fn a_clip_that_writes_a_coordinate_which_was_only_rounded_has_not_nudged_the_node() {
    let rest = Transform::from_xyz(1.0, 2.0, 3.0);
    let rounded = 1f32.next_up();
    let node = Articulated { rest, written: Transform::from_xyz(rounded, 1.5, 3.0) };
    let keyed = Transform::from_xyz(rounded, 2.0, 3.0);
    assert_eq!(node.rest_of(&keyed), keyed);
}
