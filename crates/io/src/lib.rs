//! Files and the network.

pub mod area_file;
pub mod destination;
pub mod gazetteer;
pub mod library;
pub mod mend;
pub mod notices;
pub mod output;
pub mod run;
pub mod source;
pub mod spreadsheet;
