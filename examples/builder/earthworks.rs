//! Applying each `Levelling` to the terrain. G switches levelling off and on.

use bevy::prelude::*;
use bevy_align::prelude::*;
use bevy_egui::input::EguiWantsInput;

use crate::shared::land;

/// A height beyond all ground. A levelling brings it to the nearest that it allows.
const FAR: f32 = 1e4;

/// The systems that add levellings. Those are applied right after them.
#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
pub struct Building;

#[derive(Component)]
pub struct Terrain;

/// It is cleared from a site or a road. On a bank it stays, and follows the new ground.
#[derive(Component)]
pub struct Tree;

#[derive(Resource)]
pub struct Earthworks {
    /// Whether what is built from now on gets level ground.
    pub is_on: bool,
    sites: Vec<Levelling>,
    roads: Vec<Levelling>,
    /// Those that are still to be applied.
    pending: Vec<Levelling>,
    /// Those that are still to be cleared of trees. That is done while levelling is off too.
    to_clear: Vec<Levelling>,
}

impl Earthworks {
    pub fn new(is_on: bool) -> Self {
        Self {
            is_on,
            sites: Vec::new(),
            roads: Vec::new(),
            pending: Vec::new(),
            to_clear: Vec::new(),
        }
    }

    pub fn add_site(&mut self, site: Levelling) {
        if self.is_on {
            self.pending.push(site.clone());
            self.sites.push(site.clone());
        }
        self.to_clear.push(site);
    }

    /// Where two levellings disagree, the later one wins. So the sites come again, and no road digs under a house.
    pub fn add_road(&mut self, road: Levelling) {
        if self.is_on {
            self.pending.push(road.clone());
            self.pending.extend(self.sites.iter().cloned());
            self.roads.push(road.clone());
        }
        self.to_clear.push(road);
    }

    /// The lowest and the highest that the ground may be at all these `points`, if no yard or road is to be spoiled.
    pub fn room_at(&self, points: impl Iterator<Item = Vec3>) -> [f32; 2] {
        let mut lowest = -FAR;
        let mut highest = FAR;
        for point in points {
            for levelling in self.sites.iter().chain(&self.roads) {
                lowest = lowest.max(levelling.height_at(point.with_y(-FAR)));
                highest = highest.min(levelling.height_at(point.with_y(FAR)));
            }
        }
        [lowest, highest]
    }
}

pub fn plugin(app: &mut App) {
    let has_work = |earthworks: Res<Earthworks>| !earthworks.pending.is_empty();
    app.add_systems(Update, (switch, dig.run_if(has_work), clear_trees).chain().after(Building));
}

fn switch(
    mut earthworks: ResMut<Earthworks>,
    keys: Res<ButtonInput<KeyCode>>,
    egui: Res<EguiWantsInput>,
) {
    if keys.just_pressed(KeyCode::KeyG) && !egui.wants_any_keyboard_input() {
        earthworks.is_on = !earthworks.is_on;
    }
}

fn dig(
    mut earthworks: ResMut<Earthworks>,
    terrain: Single<(&Mesh3d, &GlobalTransform), With<Terrain>>,
    mut meshes: ResMut<Assets<Mesh>>,
) -> Result {
    let (handle, place) = *terrain;
    let mut mesh = meshes.get_mut(handle).ok_or("The terrain has no mesh")?;
    for levelling in earthworks.pending.drain(..) {
        levelling.apply_to_mesh(&mut mesh, place)?;
    }
    // The banks turn to bare earth.
    *mesh = land::painted(mesh.clone(), |_| Vec3::Y);
    Ok(())
}

fn clear_trees(
    mut earthworks: ResMut<Earthworks>,
    trees: Query<(Entity, &Transform), With<Tree>>,
    mut commands: Commands,
) {
    for levelling in earthworks.to_clear.drain(..) {
        for (tree, transform) in &trees {
            if is_on_level_part(&levelling, transform.translation) {
                commands.entity(tree).try_despawn();
            }
        }
    }
}

/// There, and just beside it, ground of any height would be brought to about the same.
fn is_on_level_part(levelling: &Levelling, point: Vec3) -> bool {
    levelling.height_at(point.with_y(FAR)) - levelling.height_at(point.with_y(-FAR)) < 1.0
}
