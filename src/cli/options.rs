//! The options that choose the maps and the shading settings. The verbs share them.

use std::path::PathBuf;

use clap::Args;
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};

use crate::formats;
use crate::model::asset::Source;
use crate::model::normal_map::Encoding;
use crate::model::rig::{Pose, Stance};
use crate::open::{Document, Found, HighChoice, MapChoice, Request, find};
use crate::shading::engines::{ENGINES, Engine, EngineProfile};
use crate::shading::map_compression::{Compression, LOWEST_MIP, MapCompression};
use crate::shading::overrides::Overrides;
use crate::shading::settings::{Green, TangentSpace};
use crate::shading::uv_format::UvFormat;
use crate::support::choice::one_of;
use crate::support::error::{Error, Result};
use crate::support::limits::MAX_PANES;
use crate::support::progress::Progress;

/// Parses a point that is written as `X,Y,Z`.
pub fn point(text: &str) -> std::result::Result<glam::DVec3, String> {
    let numbers: Option<Vec<f64>> = text.split(',').map(|number| number.trim().parse().ok()).collect();
    let point = numbers.and_then(|numbers| <[f64; 3]>::try_from(numbers).ok()).map(glam::DVec3::from);
    point.filter(|point| point.as_vec3().is_finite()).ok_or("expected three numbers, such as 0.1,1.5,-0.04".into())
}

fn engine() -> impl TypedValueParser<Value = &'static Engine> {
    let values = ENGINES.iter().map(|engine| PossibleValue::new(engine.name).help(engine.title()));
    PossibleValuesParser::new(values).try_map(|name| Engine::named(&name).ok_or("unknown engine"))
}

#[derive(Args, Clone, Debug, Default)]
#[command(next_help_heading = "Shading settings")]
pub struct MapOptions {
    /// Use this image in place of the asset's normal maps; MATERIAL=IMAGE replaces the map of one material
    #[arg(long = "map", value_name = "IMAGE")]
    pub maps: Vec<PathBuf>,
    /// How the normals are stored in the image's channels [default: detected]
    #[arg(long, value_parser = one_of::<Encoding>())]
    pub encoding: Option<Encoding>,
    /// Also open hidden objects and collision hulls
    #[arg(long)]
    pub hidden: bool,
    /// The level of detail to use, if the file has several [default: the finest; `check` checks all of them]
    #[arg(long, value_name = "LEVEL", conflicts_with = "hidden")]
    pub lod: Option<u8>,
    /// Ignore the Unity or Godot project and the seamscope.toml that the files belong to
    #[arg(long)]
    pub no_project: bool,
}

impl MapOptions {
    /// Returns a request that has these options and no files yet.
    fn options(&self) -> Request {
        let level = self.lod.map_or(formats::Parts::Drawn, formats::Parts::Level);
        Request {
            maps: self.maps.iter().map(|text| MapChoice::parse(text)).collect(),
            encoding: self.encoding,
            parts: if self.hidden { formats::Parts::All } else { level },
            ignores_project: self.no_project,
            ..Request::default()
        }
    }

    /// Returns the request for a verb that works on the files alone and ignores the project that they belong to.
    pub fn request(&self, files: &[PathBuf]) -> Result<Request> {
        find(files, &Request { ignores_project: true, ..self.options() }, &Progress::default())?.into_single()
    }
}

#[derive(Args, Clone, Debug, Default)]
#[command(next_help_heading = "Shading settings")]
pub struct ShadingOptions {
    /// The tangent space; give a comma-separated list to compare several [default: file if the asset has tangents,
    /// otherwise mikktspace]
    #[arg(id = "basis", long = "basis", value_name = "BASIS", value_delimiter = ',', value_parser = one_of::<TangentSpace>())]
    tangent_space: Vec<TangentSpace>,
    /// The target engine, or a comma-separated list of engines; other options override its settings
    #[arg(long, value_delimiter = ',', value_parser = engine())]
    engine: Vec<&'static Engine>,
    /// The high-poly that the map was baked from: FBX, OBJ, PLY, STL, glTF or USD. It may be the mesh's own file
    #[arg(long, value_name = "FILE")]
    pub high: Option<PathBuf>,
    /// Open all the meshes as one asset, each in its own place, so that seams are matched between the files
    #[arg(long)]
    together: bool,
    #[command(flatten)]
    pub maps: MapOptions,
    #[command(flatten)]
    parts: Overrides,
}

impl ShadingOptions {
    /// Returns a request that has these options and no files yet.
    pub fn options(&self) -> Request {
        let high = self.high.clone().map_or(HighChoice::None, |path| HighChoice::Given(Source::File(path)));
        Request {
            high,
            joins_the_meshes: self.together,
            prefers_directx: self.profiles(None)[0].shading.green == Green::Down,
            ..self.maps.options()
        }
    }

    pub fn find(&self, files: &[PathBuf]) -> Result<Found> {
        find(files, &self.options(), &Progress::default())
    }

    /// Returns one profile for each combination of engine and tangent space, and always at least one. If no engine was
    /// given, the profiles are based on the engine of the asset's project.
    pub fn profiles(&self, project_profile: Option<EngineProfile>) -> Vec<EngineProfile> {
        let starts: Vec<EngineProfile> = if self.engine.is_empty() {
            vec![project_profile.unwrap_or_default()]
        } else {
            self.engine.iter().copied().map(EngineProfile::of).collect()
        };
        let with_tangent_spaces = |start: EngineProfile| -> Vec<EngineProfile> {
            if self.tangent_space.is_empty() {
                vec![start]
            } else {
                self.tangent_space.iter().map(|&tangent_space| start.with_stated_tangent_space(tangent_space)).collect()
            }
        };
        starts.into_iter().flat_map(with_tangent_spaces).map(|profile| self.parts.apply_to_profile(profile)).collect()
    }

    pub fn panes(
        &self,
        map_compression: &CompressionOptions,
        project_profile: Option<EngineProfile>,
    ) -> Result<Vec<EngineProfile>> {
        Some(map_compression.for_each_of(&self.profiles(project_profile)))
            .filter(|profiles| profiles.len() <= MAX_PANES)
            .ok_or_else(|| Error::Usage("at most four panes can be shown at once".into()))
    }

    /// Returns the profile for a document. The caller must have checked with [`Self::single`] that there is only one.
    pub fn profile_of(&self, document: &Document) -> EngineProfile {
        self.profiles(document.profile())[0]
    }

    /// Returns the only profile, or a usage error if the options give a list.
    pub fn single(&self, verb: &str) -> Result<EngineProfile> {
        match self.profiles(None)[..] {
            [profile] => Ok(profile),
            _ => Err(Error::Usage(format!("`{verb}` takes one tangent space or engine, not a list"))),
        }
    }
}

#[derive(Args, Clone, Debug, Default)]
#[command(next_help_heading = "Pose")]
pub struct PoseOptions {
    /// A moment of an animation clip; `bind` for the bind pose; or BONE@x, @y or @z to bend one bone by 45° [default:
    /// the pose that the file stores]
    #[arg(long, value_name = "CLIP@SECONDS")]
    pose: Option<String>,
    /// The weight of a morph target; repeat it for several
    #[arg(long, value_name = "NAME=WEIGHT", value_parser = morph)]
    morph: Vec<(String, f32)>,
}

fn morph(text: &str) -> std::result::Result<(String, f32), String> {
    let (name, weight) = text.rsplit_once('=').unwrap_or((text, "1"));
    let weight = weight.parse().ok().filter(|weight: &f32| weight.abs() <= 100.0);
    Ok((name.into(), weight.ok_or("expected a name and a weight from -100 to 100, such as smile=0.5")?))
}

impl PoseOptions {
    pub fn pose(&self) -> Pose {
        Pose {
            stance: self.pose.as_deref().map(Stance::parse).unwrap_or_default(),
            targets: self.morph.iter().cloned().collect(),
        }
    }
}

#[derive(Args, Clone, Debug, Default)]
#[command(next_help_heading = "Compression and mips")]
pub struct CompressionOptions {
    /// Compress the normal maps as an engine does on import; give a comma-separated list to get a pane or report for
    /// each format
    #[arg(long, value_name = "FORMAT", value_delimiter = ',', value_parser = one_of::<Compression>())]
    compress: Vec<Compression>,
    /// Halve the normal maps until they are at most this many pixels wide and high, or `full` for no limit; accepts a
    /// comma-separated list
    #[arg(long, value_name = "PIXELS", value_delimiter = ',', value_parser = max_size)]
    max_size: Vec<MaxSize>,
    /// Use this mip level, where level 0 is the size after --max-size; accepts a comma-separated list
    #[arg(long, value_name = "LEVEL", value_delimiter = ',', value_parser = clap::value_parser!(u32).range(0..=i64::from(LOWEST_MIP)))]
    mip: Vec<u32>,
    /// Round the UVs as an engine or an optimiser stores them; accepts a comma-separated list
    #[arg(long, value_name = "FORMAT", value_delimiter = ',', value_parser = one_of::<UvFormat>())]
    uv_format: Vec<UvFormat>,
}

#[derive(Clone, Copy, Debug, Default)]
struct MaxSize(Option<u32>);

fn max_size(text: &str) -> std::result::Result<MaxSize, String> {
    match text.parse() {
        Ok(pixels @ 1..) => Ok(MaxSize(Some(pixels))),
        _ if text == "full" => Ok(MaxSize(None)),
        _ => Err("expected a number of pixels, such as 1024, or `full`".into()),
    }
}

impl CompressionOptions {
    /// Returns each profile with each combination of compression, maximum size, mip level and UV format.
    pub fn for_each_of(&self, profiles: &[EngineProfile]) -> Vec<EngineProfile> {
        fn or_default<T: Copy + Default>(list: &[T]) -> Vec<T> {
            if list.is_empty() { vec![T::default()] } else { list.to_vec() }
        }
        let mut all = Vec::new();
        for profile in profiles {
            for compression in or_default(&self.compress) {
                for MaxSize(max_size) in or_default(&self.max_size) {
                    let max_size = if self.max_size.is_empty() { profile.map_compression.max_size } else { max_size };
                    for mip in or_default(&self.mip) {
                        let with_uvs = |uvs: UvFormat| {
                            profile.with_compression(MapCompression { compression, max_size, mip, uvs })
                        };
                        all.extend(or_default(&self.uv_format).into_iter().map(with_uvs));
                    }
                }
            }
        }
        all
    }
}
