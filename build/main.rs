//! What the crate needs at compile time beyond its source.

mod web;

fn main() -> std::io::Result<()> {
    widen_stack_on_windows();
    web::embed()
}

/// Windows gives the main thread 1 MiB. The limits on nesting are made for the 8 MiB that Linux and macOS give.
fn widen_stack_on_windows() {
    let target = std::env::var("TARGET").unwrap_or_default();
    if target.contains("windows") {
        let flag = if target.ends_with("msvc") { "/STACK:" } else { "-Wl,--stack," };
        println!("cargo::rustc-link-arg-bins={flag}{}", 8 << 20);
    }
}
