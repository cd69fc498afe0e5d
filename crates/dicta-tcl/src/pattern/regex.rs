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
/// The steps that a search is charged for backtracking until it gave up, which took about as long.
const GIVING_UP_STEPS: usize = 1 << 20;
/// A search reads more slowly than a copy does.
const SEARCHED_BYTES_PER_STEP: usize = 8;

/// What the syntax trees take, for each byte of a pattern, while it is being compiled.
const PARSING_BYTES_PER_BYTE: usize = 64;
/// An estimate of what a backtracking matcher keeps for each byte of its pattern. It does not say.
const BACKTRACKER_BYTES_PER_BYTE: usize = 1024;
/// A backtracking matcher may hold several automata, so each gets only a share of the bound.
const MAX_DELEGATE_BYTES: usize = MAX_AUTOMATON_BYTES / 8;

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
        // Hashing by hand saves copying the pattern to make a key.
        let pattern = pattern.scan()?;
        let hash = hash_of(&(flags, &*pattern));
        let is_same =
            |(its_flags, text): &(Flags, String)| *its_flags == flags && *text == *pattern;
        if let Some(regex) = self.0.get_hashed(hash, is_same) {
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

impl Engine {
    /// The engine for a pattern, and about how many bytes it holds. `None` if it is too large.
    fn build(translation: &Translation) -> Option<(Self, usize)> {
        let pattern = &translation.pattern;
        if translation.needs_backtracking {
            let mut builder = fancy_regex::RegexBuilder::new(pattern);
            let regex = builder
                .delegate_size_limit(MAX_DELEGATE_BYTES)
                .build()
                .ok()?;
            let bytes = pattern.len() * BACKTRACKER_BYTES_PER_BYTE;
            return Some((Self::Backtracking(regex), bytes));
        }

        // There may be two automata, and a search keeps the places of all groups for each state.
        let first = automaton(pattern, MatchKind::LeftmostFirst)?;
        let bytes = first.memory_usage() * (2 + translation.groups / 2);
        Some((Self::Automata(first, OnceCell::new()), bytes))
    }
}

fn backtrack(regex: &fancy_regex::Regex, text: &str, start: usize) -> Result<Option<Groups>> {
    budget::steps(BACKTRACKING_STEPS)?;
    let Ok(found) = regex.captures_from_pos(text, start) else {
        budget::steps(GIVING_UP_STEPS)?;
        let message = "the regular expression needs too much backtracking";
        return Err(error("REGEXP REG_ETOOBIG", message));
    };

    let Some(captures) = found else {
        return Ok(None);
    };
    let ranges = captures.iter().map(|group| Some(group?.range()));
    Ok(Some(ranges.collect()))
}

impl Regex {
    fn new(pattern: &str, flags: Flags) -> Result<Self> {
        let too_complex = || bad_pattern("regular expression is too complex");
        if pattern.len() > MAX_PATTERN_BYTES {
            return Err(too_complex());
        }
        let translation = translate(pattern, flags).map_err(bad_pattern)?;

        // Building cannot be interrupted, so room for it is checked first.
        let classes = translation.pattern.matches("\\p").count();
        budget::text(translation.pattern.len() * PARSING_BYTES_PER_BYTE + classes * CLASS_BYTES)?;
        let (engine, bytes) = Engine::build(&translation).ok_or_else(too_complex)?;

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
            Engine::Automata(first, _) => {
                budget::scan(text.len())?;
                Ok(first.is_match(text))
            }
            Engine::Backtracking(_) => Ok(self.find(text, 0)?.is_some()),
        }
    }

    /// The first match that starts at or after the byte `start`.
    pub(crate) fn find(&self, text: &str, start: usize) -> Result<Option<Groups>> {
        if start > text.len() {
            return self.find_past_end(text.len());
        }

        // To Tcl, a search that starts after a line break starts at the beginning of the text, and
        // `\A` matches wherever one starts. The engines agree if what comes before is cut off.
        let is_beginning = self.translation.has_start_anchor || text[..start].ends_with('\n');
        let cut = if is_beginning { start } else { 0 };
        let seen = &text[cut..];
        let mut found = match &self.engine {
            Engine::Automata(first, all) => {
                self.search(first, all, Input::new(seen).range(start - cut..))
            }
            Engine::Backtracking(regex) => backtrack(regex, seen, start - cut)?,
        };

        let mut end = text.len();
        if let Some(groups) = &mut found {
            // An engine drops the groups that can never match, as in `(a){0}`.
            groups.resize(1 + self.groups(), None);
            for group in groups.iter_mut().flatten() {
                *group = cut + group.start..cut + group.end;
            }
            end = groups[0].as_ref().map_or(end, |whole| whole.end);
        }
        budget::steps(1 + self.groups() + (end - start) / SEARCHED_BYTES_PER_STEP)?;
        budget::check_after(text.len() - end)?;
        Ok(found)
    }

    /// Past the `end` only an empty match is left, at a place that is the end but not the
    /// beginning.
    fn find_past_end(&self, end: usize) -> Result<Option<Groups>> {
        let Some(mut groups) = self.find(" ", 1)? else {
            return Ok(None);
        };
        for group in groups.iter_mut().flatten() {
            *group = end..end;
        }
        Ok(Some(groups))
    }

    /// Searches with automata. `first` prefers alternatives in their order, as Perl does, whereas
    /// Tcl takes the longest or the shortest match from the same start.
    fn search(
        &self,
        first: &meta::Regex,
        all: &OnceCell<Option<meta::Regex>>,
        input: Input<'_>,
    ) -> Option<Groups> {
        let mut regex = first;
        let mut span = first.search(&input)?.range();

        if self.translation.has_choices
            && let Some(all) =
                all.get_or_init(|| automaton(&self.translation.pattern, MatchKind::All))
        {
            let shortest = self.translation.prefers_shortest == Some(true);
            let from_start = input.clone().range(span.start..).anchored(Anchored::Yes);
            if let Some(end) = all.search_half(&from_start.earliest(shortest))
                && end.offset() != span.end
            {
                regex = all;
                span.end = end.offset();
            }
        }
        if self.groups() == 0 {
            return Some(vec![Some(span)]);
        }

        // Finding groups is slow, so it is done on the match alone.
        let mut captures = regex.create_captures();
        regex.search_captures(&input.range(span).anchored(Anchored::Yes), &mut captures);
        let ranges = captures.iter().map(|group| Some(group?.range()));
        captures.is_match().then(|| ranges.collect())
    }
}
