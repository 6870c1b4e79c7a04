//! Making any failing program smaller, by edits to its text. The type checker turns most edits away
//! before the slow test sees them.

mod edits;
pub(crate) mod words;

use std::collections::HashSet;

use featherstep_languages::fg::{Spelling, respell};

use edits::PASSES;
use words::Words;

/// The words of all the programs that one shrinking may type, and how many it may test. They bound
/// the time that a large program takes.
const WORDS: usize = 60_000_000;
const TESTS: usize = 1500;

/// Lines count most, so that an edit may write a word more to be rid of one.
fn size(text: &str) -> (usize, usize) {
    (words::split(text).len() + 4 * text.lines().count(), text.len())
}

/// A program that is no larger than `text`, is well typed, and still `fails`. It is in Go's brackets.
pub(crate) fn shrink(text: &str, mut fails: impl FnMut(&str) -> bool) -> String {
    let Some(mut best) = respell(text, Spelling::Go).ok().filter(|best| fails(best)) else {
        return text.into();
    };
    let mut tried = HashSet::new();
    let mut typed = 0;
    loop {
        let before = size(&best);
        for pass in PASSES {
            // After a success, a pass goes on from the same place in the new program.
            let mut place = 0;
            while typed < WORDS && tried.len() < TESTS {
                let (words, least) = (Words::new(&best), size(&best));
                let Some(candidates) = pass(&words, place) else { break };
                let mut smaller = None;
                for edits in candidates {
                    typed += words.all.len();
                    if typed >= WORDS {
                        break;
                    }
                    let Ok(candidate) = respell(&words.edited(edits), Spelling::Go) else { continue };
                    if size(&candidate) < least && tried.insert(candidate.clone()) && fails(&candidate) {
                        smaller = Some(candidate);
                        break;
                    }
                }
                match smaller {
                    Some(smaller) => best = smaller,
                    None => place += 1,
                }
            }
        }
        if size(&best) == before {
            return best;
        }
    }
}
