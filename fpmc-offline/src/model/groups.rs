//! Finds the groups of modules that are independent: no two share an action, or read or write the same variable.

use std::collections::BTreeSet;

use super::term::{Kind, TermId, Terms};
use super::{ActionId, Command, Model};

/// The numbers of some groups.
pub(super) type GroupSet = BTreeSet<usize>;

pub(super) struct Groups {
    /// The number of groups.
    pub count: usize,
    /// The group of each command.
    pub of_command: Vec<usize>,
    /// The group of each variable. One that no command mentions never changes, and has none.
    of_variable: Vec<Option<usize>>,
    /// For each action, the groups that have a command with it.
    of_action: Vec<GroupSet>,
}

impl Groups {
    pub fn of(model: &Model<'_>) -> Self {
        let modules = model.commands.last().map_or(0, |command| command.module + 1);
        let mut sets = DisjointSets::new(modules);
        // The first module that is seen to use each variable and action. Every later one joins it.
        let mut variable_users = vec![None; model.variables.len()];
        let mut action_users = vec![None; model.actions];
        for command in &model.commands {
            for variable in variables_of(&model.terms, command) {
                sets.join(*variable_users[variable].get_or_insert(command.module), command.module);
            }
            if command.action != ActionId::UNLABELLED {
                sets.join(*action_users[command.action.index()].get_or_insert(command.module), command.module);
            }
        }

        let roots: BTreeSet<usize> = model.commands.iter().map(|command| sets.root(command.module)).collect();
        let roots = Vec::from_iter(roots);
        let mut group_of = |module: usize| {
            let root = sets.root(module);
            roots.partition_point(|&other| other < root)
        };
        let of_command: Vec<usize> = model.commands.iter().map(|command| group_of(command.module)).collect();
        let of_variable = variable_users.into_iter().map(|user| user.map(&mut group_of)).collect();
        let mut of_action = vec![GroupSet::new(); model.actions];
        for (command, &group) in model.commands.iter().zip(&of_command) {
            of_action[command.action.index()].insert(group);
        }
        Self { count: roots.len(), of_command, of_variable, of_action }
    }

    /// The groups whose variables `term` reads.
    pub fn read_by(&self, terms: &Terms, term: TermId) -> GroupSet {
        variables_in(terms, term).filter_map(|variable| self.of_variable[variable]).collect()
    }

    /// The groups that have a command with `action`.
    pub fn taking(&self, action: ActionId) -> &GroupSet {
        &self.of_action[action.index()]
    }
}

fn variables_in(terms: &Terms, term: TermId) -> impl Iterator<Item = usize> {
    let leaves = terms.leaves(term, |term| term.reads_state).into_iter();
    leaves.filter_map(|leaf| if let Kind::Variable(variable) = leaf { Some(variable) } else { None })
}

/// The variables that `command` reads or writes.
fn variables_of(terms: &Terms, command: &Command) -> Vec<usize> {
    let mut variables: Vec<usize> = variables_in(terms, command.guard).collect();
    for branch in &command.branches {
        variables.extend(variables_in(terms, branch.weight));
        for update in &branch.updates {
            variables.push(update.variable);
            variables.extend(variables_in(terms, update.value));
        }
    }
    variables
}

/// A partition of the numbers below some count, whose sets can be joined.
struct DisjointSets {
    parents: Vec<usize>,
}

impl DisjointSets {
    fn new(count: usize) -> Self {
        Self { parents: (0..count).collect() }
    }

    /// The member that stands for the set of `member`. The way there is halved for next time.
    fn root(&mut self, mut member: usize) -> usize {
        while self.parents[member] != member {
            self.parents[member] = self.parents[self.parents[member]];
            member = self.parents[member];
        }
        member
    }

    fn join(&mut self, a: usize, b: usize) {
        let root = self.root(b);
        self.parents[root] = self.root(a);
    }
}
