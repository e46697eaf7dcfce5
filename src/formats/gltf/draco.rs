//! Decodes primitives that are compressed with `KHR_draco_mesh_compression`.

use draco_core::{DataType, DecoderBuffer, Mesh, MeshDecoder};
use serde::{Deserialize, Serialize};

use crate::formats::Isolated;
use crate::support::error::Parsed;
use crate::support::{limits, memory};

/// The bytes of memory that the decoder may use for each stored byte. A valid mesh needs far less.
const BEST_COMPRESSION: u64 = 4096;

#[derive(Serialize, Deserialize)]
pub struct DracoData {
    bytes: Vec<u8>,
    /// The Draco IDs of the attributes to read.
    wanted: Vec<usize>,
}

#[derive(Serialize, Deserialize)]
pub struct Draco {
    pub indices: Vec<u32>,
    attributes: Vec<Attribute>,
}

#[derive(Serialize, Deserialize)]
struct Attribute {
    id: usize,
    values: Vec<f32>,
    /// The number of values for each vertex.
    width: usize,
    /// The stored value that means 1, if the attribute's accessor is normalised.
    unit: f32,
}

impl Isolated for DracoData {
    const FORMAT: &'static str = "Draco";
    type Output = Draco;

    fn allowance(&self) -> u64 {
        BEST_COMPRESSION * self.bytes.len() as u64
    }

    fn decode(self) -> Parsed<Draco> {
        let mut mesh = Mesh::new();
        let status = MeshDecoder::new().decode(&mut DecoderBuffer::new(&self.bytes), &mut mesh);
        status.map_err(|error| format!("its Draco data is damaged: {error}"))?;
        limits::check_triangles(mesh.num_faces() as u64)?;
        Ok(Draco {
            indices: mesh.faces().iter().flatten().map(|point| point.0).collect(),
            attributes: self.wanted.iter().filter_map(|&id| Attribute::of(&mesh, id)).collect(),
        })
    }
}

impl Attribute {
    fn of(mesh: &Mesh, id: usize) -> Option<Self> {
        let attribute = mesh.attribute_by_unique_id(id as u32)?;
        let width = usize::from(attribute.num_components());
        let unit = match attribute.data_type() {
            DataType::Int8 => 127.0,
            DataType::Uint8 => 255.0,
            DataType::Int16 => 32767.0,
            DataType::Uint16 => 65535.0,
            _ => 1.0,
        };
        Some(Self { id, values: attribute.read_f32s(mesh.num_points(), width), width, unit })
    }
}

impl Draco {
    pub fn decode(bytes: &[u8], wanted: Vec<usize>) -> Parsed<Self> {
        DracoData { bytes: memory::copy_of(bytes)?, wanted }.run()
    }

    /// An attribute's values and the number of them per vertex.
    pub fn attribute(&self, id: usize, is_normalized: bool) -> Parsed<(Vec<f32>, usize)> {
        let attribute =
            self.attributes.iter().find(|attribute| attribute.id == id).ok_or("its Draco data lacks an attribute")?;
        let unit = if is_normalized { attribute.unit } else { 1.0 };
        Ok((attribute.values.iter().map(|value| value / unit).collect(), attribute.width))
    }
}
