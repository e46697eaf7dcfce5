//! A file that several meshes use is changed only if that suits them all.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use super::asset::{AssetPlan, Frozen, Outcome, Planner};
use super::maps::files_of_maps;
use super::{NewFile, absolute, common_folder, settings};
use crate::analysis::audit::Audit;
use crate::analysis::{Finding, diagnose};
use crate::document::dropped_files::{is_mesh, walk};
use crate::document::{Document, Request};
use crate::files::disk::{self, folder_of};
use crate::files::image::normal_map;
use crate::files::sniff::extension;
use crate::shading::asset::{Asset, Source};
use crate::support::error::{Error, InFile, Result};
use crate::support::words::{file_name, stem};

/// Outside a project, other meshes are looked for up to so many folders above the assets, as far as their maps lie outside.
const MAX_LEVELS_UP: usize = 2;

/// A mesh that is not being fixed, with the files of its maps.
type Neighbour = (Request, Vec<PathBuf>);

/// Plans again each asset whose files would not suit another. `homes` are the assets' folders.
pub fn settle(plans: &mut [AssetPlan], homes: &[PathBuf], planner: &Planner) -> Result<()> {
    let (neighbours, mut frozen) = (neighbours(plans, homes, planner)?, Frozen::new());
    // An asset that is planned again may cease to agree with a change to another of its maps.
    while let Some((path, reason)) = objection(plans, &neighbours, planner)? {
        frozen.insert(path.clone(), reason);
        for plan in plans.iter_mut().filter(|plan| file_at(plan, &path).is_some()) {
            *plan = planner.plan(&plan.request, &frozen)?;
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
fn objection(plans: &[AssetPlan], neighbours: &[Neighbour], planner: &Planner) -> Result<Option<(PathBuf, String)>> {
    let mut seen = BTreeSet::new();
    for file in plans.iter().flat_map(|plan| &plan.files).filter(|file| seen.insert(&file.path)) {
        let left = |why: String| {
            Ok(Some((file.path.clone(), format!("{} was left as it is, because {why}.", file_name(&file.path)))))
        };
        if let Some(other) =
            plans.iter().find(|plan| file_at(plan, &file.path).is_some_and(|own| own.bytes != file.bytes))
        {
            return left(format!("{} needs it changed in another way", file_name(&other.path)));
        }
        let content =
            plans.iter().filter(|plan| file_at(plan, &file.path).is_none()).map(|plan| (&plan.request, &plan.maps));
        let users = content.chain(neighbours.iter().map(|(request, maps)| (request, maps)));
        for (request, _) in users.filter(|(_, maps)| maps.contains(&file.path)) {
            if let Some(why) = harm(request, file, planner)? {
                return left(format!(
                    "{} uses it too, and {why}",
                    request.subject().map(Source::name).unwrap_or_default()
                ));
            }
        }
    }
    Ok(None)
}

/// Those nearby, or anywhere in the engine's project, that may use a map which changes.
fn neighbours(plans: &[AssetPlan], homes: &[PathBuf], planner: &Planner) -> Result<Vec<Neighbour>> {
    let changed =
        Vec::from_iter(plans.iter().flat_map(|plan| plan.maps.iter().filter(|map| file_at(plan, map).is_some())));
    if changed.is_empty() {
        return Ok(Vec::new());
    }
    let project = plans.iter().find_map(|plan| plan.request.project.clone());
    let of_engine = project.as_ref().filter(|project| project.is_of_an_engine());
    let home = common_folder(homes.iter().map(PathBuf::as_path));
    let whole = common_folder(changed.iter().map(|map| folder_of(map)).chain([home.as_path()]));
    let nearby = home.ancestors().take(MAX_LEVELS_UP + 1).find(|folder| *folder == whole).unwrap_or(&home);
    let mut found = Vec::new();
    for path in walk(of_engine.map_or(nearby, |project| &project.root)).flatten().filter(|path| is_mesh(path)) {
        planner.progress.stage(format!("Looking for other users of the maps: {}", file_name(&path)), 0.9)?;
        if plans.iter().any(|plan| plan.path == path) || !(of_engine.is_some() || may_name_one(&path, &changed)) {
            continue;
        }
        let request = Request { mesh: Some(Source::File(path)), project: project.clone(), ..Request::default() };
        let note = |version: &Document| {
            found.push((version.request.clone(), files_of_maps(version).into_iter().map(|(_, path)| path).collect()));
            Ok(())
        };
        // One that cannot be read cannot get worse.
        if let Err(Error::Cancelled) = Document::open(request, None, planner.progress)
            .and_then(|first| first.for_each_version(planner.progress, note))
        {
            return Err(Error::Cancelled);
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
    let Some((index, _)) = files_of_maps(&document).into_iter().find(|(_, path)| *path == file.path) else {
        return Ok(None);
    };
    let (before, reading) = (&*document.asset, (planner.reading)(&document));
    let after = if document.map_sources[index].file().map(absolute).as_ref() == Some(&file.path) {
        let source = Source::Embedded { name: file_name(&file.path), bytes: file.bytes[..].into() };
        let (new, mut after) = (normal_map(&source).in_file(&file.path)?, before.clone());
        after.maps[index] = if before.maps[index].is_green_inverted { new.with_green_inverted() } else { new };
        after
    } else {
        Asset::clone(&Document::open(settings::with_files(request, [file]), Some(&document), planner.progress)?.asset)
    };
    let problems = |asset: &Asset| -> Result<Vec<Finding>> {
        let found = diagnose(asset, reading, planner.progress)?.findings.into_iter();
        Ok(found.filter(|own| own.map == Some(index) && (own.shows() || own.is_mendable())).collect())
    };
    let (were, are) = (problems(before)?, problems(&after)?);
    if let Some(new) =
        are.iter().find(|own| !were.iter().any(|old| old.code == own.code && old.severity >= own.severity))
    {
        return Ok(Some(format!("would then have the problem “{}”", new.title)));
    }
    let audit = Audit::new(before, index, reading);
    let harm = || audit.harm(&audit.figures(before), &audit.figures(&after), &[]).map(|why| format!("there {why}"));
    Ok((are.len() >= were.len()).then(harm).flatten())
}
