//! A seed in, a random model of several modules out: its text, and its parts for `chain`.

use std::fmt::Write;

use fastrand::Rng;

use super::expr::{Expr, Variable, Vocabulary, pick};

pub const INT_CONSTANTS: [(&str, i64); 2] = [("K", 1), ("L", 2)];

#[derive(Clone)]
pub struct Branch {
    pub weight: Expr,
    pub updates: Vec<(String, Expr)>,
}

#[derive(Clone)]
pub struct Command {
    /// Empty for an unlabelled command.
    pub action: &'static str,
    pub guard: Expr,
    pub branches: Vec<Branch>,
}

#[derive(Clone)]
pub struct Module {
    variables: Vec<Variable>,
    pub commands: Vec<Command>,
    /// What turns the names of `commands` into this module's, in the order of application.
    renamings: Vec<Vec<(String, String)>>,
}

impl Module {
    pub fn renamed<'a>(&'a self, name: &'a str) -> &'a str {
        self.renamings.iter().fold(name, |name, pairs| pairs.iter().find(|it| it.0 == name).map_or(name, |it| &it.1))
    }

    pub fn actions(&self) -> impl Iterator<Item = &str> {
        self.commands.iter().map(|command| self.renamed(command.action))
    }
}

pub struct RewardItem {
    /// `None` for a state reward.
    pub action: Option<String>,
    pub guard: Expr,
    pub value: Expr,
}

#[derive(Default)]
pub struct Model {
    pub text: String,
    pub continuous: bool,
    /// With the variables in the order of their declaration, and the labels.
    pub words: Vocabulary,
    pub modules: Vec<Module>,
    pub init: Option<Expr>,
    pub rewards: Vec<Vec<RewardItem>>,
    has_init_block: bool,
    /// Declarations that may stand anywhere in the file.
    floating: Vec<String>,
}

impl Model {
    pub fn random(rng: &mut Rng, continuous: bool) -> Self {
        let mut model = Self { continuous, has_init_block: rng.u8(..4) == 0, ..Self::default() };
        model.floating.extend(["p", "q", "r", "c"].map(|name| format!("const double {name};\n")));
        model.floating.extend(INT_CONSTANTS.map(|(name, value)| format!("const int {name} = {value};\n")));
        let globals: Vec<_> = (0..rng.u8(..5) / 3).map(|_| variable(rng, "g".into(), 2)).collect();
        let locals: Vec<Vec<_>> = (0..pick(rng, &[1, 2, 2, 2, 3]))
            .map(|m| (0..rng.usize(3..7) / 3).map(|v| variable(rng, format!("v{m}_{v}"), 3 * v as u8)).collect())
            .collect();
        model.words.variables = globals.iter().chain(locals.iter().flatten()).cloned().collect();
        for index in 0..2 {
            let (condition, chance) = (model.words.condition(rng), model.words.chance(rng));
            model.floating.push(format!("formula f{index} = {condition};\nformula w{index} = {chance};\n"));
            model.words.conditions.push(condition.called(format!("f{index}")));
            model.words.chances.push(chance.called(format!("w{index}")));
        }
        for global in &globals {
            model.text += &format!("global {}", model.declaration(global));
        }
        locals.into_iter().for_each(|variables| model.add_module(rng, variables, &globals));
        while model.modules.len() < 4 && rng.u8(..5) < 2 {
            model.add_copy(rng);
        }
        model.add_rewards(rng);
        model.finish(rng);
        model
    }

    fn declaration(&self, variable: &Variable) -> String {
        let Variable { name, low, high, init, .. } = variable;
        let domain = if variable.is_bool { "bool".to_owned() } else { format!("[{low}..{high}]") };
        match self.has_init_block || init == low {
            true => format!("{name} : {domain};\n"),
            false => format!("{name} : {domain} init {};\n", variable.literal(*init)),
        }
    }

    fn add_module(&mut self, rng: &mut Rng, variables: Vec<Variable>, globals: &[Variable]) {
        let commands: Vec<_> = (0..rng.usize(2..6)).map(|_| self.command(rng, &variables, globals)).collect();
        let mut text = format!("module m{}\n", self.modules.len());
        text.extend(variables.iter().map(|variable| self.declaration(variable)));
        for Command { action, guard, branches } in &commands {
            let branch = |Branch { weight, updates }: &Branch| {
                let updates: Vec<_> = updates.iter().map(|(name, value)| format!("({name}'={value})")).collect();
                let updates = if updates.is_empty() { "true".to_owned() } else { updates.join("&") };
                if branches.len() == 1 && weight.to_string() == "1" { updates } else { format!("{weight}:{updates}") }
            };
            let branches: Vec<_> = branches.iter().map(branch).collect();
            writeln!(text, "[{action}] {guard} -> {};", branches.join(" + ")).unwrap();
        }
        self.text += &(text + "endmodule\n");
        self.modules.push(Module { variables, commands, renamings: Vec::new() });
    }

    fn command(&self, rng: &mut Rng, own: &[Variable], globals: &[Variable]) -> Command {
        let (words, action) = (&self.words, pick(rng, &["", "", "", "a", "a", "b"]));
        let guard = match (pick(rng, own).test(rng), rng.u8(..4)) {
            (_, 0) => words.condition(rng),
            (test, 1) => test.op("&", words.condition(rng)),
            (test, _) => test,
        };
        let (first, second) = (words.chance(rng), words.chance(rng));
        let weights = match rng.u8(..6) {
            _ if self.continuous => (0..rng.usize(1..3)).map(|_| words.amount(rng)).collect(),
            0 => vec![Expr::int(1)],
            1 => [second.clone(), second.complement()]
                .map(|share| first.clone().op("*", share))
                .into_iter()
                .chain([first.complement()])
                .collect(),
            _ => vec![first.clone(), first.complement()],
        };
        let writable: Vec<_> = own.iter().chain(globals.iter().filter(|_| action.is_empty())).collect();
        let branch = |weight| {
            let update = |it: &&Variable| (rng.u8(..4) > 0).then(|| (it.name.clone(), words.update(rng, it)));
            Branch { weight, updates: writable.iter().filter_map(update).collect() }
        };
        Command { action, guard, branches: weights.into_iter().map(branch).collect() }
    }

    /// Copies a module, which may itself be a copy.
    fn add_copy(&mut self, rng: &mut Rng) {
        let (index, base) = (self.modules.len(), rng.usize(..self.modules.len()));
        let (mut copy, mut pairs) = (self.modules[base].clone(), Vec::new());
        for (position, variable) in copy.variables.iter_mut().enumerate() {
            let name = format!("v{index}_{position}");
            pairs.push((std::mem::replace(&mut variable.name, name.clone()), name));
        }
        // As in a ring, the copy looks at the original where that looks at its neighbour.
        if base > 0 && rng.bool() {
            pairs.push(("v0_0".into(), format!("v{base}_0")));
        }
        let choices: [&[(&str, &str)]; 5] =
            [&[("p", "q"), ("q", "p")], &[("r", "p")], &[("K", "L")], &[("a", "b")], &[("b", "a")]];
        let chosen = choices.into_iter().filter(|_| rng.bool()).flatten();
        pairs.extend(chosen.map(|&(old, new)| (old.to_owned(), new.to_owned())));
        let list: Vec<_> = pairs.iter().map(|(old, new)| format!("{old}={new}")).collect();
        writeln!(self.text, "module m{index} = m{base} [{}] endmodule", list.join(", ")).unwrap();
        copy.renamings.push(pairs);
        self.words.variables.extend(copy.variables.clone());
        self.modules.push(copy);
    }

    fn add_rewards(&mut self, rng: &mut Rng) {
        let actions: Vec<String> = self.modules.iter().flat_map(Module::actions).map(String::from).collect();
        for index in 0..2 {
            writeln!(self.text, "rewards \"r{index}\"").unwrap();
            let item = |_| {
                let action = rng.bool().then(|| pick(rng, &actions));
                let guard = if rng.u8(..4) == 0 { Expr::bool(true) } else { self.words.condition(rng) };
                let value = self.words.amount(rng);
                let label = action.as_ref().map(|action| format!("[{action}] ")).unwrap_or_default();
                writeln!(self.text, "{label}{guard} : {value};").unwrap();
                RewardItem { action, guard, value }
            };
            let items = (0..1 + 2 * index).map(item).collect();
            self.rewards.push(items);
            self.text += "endrewards\n";
        }
    }

    /// Adds the init block and the labels, and puts the declarations around the modules.
    fn finish(&mut self, rng: &mut Rng) {
        if self.has_init_block {
            let fixed = self.words.variables.iter().filter(|_| rng.u8(..4) > 0);
            let tests: Vec<_> = fixed.map(|it| Expr::name(&it.name).op("=", it.literal(it.init))).collect();
            let init = tests.into_iter().fold(self.words.condition(rng), |all, test| all.op("&", test));
            self.floating.push(format!("init {init} endinit\n"));
            self.init = Some(init);
        }
        let label = self.words.condition(rng);
        self.floating.push(format!("label \"goal\" = {label};\n"));
        self.words.conditions.extend([
            label.called("\"goal\"".into()),
            Expr::name("\"init\""),
            Expr::name("\"deadlock\""),
        ]);
        self.floating.push(if self.continuous { "ctmc\n" } else { "dtmc\n" }.into());
        for declaration in &self.floating {
            self.text.insert_str(if rng.u8(..4) == 0 { self.text.len() } else { 0 }, declaration);
        }
    }
}

/// A bool with a chance of `quarters` in 4.
fn variable(rng: &mut Rng, name: String, quarters: u8) -> Variable {
    let is_bool = rng.u8(..4) < quarters;
    Variable::random(rng, name, is_bool)
}
