//! Mends a cause in a project's import settings by changing that one line.

use super::NewFile;
use crate::analysis::{Code, Diagnosis};
use crate::document::Request;
use crate::files::disk;
use crate::repair::{FixOptions, Mended};
use crate::support::error::{InFile, Result};
use crate::support::words::file_name;

use super::asset::Frozen;

#[derive(Default)]
pub struct Changes {
    pub files: Vec<NewFile>,
    pub mended: Vec<Mended>,
}

impl Changes {
    pub fn of(diagnosis: &Diagnosis, options: FixOptions, frozen: &Frozen) -> Result<Self> {
        let mut changes = Self::default();
        for finding in diagnosis.findings.iter().filter(|own| own.is_certain() || (options.likely && own.shows())) {
            let Some(setting) = finding.setting.as_ref().filter(|own| !frozen.contains_key(&own.file)) else {
                continue;
            };
            let earlier = changes.files.extract_if(.., |file| file.path == setting.file).next();
            let old = earlier.map_or_else(|| disk::read(&setting.file), |file| Ok(file.bytes));
            let bytes = old.and_then(|old| setting.applied_to(&old)).in_file(&setting.file)?;
            changes.files.push(NewFile { path: setting.file.clone(), bytes, note: None });
            let line = format!("set “{}{}” in {}", setting.key, setting.value, file_name(&setting.file));
            changes.mended.push(Mended { code: Code::ImportSetting, title: finding.title, changes: line });
        }
        Ok(changes)
    }
}

/// The request as it will open once these files of settings are saved.
pub fn with_files<'a>(request: &Request, files: impl IntoIterator<Item = &'a NewFile>) -> Request {
    let mut project = request.project.as_deref().cloned();
    for file in files {
        project = project.map(|project| project.with_file(&file.path, &file.bytes));
    }
    Request { project: project.map(Into::into), ..request.clone() }
}
