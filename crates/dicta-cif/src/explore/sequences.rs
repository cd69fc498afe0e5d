//! The machine's work on containers. A sequence on the heap is never changed: each result is new.

use std::ops::Range;

use super::code::{Access, Node, Step};
use super::encoding::{Shape, sequence};
use super::machine::Machine;
use crate::eval::{position, slice_range};
use crate::types::Type;

impl Machine<'_> {
    /// Where on the heap the words of a sequence are, after its length.
    #[inline]
    fn extent(&self, place: u32) -> Range<usize> {
        let start = place as usize + 1;
        start..start + self.heap[place as usize] as usize
    }

    #[inline]
    fn words(&self, place: u32) -> &[u32] {
        &self.heap[self.extent(place)]
    }

    /// Starts a sequence of at most `words` words, and gives its place.
    #[inline]
    pub(crate) fn begin(&mut self, words: usize) -> Option<u32> {
        if self.heap.capacity() - self.heap.len() <= words {
            self.grow(words + 1)?;
        }
        self.heap.push(0);
        Some(self.heap.len() as u32 - 1)
    }

    #[cold]
    fn grow(&mut self, words: usize) -> Option<()> {
        let more = words.max(self.heap.len()).max(256);
        let room = self.evaluator.meter.reserve(4 * (self.heap.len() + more));
        self.attempt(room)?;
        self.heap.reserve_exact(more);
        self.heap_charge.set(4 * self.heap.capacity());
        Some(())
    }

    #[inline]
    pub(crate) fn finish(&mut self, place: u32) -> u32 {
        self.heap[place as usize] = self.heap.len() as u32 - place - 1;
        place
    }

    /// A new sequence of what is at these places on the heap.
    #[inline]
    fn joined<const N: usize>(&mut self, runs: [Range<usize>; N]) -> Option<u32> {
        let place = self.begin(runs.iter().map(Range::len).sum())?;
        runs.into_iter()
            .for_each(|run| self.heap.extend_from_within(run));
        Some(self.finish(place))
    }

    pub(crate) fn load(&mut self, id: u32) -> Option<u32> {
        let pool = self.codec.pool;
        pool.read(id, |words| {
            let words = &sequence(words)[1..];
            let place = self.begin(words.len())?;
            self.heap.extend_from_slice(words);
            Some(self.finish(place))
        })
    }

    pub(crate) fn store(&mut self, place: u32) -> Option<u32> {
        let id = self
            .codec
            .pool
            .insert(sequence(&self.heap[place as usize..]));
        self.attempt(id)
    }

    pub(crate) fn access(&mut self, access: Access, operands: &[Node<'_>]) -> Option<u32> {
        if let Access::Build(shape) = access {
            return self.build(shape, operands);
        }
        let first = self.run(&operands[0])?;
        let second = operands
            .get(1)
            .map_or(Some(0), |operand| self.run(operand))?;
        match access {
            Access::Build(_) => unreachable!("it was done above"),
            Access::Size(shape) => Some((self.extent(first).len() / shape.stride()) as u32),
            Access::Equal => Some((self.words(first) == self.words(second)).into()),
            Access::Contains(shape) => Some(shape.search(self.words(second), first).is_ok().into()),
            Access::Project(shape) => self.find(shape, first, second).ok().map(|at| self.heap[at]),
            Access::Concatenate => self.joined([self.extent(first), self.extent(second)]),
            Access::Slice => {
                let (whole, end) = (self.extent(first), self.run(&operands[2])?);
                let part = slice_range(second as i32, end as i32, whole.len());
                self.joined([Range {
                    start: whole.start + part.start,
                    end: whole.start + part.end,
                }])
            }
            Access::Delete => self
                .find(Shape::List, first, second)
                .ok()
                .and_then(|at| self.without(first, at)),
            Access::Pop => self.pop(first),
            Access::Unite(shape) => {
                self.unite(shape.stride(), self.extent(first), self.extent(second))
            }
            Access::Filter {
                of,
                by,
                keeps_shared,
            } => self.filter(first, of.stride(), second, by, keeps_shared),
        }
    }

    /// Where on the heap the part with this index is, or else where a dictionary would put its key.
    #[inline]
    fn find(&self, shape: Shape, place: u32, index: u32) -> Result<usize, Option<usize>> {
        let extent = self.extent(place);
        match shape {
            Shape::Dict => match shape.search(self.words(place), index) {
                Ok(at) => Ok(extent.start + at + 1),
                Err(at) => Err(Some(extent.start + at)),
            },
            _ => position(index as i32, extent.len())
                .map(|at| extent.start + at)
                .ok_or(None),
        }
    }

    fn without(&mut self, list: u32, at: usize) -> Option<u32> {
        let whole = self.extent(list);
        self.joined([whole.start..at, at + 1..whole.end])
    }

    fn pop(&mut self, list: u32) -> Option<u32> {
        let at = self.find(Shape::List, list, 0).ok()?;
        let rest = self.without(list, at)?;
        let pair = [self.heap[at], self.store(rest)?];
        let place = self.begin(2)?;
        self.heap.extend(pair);
        Some(self.finish(place))
    }

    fn build(&mut self, shape: Shape, parts: &[Node<'_>]) -> Option<u32> {
        let base = self.stack.len();
        for part in parts {
            let word = self.run(part)?;
            self.stack.push(word);
        }
        let place = self.begin(parts.len())?;
        shape.sort(&mut self.stack[base..]);
        let mut previous_key = None;
        for entry in self.stack[base..].chunks(shape.stride()) {
            match (shape, previous_key.replace(entry[0]) == Some(entry[0])) {
                (Shape::Dict, true) => return None,
                (Shape::Set, true) => {}
                _ => self.heap.extend(entry.iter().copied()),
            }
        }
        self.stack.truncate(base);
        Some(self.finish(place))
    }

    fn unite(&mut self, stride: usize, mut a: Range<usize>, mut b: Range<usize>) -> Option<u32> {
        let place = self.begin(a.len() + b.len())?;
        while !a.is_empty() && !b.is_empty() {
            let (a_key, b_key) = (self.heap[a.start], self.heap[b.start]);
            let entry = if a_key < b_key { a.start } else { b.start };
            (entry..entry + stride).for_each(|at| self.heap.push(self.heap[at]));
            a.start += stride * usize::from(a_key <= b_key);
            b.start += stride * usize::from(b_key <= a_key);
        }
        self.heap.extend_from_within(a);
        self.heap.extend_from_within(b);
        Some(self.finish(place))
    }

    fn filter(
        &mut self,
        source: u32,
        stride: usize,
        keys: u32,
        shape: Shape,
        keeps_shared: bool,
    ) -> Option<u32> {
        let whole = self.extent(source);
        let keys = if shape == Shape::List {
            self.sorted(keys)?
        } else {
            keys
        };
        let shape = if shape == Shape::List {
            Shape::Set
        } else {
            shape
        };
        let place = self.begin(whole.len())?;
        for entry in whole.step_by(stride) {
            if shape.search(self.words(keys), self.heap[entry]).is_ok() == keeps_shared {
                (entry..entry + stride).for_each(|at| self.heap.push(self.heap[at]));
            }
        }
        Some(self.finish(place))
    }

    fn sorted(&mut self, list: u32) -> Option<u32> {
        let copy = self.joined([self.extent(list)])?;
        self.heap[copy as usize + 1..].sort_unstable();
        Some(copy)
    }

    /// A container like `whole`, but with `part` at the end of `path`.
    pub(crate) fn replace(&mut self, whole: u32, path: &[Step<'_>], part: u32) -> Option<u32> {
        let (step, rest) = path.split_first()?;
        let index = self.run(&step.index)?;
        let extent = self.extent(whole);
        match self.find(step.shape, whole, index) {
            Ok(at) => {
                let part = match rest {
                    [] => part,
                    _ => {
                        let inner = self.load(self.heap[at])?;
                        self.replace(inner, rest, part)
                            .and_then(|inner| self.store(inner))?
                    }
                };
                let copy = self.joined([extent])?;
                self.heap[at + (copy - whole) as usize] = part;
                Some(copy)
            }
            Err(Some(at)) if rest.is_empty() => {
                step.check
                    .map_or(Some(()), |ty| self.require_stored_fit(index, ty))?;
                let place = self.begin(extent.len() + 2)?;
                self.heap.extend_from_within(extent.start..at);
                self.heap.extend([index, part]);
                self.heap.extend_from_within(at..extent.end);
                Some(self.finish(place))
            }
            Err(_) => None,
        }
    }

    /// Fails unless the value lies within the ranges of its type.
    #[inline]
    pub(crate) fn require_fit(&mut self, word: u32, ty: &Type) -> Option<()> {
        match ty {
            Type::Int(Some(range)) => range.holds((word as i32).into()).then_some(()),
            Type::List(_, Some(sizes)) if !sizes.holds(self.extent(word).len() as i64) => None,
            _ if Shape::of(ty).is_none() => Some(()),
            _ => self.require_parts_fit(word, ty),
        }
    }

    fn require_parts_fit(&mut self, container: u32, ty: &Type) -> Option<()> {
        let mut parts = self.extent(container).enumerate();
        parts.try_for_each(|(index, at)| self.require_stored_fit(self.heap[at], ty.part(index)))
    }

    fn require_stored_fit(&mut self, word: u32, ty: &Type) -> Option<()> {
        let word = if Shape::of(ty).is_some() {
            self.load(word)?
        } else {
            word
        };
        self.require_fit(word, ty)
    }
}
