//! Compiling expressions, as values and as conditions.

use std::ops::Range;

use dicta_core::stack;

use super::{Call, Compiler, Op, Operand, is_simple};
use crate::arithmetic::{Binary, Unary};
use crate::commands::Run;
use crate::syntax::Parser;
use crate::syntax::expr::Expr;
use crate::value::Number;
use crate::{Result, Value, budget};

/// A number in the form that needs no parsing, if that has the same text.
fn literal(text: &str) -> Result {
    let written = Value::word(text);
    Ok(match written.number()? {
        Some(Number::Double(double)) if Value::from(double).is(text) => Value::from(double),
        _ => written,
    })
}

fn runs_no_command(expr: &Expr<'_>) -> bool {
    match expr {
        Expr::Literal(_) => true,
        Expr::Word(word) => is_simple(word),
        _ => false,
    }
}

impl<'a> Compiler<'a> {
    pub(super) fn expr(&mut self, call: Call<'_>) -> Result<bool> {
        let [word] = call.args else { return Ok(false) };
        let Some(range) = word.verbatim.clone() else {
            return Ok(false);
        };
        self.expression(range)?;
        self.drop_result(call.keep)?;
        Ok(true)
    }

    /// Gives `compile` the expression at `range`, or one that stands in after a syntax error.
    fn with_parsed<T>(
        &mut self,
        range: Range<usize>,
        compile: impl FnOnce(&mut Self, &Expr<'a>) -> Result<T>,
    ) -> Result<T> {
        budget::scan(range.len())?;
        let mut parser = Parser::new(self.text(), range);
        let expr = match parser.expression() {
            Ok(expr) => expr,
            Err(mistake) => {
                self.syntax_error(mistake, &parser)?;
                Expr::Literal("0")
            }
        };
        compile(self, &expr)
    }

    /// Pushes the result of the expression at `range`.
    pub(super) fn expression(&mut self, range: Range<usize>) -> Result<()> {
        self.with_parsed(range, |compiler, expr| {
            let operand = compiler.value(expr)?;
            // What an operator gives is in its usual spelling already.
            match expr {
                Expr::Unary(..) | Expr::Chain(..) | Expr::All(_) | Expr::Any(_) => {
                    compiler.push(operand)
                }
                _ => compiler.add(Op::Unary(Unary::Normalize, operand)),
            }
        })
    }

    /// Tests the expression at `range`, and gives the jumps that are taken when it is false.
    pub(super) fn condition(&mut self, range: Range<usize>) -> Result<Vec<u32>> {
        self.with_parsed(range, |compiler, expr| compiler.jump_if(expr, false))
    }

    fn push_value(&mut self, expr: &Expr<'_>) -> Result<()> {
        let operand = self.value(expr)?;
        self.push(operand)
    }

    fn value(&mut self, expr: &Expr<'_>) -> Result<Operand> {
        stack::with_room(|| {
            match expr {
                Expr::Literal(text) => return Ok(self.constant(literal(text)?)),
                Expr::Word(word) => return self.word(word),
                Expr::Chain(first, rest) => return self.chain(first, rest),
                Expr::Unary(operator, operand) => {
                    let operand = self.value(operand)?;
                    self.add(Op::Unary(*operator, operand))?;
                }
                Expr::All(_) | Expr::Any(_) => {
                    self.choose(expr, &Expr::Literal("1"), &Expr::Literal("0"))?
                }
                Expr::Choice(parts) => self.choose(&parts[0], &parts[1], &parts[2])?,
                Expr::Call(name, arguments) => self.function(name, arguments)?,
            }
            Ok(Operand::Stack)
        })
    }

    fn chain(&mut self, first: &Expr<'_>, rest: &[(Binary, Expr<'_>)]) -> Result<Operand> {
        let mut result = self.value(first)?;
        for (operator, next) in rest {
            let (left, right) = self.pair(result, next)?;
            self.add(Op::Binary(*operator, left, right))?;
            result = Operand::Stack;
        }
        Ok(result)
    }

    /// The operands of a binary operator. The left one is read before the right can change it.
    fn pair(&mut self, left: Operand, right: &Expr<'_>) -> Result<(Operand, Operand)> {
        let left = self.settle(left, runs_no_command(right))?;
        let right = self.value(right)?;
        Ok((left, right))
    }

    fn choose(&mut self, condition: &Expr<'_>, first: &Expr<'_>, second: &Expr<'_>) -> Result<()> {
        let otherwise = self.jump_if(condition, false)?;
        self.push_value(first)?;
        let done = self.emit(Op::Jump(0))?;

        // Only one of the two is ever pushed.
        self.stack_depth -= 1;
        self.land(otherwise);
        self.push_value(second)?;
        self.land([done]);
        Ok(())
    }

    /// A function is the command of its name in `tcl::mathfunc`.
    fn function(&mut self, name: &str, arguments: &[Expr<'_>]) -> Result<()> {
        let command = format!("tcl::mathfunc::{name}");
        let count = arguments.len();
        if let Some((builtin, _)) = self.bind(&command, None)?
            && matches!(builtin.run, Run::Pure(_))
            && builtin.accepts(count)
        {
            self.push_values(arguments)?;
            return self.add(Op::Apply {
                builtin,
                count: count as u32,
            });
        }

        self.push_constant(Value::from(command))?;
        self.push_values(arguments)?;
        self.invoke(1 + count, true)
    }

    fn push_values(&mut self, exprs: &[Expr<'_>]) -> Result<()> {
        for expr in exprs {
            self.push_value(expr)?;
        }
        Ok(())
    }

    /// Gives the jumps that are taken when the truth of `expr` is `is`.
    fn jump_if(&mut self, expr: &Expr<'_>, is: bool) -> Result<Vec<u32>> {
        stack::with_room(|| match expr {
            Expr::Unary(Unary::Not, inner) => self.jump_if(inner, !is),
            Expr::All(operands) => self.jump_if_series(operands, false, is),
            Expr::Any(operands) => self.jump_if_series(operands, true, is),
            _ => {
                let test = self.test(expr, is)?;
                Ok(vec![self.emit(test)?])
            }
        })
    }

    /// Compiles the operands of a test, and gives the one instruction that makes it.
    fn test(&mut self, expr: &Expr<'_>, is: bool) -> Result<Op> {
        // A last comparison is one with the jump, and so makes no value.
        if let Expr::Chain(first, rest) = expr
            && let Some((&(Binary::Compare(comparison), ref last), before)) = rest.split_last()
        {
            let left = self.chain(first, before)?;
            let (left, right) = self.pair(left, last)?;
            return Ok(Op::JumpIfCompared {
                comparison,
                left,
                right,
                is,
                target: 0,
            });
        }

        let condition = self.value(expr)?;
        Ok(Op::JumpIf {
            condition,
            is,
            target: 0,
        })
    }

    /// The same for `&&` and `||`, which the first operand whose truth is `decisive` settles.
    fn jump_if_series(
        &mut self,
        operands: &[Expr<'_>],
        decisive: bool,
        is: bool,
    ) -> Result<Vec<u32>> {
        let mut taken = Vec::new();
        let mut passed = Vec::new();
        for (position, operand) in operands.iter().enumerate() {
            if decisive == is || position + 1 == operands.len() {
                taken.extend(self.jump_if(operand, is)?);
            } else {
                // This operand can only settle that the jump is not taken.
                passed.extend(self.jump_if(operand, decisive)?);
            }
        }
        self.land(passed);
        Ok(taken)
    }
}
