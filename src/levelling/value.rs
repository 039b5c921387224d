//! The value that a game holds.

use core::{f32::consts::FRAC_PI_2, f64::consts::SQRT_2};

use bevy::{log::warn_once, math::ops, prelude::*};

use super::apply::{level_grid, level_mesh};
use super::earthworks::{Bank, Earthworks};
use super::error::LevellingError;
use super::plan::{Road, Site};
use crate::{contact::GroundMiss, drape::DrapePath, ground::HeightGrid, query::GroundQuery};

/// Says how high the ground should be for a level site or a road: cut where it is too high, and filled where it is too low.
///
/// It reads the ground once, when it is made, and changes nothing until you apply it. From then on its answer depends on
/// position alone. So chunks agree at their seams, one that streams in later can be given the same value, and to apply it
/// twice is to apply it once. It works in world space, with +Y up.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_align::prelude::*;
/// fn level_for_house(
///     ground: GroundQuery,
///     terrain: Single<(&mut HeightGrid, &GlobalTransform)>,
/// ) -> Result {
///     let (mut grid, place) = terrain.into_inner();
///     let site = Levelling::site(&ground, Transform::from_xyz(20.0, 0.0, 5.0), vec2(8.0, 6.0))?;
///     site.apply_to_grid(&mut grid, place)?;
///     Ok(())
/// }
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Levelling {
    plan: Plan,
    options: Options,
    /// Made from the other two.
    earthworks: Result<Earthworks, LevellingError>,
}

#[derive(Clone, Debug, PartialEq)]
enum Plan {
    Site(Site),
    Road(Road),
}

/// As the builders were given them.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Options {
    bank: f32,
    bank_width: f32,
    margin: f32,
    lift: f32,
}

impl Levelling {
    /// A level rectangle, at the mean height of the ground under it.
    ///
    /// `size` is its width (X) and length (Z). It has the position, heading and scale of the `transform`, which is in world
    /// space and is at its middle. The height of the transform only chooses the storey, as for
    /// [`GroundQuery::survey`]. A part of the site that has no ground does not count for the mean, and neither does a drape.
    ///
    /// # Errors
    ///
    /// The reason why there is no ground under any of it. That is [`GroundMiss::Invalid`] if the size or the transform is
    /// not finite, or leaves it no area. The first such call logs a warning.
    pub fn site(
        ground: &GroundQuery,
        transform: Transform,
        size: Vec2,
    ) -> Result<Self, GroundMiss> {
        Self::site_on_layers(ground, transform, size, u32::MAX)
    }

    /// As [`site`](Self::site), from only the surfaces that share a bit with `layers`. Use it if water, bridges or
    /// buildings are ground too.
    ///
    /// # Errors
    ///
    /// As for [`site`](Self::site).
    pub fn site_on_layers(
        ground: &GroundQuery,
        transform: Transform,
        size: Vec2,
        layers: u32,
    ) -> Result<Self, GroundMiss> {
        Ok(Self::of(Plan::Site(Site::new(&ground.ground, transform, size, layers)?)))
    }

    /// A road that is level from side to side, and `width` world units wide. Along the way it follows the ground, smoothed
    /// over three widths.
    ///
    /// It leaves the ground where it has to: to be flat at a crossing, a corner or a tight bend, to make room for a bank between
    /// the legs of a hairpin, and to climb no more steeply than its [bank](Self::with_bank). Unless one of those is near, an
    /// open road starts and ends at the height of the ground.
    ///
    /// The `path` is in world space, and gives the same curve and storey as it does for a drape. Where there is no ground,
    /// the road rises and falls as the path's points do.
    ///
    /// # Errors
    ///
    /// The reason why there is no ground under any of it. That is [`GroundMiss::Invalid`] if the width is not finite and
    /// above zero, if a point is not finite, if no two points are apart, or if it is over 100,000 widths long. The first
    /// such call logs a warning.
    pub fn road(ground: &GroundQuery, path: &DrapePath, width: f32) -> Result<Self, GroundMiss> {
        Self::road_on_layers(ground, path, width, u32::MAX)
    }

    /// As [`road`](Self::road), from only the surfaces that share a bit with `layers`.
    ///
    /// # Errors
    ///
    /// As for [`road`](Self::road).
    pub fn road_on_layers(
        ground: &GroundQuery,
        path: &DrapePath,
        width: f32,
        layers: u32,
    ) -> Result<Self, GroundMiss> {
        Ok(Self::of(Plan::Road(Road::new(&ground.ground, path, width, layers)?)))
    }

    /// How steeply the level part meets the old ground, in radians: more than 0, and at most π/2. Default: 40°.
    ///
    /// A bank that is gentler than the hill never meets it, and reshapes all within the
    /// [bank's width](Self::with_bank_width).
    #[must_use]
    pub fn with_bank(self, radians: f32) -> Self {
        Self::new(self.plan, Options { bank: radians, ..self.options })
    }

    /// How far from the level part the ground may change, in world units. Lower it to spare a cliff nearby.
    ///
    /// A bank that has not met the ground after three quarters of this curves into a wall.
    ///
    /// Default: 16 times the width of the road or of the site's shorter side, or 64 times the default margin if that is more.
    #[must_use]
    pub fn with_bank_width(self, width: f32) -> Self {
        Self::new(self.plan, Options { bank_width: width, ..self.options })
    }

    /// How far the level part goes beyond each side and each end, in world units.
    ///
    /// Default: the longest edge, seen from above, of the ground's triangles there. Each triangle that touches the site or
    /// the road is then level as a whole. It is 0 on ground that has no triangles, such as a
    /// [`HeightFunction`](crate::HeightFunction).
    #[must_use]
    pub fn with_margin(self, margin: f32) -> Self {
        Self::new(self.plan, Options { margin, ..self.options })
    }

    /// Raises the level part by this many world units, or lowers it if they are negative. Default: `0.0`.
    ///
    /// Use it for a causeway or a ditch, or to bring a house to the height of the road beside it.
    #[must_use]
    pub fn with_lift(self, lift: f32) -> Self {
        Self::new(self.plan, Options { lift, ..self.options })
    }

    /// The new height of a `point` of the old ground. Both are in world space. Use it for terrain of any kind.
    ///
    /// A point that is not finite keeps its height. So does every point if a builder was given a value that cannot be used.
    /// The first such call logs a warning.
    #[must_use]
    pub fn height_at(&self, point: Vec3) -> f32 {
        match &self.earthworks {
            Ok(earthworks) => earthworks.height_at(point.as_dvec3()) as f32,
            Err(error) => {
                warn_once!("Not levelling the ground. {error}");
                point.y
            }
        }
    }

    /// Moves the vertices of a `mesh` up or down, and mends the normals and tangents near them. The `transform` is that of
    /// the entity which has the mesh. Returns whether anything has changed.
    ///
    /// It adds no triangles, and takes every vertex for ground: a cave or a bridge in the same mesh is flattened too. A
    /// flat-shaded mesh stays so. It takes one pass over the vertices.
    ///
    /// # Errors
    ///
    /// The reason why the mesh, the transform or a builder's value cannot be used. The mesh is then as it was.
    pub fn apply_to_mesh(
        &self,
        mesh: &mut Mesh,
        transform: &GlobalTransform,
    ) -> Result<bool, LevellingError> {
        level_mesh(mesh, transform, self.earthworks()?, self.stride_for_normals())
    }

    /// Edits the heights of a `grid`, whose entity has this `transform`. Returns whether any has changed.
    ///
    /// Holes stay. The cost does not grow with the size of the grid.
    ///
    /// # Errors
    ///
    /// The reason why the grid, the transform or a builder's value cannot be used. The grid is then as it was.
    pub fn apply_to_grid(
        &self,
        grid: &mut HeightGrid,
        transform: &GlobalTransform,
    ) -> Result<bool, LevellingError> {
        level_grid(grid, transform, self.earthworks()?)
    }

    /// With the default options.
    fn of(plan: Plan) -> Self {
        /// The default width of a bank, in widths of the level part and in edges of the ground. On a hill of 35°, a
        /// bank of 40° meets the ground within a quarter of that.
        const BANK_IN_WIDTHS: f64 = 16.0;
        const BANK_IN_EDGES: f64 = 64.0;

        let bank_width = (BANK_IN_WIDTHS * plan.width()).max(BANK_IN_EDGES * plan.longest_edge());
        let options = Options {
            bank: 40f32.to_radians(),
            bank_width: bank_width as f32,
            margin: plan.longest_edge() as f32,
            lift: 0.0,
        };
        Self::new(plan, options)
    }

    fn new(plan: Plan, options: Options) -> Self {
        let earthworks = options.check().map(|bank| {
            let mut plates = match &plan {
                Plan::Site(site) => vec![site.plate(options.margin.into())],
                Plan::Road(road) => road.ribbon.plates(options.margin.into(), bank.slope),
            };
            for corner in plates.iter_mut().flat_map(|plate| &mut plate.corners) {
                corner.y += f64::from(options.lift);
            }
            Earthworks::new(plates, bank)
        });
        Self { plan, options, earthworks }
    }

    fn earthworks(&self) -> Result<&Earthworks, LevellingError> {
        self.earthworks.as_ref().map_err(|&error| error)
    }

    /// About the side of a cell of the ground. A margin that the game has lowered says that its ground is finer.
    fn stride_for_normals(&self) -> f64 {
        /// What stands in for a margin of 0, as a share of the level part's width.
        const LEAST_MARGIN: f64 = 1.0 / 32.0;

        let margin = f64::from(self.options.margin).max(LEAST_MARGIN * self.plan.width());
        let has_triangles = self.plan.longest_edge() > 0.0;
        let diagonal = if has_triangles { margin.min(self.plan.longest_edge()) } else { margin };
        diagonal / SQRT_2
    }
}

impl Plan {
    fn width(&self) -> f64 {
        match self {
            Self::Site(site) => site.width,
            Self::Road(road) => road.ribbon.width,
        }
    }

    fn longest_edge(&self) -> f64 {
        match self {
            Self::Site(site) => site.longest_edge,
            Self::Road(road) => road.longest_edge,
        }
    }
}

impl Options {
    fn check(self) -> Result<Bank, LevellingError> {
        /// An upright bank has no finite slope, so it is made 0.06° less steep.
        const STEEPEST: f32 = FRAC_PI_2 - 1e-3;

        if !(self.bank > 0.0 && self.bank <= FRAC_PI_2) {
            Err(LevellingError::InvalidBank(self.bank))
        } else if self.bank_width.is_nan() || self.bank_width < 0.0 {
            Err(LevellingError::InvalidBankWidth(self.bank_width))
        } else if !(self.margin.is_finite() && self.margin >= 0.0) {
            Err(LevellingError::InvalidMargin(self.margin))
        } else if !self.lift.is_finite() {
            Err(LevellingError::InvalidLift(self.lift))
        } else {
            let slope = ops::tan(self.bank.min(STEEPEST)).into();
            Ok(Bank { slope, width: self.bank_width.into() })
        }
    }
}
