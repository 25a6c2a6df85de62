//! Finds which of many guards hold in a packed state.
//!
//! An equality such as `x=1` *fixes* its variable. The equalities of a conjunction, such as `x=1 & y=2`,
//! become a *pattern*: one comparison of masked words. Where many guards fix the same variables, those that
//! match a state are found by hashing. The other guards are scanned one by one.

use hashbrown::HashMap;
use smallvec::SmallVec;

use super::CurrentState;
use super::layout::{Layout, PartialWord, hash};
use crate::base::error::Result;
use crate::model::State;
use crate::model::term::{Kind, TermId, Terms};
use crate::syntax::ast::{Binary, Unary};

/// Guards that fix the same variables are hashed when there are more of them than this.
const MOST_SCANNED: usize = 8;

/// A formula of states, which holds where its pattern matches and the rest of it holds.
pub(super) struct Guard {
    /// For each word of a state, the values that the guard fixes.
    pattern: SmallVec<[PartialWord; 2]>,
    /// The conjuncts that are not in the pattern, from left to right.
    rest: Vec<TermId>,
}

impl Guard {
    pub fn new(terms: &Terms, layout: &Layout, formula: TermId) -> Self {
        let mut guard = Self { pattern: SmallVec::from_elem(PartialWord::EMPTY, layout.words), rest: Vec::new() };
        let mut stack = vec![formula];
        while let Some(term) = stack.pop() {
            if let Kind::Binary(Binary::And, left, right) = terms[term].kind {
                stack.push(right);
                stack.push(left);
            } else {
                guard.add_conjunct(terms, layout, term);
            }
        }
        guard
    }

    /// `conjunct` joins the pattern if it fixes a variable that is not fixed yet, at a value in its range.
    fn add_conjunct(&mut self, terms: &Terms, layout: &Layout, conjunct: TermId) {
        let is_always_true = terms.as_constant(conjunct).is_some_and(|value| value != 0.0);
        if is_always_true {
            return;
        }
        if let Some((variable, value)) = as_equality(terms, conjunct) {
            let field = &layout.fields[variable];
            let fixed = &mut self.pattern[field.word];
            if let Some(wanted) = field.encode(value)
                && !fixed.overlaps(wanted)
            {
                *fixed = fixed.union(wanted);
                return;
            }
        }
        self.rest.push(conjunct);
    }

    /// For each word, the bits of the variables that the pattern fixes.
    fn masks(&self) -> impl Iterator<Item = u64> {
        self.pattern.iter().map(|part| part.mask)
    }

    #[inline]
    pub fn matches(&self, words: &[u64]) -> bool {
        self.pattern.iter().zip(words).all(|(part, &word)| part.matches(word))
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

/// The variable that `term` fixes and its value, if `term` has the form `x=3`, `3=x`, `b` or `!b`.
fn as_equality(terms: &Terms, term: TermId) -> Option<(usize, f64)> {
    match terms[term].kind {
        Kind::Variable(variable) => Some((variable, 1.0)),
        Kind::Unary(Unary::Not, operand) => match terms[operand].kind {
            Kind::Variable(variable) => Some((variable, 0.0)),
            _ => None,
        },
        Kind::Binary(Binary::Equal, a, b) => match (terms[a].kind, terms[b].kind) {
            (Kind::Variable(variable), Kind::Constant(number)) | (Kind::Constant(number), Kind::Variable(variable)) => {
                Some((variable, number.as_in_prism))
            }
            _ => None,
        },
        _ => None,
    }
}

/// A guard that is tried in every state.
struct Scanned {
    /// The first word of the guard's pattern, which is enough to rule the guard out in most states.
    first_word: PartialWord,
    position: u32,
}

/// Guards whose patterns fix the same variables.
struct Family {
    /// For each word, the bits of those variables.
    masks: Vec<u64>,
    /// The positions of the guards, by the hash of the values that they want.
    members: HashMap<u64, SmallVec<[u32; 2]>>,
}

impl Family {
    fn new(guards: &[Guard], positions: &[u32]) -> Self {
        let masks = guards[positions[0] as usize].masks().collect();
        let mut family = Self { masks, members: HashMap::with_capacity(positions.len()) };
        for &position in positions {
            let key = hash(guards[position as usize].pattern.iter().map(|part| part.bits));
            family.members.entry(key).or_default().push(position);
        }
        family
    }

    /// The members that may match the state.
    #[inline]
    fn candidates(&self, words: &[u64]) -> &[u32] {
        let key = hash(words.iter().zip(&self.masks).map(|(word, mask)| word & mask));
        match self.members.get(&key) {
            Some(positions) => positions,
            None => &[],
        }
    }
}

/// Many guards, to be tested together. Each is known by its position in the list that they were made from.
pub(super) struct Guards {
    guards: Vec<Guard>,
    scanned: Vec<Scanned>,
    families: Vec<Family>,
}

impl Guards {
    pub fn new(terms: &Terms, layout: &Layout, formulas: impl Iterator<Item = TermId>) -> Self {
        let mut guards = Vec::new();
        let mut satisfiable = Vec::new();
        for (position, formula) in formulas.enumerate() {
            guards.push(Guard::new(terms, layout, formula));
            let is_always_false = terms.as_constant(formula) == Some(0.0);
            if !is_always_false {
                satisfiable.push(position as u32);
            }
        }

        let masks = |position: u32| guards[position as usize].masks();
        satisfiable.sort_by(|&a, &b| masks(a).cmp(masks(b)));
        let mut scanned = Vec::new();
        let mut families = Vec::new();
        for group in satisfiable.chunk_by(|&a, &b| masks(a).eq(masks(b))) {
            if group.len() > MOST_SCANNED {
                families.push(Family::new(&guards, group));
                continue;
            }
            for &position in group {
                scanned.push(Scanned { first_word: guards[position as usize].pattern[0], position });
            }
        }
        Self { guards, scanned, families }
    }

    /// Fills `holding` with the positions of the guards that hold, in rising order.
    pub fn find(&self, terms: &Terms, current: &CurrentState<'_>, holding: &mut Vec<u32>) -> Result<()> {
        self.find_candidates(current.words, holding);
        // This is `Vec::retain`, for a test that can fail.
        let mut kept = 0;
        for index in 0..holding.len() {
            let position = holding[index];
            let guard = &self.guards[position as usize];
            if guard.matches(current.words) && guard.rest_holds(terms, &current.state)? {
                holding[kept] = position;
                kept += 1;
            }
        }
        holding.truncate(kept);
        Ok(())
    }

    /// Fills `candidates` with the positions of the guards that a quick test does not rule out, in rising order.
    #[inline]
    fn find_candidates(&self, words: &[u64], candidates: &mut Vec<u32>) {
        candidates.clear();
        for guard in &self.scanned {
            if guard.first_word.matches(words[0]) {
                candidates.push(guard.position);
            }
        }
        for family in &self.families {
            candidates.extend(family.candidates(words).iter().copied());
        }
        candidates.sort_unstable();
    }
}
