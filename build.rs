//! Gives the command a larger stack on Windows.
//!
//! Windows gives the main thread 1 MiB. The limits on nesting are made for the 8 MiB that Linux and macOS give.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    let target = std::env::var("TARGET").unwrap_or_default();
    if target.contains("windows") {
        let flag = if target.ends_with("msvc") { "/STACK:" } else { "-Wl,--stack," };
        println!("cargo::rustc-link-arg-bins={flag}{}", 8 << 20);
    }
}
