//! The grammar of a model file.

use super::Parser;
use super::ast::{Branch, Command, Domain, ExprId, Module, ModuleBody, Name, RewardItem, Rewards, Variable};
use super::lexer::Kind;
use crate::base::error::{Problem, Result};

const ONLY_CHAINS: &str = "fpmc analyses Markov chains: `dtmc` and `ctmc` models";

impl<'a> Parser<'a, '_> {
    pub fn model(mut self) -> Result<()> {
        let (first, mut typed) = (self.span(), false);
        while self.peek(0) != Kind::End {
            if self.definition()? {
                continue;
            }
            let span = self.span();
            match self.spelling(0) {
                word @ ("dtmc" | "probabilistic" | "ctmc" | "stochastic") => {
                    if std::mem::replace(&mut typed, true) {
                        return Err(Problem::at(span, "the model's type is given twice"));
                    }
                    self.tree.continuous = matches!(word, "ctmc" | "stochastic");
                    self.take();
                }
                "nondeterministic" => return Err(Problem::at(span, "MDPs are not supported").help(ONLY_CHAINS)),
                word @ ("mdp" | "pomdp" | "pta" | "popta" | "ma" | "ctmdp" | "smg" | "csg" | "lts" | "idtmc"
                | "imdp") => {
                    let message = format!("{} models are not supported", word.to_uppercase());
                    return Err(Problem::at(span, message).help(ONLY_CHAINS));
                }
                "system" => {
                    return Err(Problem::at(span, "`system ... endsystem` blocks are not supported")
                        .help("remove the block: modules synchronise on the actions that they share"));
                }
                "evolve" => {
                    return Err(Problem::at(span, "EvoChecker's `evolve` is not supported").help(
                        "declare a constant with no value, such as `const int x;`, and make it a knob in a spec file: \
                         `x = { min = 1, max = 5 }` under [knobs]. `fpmc plan` then searches the choices",
                    ));
                }
                "global" => {
                    self.take();
                    let variable = self.variable()?;
                    self.tree.globals.push(variable);
                }
                "module" => self.module()?,
                "rewards" => self.rewards()?,
                "init" => self.init_block()?,
                word => {
                    let known = ["dtmc", "ctmc", "const", "formula", "label", "global", "module", "rewards", "init"];
                    return Err(self.expected("a declaration, such as `const` or `module`").suggest(word, known));
                }
            }
        }
        if self.tree.modules.is_empty() {
            return Err(Problem::at(first, "the model has no module"));
        }
        if !typed {
            return Err(Problem::at(first, "a model with no type is an MDP, and MDPs are not supported")
                .help("if it is a Markov chain, begin the file with `dtmc` or `ctmc`"));
        }
        Ok(())
    }

    fn init_block(&mut self) -> Result<()> {
        let span = self.take().span;
        let states = self.expression()?;
        if self.tree.init.replace(states).is_some() {
            return Err(Problem::at(span, "the model has two `init` blocks"));
        }
        self.expect_word("endinit")
    }

    fn module(&mut self) -> Result<()> {
        self.take();
        let name = self.name("the module's name")?;
        let body = if self.eat(Kind::Equal) { self.renaming()? } else { self.module_body()? };
        self.expect_word("endmodule")?;
        self.tree.modules.push(Module { name, body });
        Ok(())
    }

    fn renaming(&mut self) -> Result<ModuleBody<'a>> {
        let base = self.name("the name of the module to copy")?;
        self.expect(Kind::OpenBracket, "`[`")?;
        let mut renames = Vec::new();
        while self.peek(0) != Kind::CloseBracket {
            let old = self.word("a name to replace")?;
            self.expect(Kind::Equal, "`=`")?;
            renames.push((old, self.word("the new name")?));
            if !self.eat(Kind::Comma) {
                break;
            }
        }
        self.expect(Kind::CloseBracket, "`,` or `]`")?;
        Ok(ModuleBody::Renamed { base, renames })
    }

    /// Any name, as an action may be called `init`.
    fn word(&mut self, wanted: &str) -> Result<Name<'a>> {
        if self.peek(0) == Kind::Name { Ok(self.take()) } else { Err(self.expected(wanted)) }
    }

    fn module_body(&mut self) -> Result<ModuleBody<'a>> {
        let (mut variables, mut commands) = (Vec::new(), Vec::new());
        loop {
            match (self.peek(0), self.peek(1)) {
                (Kind::OpenBracket, _) => commands.push(self.command()?),
                (Kind::Name, Kind::Colon) => variables.push(self.variable()?),
                _ if self.spelling(0) == "endmodule" => return Ok(ModuleBody::Written { variables, commands }),
                _ => return Err(self.expected("a variable, a command or `endmodule`")),
            }
        }
    }

    fn variable(&mut self) -> Result<Variable<'a>> {
        let name = self.name("the variable's name")?;
        self.expect(Kind::Colon, "`:`")?;
        let domain = if self.eat_word("bool") {
            Domain::Bool
        } else if self.eat_word("int") {
            Domain::Int
        } else {
            self.expect(Kind::OpenBracket, "a range such as `[0..3]`, or `bool`")?;
            let low = self.expression()?;
            self.expect(Kind::Dots, "`..`")?;
            let high = self.expression()?;
            self.expect(Kind::CloseBracket, "`]`")?;
            Domain::Range(low, high)
        };
        let init = if self.eat_word("init") { Some(self.expression()?) } else { None };
        self.semicolon()?;
        Ok(Variable { name, domain, init })
    }

    fn action(&mut self) -> Result<Option<Name<'a>>> {
        self.take();
        let action = (self.peek(0) == Kind::Name).then(|| self.take());
        self.expect(Kind::CloseBracket, "`]`")?;
        Ok(action)
    }

    fn command(&mut self) -> Result<Command<'a>> {
        let start = self.span();
        let action = self.action()?;
        let guard = self.expression()?;
        self.expect(Kind::Arrow, "`->`")?;
        let mut branches = vec![self.branch()?];
        while self.eat(Kind::Plus) {
            branches.push(self.branch()?);
        }
        self.refuse_unjoined_branch()?;
        if self.assignment_follows(0) {
            return Err(Problem::at(self.span(), "expected `&` before this update")
                .help("join the updates of one branch with `&`, and branches with `+`, each after its probability"));
        }
        self.semicolon()?;
        let span = self.span_from(start);
        self.refuse_unjoined_branch()?;
        Ok(Command { span, action, guard, branches })
    }

    fn assignment_follows(&self, ahead: usize) -> bool {
        self.peek(ahead) == Kind::Open && self.peek(ahead + 2) == Kind::Prime
    }

    /// Refuses a weight, a `:` and an update, where no `+` has come before them.
    fn refuse_unjoined_branch(&self) -> Result<()> {
        let mut open_conditionals = 0;
        for ahead in 0.. {
            match self.peek(ahead) {
                Kind::Question => open_conditionals += 1,
                Kind::Colon if open_conditionals > 0 => open_conditionals -= 1,
                Kind::Colon if self.assignment_follows(ahead + 1) || self.spelling(ahead + 1) == "true" => {
                    return Err(Problem::at(self.span(), "expected `+` between this branch and the one before")
                        .help("join a command's branches with `+`, as in `p : (x'=1) + 1-p : (x'=2);`"));
                }
                Kind::Colon | Kind::Semicolon | Kind::OpenBracket | Kind::Prime | Kind::End => break,
                Kind::Name if self.spelling(ahead) == "endmodule" => break,
                _ => {}
            }
        }
        Ok(())
    }

    fn branch(&mut self) -> Result<Branch<'a>> {
        if self.peek(0) == Kind::OpenBracket {
            return Err(Problem::at(self.span(), "interval probabilities are not supported")
                .help("make the probability a parameter"));
        }
        let assigns = self.assignment_follows(0);
        let stays = self.spelling(0) == "true" && matches!(self.peek(1), Kind::Semicolon | Kind::Plus | Kind::End);
        let mut weight = None;
        if !assigns && !stays {
            weight = Some(self.expression()?);
            self.expect(Kind::Colon, "`:` and an update such as `(x'=1)`")?;
        }
        let mut updates = Vec::new();
        loop {
            if !self.eat_word("true") {
                updates.push(self.update()?);
            }
            if !self.eat(Kind::And) {
                return Ok(Branch { weight, updates });
            }
            if self.spelling(0) != "true" {
                self.refuse_unjoined_branch()?;
            }
        }
    }

    fn update(&mut self) -> Result<(Name<'a>, ExprId)> {
        self.expect(Kind::Open, "an update such as `(x'=1)`, or `true`")?;
        let variable = self.name("a variable")?;
        self.expect(Kind::Prime, "`'`")?;
        self.expect(Kind::Equal, "`=`")?;
        let value = self.expression()?;
        self.expect(Kind::Close, "`)`")?;
        Ok((variable, value))
    }

    fn rewards(&mut self) -> Result<()> {
        self.take();
        let name = if self.peek(0) == Kind::Quoted { Some(self.quoted("a name")?) } else { None };
        let mut items = Vec::new();
        while !self.eat_word("endrewards") {
            if self.peek(0) == Kind::End {
                return Err(self.expected("`endrewards`"));
            }
            let action = if self.peek(0) == Kind::OpenBracket { Some(self.action()?) } else { None };
            let guard = self.expression()?;
            if self.peek(0) == Kind::Arrow {
                return Err(Problem::at(self.span(), "rewards that depend on the target state are not supported")
                    .help("reward the action, or the state that it leads to"));
            }
            self.expect(Kind::Colon, "`:`")?;
            items.push(RewardItem { action, guard, value: self.expression()? });
            self.semicolon()?;
        }
        self.tree.rewards.push(Rewards { name, items });
        Ok(())
    }
}
