//! What `locate` and `upgrade` share: a `file` whose documents are changed in memory, the `output` to which it is then
//! written, and the `log` of whatever the user should know.

mod file;
mod log;
pub(crate) mod output;

pub(crate) use file::DocumentFile;
pub(crate) use log::RewriteLog;
