//! The options that say how a map is read, shared by every verb.

use std::path::PathBuf;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::{Args, Parser};

use crate::choice::Choice;
use crate::document::delivery::Delivery;
use crate::document::{MapChoice, Request};
use crate::engines::{ENGINES, Engine, Reader};
use crate::error::{Error, Result};
use crate::import;
use crate::mesh::Diagonal;
use crate::normal_map::Encoding;
use crate::progress::Progress;
use crate::reading::{
    BackFace, Basis, Bitangent, FrameBits, Green, NodeRules, PixelFrame, Reading, StrengthRule, Transform, Unpack,
    Weights, ZRule,
};
use crate::render::MOST_PANES;
use crate::shipping::{Compression, LOWEST_MIP, Shipping};

/// Parses one of a [`Choice`]'s names, and lists them in `--help` and in completions.
pub fn one_of<C: Choice + Send + Sync>() -> impl TypedValueParser<Value = C> {
    let values = C::ALL.iter().map(|choice| PossibleValue::new(choice.name()).help(choice.hint()));
    PossibleValuesParser::new(values).try_map(|name| C::named(&name).ok_or("unknown value"))
}

fn engine() -> impl TypedValueParser<Value = &'static Engine> {
    let values = ENGINES.iter().map(|engine| PossibleValue::new(engine.name).help(engine.title()));
    PossibleValuesParser::new(values).try_map(|name| Engine::named(&name).ok_or("unknown engine"))
}

#[derive(Args, Clone, Debug, Default)]
#[command(next_help_heading = "Reading")]
pub struct MapOptions {
    /// Replaces the asset's normal maps; MATERIAL=IMAGE replaces one
    #[arg(long = "map", value_name = "IMAGE")]
    pub maps: Vec<PathBuf>,
    /// How colours become vectors [default: detected]
    #[arg(long, value_parser = one_of::<Encoding>())]
    pub encoding: Option<Encoding>,
    /// Also open hidden objects and collision hulls
    #[arg(long)]
    pub hidden: bool,
}

impl MapOptions {
    pub fn apply(&self, mut request: Request) -> Request {
        request.maps.extend(self.maps.iter().map(|text| MapChoice::parse(text)));
        Request {
            encoding: self.encoding,
            parts: if self.hidden { import::Parts::All } else { import::Parts::Drawn },
            ..request
        }
    }

    pub fn request(&self, files: &[PathBuf]) -> Result<Request> {
        Request::from_files(files).map(|request| self.apply(request))
    }

    /// For a verb that also takes a mesh with its whole texture set, a folder or a zip file.
    pub fn request_for_set(&self, files: &[PathBuf], reader: Reader) -> Result<Request> {
        let request = Delivery::of(files, &Progress::default())?.into_single()?;
        Ok(self.apply(Request { prefers_directx: reader.reading.green == Green::Down, ..request }))
    }
}

#[derive(Args, Clone, Debug, Default)]
#[command(next_help_heading = "Reading")]
pub struct ReadingOptions {
    /// The tangent basis; a list gives one pane each [default: file if the asset has tangents, else mikktspace]
    #[arg(long, value_delimiter = ',', value_parser = one_of::<Basis>())]
    basis: Vec<Basis>,
    /// An engine preset, or a list; other options override its parts
    #[arg(long, value_delimiter = ',', value_parser = engine())]
    engine: Vec<&'static Engine>,
    #[command(flatten)]
    pub maps: MapOptions,
    #[command(flatten)]
    parts: Parts,
}

impl ReadingOptions {
    /// At least one: each engine with each basis.
    pub fn readers(&self) -> Vec<Reader> {
        let starts: Vec<Reader> = if self.engine.is_empty() {
            vec![Reader::default()]
        } else {
            self.engine.iter().copied().map(Reader::of).collect()
        };
        let with_bases = |start: Reader| -> Vec<Reader> {
            if self.basis.is_empty() {
                vec![start]
            } else {
                self.basis.iter().map(|&basis| Reader { reading: start.reading.with_basis(basis), ..start }).collect()
            }
        };
        starts
            .into_iter()
            .flat_map(with_bases)
            .map(|reader| Reader { reading: self.parts.apply(reader.reading), ..reader })
            .collect()
    }

    pub fn panes(&self, shipping: &ShippingOptions) -> Result<Vec<Reader>> {
        Some(shipping.for_each_of(&self.readers()))
            .filter(|readers| readers.len() <= MOST_PANES)
            .ok_or_else(|| Error::Usage("at most four readings can be shown at once".into()))
    }

    pub fn single(&self, verb: &str) -> Result<Reader> {
        match self.readers()[..] {
            [reader] => Ok(reader),
            _ => Err(Error::Usage(format!("`{verb}` takes one basis or engine, not a list"))),
        }
    }
}

#[derive(Args, Clone, Debug, Default)]
#[command(next_help_heading = "As shipped")]
pub struct ShippingOptions {
    /// Compress the normal maps as an engine's import would; a list gives one pane or report each
    #[arg(long, value_name = "FORMAT", value_delimiter = ',', value_parser = one_of::<Compression>())]
    compress: Vec<Compression>,
    /// Halve the normal maps until they fit this many pixels, or `full`; takes a list
    #[arg(long, value_name = "PIXELS", value_delimiter = ',', value_parser = max_size)]
    max_size: Vec<MaxSize>,
    /// Force a mip level, counted from that size; takes a list
    #[arg(long, value_name = "LEVEL", value_delimiter = ',', value_parser = clap::value_parser!(u32).range(0..=i64::from(LOWEST_MIP)))]
    mip: Vec<u32>,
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

impl ShippingOptions {
    /// Each reader with each combination of the lists.
    pub fn for_each_of(&self, readers: &[Reader]) -> Vec<Reader> {
        fn or_default<T: Copy + Default>(list: &[T]) -> Vec<T> {
            if list.is_empty() { vec![T::default()] } else { list.to_vec() }
        }
        let mut all = Vec::new();
        for reader in readers {
            for compression in or_default(&self.compress) {
                for MaxSize(max_size) in or_default(&self.max_size) {
                    let with_mip = |mip: u32| reader.shipped(Shipping { compression, max_size, mip });
                    all.extend(or_default(&self.mip).into_iter().map(with_mip));
                }
            }
        }
        all
    }
}

#[derive(Parser)]
#[command(no_binary_name = true)]
struct PartsAlone {
    #[command(flatten)]
    parts: Parts,
}

// The parts of a reading that can be set one by one. A switch takes `=false` to undo an engine's choice.
#[derive(Args, Clone, Debug, Default)]
pub struct Parts {
    /// Which way green points [default: up]
    #[arg(long, help_heading = "Reading", value_parser = one_of::<Green>())]
    green: Option<Green>,
    /// Where the bitangent is built [default: pixel]
    #[arg(long, help_heading = "Reading", value_parser = one_of::<Bitangent>())]
    bitangent: Option<Bitangent>,
    /// What the pixel stage does to T, B and N [default: raw]
    #[arg(long, help_heading = ADVANCED, hide_short_help = true, value_parser = one_of::<PixelFrame>())]
    pixel_frame: Option<PixelFrame>,
    /// Where Z comes from [default: stored]
    #[arg(long, help_heading = ADVANCED, hide_short_help = true, value_parser = one_of::<ZRule>())]
    z: Option<ZRule>,
    /// How a channel becomes a signed number [default: symmetric]
    #[arg(long, help_heading = ADVANCED, hide_short_help = true, value_parser = one_of::<Unpack>())]
    unpack: Option<Unpack>,
    /// Bits for each component of a stored frame [default: 32]
    #[arg(long, help_heading = ADVANCED, hide_short_help = true, value_parser = one_of::<FrameBits>())]
    frame_bits: Option<FrameBits>,
    /// How MikkTSpace weighs faces [default: angle]
    #[arg(long, help_heading = ADVANCED, hide_short_help = true, value_parser = one_of::<Weights>())]
    weights: Option<Weights>,
    /// Which way quads are cut [default: shortest]
    #[arg(long, help_heading = ADVANCED, hide_short_help = true, value_parser = one_of::<Diagonal>())]
    diagonal: Option<Diagonal>,
    /// The derivative frame scales T and B together
    #[arg(long, help_heading = ADVANCED, hide_short_help = true, value_name = "BOOL", num_args = 0..=1, require_equals = true, default_missing_value = "true")]
    shared_scale: Option<bool>,
    /// Frames go through the file's own indices: the last corner wins
    #[arg(long, help_heading = ADVANCED, hide_short_help = true, value_name = "BOOL", num_args = 0..=1, require_equals = true, default_missing_value = "true")]
    old_indices: Option<bool>,
    /// How a frame gets from a scaled node into the world [default: object]
    #[arg(long, help_heading = ADVANCED, hide_short_help = true, value_parser = one_of::<Transform>())]
    transform: Option<Transform>,
    /// A bitangent that is crossed in the world keeps its sign on a mirrored node
    #[arg(long, help_heading = ADVANCED, hide_short_help = true, value_name = "BOOL", num_args = 0..=1, require_equals = true, default_missing_value = "true")]
    ignore_mirroring: Option<bool>,
    /// What a material's strength does [default: scale]
    #[arg(long, help_heading = ADVANCED, hide_short_help = true, value_parser = one_of::<StrengthRule>())]
    strength_rule: Option<StrengthRule>,
    /// What is negated on a back face [default: all]
    #[arg(long, help_heading = ADVANCED, hide_short_help = true, value_parser = one_of::<BackFace>())]
    back_face: Option<BackFace>,
    /// Tangents are generated without the normal map's texture transform
    #[arg(long, help_heading = ADVANCED, hide_short_help = true, value_name = "BOOL", num_args = 0..=1, require_equals = true, default_missing_value = "true")]
    raw_uvs: Option<bool>,
    /// The same as --transform naive
    #[arg(long, help_heading = ADVANCED, hide_short_help = true, conflicts_with = "transform")]
    naive_transform: bool,
    /// The Crytek basis uses its own angle-weighted normals
    #[arg(long, help_heading = ADVANCED, hide_short_help = true)]
    crytek_normals: bool,
    /// The Crytek basis makes u and v square
    #[arg(long, help_heading = ADVANCED, hide_short_help = true)]
    crytek_orthogonal: bool,
    /// The Crytek basis stores only u and v, and rebuilds N from them
    #[arg(long, help_heading = ADVANCED, hide_short_help = true)]
    crytek_compact: bool,
}

const ADVANCED: &str = "Advanced reading";

impl Parts {
    pub fn apply(&self, base: Reading) -> Reading {
        Reading {
            green: self.green.unwrap_or(base.green),
            bitangent: self.bitangent.unwrap_or(base.bitangent),
            pixel_frame: self.pixel_frame.unwrap_or(base.pixel_frame),
            z: self.z.unwrap_or(base.z),
            unpack: self.unpack.unwrap_or(base.unpack),
            frame_bits: self.frame_bits.unwrap_or(base.frame_bits),
            weights: self.weights.unwrap_or(base.weights),
            diagonal: self.diagonal.unwrap_or(base.diagonal),
            shared_scale: self.shared_scale.unwrap_or(base.shared_scale),
            old_indices: self.old_indices.unwrap_or(base.old_indices),
            nodes: NodeRules {
                transform: self
                    .naive_transform
                    .then_some(Transform::Naive)
                    .or(self.transform)
                    .unwrap_or(base.nodes.transform),
                ignores_mirroring: self.ignore_mirroring.unwrap_or(base.nodes.ignores_mirroring),
            },
            strength: self.strength_rule.unwrap_or(base.strength),
            back_face: self.back_face.unwrap_or(base.back_face),
            raw_uvs: self.raw_uvs.unwrap_or(base.raw_uvs),
            crytek_normals: self.crytek_normals || base.crytek_normals,
            crytek_orthogonal: self.crytek_orthogonal || base.crytek_orthogonal,
            crytek_compact: self.crytek_compact || base.crytek_compact,
            ..base
        }
    }
}

/// Reads `NAME[,option=value...]`, where NAME is a basis or an engine.
pub fn parse_reader(text: &str) -> std::result::Result<Reader, String> {
    let mut words = text.split(',');
    let name = words.next().unwrap_or_default();
    let start = Basis::named(name)
        .map(|basis| Reading::of(basis).into())
        .or(Engine::named(name).map(Reader::of))
        .ok_or_else(|| {
            let names: Vec<&str> =
                Basis::ALL.iter().map(|basis| basis.name()).chain(ENGINES.iter().map(|engine| engine.name)).collect();
            format!("“{name}” is not a basis or an engine; choose from {}", names.join(", "))
        })?;
    let PartsAlone { parts } = PartsAlone::try_parse_from(words.map(|word| format!("--{word}"))).map_err(|error| {
        error.to_string().lines().next().unwrap_or_default().trim_start_matches("error: ").to_owned()
    })?;
    Ok(Reader { reading: parts.apply(start.reading), ..start })
}
