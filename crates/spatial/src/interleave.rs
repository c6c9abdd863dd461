//! Casts several rays in turns. Each asks for what it reads next and then lets the others work, so
//! that the waits for memory overlap. Scattered rays in a large tree spend most of their time on
//! those.

use std::hint::select_unpredictable;

use fearless_simd::Simd;

use crate::{
    Bvh, Hit, Ray,
    batch::Job,
    lanes::Lanes,
    prefetch::prefetch,
    ray_probe::RayProbe,
    search::RaySearch,
    tree::{Cursor, LEAF, Node, Stack, Visitor},
};

const IN_FLIGHT: usize = 16;
const ALL: u32 = u32::MAX >> (32 - IN_FLIGHT);

/// A ray on its way through the tree.
struct Flight<'a, S: Simd> {
    probe: RayProbe<'a, S, RaySearch<'a>>,
    cursor: Cursor<'a, S>,
    /// The node or leaf that it is at.
    child: usize,
    /// The triangles of that leaf that are close to it.
    candidates: u32,
    job: usize,
}

/// A bit for each flight, by what it waits for. Serving one kind at a time keeps branches
/// predictable.
#[derive(Default)]
struct Waiting {
    node: u32,
    leaf: u32,
    corners: u32,
    points: u32,
}

#[inline(always)]
pub(crate) fn cast_in_turns<S: Simd>(
    simd: S,
    bvh: &Bvh,
    rays: &[Ray],
    jobs: &mut [Job<Option<Hit>>],
) {
    let (nodes, leaves) = (&bvh.tree.nodes[..], &bvh.leaves[..]);
    let mut stacks = [Stack::new(simd, &nodes[0]); IN_FLIGHT];
    let mut flights: [Option<Flight<S>>; IN_FLIGHT] = [const { None }; IN_FLIGHT];
    let (mut waiting, mut free, mut started) = (Waiting::default(), ALL, 0);
    // The body runs for each flight whose bit is set.
    macro_rules! each {
        ($bits:expr, |$slot:ident, $flight:ident| $body:block) => {
            for $slot in Lanes($bits) {
                if let Some($flight) = &mut flights[$slot % IN_FLIGHT] $body
            }
        };
    }
    while free != ALL || started < jobs.len() {
        let served = std::mem::take(&mut waiting);
        let mut ready = served.node | served.points;
        each!(served.node, |slot, flight| {
            let stack = &mut stacks[slot % IN_FLIGHT];
            (flight.cursor).enter(simd, &nodes[flight.child], stack, &flight.probe);
        });
        each!(served.leaf, |slot, flight| {
            flight.candidates = flight.probe.candidates(&leaves[flight.child]);
            waiting.corners |= u32::from(flight.candidates != 0) << slot;
            ready |= u32::from(flight.candidates == 0) << slot;
        });
        each!(waiting.corners, |slot, flight| {
            for lane in Lanes(flight.candidates) {
                let triangle = leaves[flight.child].triangles[lane];
                prefetch(simd, &bvh.surface.corners[triangle as usize]);
            }
        });
        waiting.points = served.corners;
        each!(served.corners, |slot, flight| {
            for lane in Lanes(flight.candidates) {
                for point in bvh.surface.points(leaves[flight.child].triangles[lane]) {
                    prefetch(simd, point);
                }
            }
        });
        each!(served.points, |slot, flight| {
            flight.probe.offer(&leaves[flight.child], flight.candidates);
        });
        for (slot, job) in Lanes(free).zip(started..jobs.len()) {
            if let Some(later) = jobs.get(job + IN_FLIGHT / 2) {
                prefetch(simd, &rays[later.index()]);
            }
            prefetch(simd, &*jobs[job].answer);
            let search = RaySearch::nearest(&bvh.surface, &rays[jobs[job].index()], None);
            let probe = RayProbe::new(simd, &bvh.frame, leaves, search);
            flights[slot] = Some(Flight {
                cursor: Cursor::new(simd, &nodes[0], &probe),
                probe,
                child: 0,
                candidates: 0,
                job,
            });
            (free, ready, started) = (free ^ 1 << slot, ready | 1 << slot, job + 1);
        }
        each!(ready, |slot, flight| {
            let stack = &stacks[slot % IN_FLIGHT];
            let Some(next) = flight.cursor.pop(simd, stack, flight.probe.bound()) else {
                *jobs[flight.job].answer = flight.probe.search.nearest;
                free |= 1 << slot;
                continue;
            };
            let is_leaf = next & LEAF != 0;
            flight.child = (next & !LEAF) as usize;
            waiting.leaf |= u32::from(is_leaf) << slot;
            waiting.node |= u32::from(!is_leaf) << slot;
            // A leaf is one line longer than a node.
            let leaf = leaves.as_ptr().wrapping_add(flight.child).cast::<Node>();
            let node = nodes.as_ptr().wrapping_add(flight.child);
            prefetch(simd, select_unpredictable(is_leaf, leaf, node));
            let last = select_unpredictable(is_leaf, leaf.wrapping_add(1), node);
            prefetch(simd, last.cast::<u8>());
        });
    }
}
