//! The machine's work on containers. A sequence on the heap is never changed: each result is new.

use std::ops::Range;

use super::code::{Access, PathStep, WordExpr};
use super::encoding::{ContainerKind, WORD_BYTES, is_container, sequence};
use super::machine::Machine;
use crate::eval::{position, slice_range};
use crate::types::Type;

/// The heap grows by no less than this.
const MIN_GROWTH_WORDS: usize = 256;

/// Where a container has the part with some index.
enum Lookup {
    /// At this place on the heap.
    Found(usize),
    /// Nowhere, but a dictionary would put the key here.
    NewKey(usize),
    OutOfBounds,
}

impl Lookup {
    #[inline]
    fn found(self) -> Option<usize> {
        match self {
            Self::Found(at) => Some(at),
            Self::NewKey(_) | Self::OutOfBounds => None,
        }
    }
}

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
    pub(super) fn begin(&mut self, words: usize) -> Option<u32> {
        if self.heap.capacity() - self.heap.len() <= words {
            self.grow(words + 1)?;
        }
        self.heap.push(0);
        Some(self.heap.len() as u32 - 1)
    }

    #[cold]
    fn grow(&mut self, words: usize) -> Option<()> {
        let more = words.max(self.heap.len()).max(MIN_GROWTH_WORDS);
        // The old heap and the new one may both be held for a moment.
        let bytes = (self.heap.len() + more) * WORD_BYTES;
        self.attempt(self.evaluator.meter.reserve(bytes))?;

        self.heap.reserve_exact(more);
        self.heap_charge.set(self.heap.capacity() * WORD_BYTES);
        Some(())
    }

    /// Ends the sequence that was begun at `place`, by filling in its length.
    #[inline]
    pub(super) fn finish(&mut self, place: u32) -> u32 {
        self.heap[place as usize] = self.heap.len() as u32 - place - 1;
        place
    }

    /// A new sequence of what is at these places on the heap.
    #[inline]
    fn joined<const N: usize>(&mut self, runs: [Range<usize>; N]) -> Option<u32> {
        let place = self.begin(runs.iter().map(Range::len).sum())?;
        for run in runs {
            self.heap.extend_from_within(run);
        }
        Some(self.finish(place))
    }

    /// Copies a stored sequence to the heap, and gives its place.
    pub(super) fn load(&mut self, id: u32) -> Option<u32> {
        let pool = self.codec.pool;
        pool.read(id, |words| {
            let words = &sequence(words)[1..];
            let place = self.begin(words.len())?;
            self.heap.extend_from_slice(words);
            Some(self.finish(place))
        })
    }

    /// Puts a sequence of the heap in the pool, and gives its id.
    pub(super) fn store(&mut self, place: u32) -> Option<u32> {
        let words = sequence(&self.heap[place as usize..]);
        let id = self.codec.pool.insert(words, &self.evaluator.meter);
        self.attempt(id)
    }

    pub(super) fn access(&mut self, access: Access, operands: &[WordExpr<'_>]) -> Option<u32> {
        if let Access::Build(kind) = access {
            return self.build(kind, operands);
        }

        let first = self.run(&operands[0])?;
        let second = match operands.get(1) {
            Some(operand) => self.run(operand)?,
            None => 0,
        };

        match access {
            Access::Build(_) => unreachable!("it was done above"),
            Access::Size(kind) => Some((self.extent(first).len() / kind.stride()) as u32),
            // Keys are sorted and parts are stored, so equal values have equal words.
            Access::Equal => Some((self.words(first) == self.words(second)).into()),
            Access::Contains(kind) => Some(kind.search(self.words(second), first).is_ok().into()),
            Access::Project(kind) => Some(self.heap[self.find(kind, first, second).found()?]),
            Access::Concatenate => self.joined([self.extent(first), self.extent(second)]),
            Access::Slice => {
                let end = self.run(&operands[2])?;
                self.slice(first, second as i32, end as i32)
            }
            Access::Delete => {
                let at = self.find(ContainerKind::List, first, second).found()?;
                self.without(first, at)
            }
            Access::Pop => self.pop(first),
            Access::Unite(kind) => self.unite(kind.stride(), first, second),
            Access::Filter {
                of,
                by,
                keeps_shared,
            } => self.filter(first, of.stride(), second, by, keeps_shared),
        }
    }

    fn slice(&mut self, list: u32, begin: i32, end: i32) -> Option<u32> {
        let whole = self.extent(list);
        let part = slice_range(begin, end, whole.len());
        let on_heap = whole.start + part.start..whole.start + part.end;
        self.joined([on_heap])
    }

    /// Looks up a key of a dictionary, or a position in a list.
    #[inline]
    fn find(&self, kind: ContainerKind, container: u32, index: u32) -> Lookup {
        let extent = self.extent(container);
        if kind == ContainerKind::Dict {
            return match kind.search(self.words(container), index) {
                // A value follows its key.
                Ok(at) => Lookup::Found(extent.start + at + 1),
                Err(at) => Lookup::NewKey(extent.start + at),
            };
        }

        match position(index as i32, extent.len()) {
            Some(at) => Lookup::Found(extent.start + at),
            None => Lookup::OutOfBounds,
        }
    }

    /// A list without the item that is at `at` on the heap.
    fn without(&mut self, list: u32, at: usize) -> Option<u32> {
        let whole = self.extent(list);
        self.joined([whole.start..at, at + 1..whole.end])
    }

    /// A tuple of the first item and the rest.
    fn pop(&mut self, list: u32) -> Option<u32> {
        let at = self.find(ContainerKind::List, list, 0).found()?;
        let rest = self.without(list, at)?;
        let pair = [self.heap[at], self.store(rest)?];

        let place = self.begin(pair.len())?;
        self.heap.extend(pair);
        Some(self.finish(place))
    }

    fn build(&mut self, kind: ContainerKind, parts: &[WordExpr<'_>]) -> Option<u32> {
        // A part may put sequences of its own on the heap, so the words wait on the stack.
        let base = self.stack.len();
        for part in parts {
            let word = self.run(part)?;
            self.stack.push(word);
        }

        let place = self.begin(parts.len())?;
        kind.sort(&mut self.stack[base..]);
        let mut previous_key = None;
        for entry in self.stack[base..].chunks(kind.stride()) {
            let is_repeated = previous_key == Some(entry[0]);
            previous_key = Some(entry[0]);
            match kind {
                // A literal may have a member twice, but not a key.
                ContainerKind::Dict if is_repeated => return None,
                ContainerKind::Set if is_repeated => {}
                _ => self.heap.extend(entry.iter().copied()),
            }
        }

        self.stack.truncate(base);
        Some(self.finish(place))
    }

    /// Adds the entry at `entry` to the sequence that is being made. An entry is too short for a
    /// bulk copy to pay.
    #[inline]
    fn copy_entry(&mut self, entry: usize, stride: usize) {
        for at in entry..entry + stride {
            self.heap.push(self.heap[at]);
        }
    }

    /// Merges two sets or dictionaries. Where both have a key, the second's entry is kept.
    fn unite(&mut self, stride: usize, first: u32, second: u32) -> Option<u32> {
        let mut left = self.extent(first);
        let mut right = self.extent(second);
        let place = self.begin(left.len() + right.len())?;

        while !left.is_empty() && !right.is_empty() {
            let left_key = self.heap[left.start];
            let right_key = self.heap[right.start];
            let entry = if left_key < right_key {
                left.start
            } else {
                right.start
            };
            self.copy_entry(entry, stride);

            // Which side moves on is hard to predict, so this has no branch.
            left.start += stride * usize::from(left_key <= right_key);
            right.start += stride * usize::from(right_key <= left_key);
        }

        // At most one side has entries left.
        self.heap.extend_from_within(left);
        self.heap.extend_from_within(right);
        Some(self.finish(place))
    }

    /// The entries of `source` whose key is among `keys`, or else those whose key is not.
    fn filter(
        &mut self,
        source: u32,
        stride: usize,
        mut keys: u32,
        mut keys_kind: ContainerKind,
        keeps_shared: bool,
    ) -> Option<u32> {
        // Searching a list for each entry would be quadratic.
        if keys_kind == ContainerKind::List {
            keys = self.sorted(keys)?;
            keys_kind = ContainerKind::Set;
        }

        let whole = self.extent(source);
        let place = self.begin(whole.len())?;
        for entry in whole.step_by(stride) {
            let is_shared = keys_kind.search(self.words(keys), self.heap[entry]).is_ok();
            if is_shared == keeps_shared {
                self.copy_entry(entry, stride);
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
    pub(super) fn replace(
        &mut self,
        whole: u32,
        path: &[PathStep<'_>],
        mut part: u32,
    ) -> Option<u32> {
        let (step, rest) = path.split_first()?;
        let index = self.run(&step.index)?;
        let extent = self.extent(whole);

        match self.find(step.kind, whole, index) {
            Lookup::Found(at) => {
                if !rest.is_empty() {
                    let inner = self.load(self.heap[at])?;
                    let changed = self.replace(inner, rest, part)?;
                    part = self.store(changed)?;
                }

                let copy = self.joined([extent])?;
                let distance = (copy - whole) as usize;
                self.heap[at + distance] = part;
                Some(copy)
            }
            // Only the last step of a path may add a key.
            Lookup::NewKey(at) if rest.is_empty() => {
                if let Some(key_type) = step.check {
                    self.require_stored_fit(index, key_type)?;
                }

                let entry = [index, part];
                let place = self.begin(extent.len() + entry.len())?;
                self.heap.extend_from_within(extent.start..at);
                self.heap.extend(entry);
                self.heap.extend_from_within(at..extent.end);
                Some(self.finish(place))
            }
            Lookup::NewKey(_) | Lookup::OutOfBounds => None,
        }
    }

    /// Fails unless the value lies within the ranges of its type.
    #[inline]
    pub(super) fn require_fit(&mut self, word: u32, ty: &Type) -> Option<()> {
        match ty {
            Type::Int(Some(range)) => range.holds((word as i32).into()).then_some(()),
            Type::List(_, Some(sizes)) if !sizes.holds(self.extent(word).len() as i64) => None,
            _ if is_container(ty) => self.require_parts_fit(word, ty),
            _ => Some(()),
        }
    }

    fn require_parts_fit(&mut self, container: u32, ty: &Type) -> Option<()> {
        for (index, at) in self.extent(container).enumerate() {
            self.require_stored_fit(self.heap[at], ty.part(index))?;
        }
        Some(())
    }

    fn require_stored_fit(&mut self, word: u32, ty: &Type) -> Option<()> {
        let word = if is_container(ty) {
            self.load(word)?
        } else {
            word
        };
        self.require_fit(word, ty)
    }
}
