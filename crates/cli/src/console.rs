//! Standard output and standard error.

use std::{
    io::{self, IsTerminal, Write},
    ops::ControlFlow,
    time::{Duration, Instant},
};

use anyhow::Context;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use meshwright::mesh_core::Progress;

/// Quick work shows no bar.
const BAR_DELAY: Duration = Duration::from_millis(250);

#[derive(Clone)]
pub(crate) struct Console {
    quiet: bool,
    verbose: bool,
    bar: ProgressBar,
}

impl Console {
    pub(crate) fn new(quiet: bool, verbose: bool) -> Self {
        let bar = if quiet || verbose || !io::stderr().is_terminal() {
            ProgressBar::hidden()
        } else {
            ProgressBar::new(1).with_finish(ProgressFinish::AndClear)
        };
        if let Ok(style) = ProgressStyle::with_template("{msg:24} {wide_bar} {percent:>3}%") {
            bar.set_style(style);
        }
        Self {
            quiet,
            verbose,
            bar,
        }
    }

    /// A callback that drives the bar, or prints each iteration.
    pub(crate) fn progress(&self) -> Progress {
        let (console, started) = (self.clone(), Instant::now());
        Progress::new(move |step| {
            if let Some(cost) = step.cost.filter(|_| console.verbose) {
                console.say(&format!(
                    "{} iteration {}: cost {cost:.6e}",
                    step.stage, step.done
                ));
            } else if !console.bar.is_hidden() && started.elapsed() > BAR_DELAY {
                console.bar.set_message(step.stage);
                console.bar.set_length(step.total);
                console.bar.set_position(step.done);
            }
            ControlFlow::Continue(())
        })
    }

    pub(crate) fn warn(&self, warning: &str) {
        if !self.quiet {
            self.say(&format!("warning: {warning}"));
        }
    }

    pub(crate) fn error(&self, error: &str) {
        self.bar.finish_and_clear();
        self.say(&format!("error: {error}"));
    }

    /// Writes to standard output. A reader that has left, as `head` does, is no failure.
    pub(crate) fn print(&self, text: &str) -> anyhow::Result<()> {
        self.bar.finish_and_clear();
        let mut out = io::stdout().lock();
        match out.write_all(text.as_bytes()).and_then(|()| out.flush()) {
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
            result => result.context("cannot write to standard output"),
        }
    }

    fn say(&self, line: &str) {
        // There is nowhere to report a failure of standard error.
        self.bar
            .suspend(|| _ = writeln!(io::stderr(), "{}", printable(line)));
    }
}

/// `text` with control characters spelt out, so that a name from a file cannot steer the terminal.
pub(crate) fn printable(text: &str) -> String {
    text.chars()
        .map(|c| {
            if c.is_control() {
                c.escape_default().to_string()
            } else {
                c.to_string()
            }
        })
        .collect()
}
