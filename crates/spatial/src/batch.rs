//! Many queries at once. They are answered along a space-filling curve, so that each finds in the
//! cache most of what the last one read.

use meshwright_mesh_core::{Cancelled, Point, Progress, Vector};
use rayon::prelude::*;

use crate::huge_pages;

/// The queries of one task.
const CHUNK: usize = 256;

/// The tasks of each thread between two reports.
const ROUND: usize = 128;

/// The cells of the curve along each axis.
const CELLS: f64 = 1024.0;

/// One query, and where its answer goes.
pub(crate) struct Job<'a, A> {
    /// The place on the curve, above the query's index.
    key: u64,
    pub(crate) answer: &'a mut A,
}

impl<A> Job<'_, A> {
    const INDEX_BITS: u32 = 34;

    #[inline(always)]
    pub(crate) fn index(&self) -> usize {
        (self.key & ((1 << Self::INDEX_BITS) - 1)) as usize
    }
}

/// The answer to a query at each of `points`, found on all cores.
///
/// `load` fetches what else the query with an index needs. It runs for many queries before `answer`
/// does, and their answers are stored together, which lets the processor wait for all of that memory
/// at once.
#[doc(hidden)]
pub fn answer_each<Q, A: Default + Send>(
    points: &[Point],
    progress: (&Progress, &'static str),
    load: impl Fn(usize) -> Q + Sync,
    answer: impl Fn(&Q) -> A + Sync,
) -> Result<Vec<A>, Cancelled> {
    let work = |jobs: &mut [Job<A>]| answer_chunk(jobs, &load, &answer);
    answer_in_chunks(points, |point| point, progress, work)
}

/// One chunk of [`answer_each`].
pub(crate) fn answer_chunk<Q, A>(
    jobs: &mut [Job<A>],
    load: impl Fn(usize) -> Q,
    answer: impl Fn(&Q) -> A,
) {
    let queries: Vec<Q> = jobs.iter().map(|job| load(job.index())).collect();
    let answers: Vec<A> = queries.iter().map(answer).collect();
    (jobs.iter_mut().zip(answers)).for_each(|(job, answer)| *job.answer = answer);
}

/// The `answer` at each of `points`.
pub(crate) fn answer_points<A: Default + Send>(
    points: &[Point],
    progress: &Progress,
    answer: impl Fn(&Point) -> A + Sync,
) -> Result<Vec<A>, Cancelled> {
    answer_each(points, (progress, "searching"), |at| points[at], answer)
}

/// Has `work` fill in the answers to `queries`, a chunk of neighbours at a time.
pub(crate) fn answer_in_chunks<Q: Sync, A: Default + Send>(
    queries: &[Q],
    place: impl Fn(&Q) -> &Point + Sync,
    (progress, stage): (&Progress, &'static str),
    work: impl Fn(&mut [Job<A>]) + Sync,
) -> Result<Vec<A>, Cancelled> {
    let blank = queries
        .par_iter()
        .with_min_len(16 * CHUNK)
        .map(|_| A::default());
    let mut answers = huge_pages::collect(blank);
    let curve = Curve::through(queries.iter().step_by(queries.len() / 512 + 1).map(&place));
    let jobs = (answers.par_iter_mut().zip(queries).enumerate())
        .with_min_len(16 * CHUNK)
        .map(|(index, (answer, query))| Job {
            key: curve.position(place(query)) << Job::<A>::INDEX_BITS | index as u64,
            answer,
        });
    let mut jobs = huge_pages::collect(jobs);
    sort(&mut jobs, rayon::current_num_threads());
    let mut done = 0;
    for round in jobs.chunks_mut(CHUNK * ROUND * rayon::current_num_threads()) {
        round.par_chunks_mut(CHUNK).with_max_len(2).for_each(&work);
        done += round.len() as u64;
        progress.report(stage, done, queries.len() as u64)?;
    }
    Ok(answers)
}

/// Sorts a share on each of `threads`. The standard library's sort is the faster by more than
/// finding the shares costs.
fn sort<A: Send>(jobs: &mut [Job<A>], threads: usize) {
    if threads == 1 || jobs.len() < 16 * CHUNK {
        return jobs.sort_unstable_by_key(|job| job.key);
    }
    let (half, share) = (threads / 2, jobs.len() / threads);
    let (before, _, after) = jobs.select_nth_unstable_by_key(half * share, |job| job.key);
    rayon::join(|| sort(before, half), || sort(after, threads - half));
}

/// A Morton curve through a cube. Points beyond it count as on its walls.
struct Curve {
    corner: Point,
    cells_per_unit: f64,
}

impl Curve {
    /// The cube holds nearly all of the sample, so that stray points do not coarsen the cells.
    fn through<'a>(sample: impl Iterator<Item = &'a Point>) -> Self {
        let mut sample: Vec<&Point> = sample.collect();
        let (mut corner, mut sides) = (Point::origin(), Vector::zeros());
        let (strays, count) = (sample.len() / 128, sample.len());
        for axis in (0..3).filter(|_| count > 0) {
            let mut ranked = |rank| {
                sample
                    .select_nth_unstable_by(rank, |a, b| a[axis].total_cmp(&b[axis]))
                    .1[axis]
            };
            corner[axis] = ranked(strays);
            sides[axis] = ranked(count - 1 - strays) - corner[axis];
        }
        Self {
            corner: corner - sides * 0.1,
            cells_per_unit: CELLS / (1.2 * sides.max()),
        }
    }

    #[inline]
    fn position(&self, point: &Point) -> u64 {
        let spread = |axis: usize| {
            let cell = ((point[axis] - self.corner[axis]) * self.cells_per_unit).min(CELLS - 1.0);
            let steps = [
                (16, 0x0300_00ff),
                (8, 0x0300_f00f),
                (4, 0x030c_30c3),
                (2, 0x0924_9249),
            ];
            steps.iter().fold(cell as u32, |bits, (shift, mask)| {
                (bits | bits << shift) & mask
            })
        };
        u64::from(spread(0) | spread(1) << 1 | spread(2) << 2)
    }
}
