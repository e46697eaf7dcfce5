//! Finds the meshes that were not asked for and use a file which a fix may change.
//!
//! The whole project is searched. Outside a project, the search covers the folder that holds the assets and their maps,
//! and the folders beside it. Files are compared by identity and not by path, so neither links nor letter case can hide
//! a user.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use memchr::memmem;

use super::users::{Context, User};
use crate::formats::disk::{self, absolute, common_folder, folder_of};
use crate::formats::fbx_obj::obj;
use crate::formats::locate;
use crate::formats::sniff::extension;
use crate::formats::staged::Identity;
use crate::model::asset::Source;
use crate::open::Request;
use crate::open::find::AT_ONCE;
use crate::open::find::Files;
use crate::open::project::Projects;
use crate::support::error::{Error, Result};
use crate::support::in_parallel;
use crate::support::words::{file_name, stem};

/// Outside a project, the folders beside an asset's folder are searched this many levels deep.
const DEPTH_BESIDE: usize = 4;
/// Outside a project, the search starts at most this many levels above the asset.
const LEVELS_UP: usize = 3;

#[derive(Default)]
pub struct Neighbours {
    pub users: Vec<User>,
    /// The files that must not change, each with a reason that is worded to follow "because".
    pub frozen: BTreeMap<Identity, String>,
}

/// Finds the other users of the files that a fix may change. `asked` holds every view of the assets that could be
/// opened.
pub fn find(asked: &[User], context: &Context) -> Result<Neighbours> {
    let working = BTreeSet::from_iter(asked.iter().filter(|user| user.has_work).map(|user| user.asset));
    let workers = Vec::from_iter(asked.iter().filter(|user| working.contains(&user.asset)));
    let mut found = Neighbours::default();
    let mut plain = Vec::from_iter(workers.iter().filter_map(|user| user.without_choices()));
    plain.dedup();
    for request in plain {
        found.users.extend(context.neighbour(request)?);
    }
    let shared = BTreeSet::from_iter(
        workers.iter().flat_map(|user| user.shareable.iter().map(|path| disk::absolute_to_same_file(path))),
    );
    let identities = BTreeSet::from_iter(shared.iter().map(|path| Identity::of_file(path)));
    let mut files = Files::default();
    for (folder, depth) in folders_to_search(&workers, &shared).into_iter().filter(|_| !shared.is_empty()) {
        context.progress.stage(format!("Looking for other meshes that use the maps in {}", file_name(&folder)), 0.3)?;
        files.add_folder(&folder, depth);
    }
    let aliases = files.images.iter().filter(|image| identities.contains(&Identity::of_file(image))).cloned();
    let aliases = BTreeSet::from_iter(
        aliases.chain(shared.iter().flat_map(|path| path.canonicalize())).chain(shared.iter().cloned()),
    );
    let mut projects = Projects::default();
    let meshes = workers.iter().flat_map(|user| user.request.meshes()).filter_map(Source::file);
    let ignores_project = workers.iter().any(|user| user.request.ignores_project);
    for path in aliases.iter().map(PathBuf::as_path).chain(meshes).filter(|_| !ignores_project) {
        if projects.around(path)?.is_some_and(|project| project.excludes(path)) {
            found.frozen.insert(Identity::of_file(path), format!("seamscope.toml excludes {}", file_name(path)));
        }
    }
    let is_asked =
        BTreeSet::from_iter(asked.iter().flat_map(|user| user.request.meshes()).filter_map(Source::file).map(absolute));
    let mut others =
        files.into_assets(&Request { ignores_project, ..Request::default() }, false, &mut projects)?.meshes;

    others.retain(|request| !is_asked.contains(&absolute(request.path())));
    let names = Names::of(&aliases);
    let open = |request: Request| {
        context.progress.go_on()?;
        let text = Text::of(request.path());
        let given = request.images.iter().map(|image| &image.source).filter_map(Source::file);
        let may_use_one = is_in_an_engine(&request)
            || !request.nearby_images.is_empty()
            || given.into_iter().any(|image| aliases.contains(image))
            || text.as_ref().is_none_or(|text| !text.is_whole || names.any_in(text));
        match if may_use_one { context.neighbour(request.clone()) } else { Ok(Vec::new()) } {
            Err(Error::Cancelled) => Err(Error::Cancelled),
            Err(error) if error.is_because_there_are_no_faces() => Ok(Neighbours::default()),
            Err(_) => {
                let reason = |alias: &PathBuf| {
                    format!("{} cannot be read, and may use {} too", file_name(request.path()), file_name(alias))
                };
                let at_risk = aliases.iter().filter(|alias| may_be_used_by_unreadable(alias, &request, text.as_ref()));
                Ok(Neighbours {
                    users: Vec::new(),
                    frozen: at_risk.map(|alias| (Identity::of_file(alias), reason(alias))).collect(),
                })
            }
            Ok(mut users) => {
                users
                    .retain(|user| !user.files.is_disjoint(&identities) || !user.other_images.is_disjoint(&identities));
                Ok(Neighbours { users, ..Neighbours::default() })
            }
        }
    };
    for more in in_parallel::each(others, AT_ONCE, open) {
        let more = more?;
        found.users.extend(more.users);
        found.frozen.extend(more.frozen);
    }
    Ok(found)
}

fn is_in_an_engine(request: &Request) -> bool {
    request.project.as_ref().is_some_and(|project| project.names_its_maps())
}

/// Returns the folders to search for other users, each with the number of levels to descend.
fn folders_to_search(workers: &[&User], shared: &BTreeSet<PathBuf>) -> BTreeMap<PathBuf, usize> {
    // The root, temporary and home folders hold the unrelated files of many people and programs.
    let is_too_wide = |folder: &Path| {
        folder.parent().is_none()
            || folder == std::env::temp_dir()
            || dirs::home_dir().is_some_and(|home| home.starts_with(folder))
    };
    let mut folders = BTreeMap::new();
    let mut add = |folder: &Path, depth: usize| {
        let known = folders.entry(folder.to_owned()).or_insert(depth);
        *known = depth.max(*known);
    };
    for user in workers {
        if let Some(project) = &user.request.project {
            add(&project.root, usize::MAX);
            continue;
        }
        let mesh = absolute(user.request.path());
        let paths =
            Vec::from_iter(user.shareable.iter().flat_map(|path| [Ok(absolute(path)), path.canonicalize()]).flatten());
        let whole = common_folder(paths.iter().chain([&mesh]).map(|path| folder_of(path)));
        let above = folder_of(&mesh)
            .ancestors()
            .take(LEVELS_UP)
            .take_while(|folder| folder.starts_with(&whole) && !is_too_wide(folder));
        match above.last() {
            Some(top) => {
                add(top, usize::MAX);
                top.parent()
                    .filter(|parent| !is_too_wide(parent) && top == folder_of(&mesh))
                    .into_iter()
                    .for_each(|parent| add(parent, DEPTH_BESIDE));
            }
            None => add(folder_of(&mesh), 1),
        }
    }
    shared.iter().flat_map(|path| path.canonicalize()).for_each(|path| add(folder_of(&path), 1));
    let searched_whole =
        Vec::from_iter(folders.iter().filter(|(_, depth)| **depth == usize::MAX).map(|(folder, _)| folder.clone()));
    let searched_whole = BTreeSet::from_iter(searched_whole);
    folders.retain(|folder, _| !folder.ancestors().skip(1).any(|above| searched_whole.contains(above)));
    folders
}

/// The part of a mesh's files in which its textures are named, in lower case and with forward slashes.
struct Text {
    bytes: Vec<u8>,
    /// Whether every texture name is sure to appear in `bytes` as plain text.
    is_whole: bool,
}

impl Text {
    fn of(mesh: &Path) -> Option<Self> {
        let mut bytes = disk::read(mesh).ok()?;
        let is_whole = match extension(mesh).as_str() {
            "gltf" | "glb" => {
                let json =
                    bytes.strip_prefix(b"glTF").map_or(&bytes[..], |chunks| chunks.get(16..).unwrap_or_default());
                serde_json::Deserializer::from_slice(json)
                    .into_iter::<serde::de::IgnoredAny>()
                    .next()
                    .is_some_and(|json| json.is_ok())
            }
            "obj" if !bytes.starts_with(b"version https://git-lfs") => {
                bytes = obj::libraries(&bytes, mesh)
                    .iter()
                    .map(|library| disk::read(library).ok())
                    .collect::<Option<Vec<_>>>()?
                    .concat();
                !bytes.contains(&0)
            }
            "fbx" => memmem::find(&bytes, b"Connections").is_some(),
            _ => false,
        };
        bytes.iter_mut().for_each(|byte| *byte = if *byte == b'\\' { b'/' } else { byte.to_ascii_lowercase() });
        Some(Self { bytes, is_whole })
    }

    fn has(&self, word: &str) -> bool {
        memmem::find(&self.bytes, word.as_bytes()).is_some()
    }
}

/// The longest word of each file's name. Searching for these words rules out most meshes without parsing them.
struct Names(BTreeSet<String>);

impl Names {
    /// With more words than this, searching for them takes longer than parsing a mesh.
    const MOST: usize = 64;

    fn of<'a>(files: impl IntoIterator<Item = &'a PathBuf>) -> Self {
        // Only ASCII letters and underscores are reliable: spaces and other scripts may be escaped, and a UDIM tile
        // number may be written as a pattern.
        let word_of = |file: &PathBuf| {
            let name = file_name(file).to_ascii_lowercase();
            let words = stem(&name).split(|letter: char| !letter.is_ascii_alphabetic() && letter != '_');
            words.max_by_key(|word| word.len()).unwrap_or_default().to_owned()
        };
        Self(files.into_iter().map(word_of).collect())
    }

    fn any_in(&self, text: &Text) -> bool {
        self.0.len() > Self::MOST || self.0.iter().any(|word| text.has(word))
    }
}

/// Returns whether a mesh that cannot be read may use `file`. In an engine project, any mesh can be given any map.
/// Elsewhere, the mesh may use a file that lies where its textures would be looked for, unless its text proves that it
/// does not name that file.
fn may_be_used_by_unreadable(file: &PathBuf, mesh: &Request, text: Option<&Text>) -> bool {
    let is_near = locate::find(&file_name(file), mesh.path())
        .is_ok_and(|found| Identity::of_file(&found) == Identity::of_file(file));
    let with_its_folder = format!("{}/{}", file_name(folder_of(file)), file_name(file)).to_ascii_lowercase();
    let may_name_it = text.is_none_or(|text| !text.is_whole || Names::of([file]).any_in(text));
    is_in_an_engine(mesh) || (is_near && may_name_it) || text.is_some_and(|text| text.has(&with_its_folder))
}
