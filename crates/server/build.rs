//! Builds the files of the page into the crate: our own, and those of its libraries if npm can install them.
//!
//! It writes two tables to `OUT_DIR`, which `src/page/assets.rs` includes.

use std::fmt::Write;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};
use std::{env, fs, io};

/// The list of the libraries' files, each with its hash.
const PINS: &str = "web/libraries.txt";
/// The folder of the page's own scripts, styles and icon.
const OWN: &str = "web/src";
/// How long npm may take before the build goes on without the libraries.
const NPM_TIMEOUT: Duration = Duration::from_secs(90);

/// JavaScript that prints the integrity hash of each file that it is given. Node.js is there wherever npm is.
const HASHES: &str = "process.argv.slice(1).map(file => 'sha384-' + \
                      crypto.createHash('sha384').update(fs.readFileSync(file)).digest('base64')).join('\\n')";

/// One file of a library, as a line of [`PINS`] names it.
struct Pin<'a> {
    /// `PACKAGE@VERSION/FILE`
    path: &'a str,
    /// Where npm puts the file within `node_modules`: `PACKAGE/FILE`.
    installed: String,
    /// The hash that the file must have, as Subresource Integrity writes it.
    integrity: &'a str,
}

impl<'a> Pin<'a> {
    fn parse(line: &'a str) -> Option<Self> {
        let (path, integrity) = line.split_once(' ')?;
        let (package, version_and_file) = path.split_once('@')?;
        let (_version, file) = version_and_file.split_once('/')?;
        Some(Self { path, installed: format!("{package}/{file}"), integrity })
    }
}

fn main() -> io::Result<()> {
    for path in [PINS, OWN, "web/package.json", "web/package-lock.json"] {
        println!("cargo::rerun-if-changed={path}");
    }
    println!("cargo::rerun-if-env-changed=PLACEGRAPH_NPM");
    let out = PathBuf::from(env::var_os("OUT_DIR").ok_or_else(|| io::Error::other("OUT_DIR is not set"))?);
    fs::write(out.join("libraries.rs"), table_of_libraries(&out)?)?;
    fs::write(out.join("own.rs"), table_of_own_files()?)
}

/// Installs the libraries under `out` unless they are there, and gives the Rust code of a `&[LibraryFile]`.
fn table_of_libraries(out: &Path) -> io::Result<String> {
    let text = fs::read_to_string(PINS)?;
    let pins: Option<Vec<_>> = text.lines().filter(|line| !line.starts_with('#')).map(Pin::parse).collect();
    let pins = pins.ok_or_else(|| io::Error::other(format!("{PINS}: a line is not `PACKAGE@VERSION/FILE HASH`")))?;

    // The folder is named after the pins, so that a change to them causes a new installation.
    let mut hasher = DefaultHasher::new();
    text.hash(&mut hasher);
    let folder = format!("libraries-{:016x}", hasher.finish());
    let mut is_installed = out.join(&folder).is_dir();
    if !is_installed {
        match install(&pins, &out.join("npm"), &out.join(&folder)) {
            Ok(()) => is_installed = true,
            Err(error) => {
                println!("cargo::warning=the page will take its libraries from a CDN, so it needs a network: {error}");
            }
        }
    }

    let mut rows = String::new();
    for Pin { path, installed, integrity } in &pins {
        let bytes = if is_installed {
            format!("Some({})", code_to_include("OUT_DIR", &format!("/{folder}/{installed}")))
        } else {
            "None".to_owned()
        };
        let _ = writeln!(rows, "LibraryFile {{ path: {path:?}, integrity: {integrity:?}, bytes: {bytes} }},");
    }
    Ok(format!("&[\n{rows}]"))
}

/// The Rust code of a `&[(&str, &[u8])]`: the name and the content of each of the page's own files.
fn table_of_own_files() -> io::Result<String> {
    let mut names = own_files_under("")?;
    names.sort();
    let mut rows = String::new();
    for name in names {
        if [".js", ".css", ".svg"].iter().any(|ending| name.ends_with(ending)) {
            let _ = writeln!(rows, "({name:?}, {}),", code_to_include("CARGO_MANIFEST_DIR", &format!("/{OWN}/{name}")));
        }
    }
    Ok(format!("&[\n{rows}]"))
}

/// The paths, from [`OWN`], of the files at any depth in one of its folders. `folder` is empty, or ends in a slash.
fn own_files_under(folder: &str) -> io::Result<Vec<String>> {
    let mut paths = Vec::new();
    for entry in fs::read_dir(Path::new(OWN).join(folder))? {
        let entry = entry?;
        match entry.file_name().to_str().filter(|name| !name.starts_with('.')) {
            Some(name) if entry.path().is_dir() => paths.extend(own_files_under(&format!("{folder}{name}/"))?),
            Some(name) => paths.push(format!("{folder}{name}")),
            None => {}
        }
    }
    Ok(paths)
}

/// Rust code for the bytes of the file at `path`, under the folder that an environment variable names.
fn code_to_include(folder_variable: &str, path: &str) -> String {
    format!("include_bytes!(concat!(env!({folder_variable:?}), {path:?}))")
}

/// Runs npm in the folder `work`, and moves what it installed to `destination` only if every hash is right.
fn install(pins: &[Pin<'_>], work: &Path, destination: &Path) -> io::Result<()> {
    let npm = env::var("PLACEGRAPH_NPM").unwrap_or_else(|_| if cfg!(windows) { "npm.cmd" } else { "npm" }.to_owned());
    if npm.is_empty() {
        return Err(io::Error::other("PLACEGRAPH_NPM is empty"));
    }
    fs::create_dir_all(work)?;
    for name in ["package.json", "package-lock.json"] {
        fs::write(work.join(name), fs::read(Path::new("web").join(name))?)?;
    }
    let mut command = Command::new(&npm);
    command.args(["ci", "--omit=dev", "--ignore-scripts", "--no-bin-links", "--no-audit", "--no-fund"]);
    command.args(["--prefer-offline", "--fetch-retries=0", "--fetch-timeout=30000", "--no-update-notifier"]);
    run_with_timeout(command.current_dir(work), &work.join("npm.log"))
        .map_err(|error| io::Error::other(format!("`{npm} ci` failed: {error}")))?;

    let modules = work.join("node_modules");
    check_hashes(pins, &modules)?;
    fs::rename(modules, destination)
}

/// Fails unless each pinned file in the folder `modules` has the hash that its pin gives.
fn check_hashes(pins: &[Pin<'_>], modules: &Path) -> io::Result<()> {
    let files = pins.iter().map(|pin| &pin.installed);
    let hashes = Command::new("node").args(["-p", HASHES]).args(files).current_dir(modules).output();
    let hashes = hashes.map_err(|error| io::Error::other(format!("`node` failed: {error}")))?.stdout;
    let hashes = String::from_utf8_lossy(&hashes);
    let mut hashes = hashes.lines();
    for pin in pins {
        if hashes.next() != Some(pin.integrity) {
            return Err(io::Error::other(format!("{} could not be matched with its hash in {PINS}", pin.path)));
        }
    }
    Ok(())
}

/// Runs a command with its standard error in the file `log`, and kills it after [`NPM_TIMEOUT`].
fn run_with_timeout(command: &mut Command, log: &Path) -> io::Result<()> {
    let mut child = command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(fs::File::create(log)?).spawn()?;
    let start = Instant::now();
    while start.elapsed() < NPM_TIMEOUT {
        match child.try_wait()? {
            Some(status) if status.success() => return Ok(()),
            Some(status) => return Err(io::Error::other(format!("{status}; see {}", log.display()))),
            None => std::thread::sleep(Duration::from_millis(50)),
        }
    }
    child.kill()?;
    child.wait()?;
    Err(io::Error::other(format!("it took more than {NPM_TIMEOUT:?}")))
}
