//! Groups the edges of a graph by the state that they lead to.

/// The edges into each state.
pub(crate) struct Incoming<E> {
    /// Where the edges into each state start, and then where the last ones end.
    starts: Vec<u32>,
    edges: Vec<E>,
}

impl<E: Copy + Default> Incoming<E> {
    /// Groups the edges among `size` states, by a counting sort. Each item of `edges` is the state
    /// that an edge leads to, and what to keep of the edge.
    pub fn new(size: usize, edges: impl Iterator<Item = (usize, E)> + Clone) -> Self {
        let mut starts = vec![0u32; size + 1];
        for (state, _) in edges.clone() {
            starts[state + 1] += 1;
        }
        for state in 0..size {
            starts[state + 1] += starts[state];
        }
        let mut sorted = vec![E::default(); starts[size] as usize];
        let mut next_free = starts.clone();
        for (state, edge) in edges {
            sorted[next_free[state] as usize] = edge;
            next_free[state] += 1;
        }
        Self { starts, edges: sorted }
    }

    pub fn of(&self, state: usize) -> &[E] {
        let start = self.starts[state] as usize;
        let end = self.starts[state + 1] as usize;
        &self.edges[start..end]
    }
}
