//! Numbers in messages.

use std::fmt;

use unit_prefix::NumberPrefix;

/// A number with its noun, such as "1 file" or "3 files".
pub struct Count(pub usize, pub &'static str);

impl fmt::Display for Count {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self(number, noun) = *self;
        write!(formatter, "{number} {noun}{}", if number == 1 { "" } else { "s" })
    }
}

/// A number of bytes in the unit that suits it, such as "15 B" or "1.50 MiB".
pub struct ByteCount(pub u64);

impl fmt::Display for ByteCount {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match NumberPrefix::binary(self.0 as f64) {
            NumberPrefix::Standalone(number) => write!(formatter, "{number:.0} B"),
            NumberPrefix::Prefixed(prefix, number) => write!(formatter, "{number:.2} {prefix}B"),
        }
    }
}
