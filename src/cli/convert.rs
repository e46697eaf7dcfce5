//! The `seamscope convert` command.

use std::path::{Path, PathBuf};

use clap::Args;
use glam::Mat3;

use super::options::MapOptions;
use super::terminal;
use crate::convert::{Conversion, Space, Storage, convert, have_the_same_frames};
use crate::formats::ImportedMaterial;
use crate::formats::image::encode::{encode, format_for, png};
use crate::formats::output::Guard;
use crate::model::raster::Depth;
use crate::open::{Document, Request};
use crate::shading::asset::Asset;
use crate::shading::decode::Surface;
use crate::shading::overrides::{Overrides, parse_profile};
use crate::shading::settings::{Green, ShadingSettings, TangentSpace};
use crate::support::choice::Choice;
use crate::support::choice::one_of;
use crate::support::error::{Error, InFile, Result};
use crate::support::progress::Progress;

/// Convert a normal map for another tangent space, another engine, or object space
#[derive(Args)]
#[command(after_help = "\
The shading settings describe the input map. They can also follow the name in --from or --to, after
commas, as in mikktspace,green=down. That does not apply to --map, --encoding, --hidden, --lod and
--no-project.

Examples:
  seamscope convert crate.obj --map n.png --from derivative --to mikktspace --out n_mikk.png
  seamscope convert crate.glb --map n.png --from blender --to unreal --out n_unreal.png
  seamscope convert crate.glb --map n.png --from mikktspace --to mikktspace,bitangent=vertex --out n2.png
  seamscope convert crate.glb --map n.png --from file --to object --bits 16 --out object.png")]
pub struct Convert {
    /// The mesh that the map belongs to
    #[arg(value_name = "MESH", required = true)]
    files: Vec<PathBuf>,
    /// What the map was baked for: a tangent space, an engine, or `object`
    #[arg(long, value_name = "SHADING", value_parser = side)]
    from: Side,
    /// What the new map is for: a tangent space, an engine, or `object`
    #[arg(long, value_name = "SHADING", value_parser = side)]
    to: Side,
    /// Which way the new map's green channel points [default: up, or the target engine's convention]
    #[arg(long, value_parser = one_of::<Green>())]
    to_green: Option<Green>,
    /// The image to write: .png, .tga, .tif or .exr
    #[arg(long, value_name = "IMAGE")]
    out: PathBuf,
    /// Bits per channel [default: the same as the input]
    #[arg(long, value_parser = one_of::<Depth>())]
    bits: Option<Depth>,
    /// Dither 8-bit output, which trades banding for fine noise
    #[arg(long)]
    dither: bool,
    /// The padding around the UV islands, in texels [default: 16, more on maps larger than 4096]
    #[arg(long, value_name = "TEXELS")]
    padding: Option<usize>,
    /// Also write a PNG that marks the texels that could not be converted correctly
    #[arg(long, value_name = "PNG")]
    trouble: Option<PathBuf>,
    /// Replace existing files
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    maps: MapOptions,
    #[command(flatten)]
    parts: Overrides,
}

/// The value of `--from` or `--to`: shading settings, or `None` for object space.
#[derive(Clone, Copy)]
struct Side(Option<ShadingSettings>);

fn side(text: &str) -> std::result::Result<Side, String> {
    if text == "object" {
        return Ok(Side(None));
    }
    // The error for an unknown name ends with a list of the known ones.
    let has_known_name = parse_profile(text.split(',').next().unwrap_or_default()).is_ok();
    let profile =
        parse_profile(text).map_err(|error| if has_known_name { error } else { format!("{error}, or object") })?;
    Ok(Side(Some(profile.shading)))
}

impl Convert {
    pub fn run(self) -> Result<()> {
        format_for(&self.out, self.bits, Depth::Eight)?;
        let document = super::open(Request { skips_tangents: true, ..self.maps.request(&self.files)? }, &[])?;
        let map = map_to_convert(&document)?;
        let asset = &with_map_on_linking_materials(&document, map);
        let guard = Guard { sources: document.source_files(), replace: self.force };
        std::iter::once(&self.out).chain(&self.trouble).try_for_each(|path| guard.check(path))?;
        if self.trouble.as_ref() == Some(&self.out) {
            return Err(Error::Usage("--out and --trouble name the same file".into()));
        }
        let (format, depth) = format_for(&self.out, self.bits, asset.maps[map].raster.depth())?;

        asset.ensure_room_to_rewrite("converting")?;
        let from = self.from.0.map(|shading| self.parts.apply(shading));
        let to = self.to.0.map(|shading| shading.with_green(self.to_green.unwrap_or(shading.green)));
        let needs_no_frames = from.zip(to).is_some_and(|both| have_the_same_frames(both.into(), asset.mesh()));
        let space = |shading: Option<ShadingSettings>| match shading {
            Some(shading) if shading.tangent_space == TangentSpace::File && !asset.mesh().has_tangents() => {
                Err(Error::file(&asset.path, "stores no tangents, so there is no `file` tangent space"))
            }
            // Any frames will do if they stay the same, and those of the derivative tangent space need no computing.
            Some(shading) if needs_no_frames => Ok(Space::Tangent(Surface::new(
                &asset.geometry,
                ShadingSettings { tangent_space: TangentSpace::Derivative, prefers_file: false, ..shading },
            ))),
            Some(shading) => Ok(Space::Tangent(Surface::new(&asset.geometry, shading))),
            None => Ok(Space::Object(Mat3::IDENTITY)),
        };
        let job = Conversion {
            is_in_world: false,
            asset,
            map,
            from: space(from)?,
            to: space(to)?,
            storage: Storage { depth, dither: self.dither },
            padding: self.padding,
        };
        if !job.keeps_frames() && asset.is_preview_mesh {
            return Err(Error::file(
                &asset.path,
                "needs its mesh for this conversion; to invert only the green channel, use --from mikktspace --to mikktspace --to-green down",
            ));
        }
        if !job.keeps_frames() && !(0..asset.mesh().face_count()).any(|face| asset.mesh().has_uvs(face)) {
            return Err(Error::file(&asset.path, "has no UVs, so a normal map cannot be applied to it"));
        }
        let converted = convert(&job, &Progress::default())?;
        let image = encode(&converted.raster, format).in_file(&self.out)?;
        let trouble = self.trouble.as_ref().map(|path| png(&converted.fault_picture()).in_file(path)).transpose()?;
        let files: Vec<(&Path, &[u8])> = std::iter::once((self.out.as_path(), &image[..]))
            .chain(self.trouble.as_deref().zip(trouble.as_deref()))
            .collect();
        guard.write_all(&files)?;

        converted.remarks().iter().for_each(|remark| terminal::note(remark));
        if !converted.faults.is_empty() && self.trouble.is_none() {
            terminal::note("pass --trouble PICTURE.png to see those texels");
        }
        let size = converted.raster.size();
        terminal::print(&format!("Wrote {} ({}×{}, {}).\n", terminal::shown(&self.out), size.x, size.y, depth.label()))
    }
}

/// Returns the index of the map to convert: the one that was named last, or else the asset's only map.
fn map_to_convert(document: &Document) -> Result<usize> {
    let (asset, sources) = (&document.asset, &document.map_sources);
    let chosen = document.request.maps.last().map(|choice| &choice.image);
    let named = chosen.or(document.request.images.last().map(|image| &image.source)).and_then(|image| {
        sources.iter().position(|source| document.identity_of(source) == document.identity_of(image))
    });
    named.or((sources.len() == 1).then_some(0)).ok_or_else(|| {
        let how_many = if sources.is_empty() { "no normal map" } else { "several normal maps" };
        Error::file(
            &asset.path,
            format!("has {how_many}; name the one to convert with --map IMAGE or --map MATERIAL=IMAGE"),
        )
    })
}

/// Returns the asset with the map applied only to the materials that already link its image, although `--map IMAGE`
/// applies it to all. Nothing changes if no material links the image, or if `--map` names a material.
fn with_map_on_linking_materials(document: &Document, map: usize) -> Asset {
    let (mut asset, image) = ((*document.asset).clone(), document.identity_of(&document.map_sources[map]));
    let names_it = |material: &ImportedMaterial| {
        material
            .normal
            .as_ref()
            .and_then(|link| document.follow(link))
            .is_some_and(|linked| document.identity_of(&linked) == image)
    };
    let owners: Vec<bool> = document.imported.materials.iter().map(names_it).collect();
    if owners.contains(&true) && document.request.maps.iter().all(|choice| choice.material.is_none()) {
        asset.materials.iter_mut().zip(owners).filter(|(_, owns)| !owns).for_each(|(material, _)| material.map = None);
    }
    asset
}
