//! What the crate needs at compile time beyond its source.

mod web;

fn main() -> std::io::Result<()> {
    web::embed()
}
