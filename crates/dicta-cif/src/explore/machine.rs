//! Runs the explorer's code on one state. Each thread has a machine of its own.

use dicta_core::Diagnostic;
use dicta_core::stack::with_room;

use super::code::{Destination, Node, Program, Update};
use super::encoding::{Codec, Shape, sequence};
use crate::charge::Charge;
use crate::eval::{Env, Evaluator, Outcome};
use crate::flat::Expr;
use crate::types::Type;
use crate::value::Value;

pub(crate) struct Machine<'a> {
    pub program: &'a Program<'a>,
    pub codec: Codec<'a>,
    pub evaluator: Evaluator<'a>,
    /// The state. A container is the place of its sequence on the heap.
    pub slots: Vec<u32>,
    /// The constants, and then the sequences made for this state.
    pub heap: Vec<u32>,
    pub heap_charge: Charge,
    /// The parts of the containers that are being built.
    pub stack: Vec<u32>,
    pub received: u32,
    /// The slots that the transition changes, each once, with their new words.
    pub writes: Vec<(u32, u32)>,
    /// Why the code failed, where that is known.
    pub failure: Option<Diagnostic>,
    /// Tells the current contents of `slots` from all earlier ones, for the two caches below.
    epoch: u64,
    last_epoch: u64,
    algebraics: Vec<(u64, u32)>,
    values: Vec<Value>,
    value_epochs: Vec<u64>,
}

impl<'a> Machine<'a> {
    pub(crate) fn new(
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
            heap: program.constants.clone(),
            heap_charge: Charge::new(4 * program.constants.len()),
            stack: Vec::new(),
            received: 0,
            writes: Vec::new(),
            failure: None,
            epoch: 0,
            last_epoch: 0,
            algebraics: vec![(0, 0); program.algebraics.len()],
            values: vec![Value::NOTHING; slots],
            value_epochs: vec![0; slots],
        }
    }

    /// Keeps the reason for a failure.
    pub(crate) fn attempt<T>(&mut self, outcome: Result<T, impl Into<Diagnostic>>) -> Option<T> {
        outcome
            .map_err(|error| self.failure = Some(error.into()))
            .ok()
    }

    pub(crate) fn enter(&mut self, packed: &[u32]) -> Option<()> {
        self.heap.truncate(self.program.constants.len());
        self.stack.clear();
        self.last_epoch += 1;
        self.epoch = self.last_epoch;
        let layout = &self.program.layout;
        self.slots
            .iter_mut()
            .zip(&layout.fields)
            .for_each(|(slot, field)| *slot = field.get(packed));
        for &slot in &layout.containers {
            self.slots[slot] = self.load(self.slots[slot])?;
        }
        Some(())
    }

    /// Runs `body` in the state that `writes` leads to.
    pub(crate) fn in_target<R>(&mut self, body: impl FnOnce(&mut Self) -> R) -> R {
        let exchange = |this: &mut Self| {
            this.writes
                .iter_mut()
                .for_each(|(slot, word)| std::mem::swap(&mut this.slots[*slot as usize], word));
        };
        self.last_epoch += 1;
        let source_epoch = std::mem::replace(&mut self.epoch, self.last_epoch);
        exchange(self);
        let result = body(self);
        exchange(self);
        self.epoch = source_epoch;
        result
    }

    #[inline(always)]
    pub(crate) fn run(&mut self, node: &Node<'_>) -> Option<u32> {
        match node {
            Node::Word(word) => Some(*word),
            Node::Slot(slot) => Some(self.slots[*slot as usize]),
            Node::Received => Some(self.received),
            Node::SlotIs(slot, word) => Some((self.slots[*slot as usize] == *word).into()),
            _ => self.compute(node),
        }
    }

    #[inline(always)]
    pub(crate) fn holds(&mut self, node: &Node<'_>) -> Option<bool> {
        self.run(node).map(|word| word != 0)
    }

    fn integers(&mut self, [a, b]: &[Node<'_>; 2]) -> Option<(i32, i32)> {
        Some((self.run(a)? as i32, self.run(b)? as i32))
    }

    fn compute(&mut self, node: &Node<'_>) -> Option<u32> {
        match node {
            Node::Word(_) | Node::Slot(_) | Node::Received | Node::SlotIs(..) => {
                unreachable!("`run` does these")
            }
            Node::Algebraic(index) => self.algebraic(*index as usize),
            Node::Not(operand) => self.holds(operand).map(|holds| (!holds).into()),
            Node::All(operands) => self.any_is(false, operands).map(|found| (!found).into()),
            Node::Any(operands) => self.any_is(true, operands).map(u32::from),
            Node::Compare(op, operands) => self
                .integers(operands)
                .map(|(a, b)| op.compares(a, b).into()),
            Node::Extreme(op, operands) => self
                .integers(operands)
                .map(|(a, b)| if op.compares(a, b) { a } else { b } as u32),
            Node::Abs(operand) => (self.run(operand)? as i32)
                .checked_abs()
                .map(|int| int as u32),
            Node::Arithmetic(first, operations) => {
                let mut result = self.run(first)? as i32;
                for (op, operand) in operations {
                    result = op.on_integers(result, self.run(operand)? as i32)?;
                }
                Some(result as u32)
            }
            Node::Select(nodes) => self.select(nodes),
            Node::Load(id) => self.run(id).and_then(|id| self.load(id)),
            Node::Store(place) => self.run(place).and_then(|place| self.store(place)),
            Node::Container(access, operands) => self.access(*access, operands),
            Node::Evaluated(expr, slots, received) => {
                let word = self.evaluate(expr, slots, *received);
                self.attempt(word)?
            }
        }
    }

    pub(crate) fn any_is(&mut self, wanted: bool, operands: &[Node<'_>]) -> Option<bool> {
        for operand in operands {
            if self.holds(operand)? == wanted {
                return Some(true);
            }
        }
        Some(false)
    }

    fn select(&mut self, nodes: &[Node<'_>]) -> Option<u32> {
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
        if self.algebraics[index].0 != self.epoch {
            self.algebraics[index] = (self.epoch, self.run(&self.program.algebraics[index])?);
        }
        Some(self.algebraics[index].1)
    }

    /// The value of a word that code has given.
    pub(crate) fn value_of(&self, word: u32, ty: &Type) -> Outcome {
        match Shape::of(ty) {
            Some(_) => self.codec.unflatten(
                &sequence(&self.heap[word as usize..])[1..],
                ty,
                &self.evaluator.meter,
            ),
            None => self.codec.fetch(word, ty, &self.evaluator.meter),
        }
    }

    #[inline(never)]
    fn evaluate(
        &mut self,
        expr: &Expr,
        slots: &[u32],
        received: Option<&Type>,
    ) -> Outcome<Option<u32>> {
        for slot in slots.iter().map(|slot| *slot as usize) {
            if self.value_epochs[slot] != self.epoch {
                self.values[slot] =
                    self.value_of(self.slots[slot], &self.codec.model.slots[slot].ty)?;
                self.value_epochs[slot] = self.epoch;
            }
        }
        let mut env = Env::of(&self.values);
        env.received = received
            .map(|ty| self.value_of(self.received, ty))
            .transpose()?;
        let value = self.evaluator.eval(expr, &mut env)?;
        if Shape::of(&expr.ty).is_none() {
            return self.codec.store(&value, &self.evaluator.meter).map(Some);
        }
        let words = self.codec.flatten(&value, &self.evaluator.meter)?;
        Ok(self.begin(words.len()).map(|place| {
            self.heap.extend(&words[1..]);
            self.finish(place)
        }))
    }

    /// Adds to `writes` what the updates of an edge do.
    pub(crate) fn update(&mut self, updates: &[Update<'_>]) -> Option<()> {
        for update in updates {
            match update {
                Update::Assign(destination, value) => {
                    let word = self.run(value)?;
                    self.assign(destination, word)?;
                }
                Update::If(branches) => {
                    for (guard, block) in branches {
                        if self.holds(guard)? {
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
                check.map_or(Some(()), |ty| self.require_fit(word, ty))?;
                if path.is_empty() {
                    self.writes.push((*slot, word));
                    return Some(());
                }
                let part = if *is_container {
                    self.store(word)?
                } else {
                    word
                };
                let at = self
                    .writes
                    .iter()
                    .rposition(|write| write.0 == *slot)
                    .unwrap_or_else(|| {
                        self.writes.push((*slot, self.slots[*slot as usize]));
                        self.writes.len() - 1
                    });
                self.writes[at].1 = self.replace(self.writes[at].1, path, part)?;
            }
            Destination::Tuple(fields) => {
                for (index, (field, is_container)) in fields.iter().enumerate() {
                    let part = self.heap[word as usize + 1 + index];
                    let part = if *is_container {
                        self.load(part)?
                    } else {
                        part
                    };
                    self.assign(field, part)?;
                }
            }
        }
        Some(())
    }
}
