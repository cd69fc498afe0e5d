//! Compiles expressions. What has no code of its own is left to the evaluator.

use dicta_core::Result;
use dicta_core::stack::with_room;

use super::{AlgebraicCode, Compiler, SPARE_ROOM};
use crate::explore::code::{Access, TRUE, WordExpr};
use crate::explore::encoding::{ContainerKind, WORD_BYTES, is_container, sequence};
use crate::flat::{BinaryOp, Builtin, Expr, Op};
use crate::types::Type;
use crate::value::Value;

/// Code runs without a stack guard, so what lies deeper than this is left to the evaluator.
const MAX_DEPTH: usize = 48;

impl<'m> Compiler<'_, 'm> {
    pub(super) fn expr(&mut self, expr: &'m Expr) -> Result<WordExpr<'m>> {
        self.keep(SPARE_ROOM * size_of::<WordExpr<'_>>())?;

        self.depth += 1;
        self.deepest = self.deepest.max(self.depth);
        let code = if expr.first_dynamic().is_none() {
            self.folded(expr)?
        } else if self.depth <= MAX_DEPTH {
            with_room(|| self.direct(expr))?
        } else {
            None
        };
        self.depth -= 1;

        match code {
            Some(code) => Ok(code),
            None => self.evaluated(expr),
        }
    }

    pub(super) fn exprs(&mut self, exprs: &'m [Expr]) -> Result<Vec<WordExpr<'m>>> {
        exprs.iter().map(|expr| self.expr(expr)).collect()
    }

    fn boxed(&mut self, expr: &'m Expr) -> Result<Box<WordExpr<'m>>> {
        self.expr(expr).map(Box::new)
    }

    fn pair(&mut self, args: &'m [Expr]) -> Result<Box<[WordExpr<'m>; 2]>> {
        Ok(Box::new([self.expr(&args[0])?, self.expr(&args[1])?]))
    }

    fn access(&mut self, access: Access, args: &'m [Expr]) -> Result<WordExpr<'m>> {
        Ok(WordExpr::Container(access, self.exprs(args)?))
    }

    /// Code for the word that stands for a value inside a container.
    pub(super) fn stored(&mut self, expr: &'m Expr) -> Result<WordExpr<'m>> {
        let code = self.expr(expr)?;
        if !is_container(&expr.ty) {
            return Ok(code);
        }

        Ok(match code {
            // Storing would only undo the loading.
            WordExpr::Load(id) => *id,
            // A constant is stored once, now.
            WordExpr::Word(place) => {
                let words = sequence(&self.constants[place as usize..]);
                WordExpr::Word(self.codec.pool.insert(words, &self.evaluator.meter)?)
            }
            other => WordExpr::Store(Box::new(other)),
        })
    }

    /// The value of an expression that needs no state, unless evaluating it fails.
    fn folded(&mut self, expr: &'m Expr) -> Result<Option<WordExpr<'m>>> {
        match self.evaluator.eval_in(expr, &[]) {
            Ok(value) => Ok(Some(WordExpr::Word(self.constant(&value, &expr.ty)?))),
            Err(error) if error.limit.is_some() => Err(error),
            // It is an error only if the model comes to evaluate it.
            Err(_) => Ok(None),
        }
    }

    fn constant(&mut self, value: &Value, ty: &Type) -> Result<u32> {
        if !is_container(ty) {
            return self.codec.store(value, &self.evaluator.meter);
        }

        let words = self.codec.flatten(value, &self.evaluator.meter)?;
        self.keep(SPARE_ROOM * words.len() * WORD_BYTES)?;
        let place = self.constants.len();
        // Growing may copy all the constants, and so will each machine.
        self.evaluator
            .meter
            .reserve((place + words.len()) * WORD_BYTES)?;
        self.constants.extend(words);
        Ok(place as u32)
    }

    fn evaluated(&mut self, expr: &'m Expr) -> Result<WordExpr<'m>> {
        let Compiler { evaluator, .. } = self;
        let slots = evaluator.model.reads(expr, &evaluator.meter)?.slots;
        self.keep(slots.capacity() * WORD_BYTES)?;
        let received = expr.find(&mut |part| matches!(part.op, Op::Received));
        Ok(WordExpr::Evaluated(
            expr,
            slots,
            received.map(|part| &part.ty),
        ))
    }

    /// A use of an algebraic variable, unless its code would reach too deep from here.
    fn algebraic(&mut self, index: u32) -> Result<Option<WordExpr<'m>>> {
        let variable = match self.algebraics[index as usize].take() {
            Some(variable) => variable,
            None => self.algebraic_code(index)?,
        };
        let AlgebraicCode { code, height } = self.algebraics[index as usize].insert(variable);

        // The leaves of code lie one level below the deepest operator.
        let reach = self.depth + *height;
        if reach > MAX_DEPTH + 1 {
            return Ok(None);
        }
        self.deepest = self.deepest.max(reach);

        Ok(Some(match code {
            // These cost less than a look in the machine's cache.
            WordExpr::Word(_)
            | WordExpr::Slot(_)
            | WordExpr::SlotIs(..)
            | WordExpr::Algebraic(_) => code.clone(),
            _ => WordExpr::Algebraic(index),
        }))
    }

    fn algebraic_code(&mut self, index: u32) -> Result<AlgebraicCode<'m>> {
        let outer_deepest = self.deepest;
        self.deepest = self.depth;
        let code = self.expr(&self.evaluator.model.algebraics[index as usize].value)?;
        let height = self.deepest - self.depth;
        self.deepest = outer_deepest;
        Ok(AlgebraicCode { code, height })
    }

    /// Code of its own for `expr`, if there is such.
    fn direct(&mut self, expr: &'m Expr) -> Result<Option<WordExpr<'m>>> {
        let args = &expr.args[..];
        let first_kind = args.first().and_then(|first| ContainerKind::of(&first.ty));
        Ok(Some(match (&expr.op, first_kind) {
            (Op::Slot(slot), _) => WordExpr::Slot(*slot),
            (Op::At { slot, location }, _) => WordExpr::SlotIs(*slot, *location),
            (Op::Received, _) => WordExpr::Received,
            (Op::Algebraic(index), _) => return self.algebraic(*index),
            (Op::Builtin(builtin), _) => return self.builtin(*builtin, expr, first_kind),

            (Op::Not, _) => WordExpr::Not(self.boxed(&args[0])?),
            (Op::All, _) => WordExpr::All(self.exprs(args)?),
            (Op::Any, _) => WordExpr::Any(self.exprs(args)?),
            (Op::Test(op), _) => return self.test(*op, args),

            (Op::Negate, _) if is_int(expr) => {
                let subtraction = (BinaryOp::Subtract, self.expr(&args[0])?);
                WordExpr::Arithmetic(Box::new(WordExpr::Word(0)), vec![subtraction])
            }
            (Op::Fold(operators), _) if is_int(expr) => {
                let first = self.boxed(&args[0])?;
                let operands = self.exprs(&args[1..])?;
                let operators = operators.iter().map(|(op, _)| *op);
                WordExpr::Arithmetic(first, operators.zip(operands).collect())
            }
            (Op::Fold(operators), Some(kind)) if self.depth + operators.len() <= MAX_DEPTH => {
                self.container_fold(kind, operators.iter().map(|(op, _)| *op), args)?
            }

            // An `if` selects the first guard that equals `true`.
            (Op::If, _) => {
                let mut operands = self.exprs(args)?;
                operands.insert(0, WordExpr::Word(TRUE));
                WordExpr::Select(operands)
            }
            // With only an `else`, the value does not matter.
            (Op::Switch, _) if args.len() == 2 => self.expr(&args[1])?,
            // The words of containers are places, which differ even where the values are equal.
            (Op::Switch, None) => WordExpr::Select(self.exprs(args)?),

            (Op::Project, Some(kind)) => self.projection(kind, expr)?,
            (Op::Slice, Some(_)) => self.access(Access::Slice, args)?,
            (Op::List | Op::Tuple, _) => self.literal(ContainerKind::List, args)?,
            (Op::Set, _) => self.literal(ContainerKind::Set, args)?,
            (Op::Dict, _) => self.literal(ContainerKind::Dict, args)?,
            _ => return Ok(None),
        }))
    }

    fn builtin(
        &mut self,
        builtin: Builtin,
        call: &'m Expr,
        first_kind: Option<ContainerKind>,
    ) -> Result<Option<WordExpr<'m>>> {
        let args = &call.args[..];
        Ok(Some(match (builtin, first_kind) {
            (Builtin::Size, Some(kind)) => self.access(Access::Size(kind), args)?,
            (Builtin::Empty, Some(kind)) => is_empty(kind, self.expr(&args[0])?),
            (Builtin::Del, _) => self.access(Access::Delete, args)?,
            (Builtin::Pop, _) => self.access(Access::Pop, args)?,
            _ if !is_int(call) => return Ok(None),
            (Builtin::Abs, _) => WordExpr::Abs(self.boxed(&args[0])?),
            (Builtin::Min, _) => WordExpr::Extreme(BinaryOp::Less, self.pair(args)?),
            (Builtin::Max, _) => WordExpr::Extreme(BinaryOp::Greater, self.pair(args)?),
            _ => return Ok(None),
        }))
    }

    fn projection(&mut self, kind: ContainerKind, expr: &'m Expr) -> Result<WordExpr<'m>> {
        let operands = vec![self.expr(&expr.args[0])?, self.stored(&expr.args[1])?];
        let part = WordExpr::Container(Access::Project(kind), operands);
        if is_container(&expr.ty) {
            return Ok(WordExpr::Load(Box::new(part)));
        }
        Ok(part)
    }

    fn literal(&mut self, kind: ContainerKind, parts: &'m [Expr]) -> Result<WordExpr<'m>> {
        let parts = parts.iter().map(|part| self.stored(part));
        Ok(WordExpr::Container(
            Access::Build(kind),
            parts.collect::<Result<_>>()?,
        ))
    }

    fn test(&mut self, op: BinaryOp, args: &'m [Expr]) -> Result<Option<WordExpr<'m>>> {
        let from_equality = |are_equal| match op {
            BinaryOp::Unequal => WordExpr::Not(Box::new(are_equal)),
            _ => are_equal,
        };

        Ok(Some(match (op, ContainerKind::of(&args[1].ty)) {
            (BinaryOp::In, Some(kind)) => {
                let operands = vec![self.stored(&args[0])?, self.expr(&args[1])?];
                WordExpr::Container(Access::Contains(kind), operands)
            }
            (BinaryOp::Subset, _) => {
                let difference = Access::Filter {
                    of: ContainerKind::Set,
                    by: ContainerKind::Set,
                    keeps_shared: false,
                };
                is_empty(ContainerKind::Set, self.access(difference, args)?)
            }
            (_, Some(_)) => from_equality(self.access(Access::Equal, args)?),
            // Equal strings and reals have one id, but the order of ids says nothing.
            (BinaryOp::Equal | BinaryOp::Unequal, _) => match *self.pair(args)? {
                [WordExpr::Slot(slot), WordExpr::Word(word)] => {
                    from_equality(WordExpr::SlotIs(slot, word))
                }
                operands => WordExpr::Compare(op, Box::new(operands)),
            },
            _ if args.iter().all(is_int) => WordExpr::Compare(op, self.pair(args)?),
            _ => return Ok(None),
        }))
    }

    fn container_fold(
        &mut self,
        kind: ContainerKind,
        operators: impl Iterator<Item = BinaryOp>,
        args: &'m [Expr],
    ) -> Result<WordExpr<'m>> {
        // The operators nest, so every operand may lie this much deeper.
        let nesting = args.len() - 2;
        self.depth += nesting;

        let mut result = self.expr(&args[0])?;
        for (op, operand) in operators.zip(&args[1..]) {
            let operand_kind = ContainerKind::of(&operand.ty).unwrap_or(kind);
            let access = match op {
                BinaryOp::Add if kind == ContainerKind::List => Access::Concatenate,
                BinaryOp::Add | BinaryOp::Or => Access::Unite(kind),
                _ => Access::Filter {
                    of: kind,
                    by: operand_kind,
                    keeps_shared: op == BinaryOp::And,
                },
            };
            result = WordExpr::Container(access, vec![result, self.expr(operand)?]);
        }

        self.depth -= nesting;
        Ok(result)
    }
}

fn is_int(expr: &Expr) -> bool {
    matches!(expr.ty, Type::Int(_))
}

fn is_empty(kind: ContainerKind, container: WordExpr<'_>) -> WordExpr<'_> {
    let size = WordExpr::Container(Access::Size(kind), vec![container]);
    WordExpr::Not(Box::new(size))
}
