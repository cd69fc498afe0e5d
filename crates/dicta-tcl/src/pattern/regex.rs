//! Compiled regular expressions, and searching with them as Tcl does.

use std::cell::OnceCell;
use std::ops::Range;
use std::rc::Rc;

use dicta_core::dict::hash_of;
use dicta_core::{Charge, Dict};
use regex_automata::{Anchored, Input, MatchKind, meta};

use super::translate::{Flags, Translation, translate};
use crate::exception::error;
use crate::{Exception, Result, Value, budget};

const MAX_CACHED_REGEXES: usize = 48;
/// The longest pattern, and the largest automaton. Neither can be interrupted while it is built.
const MAX_PATTERN_BYTES: usize = 100_000;
const MAX_AUTOMATON_BYTES: usize = 8 << 20;
/// What the lazily built states of one automaton may take.
const STATE_CACHE_BYTES: usize = 256 << 10;
/// What a class of Unicode characters takes while a pattern is being compiled.
const CLASS_BYTES: usize = 16 << 10;
/// The steps that a search with backtracking is charged, beside those for its text.
const BACKTRACKING_STEPS: usize = 64;

/// The bytes that the whole match covers, and then those of each group that took part.
pub(crate) type Groups = Vec<Option<Range<usize>>>;

enum Engine {
    /// The first finds where a match starts. The second, made when needed, finds all its ends.
    Automata(meta::Regex, OnceCell<Option<meta::Regex>>),
    Backtracking(fancy_regex::Regex),
}

pub(crate) struct Regex {
    engine: Engine,
    translation: Translation,
    _held: Charge,
}

/// The regular expressions that were compiled last.
#[derive(Default)]
pub(crate) struct RegexCache(Dict<(Flags, String), Rc<Regex>>);

impl RegexCache {
    pub(crate) fn get(&mut self, pattern: &Value, flags: Flags) -> Result<Rc<Regex>> {
        let pattern = pattern.scan()?;
        let hash = hash_of(&(flags, &*pattern));
        if let Some(regex) = self
            .0
            .get_hashed(hash, |key| key.0 == flags && key.1 == *pattern)
        {
            return Ok(regex.clone());
        }
        if self.0.len() == MAX_CACHED_REGEXES {
            self.0.pop_first();
        }
        let regex = Rc::new(Regex::new(&pattern, flags)?);
        self.0
            .push_hashed(hash, (flags, pattern.to_string()), regex.clone());
        Ok(regex)
    }
}

fn bad_pattern(reason: &str) -> Exception {
    error(
        "REGEXP REG_BADPAT",
        format!("couldn't compile regular expression pattern: {reason}"),
    )
}

fn automaton(pattern: &str, kind: MatchKind) -> Option<meta::Regex> {
    let config = meta::Config::new()
        .match_kind(kind)
        .nfa_size_limit(Some(MAX_AUTOMATON_BYTES))
        .hybrid_cache_capacity(STATE_CACHE_BYTES);
    meta::Builder::new().configure(config).build(pattern).ok()
}

impl Regex {
    fn new(pattern: &str, flags: Flags) -> Result<Self> {
        let too_complex = || bad_pattern("regular expression is too complex");
        if pattern.len() > MAX_PATTERN_BYTES {
            return Err(too_complex());
        }
        let translation = translate(pattern, flags).map_err(bad_pattern)?;
        budget::text(
            translation.pattern.len() * 64
                + translation.pattern.matches("\\p").count() * CLASS_BYTES,
        )?;
        let (engine, bytes) = if translation.needs_backtracking {
            let built = fancy_regex::RegexBuilder::new(&translation.pattern)
                .delegate_size_limit(MAX_AUTOMATON_BYTES / 8)
                .build();
            (
                Engine::Backtracking(built.map_err(|_| too_complex())?),
                translation.pattern.len() * 1024,
            )
        } else {
            let first = automaton(&translation.pattern, MatchKind::LeftmostFirst)
                .ok_or_else(too_complex)?;
            // A search keeps the places of all groups for each state.
            let bytes = first.memory_usage() * (2 + translation.groups / 2);
            (Engine::Automata(first, OnceCell::new()), bytes)
        };
        budget::text(bytes)?;
        Ok(Self {
            engine,
            translation,
            _held: Charge::new(bytes),
        })
    }

    /// The number of capturing groups.
    pub(crate) fn groups(&self) -> usize {
        self.translation.groups
    }

    pub(crate) fn is_match(&self, text: &str) -> Result<bool> {
        match &self.engine {
            Engine::Automata(first, _) => budget::scan(text.len()).map(|()| first.is_match(text)),
            Engine::Backtracking(_) => Ok(self.find(text, 0)?.is_some()),
        }
    }

    /// The first match that starts at or after the byte `start`.
    pub(crate) fn find(&self, text: &str, start: usize) -> Result<Option<Groups>> {
        if start > text.len() {
            // Only an empty match is left, at a place that is the end but not the beginning.
            let at_end = |group: Option<Range<usize>>| group.map(|_| text.len()..text.len());
            return Ok(self
                .find(" ", 1)?
                .map(|groups| groups.into_iter().map(at_end).collect()));
        }
        // To Tcl, a search that starts after a line break starts at the beginning of the text.
        let cut = if self.translation.has_start_anchor || text[..start].ends_with('\n') {
            start
        } else {
            0
        };
        let found = match &self.engine {
            Engine::Automata(first, all) => {
                self.search(first, all, Input::new(&text[cut..]).range(start - cut..))
            }
            Engine::Backtracking(regex) => {
                budget::steps(BACKTRACKING_STEPS)?;
                let found = regex
                    .captures_from_pos(&text[cut..], start - cut)
                    .map_err(|_| {
                        // Giving up took as long as this many steps.
                        budget::steps(1 << 20).err().unwrap_or_else(|| {
                            error(
                                "REGEXP REG_ETOOBIG",
                                "the regular expression needs too much backtracking",
                            )
                        })
                    })?;
                found.map(|groups| {
                    groups
                        .iter()
                        .map(|group| group.map(|group| group.range()))
                        .collect()
                })
            }
        };
        let end = found
            .as_ref()
            .and_then(|groups: &Groups| groups[0].clone())
            .map_or(text.len(), |whole| cut + whole.end);
        budget::steps(1 + self.groups() + (end - start) / 8)?;
        Ok(found.map(|mut groups| {
            groups.resize(1 + self.groups(), None);
            groups
                .iter_mut()
                .flatten()
                .for_each(|group| *group = cut + group.start..cut + group.end);
            groups
        }))
    }

    fn search(
        &self,
        first: &meta::Regex,
        all: &OnceCell<Option<meta::Regex>>,
        input: Input<'_>,
    ) -> Option<Groups> {
        let (mut regex, mut span) = (first, first.search(&input)?.range());
        if self.translation.has_choices
            && let Some(all) =
                all.get_or_init(|| automaton(&self.translation.pattern, MatchKind::All))
        {
            let shortest = self.translation.prefers_shortest == Some(true);
            let ends = input
                .clone()
                .range(span.start..)
                .anchored(Anchored::Yes)
                .earliest(shortest);
            if let Some(end) = all
                .search_half(&ends)
                .map(|end| end.offset())
                .filter(|&end| end != span.end)
            {
                (regex, span) = (all, span.start..end);
            }
        }
        if self.groups() == 0 {
            return Some(vec![Some(span)]);
        }
        let mut captures = regex.create_captures();
        regex.search_captures(&input.range(span).anchored(Anchored::Yes), &mut captures);
        captures.is_match().then(|| {
            captures
                .iter()
                .map(|group| group.map(|group| group.range()))
                .collect()
        })
    }
}
