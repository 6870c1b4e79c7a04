//! Any bytes are rejected, or are a program whose translation prints, parses and is not refuted.
#![no_main]

use featherstep_checker::{Subject, Verdict, check};
use featherstep_languages::reading::text;
use featherstep_languages::{fg, tl};
use featherstep_machines::describing::errors::render;
use featherstep_machines::translate;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(text) = text::read(bytes) else { return };
    match fg::Program::parse(&text).and_then(|source| Ok((translate(&source)?, source))) {
        Err(error) => assert!(render(&error, "fuzz.fg", &text).starts_with("error")),
        Ok((mut translation, source)) => {
            translation.target =
                tl::Program::parse(&translation.target.syntax.print().text, &source.decls).unwrap();
            let report =
                check(Subject::translated(&source, &translation), &featherstep_fuzz::options()).unwrap();
            assert_ne!(report.verdict, Verdict::Refuted);
        }
    }
});
