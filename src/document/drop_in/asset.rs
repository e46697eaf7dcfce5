//! The drop-in fix of one asset.

use std::collections::BTreeMap;
use std::path::PathBuf;

use super::maps::{WrittenMap, changed_maps, files_of_maps, write_map};
use super::settings::{self, Changes};
use super::{NewFile, absolute, edit};
use crate::analysis::remedy::{Edit, Remedy};
use crate::analysis::{Diagnosis, Finding, diagnose};
use crate::document::{Document, Request};
use crate::files::disk::Stamp;
use crate::repair::{self, FixOptions, Mended, fix};
use crate::shading::reading::Reading;
use crate::support::error::{InFile, Parsed, Result};
use crate::support::progress::Progress;

pub type ReadingOf<'a> = &'a dyn Fn(&Document) -> Reading;

pub struct Planner<'a> {
    pub open: Option<&'a Document>,
    pub reading: ReadingOf<'a>,
    pub options: FixOptions,
    pub progress: &'a Progress,
}

/// A cause that is left for the artist to mend.
#[derive(Clone, Debug)]
pub struct Step {
    pub title: &'static str,
    /// What is wrong, why the files were not changed for it, and what to do.
    pub text: String,
}

#[derive(Clone, Debug, Default)]
pub struct Outcome {
    /// As people know it.
    pub name: PathBuf,
    pub mended: Vec<Mended>,
    pub steps: Vec<Step>,
    /// In sentences.
    pub remarks: Vec<String>,
}

pub struct AssetPlan {
    pub request: Request,
    material_sets: usize,
    /// Of the mesh, or of a lone image.
    pub path: PathBuf,
    pub files: Vec<NewFile>,
    /// The files of all its normal maps, and of their import settings.
    pub maps: Vec<PathBuf>,
    pub outcome: Outcome,
    pub sources: Vec<Stamp>,
}

/// Map files that must stay as they are, each with the reason.
pub type Frozen = BTreeMap<PathBuf, String>;

impl Planner<'_> {
    /// One for each set of materials that the project gives the mesh, unless one of them is open.
    pub fn plan_each_set(&self, request: &Request) -> Result<Vec<AssetPlan>> {
        let first = self.plan(request, &Frozen::new())?;
        let others = (1..first.material_sets).filter(|_| self.open.is_none() && request.maps.is_empty());
        let others = others.map(|material_set| self.plan(&Request { material_set, ..request.clone() }, &Frozen::new()));
        std::iter::once(Ok(first)).chain(others).collect()
    }

    /// Without the codes that the project has turned off.
    fn diagnosed(&self, request: Request, previous: Option<&Document>) -> Result<(Document, Diagnosis)> {
        let (levels, document) = (request.levels(), Document::open(request, previous, self.progress)?);
        document.ensure_high_poly()?;
        let mut diagnosis = diagnose(&document.asset, (self.reading)(&document), self.progress)?;
        diagnosis.findings.retain(|finding| levels.get(&finding.code) != Some(&None));
        Ok((document, diagnosis))
    }

    pub fn plan(&self, request: &Request, frozen: &Frozen) -> Result<AssetPlan> {
        let (mut document, mut diagnosis) = self.diagnosed(request.clone(), self.open)?;
        let changes = Changes::of(&diagnosis, self.options, frozen)?;
        if !changes.files.is_empty() {
            (document, diagnosis) = self.diagnosed(settings::with_files(request, &changes.files), Some(&document))?;
        }
        let attempt = |why_not: Option<&str>| self.attempt(&document, &diagnosis, frozen, why_not);
        // Whether a mesh file can take a change shows for certain only once that has been written and read back.
        let (mut files, mut outcome) = match attempt(edit::obstacle(&document))? {
            Ok(planned) => planned,
            Err(cause) => attempt(Some(&cause.to_string()))?.in_file(&document.asset.path)?,
        };
        files.extend(changes.files);
        outcome.mended.extend(changes.mended);
        let others = document.source_files().into_iter().map(|path| Stamp::of(&path));
        Ok(AssetPlan {
            request: request.clone(),
            material_sets: document.material_sets(),
            path: absolute(&document.asset.path),
            files,
            maps: files_of_maps(&document).into_iter().map(|(_, path)| path).collect(),
            outcome: Outcome { name: request.shown(&document.asset.path), ..outcome },
            sources: document.stamps().cloned().chain(others).collect(),
        })
    }

    /// `obstacle` says why the mesh's faces cannot be edited, if they cannot. The inner error is another such reason.
    fn attempt(
        &self,
        document: &Document,
        diagnosis: &Diagnosis,
        frozen: &Frozen,
        obstacle: Option<&str>,
    ) -> Result<Parsed<(Vec<NewFile>, Outcome)>> {
        let (mut allowed, mut outcome) = (diagnosis.clone(), Outcome::default());
        let mut left_codes = Vec::new();
        for finding in &mut allowed.findings {
            let Some(why) = self.why_left(finding, document, frozen, obstacle) else { continue };
            outcome
                .steps
                .push(Step { title: finding.title, text: format!("{} {why} {}", finding.message, finding.fix) });
            left_codes.push(finding.code);
            (finding.remedy, finding.if_red) = (None, None);
        }
        let options = FixOptions { keeps_polygons: true, ..self.options };
        let fixed = fix(&document.asset, &allowed, (self.reading)(document), options, self.progress)?;

        let (mut files, mut embedded, mut has_a_substitute) = (Vec::new(), Vec::new(), false);
        for (source, old, new, change) in changed_maps(document, &fixed) {
            self.progress.go_on()?;
            let written = write_map(document, source, old, new, change, &files)?;
            match written {
                WrittenMap::File(file) if frozen.contains_key(&file.path) => {
                    outcome.remarks.push(frozen[&file.path].clone())
                }
                WrittenMap::File(file) => files.push(file),
                WrittenMap::Embedded(own, note) => {
                    embedded.push(own);
                    outcome.remarks.extend(note.map(|note| format!("{}: {note}", source.name())));
                }
                WrittenMap::Substitute(file) => {
                    has_a_substitute = true;
                    files.push(file);
                }
            }
        }
        let goes_with_its_map =
            |finding: &Finding| finding.shows() && finding.remedy.as_ref().is_some_and(Remedy::changes_mesh);
        if has_a_substitute && allowed.findings.iter().any(goes_with_its_map) && obstacle.is_none() {
            return Ok(Err("the new mesh would suit only a map that cannot replace its own".into()));
        }
        let target = if obstacle.is_some() || !fixed.changed_mesh { &document.asset } else { &fixed.asset };
        match edit::write(document, target, &embedded) {
            Ok((own, remarks)) => {
                files.extend(own);
                outcome.remarks.extend(remarks);
            }
            Err(cause) => return Ok(Err(cause)),
        }
        outcome.remarks.extend(fixed.declined.iter().map(|declined| declined.in_words(&fixed.asset)));
        outcome.remarks.extend(fixed.remarks.iter().cloned());
        outcome.mended = fixed.mended.clone();
        let is_dealt_with = |finding: &&Finding| {
            left_codes.contains(&finding.code) || outcome.mended.iter().any(|own| own.code == finding.code)
        };
        let rest = Vec::from_iter(diagnosis.problems().filter(|finding| !is_dealt_with(finding)).map(|finding| {
            let doubt = if finding.is_mendable() && !finding.is_certain() {
                " This is not certain, so it is mended only on request."
            } else {
                ""
            };
            Step { title: finding.title, text: format!("{}{doubt} {}", finding.message, finding.fix) }
        }));
        outcome.steps.extend(rest);
        Ok(Ok((files, outcome)))
    }

    /// A sentence on why a remedy that `fix` would apply cannot go into these files.
    fn why_left(
        &self,
        finding: &Finding,
        document: &Document,
        frozen: &Frozen,
        obstacle: Option<&str>,
    ) -> Option<String> {
        let remedy = repair::Step::of(finding, self.options)?.remedy;
        let of_material =
            matches!(remedy.edit(), Some(Edit::UseUvSet(_) | Edit::Repeat(_) | Edit::Clamp(_) | Edit::FullStrength));
        let map = finding.map.and_then(|map| document.map_sources[map].file()).map(absolute);
        let is_the_projects = |map: usize| {
            let mut users =
                (0..document.asset.materials.len()).filter(|&own| document.asset.materials[own].map == Some(map));
            document
                .imported
                .engine
                .as_ref()
                .is_some_and(|engine| users.any(|own| engine.materials.contains(&(own as u32))))
        };
        let is_coarse = document.imported.level_of_detail().as_ref() > document.imported.levels_of_detail().first();
        match obstacle {
            _ if finding.setting.is_some() => {
                Some(frozen.get(&finding.setting.as_ref()?.file).cloned().unwrap_or_default())
            }
            _ if of_material && finding.map.is_some_and(is_the_projects) => {
                Some("That is set in the project's own material.".into())
            }
            _ if is_coarse && remedy.edit().is_none() => Some("The map is left for the finest level of detail.".into()),
            _ if matches!(remedy, Remedy::ApplyScale(_)) => {
                Some("A drop-in fix leaves nodes and positions alone.".into())
            }
            _ if of_material && document.imported.gltf.is_none() => {
                Some("Only a glTF file's materials are edited.".into())
            }
            Some(why) if remedy.changes_mesh() || remedy.edit().is_some() => {
                Some(format!("The mesh was not edited, because {why}."))
            }
            _ if remedy.edit().is_some() => None,
            _ => frozen.get(&map?).cloned(),
        }
    }
}
