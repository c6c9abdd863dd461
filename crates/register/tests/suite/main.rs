//! Registration against known transforms.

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
