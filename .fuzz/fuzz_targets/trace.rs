//! Any bytes are verified or rejected, without a crash.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Err(error) = featherstep_checker::verify(bytes, &featherstep_fuzz::options()) {
        assert!(error.line.is_some(), "{error}");
    }
});
