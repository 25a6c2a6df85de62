//! Solves the parts of a model whose modules are independent, and combines their results for the queries that were
//! split. [`Separation`] says what the parts are.

use hashbrown::HashMap;

use super::hazards::Unreached;
use super::{Options, Side, Solver};
use crate::base::error::Result;
use crate::chain::{Context, explore};
use crate::circuit::{Circuit, NodeId};
use crate::model::{Combination, Model, Separation};

/// The value of a query in the initial state. That of a probability is not negated.
#[derive(Clone, Copy)]
pub(super) struct Sides {
    value: NodeId,
    /// 1 minus it, for a probability.
    opposite: NodeId,
}

impl Sides {
    pub fn get(self, side: Side) -> NodeId {
        match side {
            Side::Value => self.value,
            Side::Opposite => self.opposite,
        }
    }

    fn swapped(self) -> Self {
        Self { value: self.opposite, opposite: self.value }
    }

    /// That both of two independent events occur. They do not if the first fails, or else if the second does.
    fn both(self, other: Self, circuit: &mut Circuit) -> Self {
        let only_the_first = circuit.mul(self.value, other.opposite);
        Self { value: circuit.mul(self.value, other.value), opposite: circuit.add(self.opposite, only_the_first) }
    }
}

/// What comes of the parts.
#[derive(Default)]
pub(crate) struct Apart {
    /// The split queries, by their index in the model.
    pub(super) queries: HashMap<usize, Sides>,
    /// The conditions that a point reaches no hazard in a part.
    pub unreached: Unreached,
}

impl Apart {
    /// `live` is as for [`Solver::new`].
    pub fn solve(
        separation: &Separation<'_>,
        options: Options,
        context: &mut Context<'_>,
        live: &mut Vec<bool>,
    ) -> Result<Self> {
        let mut apart = Self::default();
        let mut of_parts = Vec::new();
        for part in &separation.parts {
            of_parts.push(apart.solve_part(part, options, context, live)?);
        }
        let circuit = &mut context.circuit;
        for (&index, split) in &separation.splits {
            let pieces = split.pieces.iter().map(|piece| of_parts[piece.part][piece.query]);
            let combine = |a: Sides, b: Sides| match split.combination {
                Combination::Sum => Sides { value: circuit.add(a.value, b.value), ..a },
                Combination::All => a.both(b, circuit),
                Combination::Any => a.swapped().both(b.swapped(), circuit).swapped(),
            };
            if let Some(sides) = pieces.reduce(combine) {
                apart.queries.insert(index, sides);
            }
        }
        Ok(apart)
    }

    /// The sides of each query of `part`.
    fn solve_part(
        &mut self,
        part: &Model<'_>,
        options: Options,
        context: &mut Context<'_>,
        live: &mut Vec<bool>,
    ) -> Result<Vec<Sides>> {
        let chain = explore(part, context)?;
        let initial = chain.initial_states();
        let nothing_apart = Self::default();
        let mut solver = Solver::new(part, &chain, options, &nothing_apart, context, live);
        let mut all = Vec::new();
        for &(query, _) in &part.queries {
            let value = solver.query(query, None, &initial)?[0];
            let opposite = match query.opposite() {
                Some(opposite) => solver.query(opposite, None, &initial)?[0],
                None => NodeId::ZERO,
            };
            all.push(Sides { value, opposite });
        }
        let values: Vec<NodeId> = all.iter().map(|sides| sides.value).collect();
        let unreached = solver.unreached(&values);
        self.unreached.extend(unreached, &mut context.circuit);
        Ok(all)
    }
}
