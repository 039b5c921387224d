//! The things that are taken through each situation.

use core::f32::consts::FRAC_PI_2;

use bevy::prelude::*;
use bevy_align::prelude::*;

use crate::support::{art, puppets::puppet::Puppet, stage::*};

pub fn all() -> Vec<Subject> {
    vec![
        Subject::aligned("from_percent", AlignToNormal::from_percent(30.0), lamp),
        Subject::aligned("prop", AlignToNormal::prop(100.0), lamp),
        Subject::aligned("tree", AlignToNormal::tree(30.0), tree),
        Subject::aligned("rock", AlignToNormal::rock(60.0), boulder),
        Subject::aligned("lying", AlignToNormal::lying(), log),
        Subject::aligned("car", AlignToNormal::car(), car),
        Subject::aligned("vehicle", AlignToNormal::vehicle(vec2(1.6, 2.4)), car),
        Subject::aligned("building", AlignToNormal::building(vec2(3.0, 4.0)), hut),
        Subject::aligned("house", AlignToNormal::house(), barn),
        Subject::aligned("planted", AlignToNormal::prop(30.0).planted(), barn),
        Subject { has_wheels: true, ..Subject::aligned("wheels", AlignToNormal::car(), car) },
        Subject::aligned("character", AlignToNormal::character(), lamp),
        Subject::aligned("animal", AlignToNormal::animal(), car),
        Subject {
            puppet: Some(Puppet::hiker),
            ..Subject::aligned("two legs", AlignToNormal::character(), hiker)
        },
        Subject {
            puppet: Some(loose_hound),
            ..Subject::aligned("four legs", AlignToNormal::animal(), hound)
        },
        Subject { settings: None, ..Subject::aligned("drape alone", default(), ring) },
        Subject::aligned("drape as a child", AlignToNormal::prop(100.0), lamp_with_ring),
        Subject {
            settings: None,
            is_draped_whole: true,
            ..Subject::aligned("draped model", default(), yard)
        },
        Subject {
            is_draped_whole: true,
            ..Subject::aligned("draped model with a host", AlignToNormal::prop(100.0), yard)
        },
        Subject { settings: None, path: Some(track), ..Subject::aligned("path", default(), lane) },
        Subject {
            is_draped_whole: true,
            path: Some(track),
            ..Subject::aligned("model on a path", AlignToNormal::prop(100.0), yard)
        },
    ]
}

#[derive(Clone, Copy, Debug)]
pub struct Subject {
    pub name: &'static str,
    pub settings: Option<AlignToNormal>,
    pub pieces: fn() -> Vec<Piece>,
    pub has_wheels: bool,
    /// Whether it has a `DrapeModel`.
    pub is_draped_whole: bool,
    pub path: Option<fn() -> DrapePath>,
    /// The skeleton that its one piece is skinned to. With that, it has legs.
    pub puppet: Option<fn() -> Puppet>,
}

/// One mesh of a subject, and the place of its node.
pub struct Piece {
    pub mesh: Mesh,
    pub place: Transform,
    pub is_draped: bool,
}

impl Subject {
    fn aligned(name: &'static str, settings: AlignToNormal, pieces: fn() -> Vec<Piece>) -> Self {
        Self {
            name,
            settings: Some(settings),
            pieces,
            has_wheels: false,
            is_draped_whole: false,
            path: None,
            puppet: None,
        }
    }

    pub fn has_drape(&self) -> bool {
        self.is_draped_whole || (self.pieces)().iter().any(|piece| piece.is_draped)
    }

    /// Whether it has its one piece itself, with no nodes below it.
    pub fn is_one_entity(&self) -> bool {
        self.settings.is_none() && !self.is_draped_whole
    }
}

impl Piece {
    fn solid(mesh: impl Into<Mesh>, place: Transform) -> Self {
        Self { mesh: mesh.into(), place, is_draped: false }
    }
}

fn lamp() -> Vec<Piece> {
    vec![Piece::solid(art::lamp(), Transform::from_xyz(0.2, -0.1, 0.1))]
}

fn tree() -> Vec<Piece> {
    vec![Piece::solid(art::tree(), Transform::from_xyz(0.0, -0.2, 0.0))]
}

fn boulder() -> Vec<Piece> {
    let tumbled = Transform::from_rotation(roll(25.0)).with_scale(vec3(1.0, 0.6, 0.8));
    vec![Piece::solid(Sphere::new(1.0).mesh().ico(1).unwrap(), tumbled)]
}

fn log() -> Vec<Piece> {
    vec![Piece::solid(Cylinder::new(0.25, 3.0), Transform::from_rotation(roll(90.0)))]
}

fn hut() -> Vec<Piece> {
    vec![Piece::solid(Cuboid::new(3.0, 2.0, 4.0), Transform::from_xyz(0.0, 1.0, 0.0))]
}

/// Its origin is outside it, and above its floor.
fn barn() -> Vec<Piece> {
    vec![Piece::solid(Cuboid::new(3.0, 2.0, 4.0), Transform::from_xyz(1.7, 0.8, -0.4))]
}

fn car() -> Vec<Piece> {
    const RADIUS: f32 = 0.35;

    let mut pieces =
        vec![Piece::solid(Cuboid::new(1.4, 0.6, 3.4), Transform::from_xyz(0.0, 0.8, 0.0))];
    for [x, z] in [[-0.8, -1.2], [0.8, -1.2], [-0.8, 1.2], [0.8, 1.2]] {
        let tyre = Mesh::from(Cylinder::new(RADIUS, 0.2)).rotated_by(roll(90.0));
        pieces.push(Piece::solid(tyre, Transform::from_xyz(x, RADIUS, z)));
    }
    pieces
}

fn hiker() -> Vec<Piece> {
    vec![Piece::solid(Puppet::hiker().mesh(), Transform::IDENTITY)]
}

fn loose_hound() -> Puppet {
    Puppet::hound().with_loose_feet()
}

fn hound() -> Vec<Piece> {
    vec![Piece::solid(loose_hound().mesh(), Transform::IDENTITY)]
}

fn ring() -> Vec<Piece> {
    let upright = Annulus::new(1.7, 2.0).mesh().resolution(12).build();
    let mesh = upright.rotated_by(Quat::from_rotation_x(-FRAC_PI_2));
    vec![Piece { mesh, place: Transform::IDENTITY, is_draped: true }]
}

fn lamp_with_ring() -> Vec<Piece> {
    lamp().into_iter().chain(ring()).collect()
}

/// Two flat meshes. One is on a node that is scaled and turned, as an exporter leaves it.
fn yard() -> Vec<Piece> {
    let lying =
        Transform::from_rotation(Quat::from_rotation_x(-FRAC_PI_2)).with_scale(Vec3::splat(100.0));
    vec![
        Piece::solid(Rectangle::new(0.03, 0.006), lying),
        Piece::solid(Plane3d::default().mesh().size(1.0, 0.2), Transform::from_xyz(0.5, 0.0, 0.4)),
    ]
}

fn lane() -> Vec<Piece> {
    let mesh = Plane3d::default().mesh().size(3.0, 0.6).build();
    vec![Piece { mesh, place: Transform::IDENTITY, is_draped: true }]
}

/// It is long enough for two pieces, and small enough for the hill.
fn track() -> DrapePath {
    let rows = [-2.4, -1.7, -1.0, -0.3, 0.4, 1.1, 1.8, 2.5]
        .into_iter()
        .zip([-2.5, 2.5].into_iter().cycle());
    DrapePath::new(rows.flat_map(|(z, x)| [vec3(x, 0.0, z), vec3(-x, 0.0, z)])).with_corners()
}
