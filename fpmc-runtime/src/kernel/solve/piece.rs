//! One strongly connected component as a chain of its own, whose states are numbered from 0.

use super::compensated::Sum;
use super::graph::{Component, Graph};
use crate::format::Op;
use crate::format::matrix::Header;
use crate::kernel::OutOfRange;
use crate::kernel::cells::{Cells, Room, greater};
use crate::number::Number;

/// The source and the target of an edge.
pub(super) type Link = [u32; 2];

/// Edges in the order of their sources, and then of their targets.
#[derive(Clone, Copy)]
pub(super) struct Edges<'e, N> {
    pub links: &'e [Link],
    pub weights: &'e [N],
}

impl<'e, N: Number> Edges<'e, N> {
    #[inline(always)]
    pub fn iter(self) -> impl DoubleEndedIterator<Item = (Link, N)> + 'e {
        self.links.iter().copied().zip(self.weights.iter().copied())
    }
}

pub(super) struct Piece<'p, N> {
    /// The edges to a state with a lower number.
    pub falling: Edges<'p, N>,
    /// The edges to a state with a higher number.
    pub rising: Edges<'p, N>,
    /// Where each state's rising edges start, and then where the last state's end.
    rising_starts: &'p [u32],
    /// For each state, the weight of its edges that leave the component.
    pub leaks: &'p [N],
    /// For each state, the weight of all its edges, with only one rounding.
    pub totals: &'p [N],
}

impl<'p, N: Number> Piece<'p, N> {
    pub fn new(
        graph: &Graph<'_, N>,
        component: Component<'_>,
        room: &mut Room<'p, N::Real>,
    ) -> Result<Self, OutOfRange> {
        let size = component.members.len();
        let capacity = component.members.iter().map(|&state| graph.rows.edges(state).len()).sum();
        let links = room.take::<Link>(capacity)?;
        let weights = room.take::<N>(capacity)?;
        let rising_starts = room.filled(size + 1, 0)?;
        let leaks = room.take(size)?;
        let totals = room.take(size)?;

        // The falling edges fill the arrays from the front, and the rising ones from the back.
        let mut falling_end = 0;
        let mut rising_start = capacity as u32;
        for (source, &state) in (0..).zip(component.members) {
            let mut leak = Sum::default();
            let mut total = Sum::default();
            for edge in graph.edges(state).filter(|edge| !edge.weight.equals_zero()) {
                total.add(edge.weight);
                let Some(target) = component.position(edge.target) else {
                    leak.add(edge.weight);
                    continue;
                };
                let position;
                if target < source {
                    position = falling_end;
                    falling_end += 1;
                } else {
                    rising_start -= 1;
                    position = rising_start;
                }
                links.set(position, [source, target]);
                weights.set(position, edge.weight);
            }
            leaks.set(source, leak.total());
            totals.set(source, total.total());
            rising_starts.set(source + 1, capacity as u32 - rising_start);
        }
        links.get_mut(rising_start as usize..).unwrap_or_default().reverse();
        weights.get_mut(rising_start as usize..).unwrap_or_default().reverse();

        let links: &[Link] = links;
        let weights: &[N] = weights;
        let edges = |start, end| Edges { links: links.span(start, end), weights: weights.span(start, end) };
        Ok(Self {
            falling: edges(0, falling_end),
            rising: edges(rising_start, capacity as u32),
            rising_starts,
            leaks,
            totals,
        })
    }

    pub fn size(&self) -> usize {
        self.totals.len()
    }

    pub fn edge_count(&self) -> usize {
        self.falling.links.len() + self.rising.links.len()
    }

    /// The operations that count as one pass over it.
    pub fn pass_work(&self) -> u64 {
        let header = Header { states: self.size() as u32, edges: self.edge_count() as u32, ..Default::default() };
        header.pass_work(Op::Solve)
    }

    /// The weight of the edge from `source` to the higher state `target`, or 0 if there is none.
    #[inline(always)]
    pub fn rising_weight(&self, source: u32, target: u32) -> N {
        let start = self.rising_starts.at(source);
        let links = self.rising.links.span(start, self.rising_starts.at(source + 1));
        match links.binary_search_by_key(&target, |&[_, target]| target) {
            Ok(position) => self.rising.weights.at(start + position as u32),
            Err(_) => N::default(),
        }
    }

    /// The state that is left most often if `times` are the times spent in the states.
    pub fn busiest(&self, times: &[N]) -> Busiest<N> {
        let mut busiest = Busiest { state: 0, flow: N::default() };
        for (state, (&time, &total)) in (0..).zip(times.iter().zip(self.totals)) {
            let flow = time.magnitude() * total;
            if flow > busiest.flow {
                busiest = Busiest { state, flow };
            }
        }
        busiest
    }

    /// Moves `times` towards the shares of time that the states have in the long run, by one sweep of Gauss and
    /// Seidel in each direction. It keeps some of the old times, so that none of them is lost.
    pub fn smooth(&self, times: &mut [N], inflows: &mut [N], stays: &[N]) {
        for is_upwards in [true, false] {
            let (behind, ahead) = if is_upwards { (self.falling, self.rising) } else { (self.rising, self.falling) };
            inflows.fill(N::default());
            for ([source, target], weight) in behind.iter() {
                inflows.set(target, inflows.at(target) + weight * times.at(source));
            }
            let mut pass_on = |([source, target], weight): (Link, N)| {
                inflows.set(target, inflows.at(target) + weight * stays.at(source) * inflows.at(source));
            };
            if is_upwards {
                for edge in ahead.iter() {
                    pass_on(edge);
                }
            } else {
                for edge in ahead.iter().rev() {
                    pass_on(edge);
                }
            }
            let greatest = inflows.iter().copied().fold(N::default(), greater);
            let scale = if greatest > N::default() { N::small(1.0) / greatest } else { greatest };
            for ((time, &inflow), &stay) in times.iter_mut().zip(inflows.iter()).zip(stays) {
                *time = *time * N::small(KEPT_SHARE) + inflow * scale * stay;
            }
        }
    }
}

/// The share of the old times that [`Piece::smooth`] keeps.
const KEPT_SHARE: f32 = 1.0 / 1024.0;

/// A state, and how often it is left.
pub(super) struct Busiest<N> {
    pub state: u32,
    pub flow: N,
}
