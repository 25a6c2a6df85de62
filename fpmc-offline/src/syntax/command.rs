//! The grammar of a module's commands, such as `[send] x=0 -> p : (x'=1) & (y'=0) + 1-p : true;`.

use super::Parser;
use super::ast::{Branch, Command, ExprId, Name};
use super::lexer::Kind;
use crate::base::error::{Problem, Result};

impl<'a> Parser<'a, '_> {
    /// `[action] guard -> branch + branch ...;`
    pub(super) fn command(&mut self) -> Result<Command<'a>> {
        let start = self.span();
        let action = self.action()?;
        let guard = self.expression()?;
        self.expect(Kind::Arrow, "`->`")?;
        let mut branches = vec![self.branch()?];
        while self.eat(Kind::Plus) {
            branches.push(self.branch()?);
        }
        self.refuse_unjoined_branch()?;
        self.refuse_unjoined_update()?;
        self.expect_semicolon()?;
        let span = self.span_from(start);
        // The `;` may have been written in place of a `+`.
        self.refuse_unjoined_branch()?;
        Ok(Command { span, action, guard, branches })
    }

    /// `[name]`, or `[]` for no action.
    pub(super) fn action(&mut self) -> Result<Option<Name<'a>>> {
        self.expect(Kind::OpenBracket, "`[`")?;
        let action = if self.at(Kind::Name) { Some(self.take()) } else { None };
        self.expect(Kind::CloseBracket, "`]`")?;
        Ok(action)
    }

    /// `weight : update & update ...`. An update may be `true`, which changes nothing.
    fn branch(&mut self) -> Result<Branch<'a>> {
        let weight = self.weight()?;
        let mut updates = Vec::new();
        loop {
            if !self.eat_word("true") {
                updates.push(self.update()?);
            }
            if !self.eat(Kind::And) {
                return Ok(Branch { weight, updates });
            }
            // The `&` may have been written in place of a `+`.
            if !self.at_word("true") {
                self.refuse_unjoined_branch()?;
            }
        }
    }

    /// A branch's weight and the `:` after it, or `None` if the branch starts with its updates.
    fn weight(&mut self) -> Result<Option<ExprId>> {
        if self.at(Kind::OpenBracket) {
            return Err(Problem::at(self.span(), "interval probabilities are not supported")
                .help("make the probability a parameter"));
        }
        let is_only_true = self.at_word("true") && matches!(self.peek(1), Kind::Semicolon | Kind::Plus | Kind::End);
        if is_only_true || self.update_follows(0) {
            return Ok(None);
        }
        let weight = self.expression()?;
        self.expect(Kind::Colon, "`:` and an update such as `(x'=1)`")?;
        Ok(Some(weight))
    }

    /// `(variable'=value)`
    fn update(&mut self) -> Result<(Name<'a>, ExprId)> {
        self.expect(Kind::Open, "an update such as `(x'=1)`, or `true`")?;
        let variable = self.name("a variable")?;
        self.expect(Kind::Prime, "`'`")?;
        self.expect(Kind::Equal, "`=`")?;
        let value = self.expression()?;
        self.expect(Kind::Close, "`)`")?;
        Ok((variable, value))
    }

    /// Whether the `(x'` of an update starts `ahead` tokens on.
    fn update_follows(&self, ahead: usize) -> bool {
        self.peek(ahead) == Kind::Open && self.peek(ahead + 2) == Kind::Prime
    }

    /// Refuses an update that comes next with no `&` before it.
    fn refuse_unjoined_update(&self) -> Result<()> {
        if self.update_follows(0) {
            return Err(Problem::at(self.span(), "expected `&` before this update")
                .help("join the updates of one branch with `&`, and branches with `+`, each after its probability"));
        }
        Ok(())
    }

    /// Refuses a branch that comes next with no `+` before it.
    fn refuse_unjoined_branch(&self) -> Result<()> {
        if self.weighted_branch_follows() {
            return Err(Problem::at(self.span(), "expected `+` between this branch and the one before")
                .help("join a command's branches with `+`, as in `p : (x'=1) + 1-p : (x'=2);`"));
        }
        Ok(())
    }

    /// Whether the next tokens look like a weight, a `:` and an update.
    fn weighted_branch_follows(&self) -> bool {
        // A `:` that belongs to a `? :` does not end the weight.
        let mut open_conditionals = 0;
        let mut ahead = 0;
        loop {
            match self.peek(ahead) {
                Kind::Question => open_conditionals += 1,
                Kind::Colon if open_conditionals > 0 => open_conditionals -= 1,
                Kind::Colon => return self.update_follows(ahead + 1) || self.spelling(ahead + 1) == "true",
                Kind::Semicolon | Kind::OpenBracket | Kind::Prime | Kind::End => return false,
                Kind::Name if self.spelling(ahead) == "endmodule" => return false,
                _ => {}
            }
            ahead += 1;
        }
    }
}
