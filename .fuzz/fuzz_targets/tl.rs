//! Any bytes are rejected, or are a target whose printed form gets the same verdict.
#![no_main]

use featherstep_checker::{Subject, check};
use featherstep_languages::reading::text;
use featherstep_languages::{fg, tl};
use featherstep_machines::describing::errors::render;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(text) = text::read(bytes) else { return };
    let source = fg::Program::parse(include_str!("../../examples/swapped-dictionary.fg")).unwrap();
    let verdict =
        |target| check(Subject::foreign(&source, target), &featherstep_fuzz::options()).unwrap().verdict;
    match tl::Program::parse(&text, &source.decls) {
        Err(error) => assert!(render(&error, "fuzz.tl", &text).starts_with("error")),
        Ok(target) => {
            let again = tl::Program::parse(&target.syntax.print().text, &source.decls).unwrap();
            assert_eq!(verdict(&target), verdict(&again));
        }
    }
});
