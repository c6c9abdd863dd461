//! 3D images: slices through them, and a volume rendering.

mod stack;
mod volume;

pub(crate) use stack::Stack;
