use std::time::Instant;

use meshwright::mesh_core::Progress;

use crate::{console::Console, files::FileArgs, report::Report};

/// One run of a command: its clock, its warnings, and whether its result can be trusted.
pub(crate) struct Job {
    pub(crate) files: FileArgs,
    pub(crate) console: Console,
    pub(crate) progress: Progress,
    started: Instant,
    pub(crate) read_seconds: f64,
    pub(crate) write_seconds: f64,
    /// Parts of the computing that the report lists on their own.
    pub(crate) part_seconds: Vec<(&'static str, f64)>,
    /// Why the alignment cannot be trusted.
    pub(crate) doubt: Option<String>,
    warnings: Vec<String>,
}

impl Job {
    pub(crate) fn new(files: FileArgs, console: Console) -> Self {
        Self {
            files,
            progress: console.progress(),
            console,
            started: Instant::now(),
            read_seconds: 0.0,
            write_seconds: 0.0,
            part_seconds: Vec::new(),
            doubt: None,
            warnings: Vec::new(),
        }
    }

    /// Prints warnings at once, so that a later error does not hide them, and keeps them for the report.
    pub(crate) fn warn(&mut self, warnings: impl IntoIterator<Item = impl Into<String>>) {
        for warning in warnings.into_iter().map(Into::into) {
            self.console.warn(&warning);
            self.warnings.push(warning);
        }
    }

    /// Completes the report, and returns the doubt.
    pub(crate) fn finish(self, report: &mut Report) -> Option<String> {
        let compute = self.started.elapsed().as_secs_f64() - self.read_seconds - self.write_seconds;
        let mut timings = Report::default()
            .with("read", self.read_seconds)
            .with("compute", compute)
            .with("write", self.write_seconds);
        self.part_seconds
            .iter()
            .for_each(|(part, seconds)| timings.set(part, seconds));
        report.set("warnings", self.warnings);
        report.set("timings", timings);
        self.doubt
    }
}
