//! The files of the page: our own, and those of its libraries if npm can install them.

use std::fmt::Write;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};
use std::{env, fs, io};

const PINS: &str = "web/libraries.txt";
const OWN: &str = "web/src";
const PATIENCE: Duration = Duration::from_secs(90);

/// Prints the integrity hash of each file that it is given. Where npm is, Node.js is too.
const HASHES: &str = "process.argv.slice(1).map(file => 'sha384-' + \
                      crypto.createHash('sha384').update(fs.readFileSync(file)).digest('base64')).join('\\n')";

struct Pin<'a> {
    /// `PACKAGE@VERSION/FILE`
    path: &'a str,
    /// `PACKAGE/FILE`
    installed: String,
    integrity: &'a str,
}

impl<'a> Pin<'a> {
    fn parse(line: &'a str) -> Option<Self> {
        let (path, integrity) = line.split_once(' ')?;
        let (package, rest) = path.split_once('@')?;
        Some(Self { path, installed: format!("{package}/{}", rest.split_once('/')?.1), integrity })
    }
}

/// Writes the tables that `src/page/assets.rs` includes.
fn main() -> io::Result<()> {
    for path in [PINS, OWN, "web/package.json", "web/package-lock.json"] {
        println!("cargo::rerun-if-changed={path}");
    }
    println!("cargo::rerun-if-env-changed=PLACEGRAPH_NPM");
    let out = PathBuf::from(env::var_os("OUT_DIR").ok_or_else(|| io::Error::other("OUT_DIR is not set"))?);
    let text = fs::read_to_string(PINS)?;
    let pins: Option<Vec<_>> = text.lines().filter(|line| !line.starts_with('#')).map(Pin::parse).collect();
    let pins = pins.ok_or_else(|| io::Error::other(format!("{PINS}: a line is not `PACKAGE@VERSION/FILE HASH`")))?;

    let mut hasher = DefaultHasher::new();
    text.hash(&mut hasher);
    let folder = format!("libraries-{:016x}", hasher.finish());
    let is_installed = out.join(&folder).is_dir()
        || install(&pins, &out.join("npm"), &out.join(&folder))
            .inspect_err(|error| {
                println!("cargo::warning=the page will take its libraries from a CDN, so it needs a network: {error}");
            })
            .is_ok();

    let include = |root: &str, path: String| format!("include_bytes!(concat!(env!({root:?}), {path:?}))");
    let mut libraries = String::new();
    for Pin { path, installed, integrity } in &pins {
        let bytes = match is_installed {
            true => format!("Some({})", include("OUT_DIR", format!("/{folder}/{installed}"))),
            false => "None".to_owned(),
        };
        let _ = writeln!(libraries, "Library {{ path: {path:?}, integrity: {integrity:?}, bytes: {bytes} }},");
    }
    fs::write(out.join("libraries.rs"), format!("&[\n{libraries}]"))?;

    let mut names = fs::read_dir(OWN)?.map(|entry| Ok(entry?.file_name())).collect::<io::Result<Vec<_>>>()?;
    names.sort();
    let mut own = String::new();
    for name in names.iter().filter_map(|name| name.to_str()) {
        if !name.starts_with('.') && [".js", ".css", ".svg"].iter().any(|ending| name.ends_with(ending)) {
            let _ = writeln!(own, "({name:?}, {}),", include("CARGO_MANIFEST_DIR", format!("/{OWN}/{name}")));
        }
    }
    fs::write(out.join("own.rs"), format!("&[\n{own}]"))
}

/// `done` comes to exist only with files that have been checked.
fn install(pins: &[Pin<'_>], work: &Path, done: &Path) -> io::Result<()> {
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
    run(command.current_dir(work), &work.join("npm.log"))
        .map_err(|error| io::Error::other(format!("`{npm} ci` failed: {error}")))?;

    let modules = work.join("node_modules");
    let files = pins.iter().map(|pin| &pin.installed);
    let hashes = Command::new("node").args(["-p", HASHES]).args(files).current_dir(&modules).output();
    let hashes = hashes.map_err(|error| io::Error::other(format!("`node` failed: {error}")))?.stdout;
    let hashes = String::from_utf8_lossy(&hashes);
    let mut hashes = hashes.lines();
    match pins.iter().find(|pin| hashes.next() != Some(pin.integrity)) {
        Some(pin) => Err(io::Error::other(format!("{} could not be matched with its hash in {PINS}", pin.path))),
        None => fs::rename(modules, done),
    }
}

fn run(command: &mut Command, log: &Path) -> io::Result<()> {
    let mut child = command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(fs::File::create(log)?).spawn()?;
    let start = Instant::now();
    while start.elapsed() < PATIENCE {
        match child.try_wait()? {
            Some(status) if status.success() => return Ok(()),
            Some(status) => return Err(io::Error::other(format!("{status}; see {}", log.display()))),
            None => std::thread::sleep(Duration::from_millis(50)),
        }
    }
    child.kill()?;
    child.wait()?;
    Err(io::Error::other(format!("it took more than {PATIENCE:?}")))
}
