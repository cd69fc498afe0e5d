//! Runs the explorer's code on one state. Each thread has a machine of its own.

use dicta_core::stack::with_room;
use dicta_core::{Charge, Diagnostic, Result};

use super::code::{Destination, PathStep, Program, Update, WordExpr};
use super::encoding::{Codec, WORD_BYTES, is_container, sequence};
use crate::eval::{Env, Evaluator};
use crate::flat::Expr;
use crate::types::Type;
use crate::value::Value;

/// A word that was worked out for one state.
#[derive(Clone, Copy, Default)]
struct Cached {
    epoch: u64,
    word: u32,
}

/// Its methods give `None` where the code fails. That is cheaper than an error on the way that
/// nearly all states take, and the evaluator words the error later.
pub(super) struct Machine<'a> {
    pub(crate) program: &'a Program<'a>,
    pub(crate) codec: Codec<'a>,
    pub(crate) evaluator: Evaluator<'a>,
    /// The state. A container is the place of its sequence on the heap.
    pub(crate) slots: Vec<u32>,
    /// The constants, and then the sequences made for this state.
    pub(crate) heap: Vec<u32>,
    pub(crate) heap_charge: Charge,
    /// The parts of the containers that are being built.
    pub(crate) stack: Vec<u32>,
    /// The word of `?`.
    pub(crate) received: u32,
    /// The slots that the transition changes, each once, with their new words.
    pub(crate) writes: Vec<(u32, u32)>,
    /// Why the code failed, where that is known.
    pub(crate) failure: Option<Diagnostic>,

    /// Tells the current contents of `slots` from all earlier ones, so that the caches below never
    /// need clearing.
    epoch: u64,
    last_epoch: u64,
    algebraics: Vec<Cached>,
    /// The state as the evaluator needs it. A slot is filled in when it is first read.
    values: Vec<Value>,
    value_epochs: Vec<u64>,
}

impl<'a> Machine<'a> {
    pub(super) fn new(
        program: &'a Program<'a>,
        codec: Codec<'a>,
        evaluator: Evaluator<'a>,
    ) -> Self {
        let slots = program.layout.fields.len();
        Self {
            program,
            codec,
            evaluator,
            slots: vec![0; slots],
            // Constants lie on the heap too, so that all containers are read in one way.
            heap: program.constants.clone(),
            heap_charge: Charge::new(program.constants.len() * WORD_BYTES),
            stack: Vec::new(),
            received: 0,
            writes: Vec::new(),
            failure: None,
            epoch: 0,
            last_epoch: 0,
            algebraics: vec![Cached::default(); program.algebraics.len()],
            values: vec![Value::NOTHING; slots],
            value_epochs: vec![0; slots],
        }
    }

    /// Keeps the reason for a failure.
    pub(super) fn attempt<T>(&mut self, result: Result<T, impl Into<Diagnostic>>) -> Option<T> {
        match result {
            Ok(value) => Some(value),
            Err(error) => {
                self.failure = Some(error.into());
                None
            }
        }
    }

    /// Counts steps against the limits.
    #[inline]
    pub(super) fn step(&mut self, steps: usize) -> Option<()> {
        self.attempt(self.evaluator.meter.step(steps as u64))
    }

    fn start_epoch(&mut self) {
        self.last_epoch += 1;
        self.epoch = self.last_epoch;
    }

    /// Makes a packed state the current one.
    pub(super) fn enter(&mut self, packed: &[u32]) -> Option<()> {
        self.heap.truncate(self.program.constants.len());
        self.stack.clear();
        self.start_epoch();

        let layout = &self.program.layout;
        for (slot, field) in self.slots.iter_mut().zip(&layout.fields) {
            *slot = field.get(packed);
        }
        for &slot in &layout.containers {
            self.slots[slot] = self.load(self.slots[slot])?;
        }
        Some(())
    }

    /// Runs `body` in the state that `writes` leads to.
    pub(super) fn in_target<R>(&mut self, body: impl FnOnce(&mut Self) -> R) -> R {
        let source_epoch = self.epoch;
        self.start_epoch();
        self.swap_writes();

        let result = body(self);

        self.swap_writes();
        self.epoch = source_epoch;
        result
    }

    /// Swaps each written word with the slot's. Doing so again undoes it.
    fn swap_writes(&mut self) {
        for (slot, word) in &mut self.writes {
            std::mem::swap(&mut self.slots[*slot as usize], word);
        }
    }

    /// The word of an expression. Leaves are done in line, since most operands are leaves.
    #[inline(always)]
    pub(super) fn run(&mut self, node: &WordExpr<'_>) -> Option<u32> {
        match node {
            WordExpr::Word(word) => Some(*word),
            WordExpr::Slot(slot) => Some(self.slots[*slot as usize]),
            WordExpr::Received => Some(self.received),
            WordExpr::SlotIs(slot, word) => Some((self.slots[*slot as usize] == *word).into()),
            _ => self.compute(node),
        }
    }

    #[inline(always)]
    pub(super) fn holds(&mut self, node: &WordExpr<'_>) -> Option<bool> {
        self.run(node).map(|word| word != 0)
    }

    fn integers(&mut self, [a, b]: &[WordExpr<'_>; 2]) -> Option<(i32, i32)> {
        Some((self.run(a)? as i32, self.run(b)? as i32))
    }

    fn compute(&mut self, node: &WordExpr<'_>) -> Option<u32> {
        match node {
            WordExpr::Word(_) | WordExpr::Slot(_) | WordExpr::Received | WordExpr::SlotIs(..) => {
                unreachable!("`run` does these")
            }
            WordExpr::Algebraic(index) => self.algebraic(*index as usize),

            WordExpr::Not(operand) => Some(u32::from(!self.holds(operand)?)),
            WordExpr::All(operands) => Some(u32::from(!self.any_is(false, operands)?)),
            WordExpr::Any(operands) => Some(u32::from(self.any_is(true, operands)?)),
            WordExpr::Compare(op, operands) => {
                let (left, right) = self.integers(operands)?;
                Some(u32::from(op.compares(left, right)))
            }
            WordExpr::Select(nodes) => self.select(nodes),

            WordExpr::Extreme(op, operands) => {
                let (left, right) = self.integers(operands)?;
                let extreme = if op.compares(left, right) {
                    left
                } else {
                    right
                };
                Some(extreme as u32)
            }
            WordExpr::Abs(operand) => {
                let operand = self.run(operand)? as i32;
                Some(operand.checked_abs()? as u32)
            }
            WordExpr::Arithmetic(first, operations) => {
                let mut result = self.run(first)? as i32;
                for (op, operand) in operations {
                    result = op.on_integers(result, self.run(operand)? as i32)?;
                }
                Some(result as u32)
            }

            WordExpr::Load(id) => self.run(id).and_then(|id| self.load(id)),
            WordExpr::Store(place) => self.run(place).and_then(|place| self.store(place)),
            WordExpr::Container(access, operands) => self.access(*access, operands),
            WordExpr::Evaluated(expr, slots, received) => self.evaluate(expr, slots, *received),
        }
    }

    /// Whether any operand is `wanted`. Those after the first that is are not run.
    pub(super) fn any_is(&mut self, wanted: bool, operands: &[WordExpr<'_>]) -> Option<bool> {
        for operand in operands {
            if self.holds(operand)? == wanted {
                return Some(true);
            }
        }
        Some(false)
    }

    fn select(&mut self, nodes: &[WordExpr<'_>]) -> Option<u32> {
        let value = self.run(&nodes[0])?;
        let (cases, otherwise) = nodes[1..].as_chunks::<2>();
        for [key, result] in cases {
            if self.run(key)? == value {
                return self.run(result);
            }
        }
        self.run(&otherwise[0])
    }

    fn algebraic(&mut self, index: usize) -> Option<u32> {
        if self.algebraics[index].epoch != self.epoch {
            let word = self.run(&self.program.algebraics[index])?;
            self.algebraics[index] = Cached {
                epoch: self.epoch,
                word,
            };
        }
        Some(self.algebraics[index].word)
    }

    /// The value of a word that code has given.
    pub(super) fn value_of(&self, word: u32, ty: &Type) -> Result<Value> {
        let meter = &self.evaluator.meter;
        if is_container(ty) {
            let words = &sequence(&self.heap[word as usize..])[1..];
            self.codec.unflatten(words, ty, meter)
        } else {
            self.codec.fetch(word, ty, meter)
        }
    }

    /// The word of an expression that has no code of its own.
    #[inline(never)]
    fn evaluate(&mut self, expr: &Expr, slots: &[u32], received: Option<&Type>) -> Option<u32> {
        let value = self.evaluate_to_value(expr, slots, received);
        let value = self.attempt(value)?;
        if !is_container(&expr.ty) {
            return self.attempt(self.codec.store(&value, &self.evaluator.meter));
        }

        let words = self.attempt(self.codec.flatten(&value, &self.evaluator.meter))?;
        let place = self.begin(words.len())?;
        self.heap.extend(&words[1..]);
        Some(self.finish(place))
    }

    fn evaluate_to_value(
        &mut self,
        expr: &Expr,
        slots: &[u32],
        received: Option<&Type>,
    ) -> Result<Value> {
        for &slot in slots {
            let slot = slot as usize;
            if self.value_epochs[slot] != self.epoch {
                let ty = &self.codec.model.slots[slot].ty;
                self.values[slot] = self.value_of(self.slots[slot], ty)?;
                self.value_epochs[slot] = self.epoch;
            }
        }

        let mut env = Env::of(&self.values);
        if let Some(ty) = received {
            env.received = Some(self.value_of(self.received, ty)?);
        }
        self.evaluator.eval(expr, &mut env)
    }

    /// Adds to `writes` what the updates of an edge do.
    pub(super) fn update(&mut self, updates: &[Update<'_>]) -> Option<()> {
        for update in updates {
            match update {
                Update::Assign(destination, value) => {
                    let word = self.run(value)?;
                    self.assign(destination, word)?;
                }
                Update::If(branches) => {
                    for (guard, block) in branches {
                        if self.holds(guard)? {
                            // Unlike expressions, updates may nest as deep as the parser allows.
                            with_room(|| self.update(block))?;
                            break;
                        }
                    }
                }
            }
        }
        Some(())
    }

    fn assign(&mut self, destination: &Destination<'_>, word: u32) -> Option<()> {
        match destination {
            Destination::Place {
                slot,
                path,
                is_container,
                check,
            } => {
                if let Some(ty) = check {
                    self.require_fit(word, ty)?;
                }
                if path.is_empty() {
                    self.writes.push((*slot, word));
                    return Some(());
                }

                let part = if *is_container {
                    self.store(word)?
                } else {
                    word
                };
                self.assign_part(*slot, path, part)
            }
            Destination::Tuple(fields) => {
                // The first word of a sequence is its length.
                for (at, field) in (word as usize + 1..).zip(fields) {
                    let mut part = self.heap[at];
                    if field.takes_container() {
                        part = self.load(part)?;
                    }
                    self.assign(field, part)?;
                }
                Some(())
            }
        }
    }

    #[inline]
    fn assign_part(&mut self, slot: u32, path: &[PathStep<'_>], part: u32) -> Option<()> {
        // An earlier update may have assigned another part of the same variable.
        let at = match self.writes.iter().rposition(|(other, _)| *other == slot) {
            Some(earlier) => earlier,
            None => {
                self.writes.push((slot, self.slots[slot as usize]));
                self.writes.len() - 1
            }
        };

        let (_, whole) = self.writes[at];
        self.writes[at] = (slot, self.replace(whole, path, part)?);
        Some(())
    }
}
