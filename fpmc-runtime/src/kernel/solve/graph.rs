//! The chain's graph at a point, and its strongly connected components.

use core::ops::Range;

use crate::Real;
use crate::format::matrix::Matrix;
use crate::kernel::OutOfRange;
use crate::kernel::cells::{Cells, Room};
use crate::number::{Number, Sealed};

/// The edges of each state, without their weights.
#[derive(Clone, Copy)]
pub(super) struct Rows<'r> {
    /// Where each state's edges start, and then where the last state's end.
    starts: &'r [u32],
    /// The target of each edge. One that is no state is an end.
    pub targets: &'r [u32],
}

impl<'r> Rows<'r> {
    pub fn read<T: Real>(matrix: &Matrix<'_>, room: &mut Room<'r, T>) -> Result<Self, OutOfRange> {
        let starts = room.filled(matrix.header.states as usize + 1, 0)?;
        let targets = room.take(matrix.header.edges as usize)?;
        for (position, edge) in (0..).zip(matrix.edges()) {
            targets.set(position, edge.target);
            starts.set(edge.source + 1, position + 1);
        }
        // A state with no edge ends where the one before it does.
        let mut end = 0;
        for start in starts.iter_mut() {
            end = end.max(*start);
            *start = end;
        }
        Ok(Self { starts, targets })
    }

    pub fn states(&self) -> usize {
        self.starts.len().saturating_sub(1)
    }

    /// The positions of the edges of `state`.
    #[inline(always)]
    pub fn edges(&self, state: u32) -> Range<u32> {
        self.starts.at(state)..self.starts.at(state + 1)
    }
}

#[derive(Clone, Copy)]
pub(super) struct Graph<'g, N> {
    pub rows: Rows<'g>,
    pub weights: &'g [N],
    /// The slope of each weight, or none.
    pub slopes: &'g [N],
}

/// An edge that is there at the point, or that opens as soon as the point moves.
#[derive(Clone, Copy)]
pub(super) struct Edge<N> {
    pub target: u32,
    pub weight: N,
    pub slope: N,
}

/// Whether a number is above 0, or leaves 0 as the point moves. A slope of -0 says that it does.
#[inline(always)]
pub(super) fn is_or_turns_positive<N: Number>(value: N, slope: N) -> bool {
    !value.equals_zero() || slope.mantissa().long_bits() != 0
}

impl<N: Number> Graph<'_, N> {
    #[inline(always)]
    fn edge(&self, position: u32) -> Option<Edge<N>> {
        let weight = self.weights.at(position);
        let slope = self.slopes.at(position);
        is_or_turns_positive(weight, slope).then(|| Edge { target: self.rows.targets.at(position), weight, slope })
    }

    #[inline(always)]
    pub fn edges(&self, state: u32) -> impl Iterator<Item = Edge<N>> {
        self.rows.edges(state).filter_map(|position| self.edge(position))
    }

    /// Whether an edge of weight 0 opens as the point moves.
    pub fn has_opening_edges(&self) -> bool {
        let is_opening = |(&weight, &slope): (&N, &N)| weight.equals_zero() && is_or_turns_positive(weight, slope);
        self.weights.iter().zip(self.slopes).any(is_opening)
    }
}

/// Marks a state that no root reaches.
const UNREACHED: u32 = u32::MAX;

/// The components that some states reach. Every edge leads to its own component or to an earlier one.
pub(super) struct Components<'c> {
    /// The states, component by component, each in rising order.
    members: &'c [u32],
    /// Where each component ends in `members`.
    ends: &'c [u32],
    /// Where each state is in `members`, or [`UNREACHED`].
    places: &'c [u32],
}

/// One of the [`Components`].
#[derive(Clone, Copy)]
pub(super) struct Component<'c> {
    pub members: &'c [u32],
    first_place: u32,
    places: &'c [u32],
}

impl Component<'_> {
    /// The position of `target` among the members, if it is one.
    #[inline(always)]
    pub fn position(&self, target: u32) -> Option<u32> {
        let position = self.places.get(target as usize)?.wrapping_sub(self.first_place);
        ((position as usize) < self.members.len()).then_some(position)
    }

    /// Whether no edge leaves it, so that it is a trap.
    pub fn is_closed<N: Number>(&self, graph: &Graph<'_, N>) -> bool {
        self.members.iter().all(|&state| graph.edges(state).all(|edge| self.position(edge.target).is_some()))
    }
}

impl<'c> Components<'c> {
    /// The components that the states with a 1 in `is_root` reach.
    pub fn find<N: Number>(
        graph: &Graph<'_, N>,
        is_root: &[u32],
        room: &mut Room<'c, N::Real>,
    ) -> Result<Self, OutOfRange> {
        let states = graph.rows.states();
        let members = room.take(states)?;
        let ends = room.filled(states, 0)?;
        let places = room.filled(states, UNREACHED)?;
        let mut scratch = room.lend();
        let mut search = Search {
            graph,
            component_of: places,
            numbers: scratch.filled(states, 0)?,
            path: scratch.take(states)?,
            depth: 0,
            waiting: members,
            waiting_count: 0,
            visited: 0,
            count: 0,
        };
        for (root, _) in (0..).zip(is_root).filter(|&(_, &is_root)| is_root != 0) {
            search.run_from(root);
        }
        let count = search.count as usize;
        let ends = ends.get_mut(..count).unwrap_or_default();
        sort_by_component(places, ends, members);
        Ok(Self { members, ends, places })
    }

    pub fn iter(&self) -> impl Iterator<Item = Component<'c>> {
        let Self { members, ends, places } = *self;
        let starts = [0].into_iter().chain(ends.iter().copied());
        starts.zip(ends).map(move |(start, &end)| Component {
            members: members.span(start, end),
            first_place: start,
            places,
        })
    }

    /// Writes a 1 for each state that is in a component, and otherwise 0.
    pub fn mark_reached(&self, is_reached: &mut [u32]) {
        for (is_reached, &place) in is_reached.iter_mut().zip(self.places) {
            *is_reached = u32::from(place != UNREACHED);
        }
    }
}

/// A counting sort. `places` starts with the component of each state, and `ends` with zeros.
fn sort_by_component(places: &mut [u32], ends: &mut [u32], members: &mut [u32]) {
    for &component in places.iter() {
        ends.set(component, ends.at(component) + 1);
    }
    // Each end starts at its component's start, and moves up as the members are placed.
    let mut start = 0;
    for end in ends.iter_mut() {
        let size = *end;
        *end = start;
        start += size;
    }
    for (state, place) in (0..).zip(places) {
        let component = *place;
        if component != UNREACHED {
            *place = ends.at(component);
            members.set(*place, state);
            ends.set(component, *place + 1);
        }
    }
}

/// Tarjan's search, with a stack of its own.
struct Search<'s, N> {
    graph: &'s Graph<'s, N>,
    component_of: &'s mut [u32],
    /// For each state, its number in the order of the visits, from 1. It is 0 before its visit.
    numbers: &'s mut [u32],
    /// For each state from the root on: the state, its next edge, and the least number that it has been seen to reach.
    path: &'s mut [[u32; 3]],
    depth: u32,
    /// The visited states that have no component yet.
    waiting: &'s mut [u32],
    waiting_count: u32,
    visited: u32,
    /// The number of components so far.
    count: u32,
}

impl<N: Number> Search<'_, N> {
    fn run_from(&mut self, root: u32) {
        if self.numbers.at(root) == 0 {
            self.enter(root);
        }
        while self.depth > 0 {
            self.advance();
        }
    }

    fn enter(&mut self, state: u32) {
        self.visited += 1;
        self.numbers.set(state, self.visited);
        self.waiting.set(self.waiting_count, state);
        self.waiting_count += 1;
        self.path.set(self.depth, [state, self.graph.rows.edges(state).start, self.visited]);
        self.depth += 1;
    }

    /// Follows the edges of the last state of the path, until one leads to a new state or none is left.
    fn advance(&mut self) {
        let last = self.depth - 1;
        let [state, next_edge, mut least] = self.path.at(last);
        for position in next_edge..self.graph.rows.edges(state).end {
            let Some(Edge { target, .. }) = self.graph.edge(position) else { continue };
            let Some(&number) = self.numbers.get(target as usize) else { continue };
            if number == 0 {
                self.path.set(last, [state, position + 1, least]);
                self.enter(target);
                return;
            }
            if self.component_of.at(target) == UNREACHED {
                least = least.min(number);
            }
        }
        self.depth = last;
        if least == self.numbers.at(state) {
            self.close_component(state);
        } else if let Some([_, _, least_of_parent]) = self.path.get_mut((last as usize).wrapping_sub(1)) {
            *least_of_parent = least.min(*least_of_parent);
        }
    }

    /// Makes a component of the waiting states from `first` on.
    fn close_component(&mut self, first: u32) {
        while self.waiting_count > 0 {
            self.waiting_count -= 1;
            let state = self.waiting.at(self.waiting_count);
            self.component_of.set(state, self.count);
            if state == first {
                break;
            }
        }
        self.count += 1;
    }
}
