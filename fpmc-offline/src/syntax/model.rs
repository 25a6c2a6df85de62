//! The grammar of a model file: its type, modules, variables and rewards.

use super::Parser;
use super::ast::{Domain, ModelType, Module, ModuleBody, Occasion, RewardItem, Rewards, Variable};
use super::lexer::Kind;
use crate::base::error::{Problem, Result};

/// The words to suggest for a misspelt declaration.
const KEYWORDS: [&str; 9] = ["dtmc", "ctmc", "const", "formula", "label", "global", "module", "rewards", "init"];

/// The types of model, in PRISM or in Storm, that are not supported.
const OTHER_MODEL_TYPES: &[&str] = &["pomdp", "pta", "popta", "ma", "ctmdp", "smg", "csg", "lts", "idtmc", "imdp"];

impl<'a> Parser<'a, '_> {
    /// Parses the whole text as a model.
    pub fn model(mut self) -> Result<()> {
        let start = self.span();
        let mut has_type = false;
        while !self.at(Kind::End) {
            if let Some(model_type) = type_named(self.spelling(0)) {
                if has_type {
                    return Err(Problem::at(self.span(), "the model's type is given twice"));
                }
                has_type = true;
                self.tree.model_type = model_type;
                self.take();
            } else {
                self.declaration()?;
            }
        }
        if self.tree.modules.is_empty() {
            return Err(Problem::at(start, "the model has no module"));
        }
        if !has_type {
            return Err(Problem::at(start, "the model has no type, which in PRISM makes it an MDP")
                .help("begin the file with `dtmc` or `ctmc`, or with `mdp` if no state has a choice"));
        }
        Ok(())
    }

    /// Anything at the top level of a model other than its type.
    fn declaration(&mut self) -> Result<()> {
        if self.eat_definition()? {
            return Ok(());
        }
        match self.spelling(0) {
            "global" => self.global(),
            "module" => self.module(),
            "rewards" => self.rewards(),
            "init" => self.init_block(),
            _ => Err(self.refuse_declaration()),
        }
    }

    /// The problem that the next token starts no declaration that is supported.
    fn refuse_declaration(&self) -> Problem {
        const ONLY_CHAINS: &str = "fpmc analyses Markov chains: `dtmc` and `ctmc` models";

        let span = self.span();
        match self.spelling(0) {
            word if OTHER_MODEL_TYPES.contains(&word) => {
                Problem::at(span, format!("{} models are not supported", word.to_uppercase())).help(ONLY_CHAINS)
            }
            "system" => Problem::at(span, "`system ... endsystem` blocks are not supported")
                .help("remove the block: modules synchronise on the actions that they share"),
            "evolve" => Problem::at(span, "EvoChecker's `evolve` is not supported").help(
                "declare a constant with no value, such as `const int x;`, and make it a knob in a spec file: \
                 `x = { min = 1, max = 5 }` under [knobs]. `fpmc plan` then searches the choices",
            ),
            word => self.expected("a declaration, such as `const` or `module`").suggest(word, KEYWORDS),
        }
    }

    /// `global x : [0..3];`
    fn global(&mut self) -> Result<()> {
        self.expect_word("global")?;
        let variable = self.variable()?;
        self.tree.globals.push(variable);
        Ok(())
    }

    /// `init states endinit`
    fn init_block(&mut self) -> Result<()> {
        let keyword = self.take();
        let states = self.expression()?;
        if self.tree.init.is_some() {
            return Err(Problem::at(keyword.span, "the model has two `init` blocks"));
        }
        self.tree.init = Some(states);
        self.expect_word("endinit")
    }

    /// `module name ... endmodule`
    fn module(&mut self) -> Result<()> {
        self.expect_word("module")?;
        let name = self.name("the module's name")?;
        let body = if self.eat(Kind::Equal) { self.renaming()? } else { self.module_body()? };
        self.expect_word("endmodule")?;
        self.tree.modules.push(Module { name, body });
        Ok(())
    }

    /// `base [old = new, ...]`
    fn renaming(&mut self) -> Result<ModuleBody<'a>> {
        let base = self.name("the name of the module to copy")?;
        self.expect(Kind::OpenBracket, "`[`")?;
        let mut renames = Vec::new();
        while !self.at(Kind::CloseBracket) {
            let old = self.word("a name to replace")?;
            self.expect(Kind::Equal, "`=`")?;
            let new = self.word("the new name")?;
            renames.push((old, new));
            if !self.eat(Kind::Comma) {
                break;
            }
        }
        self.expect(Kind::CloseBracket, "`,` or `]`")?;
        Ok(ModuleBody::Renamed { base, renames })
    }

    /// Variables and commands, in any order, up to `endmodule`.
    fn module_body(&mut self) -> Result<ModuleBody<'a>> {
        let mut variables = Vec::new();
        let mut commands = Vec::new();
        loop {
            if self.at(Kind::OpenBracket) {
                commands.push(self.command()?);
            } else if self.at(Kind::Name) && self.peek(1) == Kind::Colon {
                variables.push(self.variable()?);
            } else if self.at_word("endmodule") {
                return Ok(ModuleBody::Written { variables, commands });
            } else {
                return Err(self.expected("a variable, a command or `endmodule`"));
            }
        }
    }

    /// `x : [0..3] init 1;`, in which the `init` may be left out.
    fn variable(&mut self) -> Result<Variable<'a>> {
        let name = self.name("the variable's name")?;
        self.expect(Kind::Colon, "`:`")?;
        let domain = self.domain()?;
        let init = if self.eat_word("init") { Some(self.expression()?) } else { None };
        self.expect_semicolon()?;
        Ok(Variable { name, domain, init })
    }

    /// `bool`, `int` or `[low..high]`
    fn domain(&mut self) -> Result<Domain> {
        if self.eat_word("bool") {
            return Ok(Domain::Bool);
        }
        if self.eat_word("int") {
            return Ok(Domain::Int);
        }
        self.expect(Kind::OpenBracket, "a range such as `[0..3]`, or `bool`")?;
        let low = self.expression()?;
        self.expect(Kind::Dots, "`..`")?;
        let high = self.expression()?;
        self.expect(Kind::CloseBracket, "`]`")?;
        Ok(Domain::Range(low, high))
    }

    /// `rewards "name" ... endrewards`, in which the name may be left out.
    fn rewards(&mut self) -> Result<()> {
        self.expect_word("rewards")?;
        let name = if self.at(Kind::Quoted) { Some(self.quoted("a name")?) } else { None };
        let mut items = Vec::new();
        while !self.eat_word("endrewards") {
            if self.at(Kind::End) {
                return Err(self.expected("`endrewards`"));
            }
            items.push(self.reward_item()?);
        }
        self.tree.rewards.push(Rewards { name, items });
        Ok(())
    }

    /// `guard : value;` for states, or `[action] guard : value;` for transitions.
    fn reward_item(&mut self) -> Result<RewardItem<'a>> {
        let occasion = if self.at(Kind::OpenBracket) {
            self.action()?.map_or(Occasion::Unlabelled, Occasion::Action)
        } else {
            Occasion::State
        };
        let guard = self.expression()?;
        if self.at(Kind::Arrow) {
            return Err(Problem::at(self.span(), "rewards that depend on the target state are not supported")
                .help("reward the action, or the state that it leads to"));
        }
        self.expect(Kind::Colon, "`:`")?;
        let value = self.expression()?;
        self.expect_semicolon()?;
        Ok(RewardItem { occasion, guard, value })
    }
}

/// The type of model that `word` declares, if that is supported.
fn type_named(word: &str) -> Option<ModelType> {
    match word {
        "dtmc" | "probabilistic" => Some(ModelType::Dtmc),
        "ctmc" | "stochastic" => Some(ModelType::Ctmc),
        "mdp" | "nondeterministic" => Some(ModelType::Mdp),
        _ => None,
    }
}
