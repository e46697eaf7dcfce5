//! An asset's materials on the GPU, with their textures.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, Weak};

use glam::{Vec3, Vec4};
use rayon::iter::Either;
use rayon::prelude::*;
use wgpu::BindingResource::{Sampler, TextureView};
use wgpu::FilterMode;

use super::exposure::Thumbnail;
use super::pipelines::Pipelines;
use super::uniforms::MaterialUniform;
use super::{Gpu, textures};
use crate::formats::disk::Stamp;
use crate::model::asset::{Layer, Material, Property, Source};
use crate::model::normal_map::{Wrap, color_of};
use crate::support::choice::Choice;
use crate::support::error::{Error, InFile, Result};
use crate::support::memo::locked;

/// Identifies a texture by its source, the current stamp of its file, and whether it is read as a colour.
#[derive(Clone, PartialEq)]
struct Key(Source, Option<Stamp>, bool);

impl Key {
    fn of(layer: &Layer<&Source>) -> Self {
        Self(layer.image.clone(), layer.image.file().map(Stamp::of), is_color(layer.property))
    }
}

fn is_color(property: Property) -> bool {
    matches!(property, Property::Color | Property::Emission)
}

pub struct Image {
    view: wgpu::TextureView,
    pub thumbnail: Thumbnail,
}

/// The textures that some asset's materials still hold, so that a reload or a fix decodes none of them again.
#[derive(Default)]
pub struct Images(Mutex<Vec<(Key, Weak<Image>)>>);

impl Images {
    fn get(&self, gpu: &Gpu, key: &Key, max_bytes: u64) -> Result<Arc<Image>> {
        let known = || locked(&self.0);
        let held = known().iter().filter(|(cached_key, _)| cached_key == key).find_map(|(_, image)| image.upgrade());
        if let Some(image) = held {
            return Ok(image);
        }
        let (raster, _) = crate::formats::image::read(&key.0).in_file(key.0.path())?;
        let thumbnail = Thumbnail::of(&raster);
        let image = Arc::new(Image { view: textures::painted(gpu, raster, key.2, max_bytes), thumbnail });
        known().retain(|(_, image)| image.strong_count() > 0);
        known().push((key.clone(), Arc::downgrade(&image)));
        Ok(image)
    }
}

pub struct Materials {
    pub groups: Vec<wgpu::BindGroup>,
    images: Vec<(Key, Arc<Image>)>,
    /// The textures that could not be read, each with its error. The materials are drawn without them.
    pub unreadable: Vec<(Source, Error)>,
}

impl Materials {
    /// Uploads the materials. Unless `with_paint` is set, only the textures that alpha cutouts need are read.
    pub fn new(
        gpu: &Gpu,
        pipelines: &Pipelines,
        images: &Images,
        materials: &[Material],
        maps: &[Arc<wgpu::TextureView>],
        with_paint: bool,
    ) -> Self {
        let mut keys: Vec<Key> = Vec::new();
        for material in materials {
            let cuts_holes = |property: Property| {
                material.alpha_cutoff.is_some() && matches!(property, Property::Color | Property::Opacity)
            };
            for layer in material.textures().filter(|layer| with_paint || cuts_holes(layer.property)) {
                keys.extend(Some(Key::of(&layer)).filter(|key| !keys.contains(key)));
            }
        }
        // These textures share half of the budget. The other half is for the normal maps.
        let max_bytes = gpu.texture_budget / 2 / keys.len().max(1) as u64;
        let (read, unreadable) = keys.into_par_iter().partition_map(|key| match images.get(gpu, &key, max_bytes) {
            Ok(image) => Either::Left((key, image)),
            Err(error) => Either::Right((key.0, error)),
        });
        let mut all = Self { groups: Vec::new(), images: read, unreadable };

        let (flat, white) = (textures::plain(gpu, color_of(Vec3::Z, 1.0)), textures::plain(gpu, Vec4::ONE));
        let mut samplers: HashMap<([u8; 2], FilterMode), wgpu::Sampler> = HashMap::new();
        let mut sampler = |wrap: [Wrap; 2], filter: FilterMode| {
            samplers
                .entry((wrap.map(|wrap| wrap as u8), filter))
                .or_insert_with(|| textures::sampler(gpu, wrap, filter))
                .clone()
        };
        for material in materials.iter().map(|material| all.as_it_can_be_drawn(material)).collect::<Vec<Material>>() {
            let filter = if material.is_unfiltered { FilterMode::Nearest } else { FilterMode::Linear };
            let mut bound = vec![(material.map.map_or(&flat, |map| &maps[map]), sampler(material.wrap, filter))];
            for layer in Property::ALL.iter().map(|&property| material.texture(property)) {
                let view = layer.as_ref().and_then(|layer| all.image_of(layer)).map_or(&white, |image| &image.view);
                bound.push((
                    view,
                    sampler(layer.map(|layer| layer.mapping.wrap).unwrap_or_default(), FilterMode::Linear),
                ));
            }
            let uniform = gpu.buffer(wgpu::BufferUsages::UNIFORM, bytemuck::bytes_of(&MaterialUniform::new(&material)));
            let pairs = bound.iter().flat_map(|(view, sampler)| [TextureView(view), Sampler(sampler)]);
            let group = gpu.bind(&pipelines.material_layout, std::iter::once(uniform.as_entire_binding()).chain(pairs));
            all.groups.push(group);
        }
        all
    }

    pub fn image_of(&self, layer: &Layer<&Source>) -> Option<&Image> {
        self.images
            .iter()
            .find(|(key, _)| key.0 == *layer.image && key.2 == is_color(layer.property))
            .map(|(_, image)| &**image)
    }

    fn as_it_can_be_drawn(&self, material: &Material) -> Material {
        let mut drawn = material.clone();
        material
            .textures()
            .filter(|layer| self.image_of(layer).is_none())
            .for_each(|layer| drawn.do_without(layer.property));
        drawn
    }
}
