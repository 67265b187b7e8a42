//! The `placegraph` command.

// Oxigraph frees the error messages that RocksDB allocates with Rust's allocator, which must then be the system's.
#[cfg(not(feature = "rocksdb"))]
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    placegraph::main()
}
