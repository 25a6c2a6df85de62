//! A cache of the commands' distributions. A command's weights read few variables, if any, so most states share them.

use hashbrown::HashMap;
use smallvec::SmallVec;

use super::distribution::Distribution;
use super::layout::Layout;
use crate::base::error::Result;
use crate::model::term::{Kind, Terms};
use crate::model::{Command, Model};

/// As many words as a state has.
type Words = SmallVec<[u64; 2]>;

/// Where the distributions of one command are in [`Weights::distributions`].
enum Known {
    /// Its weights read no variable, so it has only one. `None` until that is built.
    Stateless(Option<usize>),
    /// It has one for each valuation of the variables that its weights read.
    ByState {
        /// The bits of those variables.
        masks: Words,
        /// The key is a state with all other bits cleared.
        positions: HashMap<Words, usize>,
    },
}

impl Known {
    fn new(terms: &Terms, layout: &Layout, command: &Command) -> Self {
        let mut masks = Words::from_elem(0, layout.words);
        for branch in &command.branches {
            for leaf in terms.leaves(branch.weight, |term| term.reads_state) {
                if let Kind::Variable(variable) = leaf {
                    let field = &layout.fields[variable];
                    masks[field.word] |= field.mask;
                }
            }
        }
        if masks.iter().all(|&mask| mask == 0) {
            Self::Stateless(None)
        } else {
            Self::ByState { masks, positions: HashMap::new() }
        }
    }

    /// The position of the distribution for the state `words`. If there is none yet, it becomes `next`.
    #[inline]
    fn position_or_insert(&mut self, words: &[u64], next: usize) -> usize {
        match self {
            Self::Stateless(position) => *position.get_or_insert(next),
            Self::ByState { masks, positions } => {
                let key = words.iter().zip(masks.iter()).map(|(word, mask)| word & mask).collect();
                *positions.entry(key).or_insert(next)
            }
        }
    }
}

pub(super) struct Weights {
    /// One for each command.
    known: Vec<Known>,
    distributions: Vec<Distribution>,
}

impl Weights {
    pub fn new(model: &Model<'_>, layout: &Layout) -> Self {
        let known = model.commands.iter().map(|command| Known::new(&model.terms, layout, command)).collect();
        Self { known, distributions: Vec::new() }
    }

    /// The distribution of command number `command` in the state `words`. `build` is called if it is new.
    #[inline]
    pub fn get_or_build(
        &mut self,
        command: usize,
        words: &[u64],
        build: impl FnOnce() -> Result<Distribution>,
    ) -> Result<&Distribution> {
        let next = self.distributions.len();
        let position = self.known[command].position_or_insert(words, next);
        if position == next {
            self.distributions.push(build()?);
        }
        Ok(&self.distributions[position])
    }
}
