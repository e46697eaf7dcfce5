//! The `seamscope compare` command.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Args;

use super::illustrations::Illustrator;
use super::options::{PoseOptions, ShadingOptions};
use super::terminal;
use crate::compare::compare;
use crate::open::Document;
use crate::report::comparison;
use crate::support::error::{Error, Result};
use crate::support::in_parallel;
use crate::support::progress::Progress;

/// Say what changed between two versions of an asset, and by how much
#[derive(Args)]
#[command(after_help = "\
Examples:
  seamscope compare hero.fbx hero.glb
  seamscope compare hero.glb hero_optimised.glb --fail-above 1
  seamscope compare crate_lod0.glb crate_lod2.glb --html changes.html")]
pub struct CompareVerb {
    /// The earlier version: a mesh, or a folder or zip file that holds one
    before: PathBuf,
    /// The later version
    after: PathBuf,
    /// Print JSON instead of text
    #[arg(long)]
    json: bool,
    /// Also write the result as a single HTML file, with pictures of the worst places
    #[arg(long, value_name = "OUT")]
    html: Option<PathBuf>,
    /// Fail with exit status 1 if the shading differs by more than this on average
    #[arg(long, value_name = "DEGREES", value_parser = degrees)]
    fail_above: Option<f32>,
    /// Let --html replace a file that is not an earlier report
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    shading: ShadingOptions,
    #[command(flatten)]
    pose: PoseOptions,
}

fn degrees(text: &str) -> std::result::Result<f32, String> {
    text.parse().ok().filter(|degrees| (0.0..=180.0).contains(degrees)).ok_or("expected an angle from 0 to 180".into())
}

impl CompareVerb {
    pub fn run(self) -> Result<ExitCode> {
        let profiles = [self.shading.single("compare")?];
        let open = |path: &PathBuf| -> Result<Document> {
            let request = self.shading.find(std::slice::from_ref(path))?.into_single()?;
            if request.mesh.is_none() {
                return Err(Error::file(
                    path,
                    "is an image, where a mesh is needed; give the two meshes that use the maps",
                ));
            }
            let document = Document::open(request, None, &Progress::default())?;
            super::tell_what_is_missing(&document, &profiles).map(|()| document)
        };
        let (before, after) = in_parallel::both(|| open(&self.before), || open(&self.after));
        let (before, after) = (before?, after?);
        let sources = [before.source_files(), after.source_files()].concat();
        let page = self.html.as_ref().map(|out| (out, super::check::guard_of_a_report(&sources, out, self.force)));
        page.iter().try_for_each(|(out, guard)| guard.check(out))?;

        let (pose, shading) = (self.pose.pose(), self.shading.profile_of(&after).shading);
        before.check_pose(&pose).or_else(|_| after.check_pose(&pose))?;
        let result = compare([&before, &after], &pose, shading, &Progress::default())?;
        let names = [&before, &after].map(|document| document.request.name().display().to_string());
        terminal::print(&if self.json {
            comparison::json(&result, &names)
        } else {
            comparison::text(&result, &names)
        })?;
        if let Some((out, guard)) = page {
            let pictures = Illustrator::new().and_then(|illustrator| illustrator.draw_versions(&result, shading));
            let pictures = pictures.inspect_err(|error| terminal::note(&format!("the page has no pictures: {error}")));
            guard.write(out, comparison::page(&result, &names, &pictures.unwrap_or_default()).as_bytes())?;
        }
        Ok(u8::from(self.fail_above.is_some_and(|most| result.mean_degrees > most)).into())
    }
}
