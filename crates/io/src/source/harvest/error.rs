//! Why a harvest does not follow a link, or does not accept what a server sent for it.

use std::io;

use placegraph_text::count::ByteCount;

#[derive(Debug, thiserror::Error)]
pub(super) enum HarvestError {
    #[error("not followed: the {idle_pages} pages before it listed nothing new")]
    EndlessPages { idle_pages: u32 },
    #[error("not followed: it is nested more than {max_depth} deep")]
    TooDeep { max_depth: u32 },
    #[error("the server answered with success, but not with JSON")]
    NotJson,
    #[error("the server's answer is not a page of a Change Discovery stream")]
    NotAStreamPage,
    #[error("it unpacks to over {}; --max-download allows more", ByteCount(*max_bytes))]
    UnpacksTooLarge { max_bytes: u64 },
}

impl From<HarvestError> for io::Error {
    fn from(error: HarvestError) -> Self {
        Self::other(error)
    }
}
