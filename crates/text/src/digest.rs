//! Names for content. They appear in minted IRIs, so the way they are computed must never change.

use std::fmt;

use sha2::{Digest as _, Sha256};

/// The first 128 bits of a SHA-256 hash.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Digest([u8; 16]);

impl Digest {
    /// The digest of some parts. Each is hashed with 0xFF after it, a byte that UTF-8 never holds, so that `ab` and `c`
    /// differ from `a` and `bc`.
    pub fn of(parts: &[&[u8]]) -> Self {
        let mut hasher = Sha256::new();
        for part in parts {
            hasher.update(part);
            hasher.update([0xFF]);
        }
        let hash = hasher.finalize();
        Self(std::array::from_fn(|index| hash[index]))
    }

    /// The reverse of [`bytes`](Self::bytes).
    #[inline]
    pub fn from_bytes(bytes: [u8; 16]) -> Self {
        Self(bytes)
    }

    /// The digest's bytes, for storing it or hashing it again.
    #[inline]
    pub fn bytes(self) -> [u8; 16] {
        self.0
    }
}

impl fmt::Display for Digest {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{:032x}", u128::from_be_bytes(self.0))
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_digest_is_the_start_of_sha_256() {
        // printf 'a\377b\377' | sha256sum
        assert_eq!(super::Digest::of(&[b"a", b"b"]).to_string(), "8872fa7b26b0c523940efc1110657380");
    }
}
