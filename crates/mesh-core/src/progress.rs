use std::{fmt, ops::ControlFlow, sync::Arc};

/// How far a piece of long work has come.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Step {
    /// What is being done, in a word or two.
    pub stage: &'static str,
    /// The units of this stage that are finished.
    pub done: u64,
    /// The most units that this stage can take.
    pub total: u64,
    /// The value that an iterative method is lowering.
    pub cost: Option<f64>,
}

/// The progress callback asked to stop.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[error("cancelled")]
pub struct Cancelled;

type Callback = dyn Fn(&Step) -> ControlFlow<()> + Send + Sync;

/// A callback that long work reports to, and that can cancel it. The default does nothing.
#[derive(Clone, Default)]
pub struct Progress(Option<Arc<Callback>>);

impl Progress {
    /// Wraps `callback`, which returns `Break` to cancel. Any thread may call it, several at once.
    pub fn new(callback: impl Fn(&Step) -> ControlFlow<()> + Send + Sync + 'static) -> Self {
        Self(Some(Arc::new(callback)))
    }

    /// Reports that `done` of `total` units of `stage` are finished.
    pub fn report(&self, stage: &'static str, done: u64, total: u64) -> Result<(), Cancelled> {
        self.send(&Step {
            stage,
            done,
            total,
            cost: None,
        })
    }

    /// Reports one iteration of at most `total`, with the cost that it reached.
    pub fn report_cost(
        &self,
        stage: &'static str,
        done: u64,
        total: u64,
        cost: f64,
    ) -> Result<(), Cancelled> {
        self.send(&Step {
            stage,
            done,
            total,
            cost: Some(cost),
        })
    }

    fn send(&self, step: &Step) -> Result<(), Cancelled> {
        match &self.0 {
            Some(callback) if callback(step).is_break() => Err(Cancelled),
            _ => Ok(()),
        }
    }
}

impl fmt::Debug for Progress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if self.0.is_some() {
            "Progress(callback)"
        } else {
            "Progress(none)"
        })
    }
}
