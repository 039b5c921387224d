//! A place for cases that must hold on every kind of ground, however the world is set up.
//!
//! A case speaks of a site in which Y is up. It builds only what is the same at every z, so that it
//! can be 2D.

use bevy::prelude::*;
use bevy_align::prelude::*;

use crate::{ground::every_kind::Shaper, support::stage::*};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Frame {
    Plain,
    UnderParent,
    ZUp,
    OnPlanet,
}

/// On the stage of a 2D physics engine, whose ground cannot be turned out of the XY plane.
#[derive(Resource)]
pub struct OnlyInXy;

pub struct Site {
    pub stage: Stage,
    shaper: Shaper,
    frame: Frame,
    /// From the site to the world.
    turn: Quat,
    /// The parent, or the planet.
    anchor: Entity,
}

pub fn in_every_frame(stage: impl Fn() -> Stage, shaper: Shaper, case: fn(&mut Site)) {
    for frame in [Frame::Plain, Frame::UnderParent, Frame::ZUp, Frame::OnPlanet] {
        println!("{frame:?}");
        let mut stage = stage();
        if frame == Frame::ZUp && stage.world().contains_resource::<OnlyInXy>() {
            continue;
        }
        let anchor = stage.spawn(match frame {
            Frame::OnPlanet => Transform::from_xyz(0.0, -1e5, 0.0),
            _ => Transform::from_xyz(1.0, 2.0, 3.0)
                .with_rotation(yaw(70.0) * roll(20.0))
                .with_scale(Vec3::splat(2.0)),
        });
        if frame == Frame::OnPlanet {
            stage.insert(anchor, AlignSurface::default());
        }
        let turn =
            Quat::from_rotation_x(if frame == Frame::ZUp { 90f32.to_radians() } else { 0.0 });
        let mut site = Site { stage, shaper, frame, turn, anchor };
        case(&mut site);
        assert_eq!(site.stage.warnings(), [""; 0]);
    }
}

impl Site {
    /// A plane that is 20 wide, with its middle at `x` and `y`, and that rises along +X.
    pub fn plane(&mut self, x: f32, y: f32, rise: f32) -> Entity {
        let place =
            Transform::from_translation(self.turn * vec3(x, y, 0.0)).with_rotation(self.turn);
        let plane = self.stage.spawn((AlignSurface::default(), place));
        self.reshape(plane, rise);
        plane
    }

    pub fn reshape(&mut self, plane: Entity, rise: f32) {
        (self.shaper)(&mut self.stage, plane, rise);
    }

    pub fn remove(&mut self, entities: impl IntoIterator<Item = Entity>) {
        entities.into_iter().for_each(|entity| _ = self.stage.world().despawn(entity));
    }

    /// Spawns an entity and takes a step, after which it must be where `GroundQuery::pose` says.
    pub fn drop(&mut self, settings: AlignToNormal, start: Transform) -> Entity {
        let mut start = Transform::from_rotation(self.turn) * start;
        // In a world that is Z-up, so is the model.
        start.rotation *= self.turn.inverse();
        let settings = self.adapt(settings);
        let entity = self.stage.spawn((settings, start));
        if self.frame == Frame::UnderParent {
            let local = GlobalTransform::from(start)
                .reparented_to(&(*self.stage.get::<Transform>(self.anchor)).into());
            self.stage.insert(entity, (local, ChildOf(self.anchor)));
        }
        self.stage.step(1);
        let posed =
            self.stage.pose(settings, start).map_or(start.translation, |it| it.0.translation);
        assert!(posed.distance(self.stage.position(entity)) < 1e-4, "{posed} by a query");
        entity
    }

    fn adapt(&self, mut settings: AlignToNormal) -> AlignToNormal {
        if let Foot::At(point) = &mut settings.foot {
            *point = self.turn * *point;
        }
        match self.frame {
            Frame::ZUp => settings.with_up(AlignUp::Fixed(Dir3::Z)).with_model_up(Dir3::Z),
            Frame::OnPlanet => settings.with_up(AlignUp::AwayFrom(self.anchor)),
            _ => settings,
        }
    }

    /// Spawns an entity at the origin of a plane or a body, as its child, and takes a step.
    pub fn attach(&mut self, settings: AlignToNormal, parent: Entity) -> Entity {
        let child = self.stage.spawn((
            self.adapt(settings),
            Transform::from_rotation(self.turn.inverse()),
            ChildOf(parent),
        ));
        self.stage.step(1);
        child
    }

    /// Something that is neither ground nor aligned.
    pub fn body(&mut self, x: f32, y: f32) -> Entity {
        self.stage.spawn(
            Transform::from_translation(self.turn * vec3(x, y, 0.0)).with_rotation(self.turn),
        )
    }

    fn parent(&self, child: Entity) -> GlobalTransform {
        *self.stage.get(self.stage.get::<ChildOf>(child).parent())
    }

    /// Moves an entity, and takes a step.
    pub fn push(&mut self, entity: Entity, x: f32, y: f32) {
        self.shift(entity, x, y);
        self.stage.step(1);
    }

    pub fn shift(&mut self, entity: Entity, x: f32, y: f32) {
        let mut by = self.turn * vec3(x, y, 0.0);
        if self.stage.has::<ChildOf>(entity) {
            by = self.parent(entity).affine().inverse().transform_vector3(by);
        }
        self.stage.edit(entity).translation += by;
    }

    pub fn position(&self, entity: Entity) -> Vec3 {
        self.turn.inverse() * self.stage.position(entity)
    }

    pub fn rotation(&self, entity: Entity) -> Quat {
        self.turn.inverse() * self.stage.get::<GlobalTransform>(entity).rotation() * self.turn
    }

    pub fn set_rotation(&mut self, entity: Entity, rotation: Quat) {
        let parent = if self.stage.has::<ChildOf>(entity) {
            self.parent(entity).rotation()
        } else {
            Quat::IDENTITY
        };
        self.stage.edit(entity).rotation =
            parent.inverse() * self.turn * rotation * self.turn.inverse();
    }

    #[track_caller]
    pub fn assert_pose(&self, entity: Entity, height: f32, tilt: f32) {
        let pose =
            (self.position(entity).y, degrees_between(self.rotation(entity) * Vec3::Y, Vec3::Y));
        let right = (pose.0 - height).abs() < 2e-3 && (pose.1 - tilt).abs() < 0.05;
        assert!(right, "height and tilt are {pose:?}, not {:?}", (height, tilt));
    }
}

/// At this x and y, turned by `degrees` from facing −Z.
pub fn at(x: f32, y: f32, degrees: f32) -> Transform {
    Transform::from_xyz(x, y, 0.0).with_rotation(yaw(degrees))
}
