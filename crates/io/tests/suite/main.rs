//! The io crate's tests. The files in `samples/` are of our own making.

mod damage;
mod files;
#[cfg(feature = "image")]
mod images;
mod inp;
mod limits;
mod matrix;
mod msh;
mod obj;
mod off;
mod ply;
mod polygons;
mod random_mesh;
mod round_trip;
mod shared;
mod spelling;
mod stl;
mod table;
mod vtk_legacy;
mod vtk_xml;
mod writing;
