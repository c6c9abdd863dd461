use std::sync::atomic::{AtomicU64, Ordering};

use meshwright_mesh_core::{Cancelled, Progress};

/// Counts the work that several threads finish, and reports it.
pub(crate) struct Tally<'a> {
    progress: &'a Progress,
    stage: &'static str,
    done: AtomicU64,
    total: u64,
}

impl<'a> Tally<'a> {
    pub(crate) fn new(progress: &'a Progress, stage: &'static str, total: usize) -> Self {
        Self {
            progress,
            stage,
            done: AtomicU64::new(0),
            total: total as u64,
        }
    }

    pub(crate) fn add(&self, units: usize) -> Result<(), Cancelled> {
        let done = self.done.fetch_add(units as u64, Ordering::Relaxed) + units as u64;
        self.progress.report(self.stage, done, self.total)
    }
}
