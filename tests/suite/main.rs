//! Tests that cross crates or run the program.

mod geometry;
mod image;
mod mesh_core;
mod program;
mod register;
mod spatial;
