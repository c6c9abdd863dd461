//! Finds the edges and faces that elements share. Their corners identify them.

use rayon::prelude::*;

use crate::{Element, Elements, LocalFace, NO_INDEX, Ragged};

/// One element's use of an edge or a face.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Side {
    pub(crate) element: u32,
    /// Which of the element's edges or faces it is.
    pub(crate) local: u8,
    /// Two uses that run the same way have the same value.
    pub(crate) forward: bool,
}

impl Side {
    pub(crate) fn edge_corners(self, elements: &Elements) -> [u32; 2] {
        let element = elements.at(self.element as usize);
        let [a, b] = element.element_type.edges()[usize::from(self.local)]
            .map(|corner| element.nodes[usize::from(corner)]);
        [a.min(b), a.max(b)]
    }

    pub(crate) fn face(self, elements: &Elements) -> (Element<'_>, LocalFace) {
        let element = elements.at(self.element as usize);
        (element, element.element_type.face(usize::from(self.local)))
    }
}

/// The corners of a face without those that collapsed, in a form that is equal for all its uses.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Outline {
    /// From the lowest corner towards the lower of its neighbours. A triangle ends in `NO_INDEX`.
    pub(crate) corners: [u32; 4],
    /// Whether the face runs in that order.
    pub(crate) forward: bool,
}

impl Outline {
    /// `None` if the face has collapsed to lines.
    #[inline]
    pub(crate) fn of(nodes: &[u32], face: LocalFace) -> Option<Self> {
        let mut corners = [NO_INDEX; 4];
        let mut count = 0;
        let local = &face.nodes[..face.element_type.corner_count()];
        let mut last = nodes[usize::from(local[local.len() - 1])];
        for &corner in local {
            let node = nodes[usize::from(corner)];
            if node != last {
                corners[count] = node;
                count += 1;
            }
            last = node;
        }
        if count < 3 || corners[0] == corners[2] || corners[1] == corners[3] {
            return None;
        }
        let lowest = (0..count).min_by_key(|&i| corners[i])?;
        let around = |step: usize| {
            corners[if lowest + step < count {
                lowest + step
            } else {
                lowest + step - count
            }]
        };
        let (first, next, previous) = (corners[lowest], around(1), around(count - 1));
        let (low, high) = (next.min(previous), next.max(previous));
        let corners = if count == 3 {
            [first, low, high, NO_INDEX]
        } else {
            [first, low, around(2), high]
        };
        Some(Self {
            corners,
            forward: next < previous,
        })
    }
}

/// One row for each edge, in order of its corners, with its uses in order of their elements.
pub(crate) fn shared_edges(elements: &Elements, node_count: usize) -> Ragged<Side> {
    group(node_count, || {
        elements.iter().zip(0..).flat_map(
            |(
                Element {
                    element_type,
                    nodes,
                },
                element,
            )| {
                element_type
                    .edges()
                    .iter()
                    .zip(0..)
                    .filter_map(move |(edge, local)| {
                        let [a, b] = edge.map(|corner| nodes[usize::from(corner)]);
                        (a != b).then_some((
                            a.min(b),
                            (
                                a.max(b),
                                Side {
                                    element,
                                    local,
                                    forward: a < b,
                                },
                            ),
                        ))
                    })
            },
        )
    })
}

/// As [`shared_edges`], for the faces of the elements of at least `min_dimension`.
pub(crate) fn shared_faces(
    elements: &Elements,
    node_count: usize,
    min_dimension: usize,
) -> Ragged<Side> {
    group(node_count, || {
        let chosen = elements
            .iter()
            .zip(0..)
            .filter(|(element, _)| element.element_type.dimension() >= min_dimension);
        chosen.flat_map(
            |(
                Element {
                    element_type,
                    nodes,
                },
                element,
            )| {
                element_type
                    .faces()
                    .zip(0..)
                    .filter_map(move |(face, local)| {
                        let Outline {
                            corners: [lowest, rest @ ..],
                            forward,
                        } = Outline::of(nodes, face)?;
                        Some((
                            lowest,
                            (
                                rest,
                                Side {
                                    element,
                                    local,
                                    forward,
                                },
                            ),
                        ))
                    })
            },
        )
    })
}

fn group<Rest, I>(node_count: usize, sides: impl Fn() -> I) -> Ragged<Side>
where
    Rest: Copy + Default + Ord + Send + Sync,
    I: Iterator<Item = (u32, (Rest, Side))>,
{
    let at_lowest_corner = Ragged::grouping(node_count, sides);
    let pieces = (0..node_count).into_par_iter().with_min_len(1024).fold(
        || (Ragged::new(), Vec::new()),
        |(mut piece, mut sorted), node| {
            at_lowest_corner[node].clone_into(&mut sorted);
            sorted.sort_unstable();
            for uses in sorted.chunk_by(|a, b| a.0 == b.0) {
                piece.push(uses.iter().map(|&(_, side)| side));
            }
            (piece, sorted)
        },
    );
    Ragged::concatenating(&pieces.map(|(piece, _)| piece).collect::<Vec<_>>())
}
