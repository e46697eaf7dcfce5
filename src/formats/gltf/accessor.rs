//! Reads accessors with the `gltf` crate. The crate trusts its input, so every size is first checked against the data.

use bytemuck::Pod;
use gltf::Accessor;
use gltf::accessor::{DataType, Dimensions, Item, Iter};
use gltf::json::validation::Checked::Valid;

use super::File;
use crate::support::error::Parsed;
use crate::support::{limits, memory};

/// The most elements that an accessor without a buffer view may have. Such an accessor is all zeroes, which is
/// plausible only for a small mesh.
const MAX_ZEROES: u64 = 1 << 20;

impl File {
    pub(super) fn count(&self, accessor: usize) -> u64 {
        self.root().accessors.get(accessor).map_or(0, |accessor| accessor.count.0)
    }

    /// An accessor's values, and the number of them per element.
    pub fn floats(&self, number: usize) -> Parsed<(Vec<f32>, usize)> {
        let accessor = self.checked(number)?;
        let scaled = |largest: f32| {
            let is_normalized = accessor.normalized();
            move |value: f32| if is_normalized { (value / largest).max(-1.0) } else { value }
        };
        let values = match accessor.data_type() {
            DataType::F32 => self.components(&accessor)?,
            DataType::I8 => self.components::<i8>(&accessor)?.into_iter().map(f32::from).map(scaled(127.0)).collect(),
            DataType::U8 => self.components::<u8>(&accessor)?.into_iter().map(f32::from).map(scaled(255.0)).collect(),
            DataType::I16 => {
                self.components::<i16>(&accessor)?.into_iter().map(f32::from).map(scaled(32767.0)).collect()
            }
            DataType::U16 => {
                self.components::<u16>(&accessor)?.into_iter().map(f32::from).map(scaled(65535.0)).collect()
            }
            DataType::U32 => self.components::<u32>(&accessor)?.into_iter().map(|value| value as f32).collect(),
        };
        Ok((values, accessor.dimensions().multiplicity()))
    }

    pub(super) fn integers(&self, number: usize) -> Parsed<Vec<u32>> {
        let accessor = self.checked(number)?;
        match accessor.data_type() {
            DataType::U8 => Ok(self.components::<u8>(&accessor)?.into_iter().map(u32::from).collect()),
            DataType::U16 => Ok(self.components::<u16>(&accessor)?.into_iter().map(u32::from).collect()),
            DataType::U32 => self.components(&accessor),
            _ => Err("its indices are not unsigned integers".into()),
        }
    }

    fn components<C: Item + Pod>(&self, accessor: &Accessor) -> Parsed<Vec<C>> {
        match accessor.dimensions() {
            Dimensions::Scalar => self.elements::<C>(accessor),
            Dimensions::Vec2 => self.elements::<[C; 2]>(accessor).map(Vec::into_flattened),
            Dimensions::Vec3 => self.elements::<[C; 3]>(accessor).map(Vec::into_flattened),
            Dimensions::Vec4 | Dimensions::Mat2 => self.elements::<[C; 4]>(accessor).map(Vec::into_flattened),
            Dimensions::Mat3 => self.elements::<[[C; 3]; 3]>(accessor).map(|all| all.into_flattened().into_flattened()),
            Dimensions::Mat4 => self.elements::<[[C; 4]; 4]>(accessor).map(|all| all.into_flattened().into_flattened()),
        }
    }

    fn elements<T: Item + Pod>(&self, accessor: &Accessor) -> Parsed<Vec<T>> {
        let mut elements: Vec<T> = memory::zeroed(accessor.count())?;
        let data_of = |buffer: gltf::Buffer| self.buffers.get(buffer.index()).map(Vec::as_slice);
        if let Some(bytes) = self.packed_bytes(accessor) {
            bytemuck::cast_slice_mut(&mut elements).copy_from_slice(bytes);
        } else if !elements.is_empty() {
            let stored = Iter::<T>::new(accessor.clone(), data_of).into_iter().flatten();
            elements.iter_mut().zip(stored).for_each(|(element, value)| *element = value);
        }
        Ok(elements)
    }

    /// Returns an accessor's bytes in the usual case, where its elements are laid out in the file exactly as in memory.
    fn packed_bytes(&self, accessor: &Accessor) -> Option<&[u8]> {
        let view = accessor.view().filter(|_| accessor.sparse().is_none() && cfg!(target_endian = "little"))?;
        let is_packed = view.stride().is_none_or(|stride| stride == accessor.size());
        let bytes = self.view(view.index()).ok().filter(|_| is_packed)?;
        bytes.get(accessor.offset()..)?.get(..accessor.count() * accessor.size())
    }

    fn checked(&self, number: usize) -> Parsed<Accessor<'_>> {
        let accessor =
            self.document.accessors().nth(number).ok_or_else(|| format!("accessor {number} does not exist"))?;
        let (json, unknown) = (&self.root().accessors[number], || format!("accessor {number} has an unknown type"));
        let (Valid(_), Valid(_), count) = (&json.component_type, &json.type_, json.count.0) else {
            return Err(unknown().into());
        };
        let check = |view: usize, offset: u64, count: u64, size: usize| -> Parsed<()> {
            let held = self.view(view)?.len() as u128;
            let stride = self.root().buffer_views[view]
                .byte_stride
                .map(|stride| stride.0)
                .filter(|&stride| stride > 0)
                .unwrap_or(size);
            let end = u128::from(offset) + u128::from(count.saturating_sub(1)) * stride as u128 + size as u128;
            let fits = count == 0 || (stride >= size && end <= held);
            Ok(fits
                .then_some(())
                .ok_or_else(|| format!("accessor {number} claims {count} elements, more than its buffer holds"))?)
        };
        match json.buffer_view {
            Some(view) => check(view.value(), json.byte_offset.map_or(0, |offset| offset.0), count, accessor.size())?,
            None if count > if json.sparse.is_some() { limits::TRIANGLES } else { MAX_ZEROES } => {
                return Err(format!("accessor {number} claims {count} elements but has no data").into());
            }
            None => {}
        }
        if let Some(sparse) = &json.sparse {
            let (Valid(index_type), 1..) = (&sparse.indices.component_type, sparse.count.0) else {
                return Err(unknown().into());
            };
            check(
                sparse.indices.buffer_view.value(),
                sparse.indices.byte_offset.0,
                sparse.count.0,
                index_type.0.size(),
            )?;
            check(sparse.values.buffer_view.value(), sparse.values.byte_offset.0, sparse.count.0, accessor.size())?;
        }
        Ok(accessor)
    }
}
