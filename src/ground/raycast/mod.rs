//! Finding the ground on a ray: [`single`] for one, and [`batch`] for many at once, with the same answers.

mod batch;
mod cached;
mod clear_faces;
mod cluster;
mod columns;
mod copier;
mod edits;
mod headroom;
mod heights;
mod intersect;
mod local_ray;
mod lookup;
mod mesh_ray;
mod mesh_view;
mod nearby;
mod packet;
mod pieces;
mod ray;
mod seams;
mod sieve;
mod single;
mod view;
mod walk;
mod winding;

pub(crate) use cached::CachedTriangle;
pub(crate) use clear_faces::ClearFaces;
pub(crate) use copier::TriangleCopier;
pub(crate) use packet::{BATCH, Hitx8, PACKETS, Packets, Rayx8};
pub(crate) use pieces::Piece;
pub(crate) use ray::{Filter, Hit, Ray, RayResult};
pub(crate) use single::Sides;
