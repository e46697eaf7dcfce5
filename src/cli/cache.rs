//! A cache of the results of earlier checks. A result stays valid while every file that it was made from has the same
//! content, and every search for a file still finds the same files.

use std::collections::HashMap;
use std::hash::Hasher;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use serde::{Deserialize, Serialize};
use twox_hash::XxHash3_64;

use super::checker::CheckOutput;
use crate::formats::disk::{self, Stamp, absolute};
use crate::formats::output::Guard;
use crate::open::Request;
use crate::open::searches::Search;
use crate::report::record::Record;
use crate::support::memo::locked;

pub struct Cache {
    folder: PathBuf,
    /// The hash of this program's executable, because another build may reach a different verdict.
    program: Option<u64>,
    /// The hash of each file seen so far, so that a texture shared by many assets is read only once.
    hashes: Mutex<HashMap<PathBuf, (Stamp, Option<u64>)>>,
}

/// One entry of the cache: an asset's result, and the inputs that it depends on.
#[derive(Serialize, Deserialize)]
pub struct Kept {
    program: Option<u64>,
    /// Everything other than files that the result depends on, such as the options.
    context: String,
    files: Vec<(PathBuf, Option<u64>)>,
    searches: Vec<(Search, Vec<PathBuf>)>,
    pub records: Vec<Record>,
    /// The files that belong to the asset.
    pub sources: Vec<PathBuf>,
    /// The images among those files.
    pub textures: Vec<PathBuf>,
}

/// The files and file searches that a result was made from.
#[derive(Default)]
pub struct Inputs {
    /// The stamps of the files, taken before the files were read.
    pub stamps: Vec<Stamp>,
    pub searches: Vec<(Search, Vec<PathBuf>)>,
}

/// Hashes a file's content. Returns `None` if the file is missing or cannot be read.
fn hash_of(path: &Path) -> Option<u64> {
    let mut file = path.is_file().then(|| std::fs::File::open(path).ok())??;
    let (mut hasher, mut block) = (XxHash3_64::new(), vec![0; 1 << 16]);
    loop {
        match file.read(&mut block).ok()? {
            0 => return Some(hasher.finish()),
            length => hasher.write(&block[..length]),
        }
    }
}

impl Cache {
    /// Opens the cache in `folder`, or else in `SEAMSCOPE_CACHE`, or else in the user's cache folder.
    pub fn new(folder: Option<PathBuf>) -> Option<Self> {
        let usual = || {
            std::env::var_os("SEAMSCOPE_CACHE").map(Into::into).or_else(|| Some(dirs::cache_dir()?.join("seamscope")))
        };
        let program = Some(hash_of(&std::env::current_exe().ok()?)?);
        Some(Self { folder: folder.or_else(usual)?, program, hashes: Mutex::default() })
    }

    /// Returns the path of an asset's entry. Each asset has only one, so the cache grows only with the number of
    /// assets.
    fn entry_of(&self, asset: &Path) -> PathBuf {
        self.folder.join(format!("{:016x}", XxHash3_64::oneshot(absolute(asset).as_os_str().as_encoded_bytes())))
    }

    fn hash(&self, path: &Path) -> Option<u64> {
        let stamp = Stamp::of(path);
        let known = locked(&self.hashes).get(path).filter(|(old, _)| *old == stamp).map(|(_, hash)| *hash);
        known.unwrap_or_else(|| {
            let hash = hash_of(path);
            locked(&self.hashes).insert(path.into(), (stamp, hash));
            hash
        })
    }

    pub fn get(&self, request: &Request, context: &str) -> Option<Kept> {
        let kept: Kept = serde_json::from_slice(&disk::read(&self.entry_of(&request.name())).ok()?).ok()?;
        let is_current = kept.program == self.program
            && kept.context == context
            && kept.files.iter().all(|(path, hash)| self.hash(path) == *hash)
            && kept.searches.iter().all(|(search, found)| search.run(request) == *found);
        is_current.then_some(kept)
    }

    /// Stores an asset's result. A failure to write is ignored, because it only makes the next check slower.
    pub fn put(&self, asset: &Path, context: String, Inputs { stamps, searches }: Inputs, outcome: &CheckOutput) {
        let files = stamps.iter().map(|stamp| (stamp.path.clone(), self.hash(&stamp.path))).collect();
        let (records, sources, textures) = (outcome.records.clone(), outcome.sources.clone(), outcome.textures.clone());
        let kept = Kept { program: self.program, context, files, searches, records, sources, textures };
        if let Some(text) = serde_json::to_vec(&kept).ok().filter(|_| stamps.iter().all(Stamp::is_current)) {
            let _ = Guard { replace: true, ..Guard::default() }.write(&self.entry_of(asset), &text);
        }
    }
}
