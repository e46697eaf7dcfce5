//! The files that a stage may read: regular ones within the limits, and never any on a network.

use std::collections::BTreeSet;
use std::io::{self, Cursor};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard};

use openusd::ar::{Asset, DefaultResolver, ResolvedPath, Resolver};
use openusd::usdz::Archive as Package;

use crate::formats::{allow_more, archive, disk, locate, text};
use crate::support::error::Parsed;
use crate::support::memo::locked;
use crate::support::{limits, memory};

/// The bytes of memory that are allowed for each byte of a layer. Any valid layer needs far less.
const ALLOWANCE_PER_BYTE: u64 = 400;

#[derive(Clone, serde::Serialize, serde::Deserialize)]
pub struct Files {
    /// The opened file's path. Unless it is a package, `.usd` is appended, which makes the crate detect the format from
    /// the content.
    root: String,
    root_bytes: Arc<Vec<u8>>,
    #[serde(skip)]
    log: Arc<Mutex<Log>>,
}

#[derive(Default)]
struct Log {
    opened: BTreeSet<PathBuf>,
    missing: BTreeSet<String>,
    refusal: Option<String>,
}

impl Files {
    /// Returns the files that a stage may read when it is opened from `path`, whose content is `bytes`.
    pub fn around(path: &Path, bytes: &[u8]) -> Parsed<Self> {
        let path = path.canonicalize().unwrap_or_else(|_| path.into());
        let is_package = bytes.starts_with(b"PK");
        let root = if is_package { path.to_string_lossy().into() } else { format!("{}.usd", path.to_string_lossy()) };
        Ok(Self { root, root_bytes: memory::copy_of(bytes)?.into(), log: Arc::default() })
    }

    pub fn root(&self) -> String {
        self.root.clone()
    }

    pub fn root_size(&self) -> u64 {
        self.root_bytes.len() as u64
    }

    fn log(&self) -> MutexGuard<'_, Log> {
        locked(&self.log)
    }

    pub fn companions(&self) -> Vec<PathBuf> {
        self.log().opened.iter().cloned().collect()
    }

    /// Returns the files that were looked for but not found.
    pub fn missing(&self) -> BTreeSet<String> {
        self.log().missing.clone()
    }

    /// Returns the reason why the first refused file was refused, if any was.
    pub fn refusal(&self) -> Option<String> {
        self.log().refusal.clone()
    }

    /// Splits `package.usdz[entry]`. The package's own path may hold brackets too.
    pub fn in_package(resolved: &str) -> Option<(&str, &str)> {
        let end = resolved.to_ascii_lowercase().find(".usdz[")? + ".usdz".len();
        Some((&resolved[..end], resolved[end + 1..].strip_suffix(']')?))
    }

    pub fn read(&self, resolved: &str) -> Parsed<Vec<u8>> {
        Ok(match Self::in_package(resolved) {
            Some((package, entry)) if package == self.root => nested_entry(&self.root_bytes, entry)?,
            Some((package, entry)) => nested_entry(&self.read(package)?, entry)?,
            None if resolved == self.root => self.root_bytes.to_vec(),
            None => {
                self.log().opened.insert(resolved.into());
                allow_more(Path::new(resolved).metadata().map_or(0, |file| file.len()));
                disk::read(resolved.as_ref())?
            }
        })
    }

    fn layer(&self, resolved: &str) -> Parsed<Vec<u8>> {
        let bytes = self.read(resolved)?;
        allow_more(ALLOWANCE_PER_BYTE * bytes.len() as u64);
        if bytes.starts_with(b"PK") {
            archive::check_limits(&bytes)?;
        }
        if bytes.starts_with(b"PK") || bytes.starts_with(b"PXR-USDC") {
            return Ok(bytes);
        }
        let text = text::lines(&bytes);
        if nesting_of(&text) > 2 * limits::NODE_DEPTH {
            return Err(limits::too_deep().into());
        }
        // The parser does not know `inactiveIds`, and it refuses an edit of a list that it does not know.
        let edits = ["append inactiveIds", "prepend inactiveIds", "add inactiveIds"];
        let text = edits.into_iter().fold(text.into_owned(), |text, edit| text.replace(edit, "inactiveIds"));
        Ok(with_known_types(text).into_bytes())
    }
}

/// Replaces the attribute types that the parser does not know with `string`. No mesh needs one of them, and each either
/// is written like a string or has no value.
fn with_known_types(text: String) -> String {
    const UNKNOWN: [&str; 3] = ["pathExpression", "opaque", "group"];
    let known = |line: &str| {
        let kind = line.split_whitespace().find(|word| !matches!(*word, "custom" | "uniform")).unwrap_or_default();
        let unknown = UNKNOWN.iter().find(|unknown| kind.trim_end_matches("[]") == **unknown);
        unknown.map_or_else(|| line.to_owned(), |unknown| line.replacen(unknown, "string", 1))
    };
    if UNKNOWN.iter().any(|kind| text.contains(kind)) { text.split_inclusive('\n').map(known).collect() } else { text }
}

fn nested_entry(package: &[u8], entry: &str) -> Parsed<Vec<u8>> {
    match Files::in_package(entry) {
        Some((inner, entry)) => nested_entry(&archive::entry(package, inner)?, entry),
        None => archive::entry(package, entry),
    }
}

/// Returns the deepest nesting of brackets in a text layer. The parser recurses once for each level.
fn nesting_of(text: &str) -> usize {
    let (mut depth, mut deepest) = (0_usize, 0);
    for byte in text.bytes() {
        depth = depth.saturating_add_signed(isize::from(b"{[(".contains(&byte)) - isize::from(b"}])".contains(&byte)));
        deepest = deepest.max(depth);
    }
    deepest
}

fn is_remote(path: &str) -> bool {
    // A local path in Windows' long form starts like a network path, but is not one.
    let local = path.strip_prefix(r"\\?\").filter(|rest| rest.get(1..2) == Some(":"));
    local.is_none() && locate::is_remote(&path.replace('\\', "/"))
}

impl Resolver for Files {
    fn create_identifier(&self, asset_path: &str, anchor: Option<&ResolvedPath>) -> String {
        if asset_path == self.root || is_remote(asset_path) {
            return asset_path.into();
        }
        let path = if Path::new(asset_path).is_absolute() { asset_path.into() } else { asset_path.replace('\\', "/") };
        DefaultResolver::new().create_identifier(&path, anchor)
    }

    fn resolve(&self, asset_path: &str) -> Option<ResolvedPath> {
        let file = Self::in_package(asset_path).map_or(asset_path, |(package, _)| package);
        // A file in or below the opened file's folder is allowed, even if that folder is on a network share.
        let is_beside = Path::new(&self.root).parent().is_some_and(|folder| Path::new(file).starts_with(folder));
        let exists = file == self.root || ((is_beside || !is_remote(file)) && Path::new(file).is_file());
        self.log().missing.extend((!exists).then(|| file.to_owned()));
        let (inner, brackets) = asset_path.split_at(asset_path.trim_end_matches(']').len());
        if exists && !brackets.is_empty() && inner.to_ascii_lowercase().ends_with(".usdz") {
            // A package inside a package stands for its first layer.
            let layer = Package::from_reader(Cursor::new(self.read(asset_path).ok()?)).ok()?.first_layer_name()?;
            return Some(ResolvedPath::new(format!("{inner}[{layer}]{brackets}")));
        }
        exists.then(|| ResolvedPath::new(asset_path))
    }

    fn resolve_for_new_asset(&self, _: &str) -> Option<ResolvedPath> {
        None
    }

    fn open_asset(&self, resolved: &ResolvedPath) -> io::Result<Box<dyn Asset>> {
        match self.layer(&resolved.to_string_lossy()) {
            Ok(bytes) => Ok(Box::new(Cursor::new(bytes))),
            Err(cause) => {
                self.log().refusal.get_or_insert_with(|| cause.to_string());
                Err(io::Error::other(cause))
            }
        }
    }
}
