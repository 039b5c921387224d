//! Which rays an entity casts.

use bevy::math::{DVec3, Vec2, Vec3};

use crate::settings::{AlignToNormal, NormalMode};

/// The direction against gravity at one place, in world space.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Up {
    /// Of unit length. It is `f64` so that a line along it passes exactly through a planet's centre.
    pub direction: DVec3,
    /// How far below the entity the centre of gravity lies: infinite, except on a planet.
    pub depth: f64,
}

impl Up {
    #[inline]
    pub fn fixed(direction: Vec3) -> Self {
        Self { direction: direction.as_dvec3(), depth: f64::INFINITY }
    }

    /// Up for an entity at `offset` from a planet's centre, or `None` at the centre itself.
    #[inline]
    pub fn outward(offset: DVec3) -> Option<Self> {
        let depth = offset.length();
        depth.is_normal().then(|| Self { direction: offset * depth.recip(), depth })
    }
}

/// One line along which to look for ground. Heights on it are world units along `up` from `foot`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Probe {
    pub foot: DVec3,
    pub up: DVec3,
    /// The height at which the line ends, below the foot.
    pub lowest: f64,
    /// Ground up to this height is preferred to ground above it.
    pub step: f64,
    /// Ground farther than this from the foot is a miss.
    pub reach: f64,
    pub layers: u32,
    pub normals: NormalMode,
    /// Whether the line ends at the centre of a planet.
    pub radial: bool,
}

impl Probe {
    /// The probe through an entity's origin.
    ///
    /// `sunk` is how far its base radius has lowered it. Without that allowance, a wide base would
    /// sink out of its own step height and drop to the storey below.
    #[inline]
    pub fn under(settings: &AlignToNormal, origin: DVec3, up: Up, sunk: f32) -> Self {
        let offset = f64::from(settings.snap.unwrap_or_default());
        Self {
            foot: origin - up.direction * offset,
            up: up.direction,
            lowest: offset - up.depth,
            step: f64::from(settings.step_height + sunk),
            reach: f64::from(settings.reach.unwrap_or(f32::INFINITY) + sunk),
            layers: settings.layers,
            normals: settings.normals,
            radial: up.depth.is_finite(),
        }
    }

    /// The parallel probe for the corner of a footprint that lies at `offset` from its middle.
    ///
    /// Step height and reach allow for the rise that ground with this `normal` predicts, up to 45°.
    /// Otherwise the nose of a long vehicle would pass through the ramp that it is climbing.
    pub fn at_corner(&self, offset: DVec3, normal: Option<Vec3>) -> Self {
        let offset = offset.reject_from_normalized(self.up);
        let run = offset.length();
        let rise = normal.map_or(0.0, |normal| {
            let normal = normal.as_dvec3();
            (-offset.dot(normal) / self.up.dot(normal)).clamp(-run, run)
        });
        Self {
            foot: self.foot + offset,
            step: self.step + rise.max(0.0),
            reach: self.reach + rise.abs(),
            radial: false,
            ..*self
        }
    }

    #[inline]
    pub fn point_at(&self, height: f64) -> DVec3 {
        self.foot + self.up * height
    }
}

/// The corners of a footprint, in a frame where Y is up and −Z is forward.
pub(crate) fn corners(footprint: Vec2) -> [Vec3; 4] {
    let Vec2 { x, y: z } = footprint / 2.0;
    [(-x, -z), (x, -z), (x, z), (-x, z)].map(|(x, z)| Vec3::new(x, 0.0, z))
}
