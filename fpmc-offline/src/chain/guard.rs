//! Guards compiled against packed states. The equalities of a conjunction become one comparison
//! of masked words, and guards that test the same variables are found by hashing.

use hashbrown::HashMap;
use smallvec::SmallVec;

use super::layout::{Layout, hash};
use crate::base::error::Result;
use crate::model::State;
use crate::model::term::{Kind, TermId, Terms};
use crate::syntax::ast::{Binary, Unary};

/// Guards with the same mask are hashed when there are more of them than this.
const SCANNED: usize = 8;

pub(super) struct Guard {
    /// For each word, a mask and the bits that it must leave.
    pattern: SmallVec<[(u64, u64); 2]>,
    rest: Vec<TermId>,
}

impl Guard {
    pub fn new(terms: &Terms, layout: &Layout, formula: TermId) -> Self {
        let mut guard = Self { pattern: SmallVec::from_elem((0, 0), layout.words), rest: Vec::new() };
        let mut conjuncts = vec![formula];
        while let Some(term) = conjuncts.pop() {
            match terms[term].kind {
                Kind::Binary(Binary::And, a, b) => conjuncts.extend([b, a]),
                Kind::Constant(number) if number.as_in_prism != 0.0 => {}
                _ if guard.absorb(terms, layout, term).is_some() => {}
                _ => guard.rest.push(term),
            }
        }
        guard
    }

    /// Adds `term` to the pattern, if it fixes a variable that is not fixed yet.
    fn absorb(&mut self, terms: &Terms, layout: &Layout, term: TermId) -> Option<()> {
        let (variable, value) = match terms[term].kind {
            Kind::Unary(Unary::Not, variable) => (variable, 0.0),
            Kind::Binary(Binary::Equal, a, b) => match terms.as_constant(b) {
                Some(value) => (a, value),
                None => (b, terms.as_constant(a)?),
            },
            _ => (term, 1.0),
        };
        let Kind::Variable(index) = terms[variable].kind else { return None };
        let field = layout.fields[index];
        let (mask, bits) = &mut self.pattern[field.word];
        let wanted = field.encode(value).filter(|_| *mask & field.mask == 0)?;
        (*mask, *bits) = (*mask | field.mask, *bits | wanted);
        Some(())
    }

    #[inline]
    pub fn matches(&self, words: &[u64]) -> bool {
        self.pattern.iter().zip(words).all(|(&(mask, bits), word)| word & mask == bits)
    }

    pub fn is_only_a_pattern(&self) -> bool {
        self.rest.is_empty()
    }

    #[inline]
    pub fn rest_holds(&self, terms: &Terms, state: &State<'_>) -> Result<bool> {
        for &term in &self.rest {
            if !terms.holds(term, state)? {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

/// Guards with one mask, by the hash of their bits.
struct Family {
    mask: Vec<u64>,
    members: HashMap<u64, SmallVec<[u32; 2]>>,
}

/// Many guards, to be tested together.
pub(super) struct Guards {
    guards: Vec<Guard>,
    /// A mask and bits for the first word, and the guard's position.
    scanned: Vec<(u64, u64, u32)>,
    families: Vec<Family>,
}

impl Guards {
    pub fn new(terms: &Terms, layout: &Layout, formulas: impl Iterator<Item = TermId> + Clone) -> Self {
        let guards: Vec<Guard> = formulas.clone().map(|formula| Guard::new(terms, layout, formula)).collect();
        let mask = |index: u32| guards[index as usize].pattern.iter().map(|&(mask, _)| mask);
        let possible = (0..).zip(formulas).filter(|&(_, formula)| terms.as_constant(formula) != Some(0.0));
        let mut order: Vec<u32> = possible.map(|(index, _)| index).collect();
        order.sort_by(|&a, &b| mask(a).cmp(mask(b)));
        let (mut scanned, mut families) = (Vec::new(), Vec::new());
        for group in order.chunk_by(|&a, &b| mask(a).eq(mask(b))) {
            let patterns = group.iter().map(|&index| (&guards[index as usize].pattern, index));
            if group.len() <= SCANNED {
                scanned.extend(patterns.map(|(pattern, index)| (pattern[0].0, pattern[0].1, index)));
                continue;
            }
            let mut family = Family { mask: mask(group[0]).collect(), members: HashMap::with_capacity(group.len()) };
            for (pattern, index) in patterns {
                family.members.entry(hash(pattern.iter().map(|&(_, bits)| bits))).or_default().push(index);
            }
            families.push(family);
        }
        Self { guards, scanned, families }
    }

    /// Fills `holding` with the positions of the guards that hold, in rising order.
    pub fn find(&self, terms: &Terms, words: &[u64], state: &State<'_>, holding: &mut Vec<u32>) -> Result<()> {
        holding.clear();
        holding.extend(self.scanned.iter().filter(|&&(mask, bits, _)| words[0] & mask == bits).map(|entry| entry.2));
        for Family { mask, members } in &self.families {
            let key = hash(words.iter().zip(mask).map(|(word, mask)| word & mask));
            holding.extend(members.get(&key).into_iter().flatten());
        }
        holding.sort_unstable();
        let mut kept = 0;
        for position in 0..holding.len() {
            let guard = &self.guards[holding[position] as usize];
            if guard.matches(words) && guard.rest_holds(terms, state)? {
                holding[kept] = holding[position];
                kept += 1;
            }
        }
        holding.truncate(kept);
        Ok(())
    }
}
