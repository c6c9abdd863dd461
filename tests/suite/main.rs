//! Tests that cross crates or run the program.
