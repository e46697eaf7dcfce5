//! The options that say how a map is read, shared by every verb.

use std::path::PathBuf;

use clap::Args;
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};

use crate::document::dropped_files::DroppedFiles;
use crate::document::{Document, HighChoice, MapChoice, Request};
use crate::files;
use crate::model::normal_map::Encoding;
use crate::shading::asset::Source;
use crate::shading::engines::{ENGINES, Engine, Reader};
use crate::shading::overrides::Overrides;
use crate::shading::reading::{Basis, Green};
use crate::shading::shipping::{Compression, LOWEST_MIP, Shipping};
use crate::support::choice::one_of;
use crate::support::error::{Error, Result};
use crate::support::limits::MAX_PANES;
use crate::support::progress::Progress;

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
    /// The level of detail, where a file holds several [default: the finest; `check` takes each]
    #[arg(long, value_name = "LEVEL", conflicts_with = "hidden")]
    pub lod: Option<u8>,
    /// Read the files alone, without the Unity or Godot project and the seamscope.toml around them
    #[arg(long)]
    pub no_project: bool,
}

impl MapOptions {
    pub fn apply(&self, mut request: Request) -> Request {
        request.maps.extend(self.maps.iter().map(|text| MapChoice::parse(text)));
        Request {
            encoding: self.encoding,
            parts: if self.hidden {
                files::Parts::All
            } else {
                self.lod.map_or(files::Parts::Drawn, files::Parts::Level)
            },
            ignores_project: self.no_project,
            project: request.project.filter(|_| !self.no_project),
            ..request
        }
    }

    /// For a verb that works on the files as they are, whatever project they lie in.
    pub fn request(&self, files: &[PathBuf]) -> Result<Request> {
        Request::from_files(files).map(|request| Request { project: None, ..self.apply(request) })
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
    /// The high-poly that the map was baked from: FBX, OBJ, PLY, STL, glTF or USD. It may be the mesh's own file
    #[arg(long, value_name = "FILE")]
    pub high: Option<PathBuf>,
    #[command(flatten)]
    pub maps: MapOptions,
    #[command(flatten)]
    parts: Overrides,
}

impl ReadingOptions {
    pub fn apply(&self, request: Request) -> Request {
        let high = self.high.clone().map_or(HighChoice::None, |path| HighChoice::Given(Source::File(path)));
        Request { high, ..self.maps.apply(request) }
    }

    /// For a verb that takes any number of meshes, each with its texture set.
    pub fn requests_for_sets(&self, files: &[PathBuf], reader: Reader) -> Result<Vec<Request>> {
        let dropped = DroppedFiles::without_high_polys(files, &Progress::default())?;
        let has_several = dropped.assets.len() > 1 && dropped.unreadable.is_empty();
        if has_several && (self.high.is_some() || !self.maps.maps.is_empty()) {
            return Err(Error::Usage("--map and --high are for one asset, and several were given".into()));
        }
        let requests = if has_several { dropped.assets } else { vec![dropped.into_single()?] };
        let prefers_directx = reader.reading.green == Green::Down;
        Ok(requests.into_iter().map(|request| self.apply(Request { prefers_directx, ..request })).collect())
    }

    /// For a verb that also takes a mesh with its whole texture set, a folder or a zip file.
    pub fn request_for_set(&self, files: &[PathBuf], reader: Reader) -> Result<Request> {
        let request = DroppedFiles::of(files, &Progress::default())?.into_single()?;
        Ok(self.apply(Request { prefers_directx: reader.reading.green == Green::Down, ..request }))
    }

    /// At least one: each engine with each basis. Without an engine, they start from that of the asset's project.
    pub fn readers(&self, of_project: Option<Reader>) -> Vec<Reader> {
        let starts: Vec<Reader> = if self.engine.is_empty() {
            vec![of_project.unwrap_or_default()]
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

    pub fn panes(&self, shipping: &ShippingOptions, of_project: Option<Reader>) -> Result<Vec<Reader>> {
        Some(shipping.for_each_of(&self.readers(of_project)))
            .filter(|readers| readers.len() <= MAX_PANES)
            .ok_or_else(|| Error::Usage("at most four readings can be shown at once".into()))
    }

    /// For a verb that has made sure of a `single` one.
    pub fn reader_of(&self, document: &Document) -> Reader {
        self.readers(document.reader())[0]
    }

    pub fn single(&self, verb: &str) -> Result<Reader> {
        match self.readers(None)[..] {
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
                    let max_size = if self.max_size.is_empty() { reader.shipping.max_size } else { max_size };
                    let with_mip = |mip: u32| reader.shipped(Shipping { compression, max_size, mip });
                    all.extend(or_default(&self.mip).into_iter().map(with_mip));
                }
            }
        }
        all
    }
}
