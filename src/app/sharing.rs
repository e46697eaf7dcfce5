//! Shares a finding or a seam with someone else: as text, as a picture with a caption, or in the HTML report.

use std::path::PathBuf;

use glam::DVec3;

use super::App;
use super::jobs::Kind;
use super::question::Purpose;
use super::state::State;
use crate::diagnosis::{Code, Place, Severity};
use crate::formats::output::Guard;
use crate::model::rig::{Pose, Stance};
use crate::render::illustrations::Illustrator;
use crate::report::inspection::EdgeReport;
use crate::report::{Entry, Report, html, source};
use crate::shading::engines::EngineProfile;
use crate::support::choice::Choice;
use crate::support::words::file_name;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Topic {
    Finding(Code),
    /// The line that is inspected.
    Seam,
}

impl State {
    /// Returns lines that describe the topic, its position in world space, and the engine profile and the pose that they apply to.
    /// The first line can stand alone as a caption.
    fn lines_about(&self, topic: Topic) -> Option<(Vec<String>, Option<DVec3>, EngineProfile, Pose)> {
        Some(match topic {
            Topic::Seam => {
                let inspection = self.visit.inspection.as_ref()?;
                let point = inspection.bands.asset.geometry.stage().world_from_stage(inspection.hit.position);
                (inspection.lines(), Some(point), self.profile(), self.pose())
            }
            Topic::Finding(code) => {
                let finding = self.diagnosis()?.findings.iter().find(|finding| finding.code == code)?;
                let lines = vec![
                    format!("{}. {}", finding.heading(), finding.message),
                    format!("What to do: {}", finding.advice),
                ];
                let at_rest = if self.rig().is_some() { Stance::Bind } else { Stance::Default };
                let pose = finding.pose.clone().unwrap_or(at_rest.into());
                let posed = self.asset()?.geometry.in_pose(&pose);
                let in_world =
                    |place: &Place| posed.stage().world_from_stage(posed.carried(place.face, place.position));
                (lines, finding.places.first().map(in_world), self.target_profile(), pose)
            }
        })
    }

    pub fn caption_for(&self, topic: Topic) -> Option<String> {
        Some(format!("{}: {}", file_name(&self.asset()?.path), self.lines_about(topic)?.0[0]))
    }

    /// Returns the text to copy for a topic. It ends with the command line that opens the same view.
    pub fn text_for(&self, topic: Topic) -> Option<String> {
        let (document, (mut lines, point, profile, pose)) = (self.subject.document.as_ref()?, self.lines_about(topic)?);
        lines[0] = self.caption_for(topic)?;
        let files =
            super::adopt::files_of(&document.request).into_iter().filter_map(|file| std::path::absolute(file).ok());
        let mut words = Vec::from_iter(files.map(|file| shell_escape::escape(file.to_string_lossy()).into_owned()));
        words.extend((!document.request.others.is_empty()).then(|| "--together".into()));
        words.extend(options_for(profile));
        words.extend(
            pose.options()
                .into_iter()
                .map(|(option, value)| format!("{option} {}", shell_escape::escape(value.into()))),
        );
        words.push(format!("--view {}", self.viewport.look.view.name()));
        words.extend(point.map(|point| {
            let [x, y, z] = point.as_vec3().to_array();
            format!("--at={x},{y},{z}")
        }));
        lines.extend(document.request.origin().map(|_| format!("To see it: seamscope {}", words.join(" "))));
        Some(lines.join("\n"))
    }
}

/// Returns the command-line options that reproduce a pane's engine, tangent space, green direction, compression, size
/// and mip level.
fn options_for(EngineProfile { engine, shading, map_compression, .. }: EngineProfile) -> impl Iterator<Item = String> {
    let start = engine.map(EngineProfile::of).unwrap_or_default().shading;
    let has_other_tangents = (shading.tangent_space, shading.prefers_file) != (start.tangent_space, start.prefers_file);
    let options = [
        engine.map(|engine| format!("--engine {}", engine.name)),
        has_other_tangents.then(|| format!("--basis {}", shading.tangent_space.name())),
        (shading.green != start.green).then(|| format!("--green {}", shading.green.name())),
        (map_compression.compression != Default::default())
            .then(|| format!("--compress {}", map_compression.compression.name())),
        map_compression.max_size.map(|size| format!("--max-size {size}")),
        (map_compression.mip > 0).then(|| format!("--mip {}", map_compression.mip)),
        (map_compression.uvs != Default::default()).then(|| format!("--uv-format {}", map_compression.uvs.name())),
    ];
    options.into_iter().flatten()
}

impl App {
    pub(super) fn copy_text(&mut self, topic: Topic) {
        if let Some(text) = self.state.text_for(topic) {
            self.context.copy_text(text);
            self.state.tell(None, "Copied the text.");
        }
    }

    /// Saves the same page as `check --html`, including the line that is being inspected.
    pub(super) fn save_report(&mut self, mut path: PathBuf, replace: bool) {
        let Some(checked) = self.state.results().map(|results| results.checked.clone()) else {
            return self
                .state
                .tell(Some(Severity::Warning), "No report was saved, because the asset has not been checked yet.");
        };
        if path.extension().is_none() {
            path.add_extension("html");
        }
        let profile = self.state.target_profile();
        let inspected = self.state.visit.inspection.as_ref().zip(self.state.visit.query);
        let at = inspected.map(|(inspection, query)| EdgeReport::new(inspection, query, &checked.diagnosis));
        self.jobs.start(Kind::Save, &self.state, move |worker| {
            worker.progress.stage("Writing the report", 0.5)?;
            let (document, diagnosis) = (&checked.document, &checked.diagnosis);
            let pictures =
                Illustrator::new().and_then(|illustrator| illustrator.draw(&document.asset, profile, diagnosis));
            let picture_note =
                pictures.as_ref().err().map(|error| format!(" It has no pictures: {error}.")).unwrap_or_default();
            let entry = Entry::Checked(Report { at, ..Report::of(document, &profile, diagnosis, source::MOST) }.into());
            let page = html::page(&[entry], &[pictures.unwrap_or_default()]);
            let saved = Guard { sources: document.source_files(), replace }.write(&path, page.as_bytes());
            let text = saved.map(|()| format!("Saved {}.{picture_note}", path.display()));
            super::saving::report(worker, Purpose::Report, path, text)
        });
    }
}
