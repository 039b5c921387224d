//! What a game can ask the ground. Each answer is worked out when it is asked for, and `align` knows of none.

mod face;
mod ground_query;
mod model_query;
#[cfg(feature = "picking")]
mod picking;
mod readiness;
mod survey;

pub use face::GroundFace;
pub use ground_query::GroundQuery;
pub use model_query::{ModelQuery, ModelSize};
#[cfg(feature = "picking")]
pub use picking::AlignPickingPlugin;
pub use readiness::ground_is_ready;
pub(crate) use survey::Footprint;
pub use survey::GroundSurvey;
