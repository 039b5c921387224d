//! Walking a creature over some ground, beside a twin that has no legs and shows what the clip does.

use bevy::prelude::*;
use bevy_align::prelude::*;

use crate::support::zoo::{Beast, FRAME, Skin, Species};
use crate::support::{art::block, shapes, stage::*};

const RISER: f32 = 0.15;
const TREAD: f32 = 0.35;
/// Every course reaches so far from the origin.
const HALF_LENGTH: f32 = 28.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Terrain {
    Floor,
    /// It rises along +X, at 20°.
    Slope,
    /// ±0.1, and about 2 from crest to crest.
    Bumps,
    /// They rise along +X.
    Stairs,
}

impl Terrain {
    pub fn height(self, Vec3 { x, z, .. }: Vec3) -> f32 {
        match self {
            Self::Floor => 0.0,
            Self::Slope => x * 20f32.to_radians().tan(),
            Self::Bumps => 0.1 * (3.0 * x + 1.0).sin() * (2.3 * z + 0.8).cos(),
            Self::Stairs => RISER * (x / TREAD).floor(),
        }
    }

    pub fn spawn(self, stage: &mut Stage) -> Entity {
        let height = move |x, z| self.height(vec3(x, 0.0, z));
        let stair = |index: i32| {
            let middle = vec3((index as f32 + 0.5) * TREAD, index as f32 * RISER - 0.5, 0.0);
            block(vec3(TREAD, 1.0, 2.0 * HALF_LENGTH), middle)
        };
        let count = (HALF_LENGTH / TREAD) as i32;
        let mesh = match self {
            Self::Floor | Self::Slope => shapes::grid(4, HALF_LENGTH / 2.0, height).to_mesh(),
            Self::Bumps => {
                return stage.spawn((shapes::grid(448, 0.125, height), AlignSurface::default()));
            }
            Self::Stairs => (-count..count).map(stair).reduce(shapes::merged).unwrap(),
        };
        stage.ground(mesh, Transform::IDENTITY)
    }
}

/// The joints of each leg, from the hip to the foot.
pub type Legs = Vec<Vec<String>>;

/// Each of these legs on both sides. A `*` in a name stands for the side.
pub fn on_both_sides(legs: &[&[&str]], sides: [&str; 2]) -> Legs {
    let on_side = |leg: &[&str], side| leg.iter().map(|name| name.replace('*', side)).collect();
    legs.iter().flat_map(|leg| sides.map(|side| on_side(leg, side))).collect()
}

pub struct Walk<'a> {
    pub species: &'a Species,
    pub legs: &'a Legs,
    pub settings: AlignToNormal,
    pub scale: f32,
    pub clip: &'a str,
    /// Units a second.
    pub speed: f32,
}

/// What was seen on a walk. Lengths are world units.
#[derive(Default)]
pub struct Report {
    /// For each planted foot in each frame, how far its height over the ground is from that over the twin's floor.
    errors: Vec<f32>,
    /// The most by which a foot's move in a frame has changed more than the clip's has.
    pub worst_jerk: f32,
    /// The most by which a bone's length has differed from the twin's.
    pub worst_stretch: f32,
    pub wrong_knees: usize,
}

impl Report {
    /// Nine in ten planted feet are within this.
    pub fn usual_error(&self) -> f32 {
        assert!(self.errors.len() > 15, "only {} feet were planted", self.errors.len());
        self.errors[self.errors.len() * 9 / 10]
    }
}

/// One leg of one creature.
struct Watched {
    joints: Vec<Entity>,
    skin: Skin,
    /// Where its foot has been.
    trail: Vec<Vec3>,
}

impl Walk<'_> {
    /// The `terrain` has been spawned. The creature has the `legs`, and heads so many degrees from +Z toward +X.
    pub fn over(
        &self,
        stage: &mut Stage,
        terrain: Terrain,
        heading: f32,
        legs: GroundLegs,
    ) -> Report {
        const FRAMES: usize = 240;
        /// The first frames have the jump from the file's pose to the clip's.
        const WARM_UP: usize = 20;

        let place = Transform::from_rotation(yaw(heading)).with_scale(Vec3::splat(self.scale));
        let step = place.back() * self.speed * FRAME;
        let start = vec3(0.1, 0.0, 0.2) - step * FRAMES as f32 / 2.0;
        let start = place.with_translation(start.with_y(terrain.height(start) - 1.0));
        let beast = self.species.spawn(stage, (start, self.settings, legs));
        let twin = self.species.spawn(stage, start.with_translation(start.translation.with_y(0.0)));
        stage.step(1);
        let mut watched = [beast, twin].map(|beast| self.watch(stage, beast));
        let mut report = Report::default();
        for frame in 0..FRAMES {
            for root in [beast.root, twin.root] {
                stage.edit(root).translation += step;
            }
            stage.step(1);
            if frame >= WARM_UP {
                let [legs, twin_legs] = &mut watched;
                for (leg, twin_leg) in legs.iter_mut().zip(twin_legs) {
                    report.note_foot(stage, terrain, step, leg, twin_leg);
                    report.note_bones(stage, [beast, twin], [leg, twin_leg]);
                }
            }
        }
        stage.world().despawn(beast.root);
        stage.world().despawn(twin.root);
        report.errors.sort_by(f32::total_cmp);
        report
    }

    fn watch(&self, stage: &mut Stage, beast: Beast) -> Vec<Watched> {
        beast.play(stage, self.species, self.clip);
        let watch_leg = |names: &Vec<String>| Watched {
            joints: names.iter().map(|name| beast.joint(stage, name)).collect(),
            skin: beast.skin_of(stage, names.last().unwrap()),
            trail: Vec::new(),
        };
        self.legs.iter().map(watch_leg).collect()
    }
}

impl Report {
    fn note_foot(
        &mut self,
        stage: &Stage,
        terrain: Terrain,
        step: Vec3,
        leg: &mut Watched,
        twin: &mut Watched,
    ) {
        /// A sole that the clip holds lower than this is planted, unless it moves forward under its body.
        const PLANTED: f32 = 0.02;

        let lift = twin.skin.gap(stage, |_| 0.0);
        let twin_foot = stage.position(*twin.joints.last().unwrap());
        let is_swinging = twin
            .trail
            .last()
            .is_some_and(|&last| (twin_foot - last).dot(step) > step.length_squared());
        if lift < PLANTED && !is_swinging {
            self.errors.push((leg.skin.gap(stage, |point| terrain.height(point)) - lift).abs());
        }
        let [jerk, twin_jerk] = [leg, twin].map(|leg| {
            leg.trail.push(stage.position(*leg.joints.last().unwrap()));
            let &[.., first, second, third] = &leg.trail[..] else { return 0.0 };
            (third - 2.0 * second + first).length()
        });
        self.worst_jerk = self.worst_jerk.max(jerk - twin_jerk);
    }

    fn note_bones(&mut self, stage: &Stage, beasts: [Beast; 2], legs: [&Watched; 2]) {
        /// The sine of 10°.
        const BENT: f32 = 0.17;

        // In the space of each creature.
        let [bones, twin_bones] = [0, 1].map(|index| {
            let to_creature = stage.rotation(beasts[index].root).inverse();
            let bone =
                |ends: &[Entity]| to_creature * (stage.position(ends[1]) - stage.position(ends[0]));
            legs[index].joints.windows(2).map(bone).collect::<Vec<_>>()
        });
        // A loose foot is left out, since the clip itself may pull it away from its shin. So is a leg that the clip
        // stretches unevenly, since the length of a bone then depends on how it is turned.
        let joints = &legs[0].joints;
        let is_even = |&joint: &Entity| {
            let scale = stage.get::<Transform>(joint).scale;
            scale.max_element() - scale.min_element() < 1e-3
        };
        for (index, (bone, twin_bone)) in bones.iter().zip(&twin_bones).enumerate() {
            if stage.get::<ChildOf>(joints[index + 1]).parent() == joints[index]
                && joints.iter().all(is_even)
            {
                self.worst_stretch =
                    self.worst_stretch.max((bone.length() - twin_bone.length()).abs());
            }
        }
        let hinge = |pair: &[Vec3]| pair[0].normalize().cross(pair[1].normalize());
        for (pair, twin_pair) in bones.windows(2).zip(twin_bones.windows(2)) {
            let is_wrong =
                hinge(twin_pair).length() > BENT && hinge(pair).dot(hinge(twin_pair)) < 0.0;
            self.wrong_knees += usize::from(is_wrong);
        }
    }
}

impl Walk<'_> {
    /// What is wrong with a walk up, down and across the slope, and over the bumps.
    pub fn complaints_on_hills(&self, stage: &mut Stage) -> Vec<String> {
        let mut complaints =
            self.complaints_on(stage, Terrain::Slope, &[90.0, -90.0, 0.0], 0.03, f32::INFINITY);
        complaints.extend(self.complaints_on(stage, Terrain::Bumps, &[70.0], 0.03, f32::INFINITY));
        complaints
    }

    /// The same up and down the stairs.
    pub fn complaints_on_stairs(
        &self,
        stage: &mut Stage,
        most_error: f32,
        most_jerk: f32,
    ) -> Vec<String> {
        self.complaints_on(stage, Terrain::Stairs, &[90.0, -90.0], most_error, most_jerk)
    }

    fn complaints_on(
        &self,
        stage: &mut Stage,
        terrain: Terrain,
        headings: &[f32],
        most_error: f32,
        most_jerk: f32,
    ) -> Vec<String> {
        let ground = terrain.spawn(stage);
        let mut complaints = Vec::new();
        for &heading in headings {
            let report = self.over(stage, terrain, heading, GroundLegs::default());
            let Report { worst_jerk, worst_stretch, wrong_knees, .. } = report;
            let error = report.usual_error();
            let row = format!(
                "{} {} on {terrain:?} at {heading}°: error {error:.3}, jerk {worst_jerk:.3}, stretch {worst_stretch:.4}, \
                 {wrong_knees} wrong knees",
                self.species.name, self.clip
            );
            println!("{row}");
            if error > most_error
                || worst_jerk > most_jerk
                || worst_stretch > 1e-3
                || wrong_knees > 0
            {
                complaints.push(row);
            }
        }
        stage.world().despawn(ground);
        complaints
    }
}
