//! `KHR_draco_mesh_compression`.

use draco_core::{DataType, DecoderBuffer, Mesh, MeshDecoder};

use crate::files::{catch_panic, with_memory_limit};
use crate::support::error::Parsed;

/// Far above the bytes that a sound mesh takes while it is decoded, for each one stored.
const BEST_COMPRESSION: u64 = 4096;

pub struct Draco(Mesh);

impl Draco {
    pub fn decode(bytes: &[u8]) -> Parsed<Self> {
        let bytes = crate::support::memory::copy_of(bytes)?;
        with_memory_limit("Draco", BEST_COMPRESSION * bytes.len() as u64, move || {
            let mut mesh = Mesh::new();
            let status = MeshDecoder::new().decode(&mut DecoderBuffer::new(&bytes), &mut mesh);
            status.map_err(|error| format!("its Draco data is damaged: {error}"))?;
            crate::support::limits::check_triangles(mesh.num_faces() as u64)?;
            Ok(Self(mesh))
        })
    }

    pub fn indices(&self) -> Vec<u32> {
        self.0.faces().iter().flatten().map(|point| point.0).collect()
    }

    /// An attribute's values and the number of them per vertex.
    pub fn attribute(&self, id: usize, normalized: bool) -> Parsed<(Vec<f32>, usize)> {
        let attribute = self.0.attribute_by_unique_id(id as u32).ok_or("its Draco data lacks an attribute")?;
        let width = usize::from(attribute.num_components());
        let mut values = catch_panic("Draco", || Ok(attribute.read_f32s(self.0.num_points(), width)))?;
        let largest = match attribute.data_type() {
            DataType::Int8 => 127.0,
            DataType::Uint8 => 255.0,
            DataType::Int16 => 32767.0,
            DataType::Uint16 => 65535.0,
            _ => 1.0,
        };
        if normalized {
            values.iter_mut().for_each(|value| *value /= largest);
        }
        Ok((values, width))
    }
}
