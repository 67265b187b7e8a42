//! The libraries of the page.

pub fn embed() -> std::io::Result<()> {
    Ok(())
}
