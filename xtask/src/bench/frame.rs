//! Timing, and the table of results.

use std::{path::PathBuf, time::Instant};

use anyhow::Result;

use super::peer::{self, Array, PeerRun};

/// One line of the table.
pub(crate) struct Row {
    work: String,
    seconds: Option<f64>,
    peer: Option<PeerRun>,
    target: Option<f64>,
    accuracy: String,
}

impl Row {
    /// Work that took us `seconds`.
    pub(crate) fn timed(work: impl Into<String>, seconds: f64) -> Self {
        Self {
            seconds: Some(seconds),
            ..Self::untimed(work)
        }
    }

    /// A figure that is no time, such as memory. It goes in [`accuracy`](Self::accuracy).
    pub(crate) fn untimed(work: impl Into<String>) -> Self {
        Self {
            work: work.into(),
            seconds: None,
            peer: None,
            target: None,
            accuracy: String::new(),
        }
    }

    /// The peer's run of the same work, and the largest share of its time that we aim to take.
    pub(crate) fn beside(self, peer: Option<PeerRun>, target: f64) -> Self {
        Self {
            peer,
            target: Some(target),
            ..self
        }
    }

    /// The peer's run of the same work, where we have set no target.
    pub(crate) fn next_to(self, peer: Option<PeerRun>) -> Self {
        Self { peer, ..self }
    }

    /// How right the answer was.
    pub(crate) fn accuracy(self, accuracy: impl Into<String>) -> Self {
        Self {
            accuracy: accuracy.into(),
            ..self
        }
    }
}

/// What the benchmarks of one area work with.
pub(crate) struct Bench {
    area: &'static str,
    python: Option<PathBuf>,
}

impl Bench {
    pub(super) fn new(area: &'static str, python: Option<PathBuf>) -> Self {
        Self { area, python }
    }

    /// The last result of `work` and its shortest time in seconds, by the rule that the peers
    /// follow too: up to seven runs, and no further one after three seconds.
    pub(crate) fn time<T>(&self, mut work: impl FnMut() -> T) -> (T, f64) {
        let (began, mut best, mut runs) = (Instant::now(), f64::INFINITY, 0);
        loop {
            let start = Instant::now();
            let result = std::hint::black_box(work());
            best = best.min(start.elapsed().as_secs_f64());
            runs += 1;
            if runs == 7 || began.elapsed().as_secs_f64() > 3.0 {
                return (result, best);
            }
        }
    }

    /// The peers' interpreter, when they are being run.
    pub(crate) fn python(&self) -> Option<&std::path::Path> {
        self.python.as_deref()
    }

    /// Calls `function` in this area's Python module with `inputs` as keywords. `None` when the
    /// peers are not being run.
    pub(crate) fn peer(
        &self,
        function: &str,
        inputs: &[(&str, Array<'_>)],
    ) -> Result<Option<PeerRun>> {
        self.python
            .as_ref()
            .map(|python| peer::call(python, self.area, function, inputs))
            .transpose()
    }

    pub(super) fn print_heading(with_peers: bool) {
        if with_peers {
            println!(
                "| Work | Ours | Peer | Its time | Ratio | Target | Accuracy |\n|---|---|---|---|---|---|---|"
            );
        } else {
            println!("| Work | Time | Accuracy |\n|---|---|---|");
        }
    }

    /// Prints `row`.
    pub(crate) fn report(&mut self, row: Row) {
        let Row { work, accuracy, .. } = &row;
        let ours = row.seconds.map(duration).unwrap_or_default();
        match (&row.peer, row.seconds, row.target) {
            _ if self.python.is_none() => println!("| {work} | {ours} | {accuracy} |"),
            (Some(peer), Some(seconds), target) => {
                let ratio = seconds / peer.seconds;
                let digits = if ratio < 0.02 { 4 } else { 2 };
                let verdict = match target {
                    Some(target) if ratio <= target => target.to_string(),
                    Some(target) => format!("{target}, **missed**"),
                    None => String::new(),
                };
                let (name, theirs) = (&peer.name, duration(peer.seconds));
                println!(
                    "| {work} | {ours} | {name} | {theirs} | {ratio:.digits$} | {verdict} | {accuracy} |"
                );
            }
            _ => println!("| {work} | {ours} | | | | | {accuracy} |"),
        }
    }
}

fn duration(seconds: f64) -> String {
    match seconds {
        ..0.01 => format!("{:.2} ms", seconds * 1e3),
        ..1.0 => format!("{:.0} ms", seconds * 1e3),
        _ => format!("{seconds:.2} s"),
    }
}
