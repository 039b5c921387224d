//! Telling an edit from the write of an equal value, which change ticks cannot.
//!
//! An entity's contact keeps two hashes of what its pose was made from. That of the settings is made only when they
//! are written, and the [`fingerprint`] of the rest at each alignment. Each has 64 bits, by Bevy's own hasher.

use core::hash::{BuildHasher, Hash, Hasher};

use bevy::{math::DMat3, platform::hash::FixedHasher, prelude::*};

use crate::settings::{AlignToNormal, AlignUp, Foot, RestRotation};
use crate::{model::ModelShape, world::hierarchy::WorldTransform};

/// A hash of an entity's scale, rest and model, and of its parent's scale.
#[inline(always)]
pub(crate) fn fingerprint(
    scale: Vec3,
    rest: &RestRotation,
    model: Option<&ModelShape>,
    parent: Option<&WorldTransform>,
) -> u64 {
    let mut hasher = FixedHasher.build_hasher();
    hash_floats(rest.parts().0.to_array(), &mut hasher);
    hash_floats(scale.to_array(), &mut hasher);
    if let Some(parent) = parent {
        hash_stretch(parent, &mut hasher);
    }
    if let Some(model) = model {
        hash_floats(model.foot.extend(model.height).to_array(), &mut hasher);
    }
    hasher.finish()
}

/// Hashes numbers that change with a parent's scale, and not when it moves or turns.
#[inline(always)]
fn hash_stretch(parent: &WorldTransform, hasher: &mut impl Hasher) {
    let matrix @ DMat3 { x_axis, y_axis, z_axis } = &parent.affine.matrix3;
    hash_floats([x_axis.length_squared() as f32], hasher);
    // A parent that has a rotation is scaled evenly, and is not mirrored.
    if parent.rotation.is_none() {
        let others =
            [y_axis.length_squared(), z_axis.length_squared(), matrix.determinant().signum()];
        hash_floats(others.map(|number| number as f32), hasher);
    }
}

/// A hash of the settings that a settled pose depends on.
///
/// It leaves out which entity the planet is, since rollback may give the same planet a new id.
pub(crate) fn hash_settings(settings: &AlignToNormal) -> u64 {
    // No `..` here, so that a new field cannot be forgotten.
    let AlignToNormal {
        percent,
        upright,
        model_up,
        snap,
        base_radius,
        max_tilt,
        step_height,
        reach,
        normals,
        layers,
        half_life,
        footprint,
        heading,
        axes,
        pitch_limits,
        max_slope,
        up,
        on_miss,
        once,
        foot,
        support,
        snap_mode,
        step_easing,
        planted,
        riding,
        embed,
    } = *settings;

    let mut hasher = FixedHasher.build_hasher();
    let limits = [pitch_limits.nose_down, pitch_limits.nose_up];
    hash_values([percent, base_radius, step_height, embed], &mut hasher);
    hash_values(model_up.to_array(), &mut hasher);
    hash_values(footprint.to_array(), &mut hasher);
    hash_values(limits, &mut hasher);
    for optional in [snap, max_tilt, reach, max_slope] {
        optional.map(|number| (number + 0.0).to_bits()).hash(&mut hasher);
    }
    (layers, upright, once, planted, riding).hash(&mut hasher);
    (normals, heading, axes, on_miss, support, snap_mode).hash(&mut hasher);
    // How quickly an entity eases does not change where it arrives.
    (half_life > 0.0, step_easing > 0.0).hash(&mut hasher);

    core::mem::discriminant(&up).hash(&mut hasher);
    if let AlignUp::Fixed(direction) = up {
        hash_values(direction.to_array(), &mut hasher);
    }
    core::mem::discriminant(&foot).hash(&mut hasher);
    if let Foot::At(point) = foot {
        hash_values(point.to_array(), &mut hasher);
    }
    hasher.finish()
}

/// Settings that are equal must have one hash, and adding zero turns -0 into +0.
fn hash_values<const N: usize>(numbers: [f32; N], hasher: &mut impl Hasher) {
    hash_floats(numbers.map(|number| number + 0.0), hasher);
}

#[inline(always)]
fn hash_floats<const N: usize>(floats: [f32; N], hasher: &mut impl Hasher) {
    // Two at a time, which is how they lie in memory.
    let (pairs, odd) = floats.as_chunks::<2>();
    for [low, high] in pairs {
        hasher.write_u64(u64::from(low.to_bits()) | u64::from(high.to_bits()) << 32);
    }
    for float in odd {
        hasher.write_u32(float.to_bits());
    }
}
