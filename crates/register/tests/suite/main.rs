//! Registration against known transforms.

mod axis;
mod axis_image;
mod bounds;
mod cases;
mod icp;
mod inputs;
mod landmarks;
mod meshes;
mod optimizers;
mod progress;
mod scans;
mod verdicts;
