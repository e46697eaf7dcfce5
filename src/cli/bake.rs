//! The `seamscope bake` command.

use std::path::PathBuf;

use clap::{Args, value_parser};

use super::options::ShadingOptions;
use super::terminal;
use crate::convert::{BakeOptions, Storage};
use crate::fix::bake;
use crate::formats::image::encode::format_for;
use crate::model::raster::Depth;
use crate::open::{Document, HighChoice};
use crate::support::choice::{Choice, one_of};
use crate::support::error::{Error, Result};
use crate::support::limits::TEXELS_A_SIDE;

/// Bake a normal map from a high-poly, for any tangent space or engine
#[derive(Args)]
#[command(after_help = "\
No cage is needed. If the mesh has several materials or UDIM tiles, each gets its own image, with a name
based on --out.

Examples:
  seamscope bake crate_low.fbx --high crate_high.obj --out crate_normal.png
  seamscope bake hero.glb --high sculpt.ply --engine unreal --size 4096 --bits 16 --out hero_normal.png")]
pub struct Bake {
    /// The low-poly mesh, which must have UVs
    #[arg(value_name = "MESH")]
    mesh: PathBuf,
    /// The image to write: .png, .tga, .tif or .exr
    #[arg(long, value_name = "IMAGE")]
    out: PathBuf,
    /// The width and height of the normal map, in pixels
    #[arg(long, value_name = "N", default_value_t = BakeOptions::default().size, value_parser = value_parser!(u32).range(1..=i64::from(TEXELS_A_SIDE)))]
    size: u32,
    /// The number of samples per texel, for antialiasing
    #[arg(long, value_name = "N", default_value_t = BakeOptions::default().samples, value_parser = value_parser!(u32).range(1..=256))]
    samples: u32,
    /// Bits per channel [default: 8, or floats in an EXR file]
    #[arg(long, value_parser = one_of::<Depth>())]
    bits: Option<Depth>,
    /// Dither 8-bit output, which trades banding for fine noise
    #[arg(long)]
    dither: bool,
    /// The padding around the UV islands, in texels [default: 16, more on maps larger than 4096]
    #[arg(long, value_name = "TEXELS")]
    padding: Option<usize>,
    /// Replace existing files
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    shading: ShadingOptions,
}

impl Bake {
    pub fn run(self) -> Result<()> {
        self.shading.single("bake")?;
        let (_, depth) = format_for(&self.out, self.bits, Depth::Eight)?;
        let request = self.shading.find(std::slice::from_ref(&self.mesh))?.into_single()?;
        if request.mesh.is_none() {
            return Err(Error::file(&self.mesh, "is an image, but `bake` needs the low-poly mesh"));
        }
        if request.high == HighChoice::None {
            return Err(Error::Usage("`bake` needs the high-poly: name it with --high FILE".into()));
        }
        let Self { size, samples, dither, padding, .. } = self;
        let options = BakeOptions { size, samples, storage: Storage { depth, dither }, padding };
        let saved = terminal::following(|progress| {
            let document = Document::open(request, None, progress)?;
            bake::save(&document, self.shading.profile_of(&document).shading, options, &self.out, self.force, progress)
        })?;
        saved.remarks.iter().for_each(|remark| terminal::note(remark));
        let line = |path: &PathBuf| format!("Wrote {} ({size}×{size}, {}).\n", terminal::shown(path), depth.label());
        terminal::print(&saved.files.iter().map(|(_, path)| line(path)).collect::<String>())
    }
}
