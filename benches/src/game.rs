//! What the game itself does in a frame, whoever aligns its entities.

use std::f32::consts::PI;

use bevy::prelude::*;

/// Cells a frame.
pub const SPEED: f32 = 0.06;
/// Cells that are kept between a mover and the rim, so that no wheel is over it.
pub const MARGIN: f32 = 4.0;

/// Where a mover is going. Angles are radians.
#[derive(Component)]
pub struct Course {
    pub yaw: f32,
    /// In a frame.
    pub turn: f32,
    /// On hills, a step. On a planet, the axis to go round, as long as the angle of a step.
    pub velocity: Vec3,
}

pub type Movers<'w, 's> = Query<'w, 's, (&'static mut Transform, &'static mut Course)>;

fn is_outside(transform: &Transform, side: f32) -> bool {
    (transform.translation.xz() - side / 2.0).abs().max_element() > side / 2.0 - MARGIN
}

/// Each assigns its yaw, and takes a step that way.
pub fn steer(mut movers: Movers, side: f32) {
    for (mut transform, mut course) in &mut movers {
        course.yaw += course.turn;
        transform.rotation = Quat::from_rotation_y(course.yaw);
        let step = transform.rotation * Vec3::NEG_Z * SPEED;
        transform.translation += step;
        if is_outside(&transform, side) {
            transform.translation -= step;
            course.yaw += PI;
        }
    }
}

pub fn go_straight(mut movers: Movers, side: f32) {
    for (mut transform, mut course) in &mut movers {
        transform.translation += course.velocity;
        if is_outside(&transform, side) {
            course.velocity = -course.velocity;
        }
    }
}

pub fn orbit(mut movers: Movers) {
    for (mut transform, course) in &mut movers {
        let step = course.velocity.cross(transform.translation);
        transform.translation += step;
    }
}
