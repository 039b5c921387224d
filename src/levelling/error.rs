//! Why terrain cannot be levelled.

/// Why a [`Levelling`](crate::Levelling) has left the terrain as it was. `Display` gives the cause and the remedy.
#[derive(thiserror::Error, Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum LevellingError {
    /// The mesh's vertices have left the CPU.
    #[error(
        "The mesh has gone to the GPU. Include `RenderAssetUsages::MAIN_WORLD` in its usage, or level it before you add it."
    )]
    OnGpu,
    /// The mesh's positions, normals or tangents are not stored as `f32`.
    #[error(
        "The mesh's positions, normals or tangents are compressed. Keep them as `f32`, or level it before you compress it."
    )]
    Compressed,
    /// The mesh has no positions.
    #[error("The mesh has no positions. Insert `Mesh::ATTRIBUTE_POSITION`.")]
    NoPositions,
    /// The grid's heights do not make whole rows, or its cells have no size.
    #[error(
        "The grid cannot be used. Give it two or more whole rows of two or more heights, and a cell size above zero."
    )]
    InvalidGrid,
    /// The grid's heights do not run along world Y.
    #[error(
        "The grid is tilted, and a levelling works along Y. Turn it only about Y, or use a mesh."
    )]
    TiltedGrid,
    /// The terrain's transform is not finite, or flattens it.
    #[error("The terrain's transform is not finite, or its scale is zero. Mend that.")]
    InvalidTransform,
    /// [`with_bank`](crate::Levelling::with_bank) was given this angle.
    #[error(
        "The bank is {0} radians. Give `with_bank` more than 0 and at most π/2, as in `40f32.to_radians()`."
    )]
    InvalidBank(f32),
    /// [`with_bank_width`](crate::Levelling::with_bank_width) was given this width.
    #[error("The bank's width is {0}. Give `with_bank_width` zero or more.")]
    InvalidBankWidth(f32),
    /// [`with_margin`](crate::Levelling::with_margin) was given this margin.
    #[error("The margin is {0}. Give `with_margin` a finite number of zero or more.")]
    InvalidMargin(f32),
    /// [`with_lift`](crate::Levelling::with_lift) was given this lift.
    #[error("The lift is {0}. Give `with_lift` a finite number.")]
    InvalidLift(f32),
}
