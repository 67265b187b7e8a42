//! The last step of `gazetteer/generate.py`: packs the lines of the built-in gazetteer together with their index.
//!
//! Usage: `pack_gazetteer LINES.tsv PACKED.bin`

use std::error::Error;
use std::{env, fs};

use placegraph_iiif::gazetteer::packed;

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<_> = env::args_os().skip(1).collect();
    let [lines, packed] = &arguments[..] else {
        return Err("expected the file of lines, and the file to write".into());
    };
    Ok(fs::write(packed, packed::pack(&fs::read_to_string(lines)?)?)?)
}
