//! Tests that cross crates or run the program.

mod mesh_core;
