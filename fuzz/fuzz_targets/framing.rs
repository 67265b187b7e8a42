#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| placegraph_fuzz::framing(input));
