//! The flag `--field`, which `find` and `export` share.

use placegraph_io::output::Format;
use placegraph_query::search::Fields;

use super::Failure;

#[derive(clap::Args)]
#[group(skip)]
pub(super) struct Args {
    /// Add a column or property with the value of the `metadata` entry that has this label; may be repeated
    #[arg(long = "field", value_name = "LABEL", value_parser = clap::builder::NonEmptyStringValueParser::new())]
    labels: Vec<String>,
}

impl Args {
    /// The fields that were asked for. It is an error if `format` has no room for them.
    pub(super) fn for_format(&self, format: Format) -> Result<Fields, Failure> {
        let has_room =
            matches!(format, Format::Table | Format::Csv | Format::GeoJson | Format::GeoJsonLines | Format::GeoPackage);
        if !self.labels.is_empty() && !has_room {
            return Err(format!("--field is for CSV, GeoJSON and GeoPackage, and not for {}", format.name()).into());
        }
        Ok(Fields::new(&self.labels))
    }
}
