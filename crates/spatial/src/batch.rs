use meshwright_mesh_core::{Cancelled, Progress};
use rayon::prelude::*;

/// How many queries each thread answers between two reports.
const ROUND: usize = 1 << 15;

/// Answers `queries` on all cores, in order.
pub(crate) fn answer_all<Q: Sync, A: Send>(
    queries: &[Q],
    progress: &Progress,
    answer: impl Fn(&Q) -> A + Sync,
) -> Result<Vec<A>, Cancelled> {
    let mut answers = Vec::with_capacity(queries.len());
    for round in queries.chunks(ROUND * rayon::current_num_threads()) {
        answers.par_extend(round.par_iter().with_max_len(512).map(&answer));
        progress.report("searching", answers.len() as u64, queries.len() as u64)?;
    }
    Ok(answers)
}
