//! Casts several rays in turns. Each asks for its next node and then lets the others work, so that
//! the waits for memory overlap. Scattered rays in a large tree spend most of their time on those.

use fearless_simd::Simd;

use crate::{
    Bvh, Hit, Ray,
    batch::Job,
    prefetch::prefetch,
    ray_probe::RayProbe,
    search::RaySearch,
    tree::{Cursor, LEAF, Stack, Visitor},
};

const IN_FLIGHT: usize = 8;

/// A ray on its way through the tree.
struct Flight<'a, S: Simd> {
    probe: RayProbe<'a, S, RaySearch<'a>>,
    cursor: Cursor<'a, S>,
    /// The child that is being fetched.
    next: u32,
    job: usize,
}

#[inline(always)]
pub(crate) fn cast_in_turns<S: Simd>(
    simd: S,
    bvh: &Bvh,
    rays: &[Ray],
    jobs: &mut [Job<Option<Hit>>],
) {
    let rays: Vec<Ray> = jobs.iter().map(|job| rays[job.index()]).collect();
    let root = &bvh.tree.nodes[0];
    let mut stacks = [Stack::new(simd, root); IN_FLIGHT];
    let mut flights: [Option<Flight<S>>; IN_FLIGHT] = [const { None }; IN_FLIGHT];
    let (mut started, mut finished) = (0, 0);
    while finished < rays.len() {
        for (slot, stack) in flights.iter_mut().zip(&mut stacks) {
            let flight = match slot {
                Some(flight) if flight.next & LEAF != 0 => {
                    flight.probe.visit(flight.next & !LEAF);
                    flight
                }
                Some(flight) => {
                    let node = &bvh.tree.nodes[flight.next as usize];
                    flight.cursor.enter(simd, node, stack, &flight.probe);
                    flight
                }
                None if started < rays.len() => {
                    let search = RaySearch::nearest(&bvh.surface, &rays[started], None);
                    let probe = RayProbe::new(simd, &bvh.frame, &bvh.leaves, search);
                    let (cursor, job) = (Cursor::new(simd, root, &probe), started);
                    started += 1;
                    slot.insert(Flight {
                        probe,
                        cursor,
                        next: 0,
                        job,
                    })
                }
                None => continue,
            };
            let Some(next) = flight.cursor.pop(simd, stack, flight.probe.bound()) else {
                *jobs[flight.job].answer = flight.probe.search.nearest;
                (*slot, finished) = (None, finished + 1);
                continue;
            };
            flight.next = next;
            if next & LEAF == 0 {
                prefetch(simd, &bvh.tree.nodes[next as usize]);
            } else {
                prefetch(simd, &bvh.leaves[(next & !LEAF) as usize]);
            }
        }
    }
}
