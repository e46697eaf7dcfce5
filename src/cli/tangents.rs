//! The `seamscope tangents` command.

use std::path::PathBuf;

use clap::Args;

use super::options::ShadingOptions;
use super::terminal;
use crate::fix::with_tangents;
use crate::formats::output::Guard;
use crate::shading::decode::Surface;
use crate::shading::settings::TangentSpace;
use crate::support::choice::Choice;
use crate::support::error::{Error, Result};

/// Write the mesh as a GLB with tangents
#[derive(Args)]
#[command(after_help = "Example:\n  seamscope tangents crate.fbx --basis mikktspace --out crate.glb")]
pub struct Tangents {
    /// The mesh, and optionally a normal map to embed if the mesh does not link one
    #[arg(value_name = "MESH", required = true)]
    files: Vec<PathBuf>,
    /// The file to write
    #[arg(long, value_name = "GLB")]
    out: PathBuf,
    /// Replace an existing file
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    shading: ShadingOptions,
}

impl Tangents {
    pub fn run(self) -> Result<()> {
        let profile = self.shading.single("tangents")?;
        if crate::formats::sniff::extension(&self.out) != "glb" {
            return Err(Error::file(&self.out, "must end in .glb, because the mesh is written as binary glTF"));
        }
        let document = super::open(self.shading.maps.request(&self.files)?, &[profile])?;
        let (asset, guard) = (&document.asset, Guard { sources: document.source_files(), replace: self.force });
        if asset.is_preview_mesh {
            return Err(Error::file(&asset.path, "is an image, but `tangents` needs a mesh"));
        }
        if !(0..asset.mesh().face_count()).any(|face| asset.mesh().has_uvs(face)) {
            return Err(Error::file(&asset.path, "has no UVs, so it has no tangents; unwrap it first"));
        }
        guard.check(&self.out)?;
        let surface = Surface::new(&asset.geometry, profile.shading);
        if surface.shading.tangent_space == TangentSpace::Derivative {
            return Err(Error::Usage(
                "the derivative tangent space has no tangents to write; choose another with --basis".into(),
            ));
        }
        asset.ensure_room_to_rewrite("writing")?;
        let written = with_tangents(&document, &surface)?;
        written.remarks.iter().for_each(|remark| terminal::note(remark));
        guard.write(&self.out, &written.bytes)?;
        let name = terminal::shown(&self.out);
        terminal::print(&format!("Wrote {name}, with {} tangents.\n", surface.shading.tangent_space.name()))
    }
}
