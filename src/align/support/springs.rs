//! How a stiff thing comes to rest on uneven ground.
//!
//! Least squares tips a plank toward the gully that it lies across, since low ground pulls on it. So let the ground
//! carry the plank on springs that only push, one under each sample:
//!
//! ```text
//!  ━━━━━━━━━━━━━━━━━━━━━━━━━  the plane p
//!  ╲≀≀                   ≀≀╱  springs push where the ground g is above p
//!     ╲               ╱
//!         ╲       ╱
//!             ╲╱
//! ```
//!
//! The plane comes to rest where this energy is least:
//!
//! ```text
//! sag · p(centre)  +  ½ mean(max(0, g − p)²)  +  ½ · STEADYING · mean((tilt of p − tilt of least squares)²)
//! ```
//!
//! The terms are the weight, the springs, and a weak pull toward least squares that keeps a plank from falling off a
//! peak all at once. The energy is convex and has no threshold, so a small change of the ground moves the plane a
//! little. On a plane, it gives that plane.

use arrayvec::ArrayVec;
use bevy::{
    math::{DMat2, DMat3, DVec3},
    prelude::*,
};

use super::plane_fit::{Chart, Plane, Sample, bearing, fit_with_narrow, lacking_width};
use crate::align::pattern::RayPattern;

/// How far a model presses the springs under it on a plane, as a share of its length.
const SAG: f64 = 0.0005;
/// The stiffness of the pull toward least squares, as a share of that of the springs.
const STEADYING: f64 = 0.005;

/// A model whose width is less than this share of its length takes its roll from the faces under it. With one
/// corner on a block, a plank would otherwise roll onto its edge.
const NARROW: f64 = 0.3;

/// The plane in which a model of this `length` rests on one or more samples.
pub(super) fn rest_on_springs(samples: &[Sample], up: Vec3A, length: f32) -> Plane {
    let fitted = fit_with_narrow(samples, up, NARROW);
    let chart = Chart::new(up);
    let slope = chart.slope_of(fitted.normal.as_dvec3());
    let mut points: Points = bearing(samples).map(|sample| chart.point_of(sample)).collect();
    let centre = points.iter().sum::<DVec3>() / points.len() as f64;
    let length = f64::from(length);
    for point in &mut points {
        let from_centre = *point - centre;
        *point = from_centre.with_z(from_centre.z - slope.dot(from_centre.truncate())) / length;
    }

    let change = Springs::new(&points).settle();
    // The springs only choose the plane. It is given back where they are not pressed.
    let height = (change.z + SAG) * length;
    if !(change + height).is_finite() {
        return fitted;
    }
    chart.plane(centre + DVec3::Z * height, slope + change.truncate())
}

/// In lengths of the model. X and y are from the centre of the samples, and z is from their least-squares plane.
type Points = ArrayVec<DVec3, { RayPattern::MOST }>;

/// The energy of a plane, which is given as its slope in x and y, and its height at the centre in z.
struct Springs<'a> {
    points: &'a [DVec3],
    /// The second derivative of the pull toward least squares.
    steadying: DMat3,
}

impl<'a> Springs<'a> {
    fn new(points: &'a [DVec3]) -> Self {
        let spread: DMat3 = points.iter().map(|point| outer_square(point.with_z(0.0))).sum();
        let spread = spread / points.len() as f64;
        let across = DMat3::from_mat2(lacking_width(DMat2::from_mat3(spread), NARROW));
        let across = DMat3 { z_axis: DVec3::ZERO, ..across };
        Self { points, steadying: spread * STEADYING + across }
    }

    /// The plane of least energy, by Newton's method.
    fn settle(&self) -> DVec3 {
        /// Four steps are usual.
        const MOST_STEPS: usize = 32;
        /// A step that is shorter than this is lost when the plane is rounded to `f32`.
        const SETTLED: f64 = 1e-8;

        let highest = self.points.iter().map(|point| point.z).fold(0.0, f64::max);
        let mut plane = DVec3::Z * (highest - SAG);
        let mut energy = self.energy(plane);
        for _ in 0..MOST_STEPS {
            let mut step = self.newton_step(plane);
            // A step that presses other springs can overshoot.
            loop {
                if !step.is_finite() || step.length() < SETTLED {
                    return plane;
                }
                let lower = self.energy(plane + step);
                if lower < energy {
                    energy = lower;
                    break;
                }
                step /= 2.0;
            }
            plane += step;
        }
        plane
    }

    fn energy(&self, plane: DVec3) -> f64 {
        let squares: f64 = self.pressed(plane).map(|(_, depth)| depth * depth).sum();
        let springs = squares / self.points.len() as f64;
        SAG * plane.z + 0.5 * (springs + plane.dot(self.steadying * plane))
    }

    /// The step to the least energy, if the same springs stay pressed.
    fn newton_step(&self, plane: DVec3) -> DVec3 {
        let share = 1.0 / self.points.len() as f64;
        let mut gradient = DVec3::Z * SAG + self.steadying * plane;
        let mut hessian = self.steadying;
        for (lever, depth) in self.pressed(plane) {
            gradient -= lever * (depth * share);
            hessian += outer_square(lever) * share;
        }
        // A plane that presses no spring would fall for ever. It is let down as if it pressed one.
        hessian.z_axis.z = hessian.z_axis.z.max(share);
        -(hessian.inverse() * gradient)
    }

    /// For each spring that a plane presses: the vector that gives the plane's height there by a dot product, and how
    /// far the spring is pressed.
    fn pressed(&self, plane: DVec3) -> impl Iterator<Item = (DVec3, f64)> {
        self.points.iter().filter_map(move |point| {
            let lever = point.with_z(1.0);
            let depth = point.z - plane.dot(lever);
            (depth > 0.0).then_some((lever, depth))
        })
    }
}

fn outer_square(vector: DVec3) -> DMat3 {
    DMat3::from_cols(vector * vector.x, vector * vector.y, vector * vector.z)
}

#[test]
fn a_plank_rests_on_what_is_highest_under_it() {
    use super::plane_fit::Under;

    /// Its name, its height at each x, and the right height and slope of a plank from −2 to 2.
    type Ground = (&'static str, fn(f32) -> f32, f32, f32);
    let grounds: [Ground; 5] = [
        ("a slope", |x| 0.3 * x + 1.0, 1.0, 0.3),
        ("a gully", |x| 0.35 * x.abs(), 0.7, 0.0),
        ("a gully to one side", |x| 0.35 * (x - 1.0).abs(), 0.7, -0.175),
        ("a pit", |x| if (0.0..1.5).contains(&x) { -0.8 } else { 0.0 }, 0.0, 0.0),
        ("a peak", |x| -0.2 * x.abs(), 0.0, 0.0),
    ];
    for (name, ground, height, slope) in grounds {
        // With no width, the samples are in one line.
        for width in [0.5, 0.0] {
            let sample = |index: u8| {
                let x = f32::from(index / 2) / 4.0 - 2.0;
                let offset = vec3a(x, 0.0, width * f32::from(index % 2));
                let plane = Sample::of_plane(Vec3A::Y, Entity::PLACEHOLDER);
                Sample { offset, height: ground(x), under: Under::Corner, ..plane }
            };
            let plane = rest_on_springs(&Vec::from_iter((0..34).map(sample)), Vec3A::Y, 4.0);
            let off_height = plane.height - height;
            let off_slope = plane.normal / plane.normal.y - vec3a(-slope, 1.0, 0.0);
            assert!(off_height.abs() < 0.08 && off_slope.length() < 0.012, "{name}: {plane:?}");
        }
    }
}
