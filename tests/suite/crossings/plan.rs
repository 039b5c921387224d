//! A world as plain data, from which it can be built afresh.

use bevy::prelude::*;
use bevy_align::prelude::*;

use super::subjects::Subject;
use crate::support::stage::*;

pub const LAND: u32 = 0b01;
pub const WATER: u32 = 0b10;

#[derive(Clone, Copy, Debug)]
pub struct Plan {
    pub subject: Subject,
    /// They begin as the subject's own.
    pub settings: Option<AlignToNormal>,
    /// The subject's `Transform`, before it is aligned.
    pub place: Transform,
    pub is_hidden: bool,
    pub parent: Parent,
    /// Whether it has its `GroundWheels`, `GroundLegs`, `Drape` or `DrapeModel`.
    pub has_parts: bool,

    pub model: Model,
    pub model_is_hidden: bool,
    /// The scale of the node that holds the model.
    pub model_scale: f32,
    /// How much larger each mesh is than the subject's own.
    pub mesh_size: f32,

    /// The rise of the bumpy hill along X. `None` for no hill.
    pub rise: Option<f32>,
    /// What has been applied to the hill. It is a reference so that a plan can be copied.
    pub levelling: Option<&'static Levelling>,
    /// Where the hill is in the world.
    pub site: Transform,
    /// A second surface: its height over the hill, and its layers.
    pub cover: Option<(f32, u32)>,
    /// The centre of the planet that up points away from, in the hill's space.
    pub planet: Option<Vec3>,
    pub is_2d: bool,
    pub has_fixed_schedule: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Parent {
    None,
    /// An entity that is moved, turned and scaled.
    Plain,
    /// The hill, whose mark then covers the subject too.
    Hill,
    /// A dynamic body, which is below the hill and has a collider over the subject's foot.
    #[cfg(feature = "avian3d")]
    Body,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Model {
    Loaded,
    /// Its nodes are there, but not the meshes that they name.
    Loading,
    /// It is whole, but is not yet a child of the subject.
    Loose,
}

impl Plan {
    pub fn of(subject: Subject) -> Self {
        // Something that is free to leave the ground starts under it, so that a fresh world has no fall.
        let can_jump =
            subject.settings.is_some_and(|settings| settings.snap_mode == SnapMode::Floor);
        let height = if can_jump { -0.7 } else { 0.3 };
        Self {
            subject,
            settings: subject.settings,
            place: Transform::from_xyz(0.7, height, -0.4).with_rotation(yaw(35.0)),
            is_hidden: false,
            parent: Parent::None,
            has_parts: true,
            model: Model::Loaded,
            model_is_hidden: false,
            model_scale: 1.0,
            mesh_size: 1.0,
            rise: Some(0.35),
            levelling: None,
            site: Transform::IDENTITY,
            cover: None,
            planet: None,
            is_2d: false,
            has_fixed_schedule: false,
        }
    }

    /// Edits the settings, if the subject has any.
    pub fn set(&mut self, edit: impl Fn(AlignToNormal) -> AlignToNormal) {
        self.settings = self.settings.map(edit);
    }

    pub fn once(&mut self) {
        self.set(AlignToNormal::once);
    }

    /// Moves the hill, and the subject with it.
    pub fn shift(&mut self, by: Transform) {
        self.site = by * self.site;
        self.place = by * self.place;
    }

    /// Far round a planet, where up is nowhere near +Y.
    pub fn on_planet(&mut self) {
        self.shift(Transform::from_xyz(9.0, -20.0, 4.0).with_rotation(yaw(20.0) * roll(115.0)));
        self.planet = Some(vec3(0.0, -60.0, 0.0));
    }

    pub fn in_2d(&mut self) {
        self.is_2d = true;
        self.place.rotation = Quat::IDENTITY;
    }

    /// Under shallow water, which is on a layer that the subject does not stand on.
    pub fn in_ford(&mut self) {
        self.cover = Some((0.15, WATER));
        self.set(|settings| settings.with_layers(LAND));
    }
}

pub fn hill_height(rise: f32, x: f32, z: f32) -> f32 {
    rise * x + 0.06 * (1.3 * x + 0.5 * z).sin() + 0.05 * (1.1 * z).cos()
}
