//! The command line. Each subcommand, called a verb here, has its own file.

mod bake;
mod cache;

mod check;
mod checker;
mod compare;
mod convert;

mod fix;

#[cfg(not(feature = "render"))]
#[path = "no_illustrations.rs"]
mod illustrations;
mod logging;
pub mod options;
#[cfg(feature = "render")]
mod render;
mod tangents;
mod terminal;
mod undo;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use crate::formats::archive::is_zip;
use crate::formats::image::is_panorama;
use crate::formats::sniff::kind_of_file;
use crate::model::asset::{Note, Role};
use crate::open::high_poly::is_named_like_a_high_poly;
use crate::open::{Document, Launch, Reason, Request, Texture};
#[cfg(feature = "render")]
use crate::render::{View, illustrations};
use crate::shading::engines::EngineProfile;
use crate::shading::settings::TangentSpace;
use crate::support::choice::Choice;
use crate::support::error::Result;
use crate::support::words::listed;
use options::{CompressionOptions, PoseOptions, ShadingOptions};

const EXAMPLES: &str = "\
Examples:
  seamscope                                     open the window with the built-in demo
  seamscope crate.fbx crate_normal.png          open a mesh with its normal map
  seamscope crate.glb --engine unity,unreal     compare two engines side by side
  seamscope check assets/ --html report.html    check every asset in a folder
  seamscope compare hero.fbx hero.glb           say what an export changed
  seamscope fix crate.glb --engine unreal --out fixed/
  seamscope check crate_low.fbx crate_normal.png --high crate_high.obj

Exit status: 0 for success, 1 when `check` or `compare` finds a problem, 2 for bad usage or unreadable input.";

/// A viewer and seam debugger for normal-mapped assets
#[derive(Parser)]
#[command(name = "seamscope", version, after_help = EXAMPLES, args_conflicts_with_subcommands = true, max_term_width = 110)]
struct Cli {
    #[command(subcommand)]
    verb: Option<Verb>,
    /// What to open in the window: a mesh with any of its images, a folder, a zip file, or a normal map alone
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Inspect the seam nearest to a point in world space
    #[arg(long, value_name = "X,Y,Z", allow_hyphen_values = true, value_parser = options::point)]
    at: Option<glam::DVec3>,
    /// The view to start in
    #[cfg(feature = "render")]
    #[arg(long, value_parser = crate::support::choice::one_of::<View>())]
    view: Option<View>,
    #[command(flatten)]
    shading: ShadingOptions,
    #[command(flatten)]
    map_compression: CompressionOptions,
    #[command(flatten)]
    pose: PoseOptions,
}

#[derive(Subcommand)]
enum Verb {
    Check(check::Check),
    Compare(compare::CompareVerb),
    #[cfg(feature = "render")]
    Render(render::Render),
    Tangents(tangents::Tangents),
    Convert(convert::Convert),
    Fix(fix::FixVerb),
    Undo(undo::Undo),
    Bake(bake::Bake),

    /// Print a completion script for a shell
    #[command(
        after_help = "Example:\n  seamscope completions bash > ~/.local/share/bash-completion/completions/seamscope"
    )]
    Completions {
        shell: clap_complete::Shell,
    },
}

/// The functions of the window that the command line calls.
pub struct Window {
    pub open: fn(Launch) -> Result<()>,
    /// Shows an error in one of the operating system's message boxes.
    pub alert: fn(&str),
}

/// Runs the verb that the arguments name, or opens the window if they name none.
pub fn run(window: &Window) -> ExitCode {
    if std::env::args_os().skip(1).eq([crate::formats::CHILD_ARGUMENT]) {
        crate::formats::decode_for_parent();
        return ExitCode::SUCCESS;
    }
    crate::formats::use_child_processes();
    let cli = Cli::try_parse().unwrap_or_else(|error| {
        if cfg!(windows) && error.use_stderr() && !terminal::is_heard() {
            (window.alert)(&error.to_string());
        }
        error.exit()
    });
    if cfg!(target_os = "linux") && std::env::var_os("XDG_RUNTIME_DIR").is_none() {
        // Outside a desktop session, Mesa's device chooser only prints errors about the Wayland socket.
        // SAFETY: no other thread has been started yet.
        unsafe { std::env::set_var("NODEVICE_SELECT", "1") };
    }
    logging::start();
    let report_panic = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if !crate::formats::IS_CATCHING_PANIC.get() {
            report_panic(panic);
        }
    }));
    let needs_message_box = cli.verb.is_none() && !terminal::is_heard();
    cli.dispatch(window).unwrap_or_else(|error| {
        terminal::error(&error);
        if needs_message_box {
            (window.alert)(&error.to_string());
        }
        ExitCode::from(2)
    })
}

impl Cli {
    fn dispatch(self, window: &Window) -> Result<ExitCode> {
        match self.verb {
            Some(Verb::Check(verb)) => return verb.run(),
            Some(Verb::Compare(verb)) => return verb.run(),
            #[cfg(feature = "render")]
            Some(Verb::Render(verb)) => verb.run()?,
            Some(Verb::Tangents(verb)) => verb.run()?,
            Some(Verb::Convert(verb)) => verb.run()?,
            Some(Verb::Fix(verb)) => verb.run()?,
            Some(Verb::Undo(verb)) => verb.run()?,
            Some(Verb::Bake(verb)) => verb.run()?,

            Some(Verb::Completions { shell }) => {
                let mut script = Vec::new();
                clap_complete::generate(shell, &mut Self::command(), "seamscope", &mut script);
                terminal::print(&String::from_utf8_lossy(&script))?;
            }
            None => (window.open)(self.launch()?)?,
        }
        Ok(ExitCode::SUCCESS)
    }

    fn launch(self) -> Result<Launch> {
        let profiles = Some(self.shading.panes(&self.map_compression, None)?)
            .filter(|profiles| *profiles != [EngineProfile::default()]);
        // A mistyped verb or file name is refused here, on the terminal, before a window opens.
        if self.files.len() == 1 || !self.files.iter().all(|file| file.exists()) {
            let needs_no_kind = |file: &PathBuf| {
                file.is_dir()
                    || is_zip(file)
                    || is_panorama(file)
                    || (file.is_file() && is_named_like_a_high_poly(file))
            };
            for file in self.files.iter().filter(|file| !needs_no_kind(file)) {
                kind_of_file(file)?;
            }
        }
        Ok(Launch {
            files: self.files,
            request: self.shading.options(),
            profiles,
            at: self.at,
            pose: self.pose.pose(),
            #[cfg(feature = "render")]
            view: self.view.map(Choice::name),
        })
    }
}

/// Opens a request for a verb that does not list findings, and prints a note for anything that was missing or left out.
fn open(request: Request, profiles: &[EngineProfile]) -> Result<Document> {
    let document = terminal::following(|progress| Document::open(request, None, progress))?;
    tell_what_is_missing(&document, profiles).map(|()| document)
}

fn tell_what_is_missing(document: &Document, profiles: &[EngineProfile]) -> Result<()> {
    document.ensure_high_poly()?;
    tell_where_images_went(document);
    for note in &document.asset.notes {
        match note {
            Note::MissingTexture { name, cause, property: None } => {
                terminal::note(&format!("the normal map “{name}” cannot be used: {cause}"))
            }
            Note::DroppedFaces(count) => terminal::note(&format!(
                "skipped {} whose positions or UVs are not finite numbers",
                crate::support::words::counted(*count, "face")
            )),
            _ => {}
        }
    }
    tell_if_tangents_are_missing(document, profiles);
    Ok(())
}

fn tell_if_tangents_are_missing(document: &Document, profiles: &[EngineProfile]) {
    if !document.asset.mesh().has_tangents()
        && profiles.iter().any(|profile| profile.shading.tangent_space == TangentSpace::File)
    {
        terminal::note(&format!(
            "{} stores no tangents, so MikkTSpace is used instead of the `file` tangent space",
            document.asset.path.display()
        ));
    }
}

/// Prints the role and the materials that were chosen for each image that the mesh does not link.
fn tell_where_images_went(document: &Document) {
    let is_loose = |texture: &&Texture| {
        document.request.images.iter().any(|image| image.source == texture.image && image.source.file().is_some())
    };
    for texture in document
        .textures
        .iter()
        .filter(is_loose)
        .filter(|texture| !matches!(texture.reason, Reason::Link | Reason::Chosen))
    {
        let names: Vec<&str> =
            texture.materials.iter().map(|&material| document.asset.materials[material].name.as_str()).collect();
        let place = match names[..] {
            [] if texture.role == Role::Unused => String::new(),
            [] => ", on no material".into(),
            _ => format!(", on {} ({})", listed(&names, 3), texture.reason.label()),
        };
        terminal::note(&format!("{}: {}{place}", texture.name_among(&document.textures), texture.role.label()));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_options_are_consistent() {
        Cli::command().debug_assert();
        assert_eq!(Cli::command().get_subcommands().filter(|verb| !verb.is_hide_set()).count(), 9);
    }
}
