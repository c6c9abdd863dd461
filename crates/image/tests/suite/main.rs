//! The image crate, through its public API.

mod grid;
mod images;
mod masks;
mod resampling;
mod sampling;
mod splines;
mod statistics;
