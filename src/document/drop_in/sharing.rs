//! A file that several meshes use is changed only if that suits them all.

use std::path::{Path, PathBuf};

use super::asset::{AssetPlan, Frozen, Outcome, Planner};
use super::{NewFile, absolute, common_folder};
use crate::analysis::audit::Audit;
use crate::analysis::{Code, Severity, diagnose};
use crate::document::dropped_files::{is_mesh, walk};
use crate::document::{Document, Request};
use crate::files::disk::{self, folder_of};
use crate::files::image::normal_map;
use crate::files::sniff::extension;
use crate::shading::asset::{Asset, Source};
use crate::support::error::{InFile, Result};
use crate::support::words::{file_name, stem};

/// Other meshes are looked for up to so many folders above the assets, as far as their maps lie outside.
const MAX_LEVELS_UP: usize = 2;

type Planned<'a> = (&'a Request, AssetPlan);

/// Plans again each asset whose files would not suit another. `homes` are the assets' folders.
pub fn settle(plans: &mut [Planned], homes: &[PathBuf], planner: &Planner) -> Result<()> {
    let (neighbours, mut frozen) = (neighbours(plans, homes, planner)?, Frozen::new());
    // An asset that is planned again may cease to agree with a change to another of its maps.
    while let Some((path, reason)) = objection(plans, &neighbours, planner)? {
        frozen.insert(path.clone(), reason);
        for (request, plan) in plans.iter_mut().filter(|(_, plan)| file_at(plan, &path).is_some()) {
            *plan = planner.plan(request, &frozen)?;
            // Frozen files that are no maps, such as a shared buffer, cannot be done without.
            if let Some(reason) = plan.files.iter().find_map(|file| frozen.get(&file.path)) {
                plan.outcome =
                    Outcome { name: plan.outcome.name.clone(), remarks: vec![reason.clone()], ..Outcome::default() };
                plan.files.clear();
            }
        }
    }
    Ok(())
}

fn file_at<'a>(plan: &'a AssetPlan, path: &Path) -> Option<&'a NewFile> {
    plan.files.iter().find(|file| file.path == path)
}

/// The first file that must stay as it is, with the reason.
fn objection(
    plans: &[Planned],
    neighbours: &[(Request, Vec<PathBuf>)],
    planner: &Planner,
) -> Result<Option<(PathBuf, String)>> {
    for file in plans.iter().flat_map(|(_, plan)| &plan.files) {
        let name = file_name(&file.path);
        let differs = |plan: &&AssetPlan| file_at(plan, &file.path).is_some_and(|own| own.bytes != file.bytes);
        if let Some(other) = plans.iter().map(|(_, plan)| plan).find(differs) {
            let reason = format!(
                "{name} was left as it is, because {} needs it changed in another way.",
                file_name(&other.path)
            );
            return Ok(Some((file.path.clone(), reason)));
        }
        let content = plans
            .iter()
            .filter(|(_, plan)| file_at(plan, &file.path).is_none())
            .map(|(request, plan)| (*request, &plan.maps));
        let users = content
            .chain(neighbours.iter().map(|(request, maps)| (request, maps)))
            .filter(|(_, maps)| maps.contains(&file.path));
        for (request, _) in users {
            if let Some(why) = harm(request, file, planner)? {
                let user = request.subject().map(Source::name).unwrap_or_default();
                return Ok(Some((
                    file.path.clone(),
                    format!("{name} was left as it is, because {user} uses it too, and {why}."),
                )));
            }
        }
    }
    Ok(None)
}

/// The meshes nearby that are not being fixed and that may use a map which changes, each with its maps' files.
fn neighbours(plans: &[Planned], homes: &[PathBuf], planner: &Planner) -> Result<Vec<(Request, Vec<PathBuf>)>> {
    let changed =
        Vec::from_iter(plans.iter().flat_map(|(_, plan)| plan.maps.iter().filter(|map| file_at(plan, map).is_some())));
    if changed.is_empty() {
        return Ok(Vec::new());
    }
    let home = common_folder(homes.iter().map(PathBuf::as_path));
    let whole = common_folder(changed.iter().map(|map| folder_of(map)).chain([home.as_path()]));
    let top = home.ancestors().take(MAX_LEVELS_UP + 1).find(|folder| *folder == whole).unwrap_or(&home);
    let mut found = Vec::new();
    for path in walk(top).flatten().filter(|path| is_mesh(path) && plans.iter().all(|(_, plan)| plan.path != *path)) {
        planner.progress.stage(format!("Looking for other users of the maps: {}", file_name(&path)), 0.9)?;
        let request = Request { mesh: Some(Source::File(path.clone())), ..Request::default() };
        if let Some(document) = may_name_one(&path, &changed)
            .then(|| Document::open(request.clone(), None, planner.progress).ok())
            .flatten()
        {
            found.push((request, document.map_sources.iter().filter_map(Source::file).map(absolute).collect()));
        }
    }
    Ok(found)
}

/// A glTF or FBX file holds its textures' names as plain text, so most need not be parsed.
fn may_name_one(mesh: &Path, maps: &[&PathBuf]) -> bool {
    let Some(bytes) =
        matches!(extension(mesh).as_str(), "gltf" | "glb" | "fbx").then(|| disk::read(mesh).ok()).flatten()
    else {
        return true;
    };
    let text = bytes.to_ascii_lowercase();
    maps.iter().any(|map| {
        // Spaces and other scripts may be escaped, and a tile's number may be a pattern.
        let name = file_name(map).to_ascii_lowercase();
        let word = stem(&name)
            .split(|letter: char| !letter.is_ascii_alphabetic() && letter != '_')
            .max_by_key(|word| word.len());
        memchr::memmem::find(&text, word.unwrap_or_default().as_bytes()).is_some()
    })
}

/// Why another asset would be worse off with the new file, in words that follow "and".
fn harm(request: &Request, file: &NewFile, planner: &Planner) -> Result<Option<String>> {
    let document = Document::open(request.clone(), None, planner.progress)?;
    let Some(index) =
        document.map_sources.iter().position(|source| source.file().is_some_and(|own| absolute(own) == file.path))
    else {
        return Ok(None);
    };
    let (before, mut after) = (&*document.asset, Asset::clone(&document.asset));
    let new = normal_map(&Source::Embedded { name: file_name(&file.path), bytes: file.bytes[..].into() })
        .in_file(&file.path)?;
    after.maps[index] = if before.maps[index].is_green_inverted { new.with_green_inverted() } else { new };
    let problems = |asset: &Asset| -> Result<Vec<(Code, Severity, &'static str)>> {
        let found = diagnose(asset, planner.reading, planner.progress)?;
        Ok(found
            .findings
            .iter()
            .filter(|own| own.map == Some(index) && (own.shows() || own.is_mendable()))
            .map(|own| (own.code, own.severity, own.title))
            .collect())
    };
    let (were, are) = (problems(before)?, problems(&after)?);
    let is_new =
        |(code, severity, _): &&(Code, Severity, &str)| !were.iter().any(|old| old.0 == *code && old.1 >= *severity);
    if let Some((.., title)) = are.iter().find(is_new) {
        return Ok(Some(format!("would then have the problem “{title}”")));
    }
    let audit = Audit::new(before, index, planner.reading);
    let harm = || audit.harm(&audit.figures(before), &audit.figures(&after), &[]).map(|why| format!("there {why}"));
    Ok((are.len() >= were.len()).then(harm).flatten())
}
