//! The list of assets that a drop of many becomes.

use std::collections::HashMap;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::analysis::Severity;
use crate::document::Request;
use crate::shading::reading::Reading;
use crate::support::words::{counted, file_name};

#[derive(Clone, Debug)]
pub struct Listed {
    pub request: Request,
    /// That of its folder if it has one to itself, since files are often called `scene` or `model`.
    pub name: String,
    /// Below what was dropped.
    pub path: PathBuf,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Verdict {
    /// `None` for a sound asset.
    pub severity: Option<Severity>,
    pub text: String,
    /// Of its largest problem; an asset that cannot be read comes before all others.
    pub size: f32,
}

pub struct Catalogue {
    pub title: String,
    /// What was dropped.
    pub paths: Vec<PathBuf>,
    pub assets: Arc<[Listed]>,
    /// For each asset, once it is known.
    pub verdicts: Vec<Option<Verdict>>,
    /// What the verdicts are being made under.
    pub reading: Option<Reading>,
}

impl Catalogue {
    pub fn new(paths: &[PathBuf], requests: Vec<Request>) -> Self {
        let below_the_drop = |request: &Request| {
            let path = request.subject().map(|mesh| request.shown(mesh.path())).unwrap_or_default();
            let below = paths
                .iter()
                .find_map(|dropped| path.strip_prefix(dropped).ok())
                .filter(|below| *below != Path::new(""));
            below.map_or_else(|| file_name(&path).into(), Path::to_owned)
        };
        let below: Vec<PathBuf> = requests.iter().map(below_the_drop).collect();
        let mut counts: HashMap<Option<&OsStr>, usize> = HashMap::new();
        below.iter().for_each(|path| *counts.entry(path.iter().next()).or_default() += 1);
        let listed = |(request, path): (Request, &PathBuf)| {
            let own_folder = path.iter().next().filter(|_| counts[&path.iter().next()] == 1);
            Listed { name: file_name(own_folder.map_or(path.as_path(), Path::new)), path: path.clone(), request }
        };
        let title = if let [only] = paths { file_name(only) } else { counted(requests.len(), "asset") };
        Self {
            title,
            paths: paths.into(),
            verdicts: vec![None; requests.len()],
            assets: requests.into_iter().zip(&below).map(listed).collect(),
            reading: None,
        }
    }

    /// The assets' numbers: the worst first, and those that wait for their verdict last.
    pub fn worst_first(&self) -> Vec<usize> {
        let rank = |number: usize| self.verdicts[number].as_ref().map(|verdict| (verdict.severity, verdict.size));
        let mut order: Vec<usize> = (0..self.assets.len()).collect();
        order.sort_by(|&a, &b| rank(b).partial_cmp(&rank(a)).unwrap_or(std::cmp::Ordering::Equal));
        order
    }
}
