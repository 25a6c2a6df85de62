//! A seed in, a random model of several modules out: its text, and its parts for `chain`.

use std::fmt;

use fastrand::Rng;

use super::expr::Expr;
use super::vocabulary::{INT_CONSTANTS, Variable, Vocabulary};
use crate::support::{one_in, pick};

const MOST_MODULES: usize = 4;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Time {
    Discrete,
    Continuous,
}

#[derive(Clone)]
pub struct Branch {
    pub weight: Expr,
    /// The name of each variable that changes, and its new value.
    pub updates: Vec<(String, Expr)>,
}

#[derive(Clone)]
pub struct Command {
    /// Empty for an unlabelled command.
    pub action: &'static str,
    pub guard: Expr,
    pub branches: Vec<Branch>,
}

/// Pairs of an old name and a new one, which are applied all at once.
type Renaming = Vec<(String, String)>;

#[derive(Clone)]
pub struct Module {
    variables: Vec<Variable>,
    pub commands: Vec<Command>,
    /// What turns the names of `commands` into this module's, in the order of application.
    renamings: Vec<Renaming>,
}

pub struct RewardItem {
    /// `None` for a state reward.
    pub action: Option<String>,
    pub guard: Expr,
    pub value: Expr,
}

pub struct Model {
    pub text: String,
    pub time: Time,
    /// What a property may mention. The variables are in the order of their declaration.
    pub words: Vocabulary,
    pub modules: Vec<Module>,
    /// The condition of the init block, if there is one.
    pub init: Option<Expr>,
    /// The items of each reward structure.
    pub rewards: Vec<Vec<RewardItem>>,
    has_init_block: bool,
    /// Declarations that may stand anywhere in the file.
    floating: Vec<String>,
}

impl Module {
    /// What a name in `commands` stands for in this module.
    pub fn renamed<'a>(&'a self, mut name: &'a str) -> &'a str {
        for renaming in &self.renamings {
            if let Some((_, new)) = renaming.iter().find(|(old, _)| old == name) {
                name = new;
            }
        }
        name
    }

    pub fn actions(&self) -> impl Iterator<Item = &str> {
        self.commands.iter().map(|command| self.renamed(command.action))
    }
}

impl Model {
    pub fn random(rng: &mut Rng, time: Time) -> Self {
        let mut model = Self {
            text: String::new(),
            time,
            words: Vocabulary::default(),
            modules: Vec::new(),
            init: None,
            rewards: Vec::new(),
            has_init_block: one_in(rng, 4),
            floating: Vec::new(),
        };
        let globals = random_globals(rng);
        let locals = random_locals(rng);
        model.words.variables = globals.iter().chain(locals.iter().flatten()).cloned().collect();

        model.add_constants();
        model.add_formulas(rng);
        for global in &globals {
            model.text += &format!("global {}", model.declaration(global));
        }
        for variables in locals {
            model.add_module(rng, variables, &globals);
        }
        while model.modules.len() < MOST_MODULES && rng.u8(..5) < 2 {
            model.add_copy(rng);
        }
        model.add_rewards(rng, 1);
        model.add_rewards(rng, 3);
        if model.has_init_block {
            model.add_init_block(rng);
        }
        model.add_labels(rng);
        model.place_declarations(rng);
        model
    }

    fn add_constants(&mut self) {
        for name in ["p", "q", "r", "c"] {
            self.floating.push(format!("const double {name};\n"));
        }
        for (name, value) in INT_CONSTANTS {
            self.floating.push(format!("const int {name} = {value};\n"));
        }
    }

    /// Adds two conditions and two probabilities. The later ones may use the earlier.
    fn add_formulas(&mut self, rng: &mut Rng) {
        for index in 0..2 {
            let condition = self.words.condition(rng);
            let chance = self.words.chance(rng);
            self.floating.push(format!("formula f{index} = {condition};\nformula w{index} = {chance};\n"));
            self.words.conditions.push(condition.called(format!("f{index}")));
            self.words.chances.push(chance.called(format!("w{index}")));
        }
    }

    fn declaration(&self, variable: &Variable) -> String {
        let Variable { name, low, high, init, .. } = variable;
        let domain = if variable.is_bool { "bool".to_owned() } else { format!("[{low}..{high}]") };
        if self.has_init_block || init == low {
            format!("{name} : {domain};\n")
        } else {
            format!("{name} : {domain} init {};\n", variable.literal(*init))
        }
    }

    fn add_module(&mut self, rng: &mut Rng, variables: Vec<Variable>, globals: &[Variable]) {
        self.text += &format!("module m{}\n", self.modules.len());
        for variable in &variables {
            self.text += &self.declaration(variable);
        }
        let mut commands = Vec::new();
        for _ in 0..rng.usize(2..6) {
            let command = self.command(rng, &variables, globals);
            self.text += &format!("{command}\n");
            commands.push(command);
        }
        self.text += "endmodule\n";
        self.modules.push(Module { variables, commands, renamings: Vec::new() });
    }

    fn command(&self, rng: &mut Rng, own: &[Variable], globals: &[Variable]) -> Command {
        let action = pick(rng, &["", "", "", "a", "a", "b"]);
        let guard = self.guard(rng, own);
        // A command that synchronises may not write a global variable.
        let writable = if action.is_empty() { [own, globals].concat() } else { own.to_vec() };
        let mut branches = Vec::new();
        for weight in self.weights(rng) {
            branches.push(Branch { weight, updates: self.updates(rng, &writable) });
        }
        Command { action, guard, branches }
    }

    /// Mostly a test of one of the module's `own` variables.
    fn guard(&self, rng: &mut Rng, own: &[Variable]) -> Expr {
        let test = pick(rng, own).test(rng);
        match rng.u8(..4) {
            0 => self.words.condition(rng),
            1 => test.op("&", self.words.condition(rng)),
            _ => test,
        }
    }

    /// The rates of a command's branches, or their probabilities, which sum to 1.
    fn weights(&self, rng: &mut Rng) -> Vec<Expr> {
        let first = self.words.chance(rng);
        let second = self.words.chance(rng);
        let form = rng.u8(..6);
        if self.time == Time::Continuous {
            let count = rng.usize(1..3);
            return (0..count).map(|_| self.words.amount(rng)).collect();
        }
        match form {
            0 => vec![Expr::int(1)],
            1 => vec![
                first.clone().op("*", second.clone()),
                first.clone().op("*", second.complement()),
                first.complement(),
            ],
            _ => vec![first.clone(), first.complement()],
        }
    }

    /// New values for most of the `writable` variables.
    fn updates(&self, rng: &mut Rng, writable: &[Variable]) -> Vec<(String, Expr)> {
        let mut updates = Vec::new();
        for variable in writable {
            if !one_in(rng, 4) {
                updates.push((variable.name.clone(), self.words.update(rng, variable)));
            }
        }
        updates
    }

    /// Copies a module, which may itself be a copy.
    fn add_copy(&mut self, rng: &mut Rng) {
        let index = self.modules.len();
        let base = rng.usize(..index);
        let mut copy = self.modules[base].clone();
        let mut renaming = Renaming::new();
        for (position, variable) in copy.variables.iter_mut().enumerate() {
            let name = local_name(index, position);
            renaming.push((variable.name.clone(), name.clone()));
            variable.name = name;
        }
        // As in a ring, the copy looks at the original where that looks at its neighbour.
        if base > 0 && rng.bool() {
            renaming.push((local_name(0, 0), local_name(base, 0)));
        }
        renaming.extend(random_renaming_of_constants_and_actions(rng));

        let list: Vec<_> = renaming.iter().map(|(old, new)| format!("{old}={new}")).collect();
        self.text += &format!("module m{index} = m{base} [{}] endmodule\n", list.join(", "));
        copy.renamings.push(renaming);
        self.words.variables.extend(copy.variables.clone());
        self.modules.push(copy);
    }

    /// Adds a reward structure of `size` items.
    fn add_rewards(&mut self, rng: &mut Rng, size: usize) {
        let actions: Vec<String> = self.modules.iter().flat_map(Module::actions).map(String::from).collect();
        self.text += &format!("rewards \"r{}\"\n", self.rewards.len());
        let mut items = Vec::new();
        for _ in 0..size {
            let action = if rng.bool() { Some(pick(rng, &actions)) } else { None };
            let guard = if one_in(rng, 4) { Expr::bool(true) } else { self.words.condition(rng) };
            let value = self.words.amount(rng);
            if let Some(action) = &action {
                self.text += &format!("[{action}] ");
            }
            self.text += &format!("{guard} : {value};\n");
            items.push(RewardItem { action, guard, value });
        }
        self.text += "endrewards\n";
        self.rewards.push(items);
    }

    /// The block has a random condition, and fixes most variables so that there are few initial states.
    fn add_init_block(&mut self, rng: &mut Rng) {
        let mut tests = Vec::new();
        for variable in &self.words.variables {
            if !one_in(rng, 4) {
                tests.push(Expr::name(&variable.name).op("=", variable.literal(variable.init)));
            }
        }
        let mut init = self.words.condition(rng);
        for test in tests {
            init = init.op("&", test);
        }
        self.floating.push(format!("init {init} endinit\n"));
        self.init = Some(init);
    }

    /// Adds a label, and lets properties use it and the two that are built in.
    fn add_labels(&mut self, rng: &mut Rng) {
        let goal = self.words.condition(rng);
        self.floating.push(format!("label \"goal\" = {goal};\n"));
        self.words.conditions.push(goal.called("\"goal\"".into()));
        self.words.conditions.push(Expr::name("\"init\""));
        self.words.conditions.push(Expr::name("\"deadlock\""));
    }

    /// Puts the model's type and each floating declaration at the start of the text, or now and then at its end.
    fn place_declarations(&mut self, rng: &mut Rng) {
        let model_type = match self.time {
            Time::Discrete => "dtmc\n",
            Time::Continuous => "ctmc\n",
        };
        self.floating.push(model_type.to_owned());
        for declaration in &self.floating {
            let place = if one_in(rng, 4) { self.text.len() } else { 0 };
            self.text.insert_str(place, declaration);
        }
    }
}

/// Two models in five have a global variable.
fn random_globals(rng: &mut Rng) -> Vec<Variable> {
    if rng.u8(..5) < 3 { Vec::new() } else { vec![Variable::random(rng, "g".into(), 2)] }
}

/// The variables of each module that is not a copy: an int, and now and then another variable, which is mostly a bool.
fn random_locals(rng: &mut Rng) -> Vec<Vec<Variable>> {
    let mut modules = Vec::new();
    for module in 0..pick(rng, &[1, 2, 2, 2, 3]) {
        let has_two = pick(rng, &[false, false, false, true]);
        let mut variables = vec![Variable::random(rng, local_name(module, 0), 0)];
        if has_two {
            variables.push(Variable::random(rng, local_name(module, 1), 3));
        }
        modules.push(variables);
    }
    modules
}

fn local_name(module: usize, position: usize) -> String {
    format!("v{module}_{position}")
}

fn random_renaming_of_constants_and_actions(rng: &mut Rng) -> Renaming {
    let options: [&[(&str, &str)]; 5] =
        [&[("p", "q"), ("q", "p")], &[("r", "p")], &[("K", "L")], &[("a", "b")], &[("b", "a")]];
    let mut renaming = Renaming::new();
    for pairs in options {
        if rng.bool() {
            renaming.extend(pairs.iter().map(|&(old, new)| (old.to_owned(), new.to_owned())));
        }
    }
    renaming
}

impl Branch {
    fn updates_text(&self) -> String {
        let updates: Vec<_> = self.updates.iter().map(|(name, value)| format!("({name}'={value})")).collect();
        if updates.is_empty() { "true".to_owned() } else { updates.join("&") }
    }
}

impl fmt::Display for Command {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "[{}] {} -> ", self.action, self.guard)?;
        if let [only] = &self.branches[..]
            && only.weight.to_string() == "1"
        {
            return write!(f, "{};", only.updates_text());
        }
        let branches: Vec<_> =
            self.branches.iter().map(|branch| format!("{}:{}", branch.weight, branch.updates_text())).collect();
        write!(f, "{};", branches.join(" + "))
    }
}
