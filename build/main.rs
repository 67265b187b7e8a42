//! What the crate needs at compile time beyond its source.

mod mapping;
mod web;

fn main() -> std::io::Result<()> {
    mapping::fingerprint()?;
    web::embed()
}
