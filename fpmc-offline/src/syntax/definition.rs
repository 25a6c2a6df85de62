//! The grammar of constants, formulas and labels, which both a model and a property file may define.

use super::Parser;
use super::ast::{Constant, ExprId, Type};
use super::lexer::Kind;
use super::parser::Dialect;
use crate::base::error::Result;

impl Parser<'_, '_> {
    /// Parses a constant, a formula or a label if one comes next, and says whether one did.
    pub(super) fn eat_definition(&mut self) -> Result<bool> {
        match (self.spelling(0), self.peek(1)) {
            ("const", _) | ("prob" | "rate", Kind::Name) => self.constant_definition()?,
            ("formula", _) => self.formula_definition()?,
            ("label", Kind::Quoted | Kind::Name) => self.label_definition()?,
            _ => return Ok(false),
        }
        if self.dialect == Dialect::Model {
            self.expect_semicolon()?;
        } else {
            self.expect_end_of_property()?;
        }
        Ok(true)
    }

    /// `const double p = 0.5`. The value may be left out, and so may the type, which is then `int`.
    fn constant_definition(&mut self) -> Result<()> {
        self.eat_word("const");
        let ty = self.eat_type().unwrap_or(Type::Int);
        let name = self.name("the constant's name")?;
        let value = if self.eat(Kind::Equal) { Some(self.constant_value()?) } else { None };
        self.tree.definitions.constants.push(Constant { name, ty, value });
        Ok(())
    }

    /// Takes a constant's type, if one comes next. `prob` and `rate` are PRISM's older words for `double`. They
    /// count as a type only before a name, as a constant may itself be called `rate`.
    fn eat_type(&mut self) -> Option<Type> {
        let ty = match (self.spelling(0), self.peek(1)) {
            ("int", _) => Type::Int,
            ("bool", _) => Type::Bool,
            ("double", _) | ("prob" | "rate", Kind::Name) => Type::Double,
            _ => return None,
        };
        self.take();
        Some(ty)
    }

    /// A constant's value has only the operators of a model, even in a property file.
    fn constant_value(&mut self) -> Result<ExprId> {
        let outer_dialect = self.dialect;
        self.dialect = Dialect::Model;
        let value = self.expression();
        self.dialect = outer_dialect;
        value
    }

    /// `formula name = value`
    fn formula_definition(&mut self) -> Result<()> {
        self.expect_word("formula")?;
        let name = self.name("the formula's name")?;
        self.expect(Kind::Equal, "`=`")?;
        let value = self.expression_or_unsupported()?;
        self.tree.definitions.formulas.push((name, value));
        Ok(())
    }

    /// `label "name" = value`. The quotation marks may be left out.
    fn label_definition(&mut self) -> Result<()> {
        self.expect_word("label")?;
        let name = if self.at(Kind::Name) { self.take() } else { self.quoted("the label's name")? };
        self.expect(Kind::Equal, "`=`")?;
        let value = self.expression_or_unsupported()?;
        self.tree.definitions.labels.push((name, value));
        Ok(())
    }
}
