//! A world that is built from a [`Plan`], and the things that can happen to it.
//!
//! Each method that changes the world changes the plan to match, so the plan always describes the final state.

use bevy::{
    ecs::{entity::EntityHashMap, entity_disabling::Disabled, schedule::ScheduleLabel},
    mesh::skinning::SkinnedMesh,
    prelude::*,
    world_serialization::DynamicWorldBuilder,
};
use bevy_align::prelude::*;

use super::plan::{LAND, Model, Parent, Plan, hill_height};
use crate::support::{shapes, stage::*};

pub struct Trial {
    pub stage: Stage,
    pub plan: Plan,
    /// The subject's own entity.
    pub root: Entity,
    pub hill: Option<Entity>,
    pub planet: Option<Entity>,
    /// The entities that were built for the subject to hang from.
    pub parents: Vec<Entity>,
    /// The node that holds the model, and the node and mesh of each piece.
    model: Entity,
    pieces: Vec<(Entity, Handle<Mesh>)>,
}

#[derive(Resource)]
struct Paused;

/// Building.
impl Trial {
    pub fn new(plan: Plan) -> Self {
        let mut trial = Self::without_subject(plan);
        trial.spawn_subject();
        trial
    }

    pub fn without_subject(plan: Plan) -> Self {
        /// Long frames let easing arrive in a few of them.
        const FRAME_SECONDS: f64 = 0.2;

        let schedule =
            if plan.has_fixed_schedule { FixedPostUpdate.intern() } else { PostUpdate.intern() };
        let mut stage = Stage::with(|app| {
            let sets = (AlignSystems::Settings, AlignSystems::Ground, AlignSystems::Align);
            app.add_plugins(AlignPlugin::new(schedule))
                .configure_sets(PostUpdate, sets.run_if(not(resource_exists::<Paused>)))
                // There are frames with no tick.
                .insert_resource(Time::<Fixed>::from_seconds(1.5 * FRAME_SECONDS));
        });
        stage.set_frame_time(FRAME_SECONDS);
        let mut trial = Self {
            stage,
            plan,
            root: Entity::PLACEHOLDER,
            hill: None,
            planet: None,
            parents: Vec::new(),
            model: Entity::PLACEHOLDER,
            pieces: Vec::new(),
        };
        if let Some(rise) = plan.rise {
            trial.add_hill(rise);
        }
        if let Some(centre) = plan.planet {
            trial.spawn_planet(centre);
        }
        trial
    }

    pub fn add_hill(&mut self, rise: f32) {
        let hill = self.stage.spawn((AlignSurface::on_layers(LAND), self.plan.site));
        self.hill = Some(hill);
        self.sculpt(rise);
        if let Some(levelling) = self.plan.levelling {
            self.level(levelling);
        }
        if let Some((height, layers)) = self.plan.cover {
            let place = self.plan.site * Transform::from_xyz(0.0, height, 0.0);
            let cover = self.stage.ground(hill_mesh(rise), place);
            self.stage.insert(cover, AlignSurface::on_layers(layers));
        }
    }

    fn spawn_planet(&mut self, centre: Vec3) {
        self.plan.planet = Some(centre);
        self.planet = Some(self.stage.spawn(self.plan.site * Transform::from_translation(centre)));
    }

    fn spawn_subject(&mut self) {
        self.root = self.stage.spawn((self.plan.place, visibility(self.plan.is_hidden)));
        self.edit_settings(|settings| settings);
        if self.plan.subject.has_wheels && self.plan.has_parts {
            self.stage.insert(self.root, GroundWheels::default());
        }
        if self.plan.subject.puppet.is_some() && self.plan.has_parts {
            self.stage.insert(self.root, GroundLegs::default());
        }
        if self.plan.subject.is_draped_whole && self.plan.has_parts {
            self.stage.insert(self.root, DrapeModel::default());
        }
        if let Some(path) = self.plan.subject.path {
            self.stage.insert(self.root, path());
        }
        self.spawn_model();
        self.set_parent(self.plan.parent);
    }

    fn spawn_model(&mut self) {
        self.pieces.clear();
        if self.plan.subject.is_one_entity() {
            self.model = self.root;
            self.pieces.push((self.root, default()));
        } else {
            // In 2D, things face +X.
            let facing = if self.plan.is_2d { yaw(-90.0) } else { Quat::IDENTITY };
            let place = Transform::from_scale(Vec3::splat(self.plan.model_scale));
            let is_hidden = self.plan.model_is_hidden;
            self.model = self.stage.spawn((place.with_rotation(facing), visibility(is_hidden)));
            for piece in (self.plan.subject.pieces)() {
                self.pieces.push((self.stage.spawn((piece.place, ChildOf(self.model))), default()));
            }
            if let Some(puppet) = self.plan.subject.puppet.map(|make| make()) {
                let joints = puppet.spawn_joints(self.model, self.stage.world());
                let inverse_bindposes = self.stage.world().add_asset(puppet.inverse_bind_poses());
                self.stage.insert(self.pieces[0].0, SkinnedMesh { inverse_bindposes, joints });
            }
            if self.plan.model != Model::Loose {
                self.stage.insert(self.model, ChildOf(self.root));
            }
        }
        self.swap_meshes(self.plan.mesh_size);
    }
}

/// Time.
impl Trial {
    /// A subject that is free to leave the ground is given gravity.
    pub fn settle(&mut self) {
        for _ in 0..14 {
            self.stage.step(1);
            let contact = self.stage.app.world().get::<GroundContact>(self.root);
            if contact.and_then(GroundContact::miss) == Some(GroundMiss::Airborne) {
                let mut transform = self.stage.edit(self.root);
                let fall = transform.down() * 0.5;
                transform.translation += fall;
            }
        }
    }

    /// Makes a change, and lets its asset events lapse, while the subject and all below it are disabled.
    pub fn while_disabled(&mut self, change: impl FnOnce(&mut Self)) {
        self.stage.world().entity_mut(self.root).insert_recursive::<Children>(Disabled);
        self.stage.step(2);
        change(self);
        self.stage.step(5);
        self.stage.world().entity_mut(self.root).remove_recursive::<Children, Disabled>();
    }

    /// Makes a change, and lets its asset events lapse, while a run condition holds back `AlignSystems`.
    pub fn while_paused(&mut self, change: impl FnOnce(&mut Self)) {
        self.stage.world().insert_resource(Paused);
        change(self);
        self.stage.step(5);
        self.stage.world().remove_resource::<Paused>();
    }
}

/// The ground.
impl Trial {
    pub fn sculpt(&mut self, rise: f32) {
        self.plan.rise = Some(rise);
        let hill = self.hill.unwrap();
        if self.plan.is_2d {
            let points = (-8..=8).map(|x| vec2(x as f32, hill_height(rise, x as f32, 0.0)));
            self.stage.insert(hill, GroundPolyline::new(points));
        } else if self.stage.has::<Mesh3d>(hill) {
            self.stage.edit_mesh(hill, |mesh| *mesh = hill_mesh(rise));
        } else {
            let mesh = Mesh3d(self.stage.add_mesh(hill_mesh(rise)));
            self.stage.insert(hill, mesh);
        }
    }

    /// Levels a site whose bank is partly under the subject.
    pub fn level_site(&mut self) {
        let site = self.stage.site(Transform::from_xyz(2.5, 0.0, 0.0), vec2(2.0, 3.0)).unwrap();
        self.level(Box::leak(Box::new(site)));
    }

    pub fn level_road(&mut self) {
        let path = DrapePath::new([vec3(1.0, 0.0, -7.0), vec3(0.0, 0.0, 0.0), vec3(2.0, 0.0, 7.0)]);
        let road = self.stage.road(&path, 2.0).unwrap();
        self.level(Box::leak(Box::new(road)));
    }

    fn level(&mut self, levelling: &'static Levelling) {
        self.plan.levelling = Some(levelling);
        let place = self.plan.site.into();
        self.stage.edit_mesh(self.hill.unwrap(), |mesh| {
            assert_eq!(levelling.apply_to_mesh(mesh, &place), Ok(true));
        });
    }

    pub fn stream_out_and_back(&mut self) {
        self.stage.world().despawn(self.hill.unwrap());
        self.settle();
        self.add_hill(self.plan.rise.unwrap());
    }

    /// Moves the hill alone. A rider or a child is expected to go with it.
    pub fn sail(&mut self) {
        let step = Transform::from_xyz(0.3, 0.05, -0.2).with_rotation(yaw(4.0));
        for _ in 0..10 {
            self.plan.site = step * self.plan.site;
            if self.plan.parent == Parent::None {
                self.plan.place = step * self.plan.place;
            }
            *self.stage.edit(self.hill.unwrap()) = self.plan.site;
            self.stage.step(1);
        }
    }

    /// Rolls the hill to either side, and back to where it was.
    pub fn rock(&mut self) {
        for degrees in [2.0, 4.0, 6.0, 3.0, 0.0, -3.0, -6.0, -4.0, -2.0, 0.0] {
            self.stage.edit(self.hill.unwrap()).rotation = self.plan.site.rotation * roll(degrees);
            self.stage.step(1);
        }
    }

    pub fn shift_origin(&mut self, is_stated: bool) {
        let shift = Transform::from_xyz(-64.0, 0.0, 32.0);
        self.plan.shift(shift);
        self.stage.move_roots(shift);
        if is_stated {
            self.stage.world().trigger(OriginShifted::new(shift.translation));
        }
    }

    /// Moves the planet's centre, and not the hill.
    pub fn move_planet(&mut self, centre: Vec3) {
        self.start_from_here();
        self.plan.planet = Some(centre);
        self.stage.edit(self.planet.unwrap()).translation = self.plan.site.transform_point(centre);
    }

    pub fn change_planet(&mut self, centre: Vec3) {
        self.start_from_here();
        self.spawn_planet(centre);
        self.edit_settings(|settings| settings);
    }
}

/// The model.
impl Trial {
    /// Gives each piece a new mesh asset.
    pub fn swap_meshes(&mut self, size: f32) {
        for ((node, handle), piece) in self.pieces.iter_mut().zip((self.plan.subject.pieces)()) {
            *handle = self.stage.world().resource::<Assets<Mesh>>().reserve_handle();
            if !piece.is_draped {
                self.stage.insert(*node, Mesh3d(handle.clone()));
            } else if self.plan.has_parts {
                self.stage.insert(*node, Drape::new(handle.clone()));
            }
        }
        if self.plan.model != Model::Loading {
            self.edit_meshes(size);
        }
    }

    /// Writes each piece's mesh asset in place.
    pub fn edit_meshes(&mut self, size: f32) {
        self.plan.mesh_size = size;
        let mut meshes = self.stage.world().resource_mut::<Assets<Mesh>>();
        for ((_, handle), piece) in self.pieces.iter().zip((self.plan.subject.pieces)()) {
            meshes.insert(handle, piece.mesh.scaled_by(Vec3::splat(size))).unwrap();
        }
    }

    pub fn finish_model(&mut self) {
        match core::mem::replace(&mut self.plan.model, Model::Loaded) {
            Model::Loose => self.stage.insert(self.model, ChildOf(self.root)),
            _ => self.edit_meshes(self.plan.mesh_size),
        }
    }

    pub fn respawn_model(&mut self, size: f32) {
        self.stage.world().despawn(self.model);
        self.plan.mesh_size = size;
        self.spawn_model();
    }

    pub fn show_model(&mut self) {
        self.plan.model_is_hidden = false;
        self.stage.insert(self.model, Visibility::Inherited);
    }

    pub fn grow_model(&mut self) {
        self.plan.model_scale = 1.0;
        self.stage.edit(self.model).scale = Vec3::ONE;
    }

    pub fn remeasure(&mut self) {
        self.stage.world().trigger(Remeasure::new(self.root));
    }
}

/// The subject.
impl Trial {
    pub fn edit_settings(&mut self, edit: impl Fn(AlignToNormal) -> AlignToNormal) {
        self.plan.set(edit);
        if let Some(mut settings) = self.plan.settings {
            if let Some(planet) = self.planet {
                settings.up = AlignUp::AwayFrom(planet);
            }
            // An assignment is what games do, and unlike an insertion it is heard by no observer.
            match self.stage.world().get_mut::<AlignToNormal>(self.root) {
                Some(mut component) => *component = settings,
                None => self.stage.insert(self.root, settings),
            }
        }
    }

    pub fn change_up(&mut self, up: AlignUp) {
        self.start_from_here();
        self.edit_settings(|settings| settings.with_up(up));
    }

    /// Has the fresh world start from the subject's present position. That is needed where up changes, since
    /// the old snap has moved the subject along the old up.
    fn start_from_here(&mut self) {
        self.plan.place.translation = self.stage.get::<Transform>(self.root).translation;
    }

    pub fn show(&mut self) {
        self.plan.is_hidden = false;
        self.stage.insert(self.root, Visibility::Inherited);
    }

    pub fn scale(&mut self, scale: Vec3) {
        self.plan.place.scale = scale;
        self.stage.edit(self.root).scale = scale;
    }

    /// Puts the subject this far from where it was spawned.
    pub fn put(&mut self, offset: Vec3) {
        self.plan.place.translation += offset;
        self.stage.edit(self.root).translation = self.plan.place.translation;
    }

    pub fn teleport(&mut self, offset: Vec3) {
        self.put(offset);
        self.stage.world().trigger(Teleported::new(self.root));
    }

    /// Gives the subject a parent, and the place that it was spawned with as its place in that parent.
    pub fn set_parent(&mut self, parent: Parent) {
        self.plan.parent = parent;
        let parent = match parent {
            Parent::None => return,
            Parent::Plain => {
                let place = Transform::from_xyz(-1.0, -0.3, 1.0).with_rotation(yaw(-50.0));
                let parent = self.stage.spawn(place.with_scale(Vec3::splat(1.2)));
                self.parents.push(parent);
                parent
            }
            Parent::Hill => self.hill.unwrap(),
            #[cfg(feature = "avian3d")]
            Parent::Body => {
                use avian3d::prelude::{Collider, RigidBody};

                let body = self.stage.spawn((RigidBody::Dynamic, ChildOf(self.hill.unwrap())));
                let over_foot = Transform::from_xyz(0.7, 0.5, -0.4);
                let collider = (Collider::cuboid(6.0, 0.1, 6.0), over_foot, ChildOf(body));
                self.stage.insert(body, Transform::IDENTITY);
                self.stage.spawn(collider);
                self.parents.push(body);
                body
            }
        };
        self.stage.insert(self.root, ChildOf(parent));
        self.teleport(Vec3::ZERO);
    }

    /// The subject and the nodes that were built for it. The pieces of a path are left out, since they come and go.
    pub fn nodes(&self) -> Vec<Entity> {
        self.family()
            .into_iter()
            .filter(|&entity| !is_piece(self.stage.app.world(), entity))
            .collect()
    }

    /// The subject and all below it.
    pub fn family(&self) -> Vec<Entity> {
        let mut family = vec![self.root];
        let mut next = 0;
        while let Some(&entity) = family.get(next) {
            family.extend(self.stage.app.world().get::<Children>(entity).into_iter().flatten());
            next += 1;
        }
        family
    }

    pub fn replace_by_clone(&mut self) {
        let originals = self.family();
        let mut original = self.stage.app.world_mut().entity_mut(self.root);
        self.root = original.clone_and_spawn_with_opt_out(|cloner| {
            cloner.linked_cloning(true);
        });
        original.despawn();

        // Bevy leaves a cloned skin on those of the old joints that it had not cloned yet.
        let clones: EntityHashMap<_> = originals.into_iter().zip(self.family()).collect();
        for &node in clones.values() {
            if let Some(mut skin) = self.stage.world().get_mut::<SkinnedMesh>(node) {
                for joint in &mut skin.joints {
                    *joint = clones.get(joint).copied().unwrap_or(*joint);
                }
            }
        }
    }

    /// The scene is not written as text, since meshes that are made in code have no path to write.
    pub fn save_and_load(&mut self) {
        let family = self.family();
        let registry = self.stage.world().resource::<AppTypeRegistry>().clone();
        let scene = DynamicWorldBuilder::from_world(self.stage.app.world(), &registry.read())
            .extract_entities(family.into_iter())
            .build();
        self.stage.world().despawn(self.root);
        self.stage.step(2);
        let mut new_entities = EntityHashMap::new();
        scene.write_to_world(self.stage.world(), &mut new_entities).unwrap();
        self.root = new_entities[&self.root];
    }

    /// The subject keeps its pose, and its parts go on by its last settings. So the plan stays as it is.
    pub fn remove_settings(&mut self) {
        self.stage.world().entity_mut(self.root).remove::<AlignToNormal>();
    }

    pub fn remove_parts(&mut self) {
        self.plan.has_parts = false;
        for entity in self.nodes() {
            self.stage.world().entity_mut(entity).remove::<(
                GroundWheels,
                GroundWheel,
                GroundLegs,
                Drape,
                DrapeModel,
            )>();
        }
    }

    /// Despawns all that was built for the subject, and lets go of its meshes.
    pub fn despawn_subject(&mut self) {
        self.pieces.clear();
        for entity in [self.root, self.model].into_iter().chain(self.parents.drain(..)) {
            _ = self.stage.app.world_mut().try_despawn(entity);
        }
    }
}

/// Whether an entity draws a piece of its parent's path.
pub fn is_piece(world: &World, entity: Entity) -> bool {
    world.get::<Name>(entity).is_some_and(|name| name.as_str() == "Drape piece")
}

fn hill_mesh(rise: f32) -> Mesh {
    shapes::grid(16, 1.0, |x, z| hill_height(rise, x, z)).to_mesh()
}

fn visibility(is_hidden: bool) -> Visibility {
    if is_hidden { Visibility::Hidden } else { Visibility::Inherited }
}
