//! How an engine imports a model, in terms that every engine shares.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::ops::Range;
use std::path::Path;

use glam::Affine2;

use crate::formats::{EngineImport, Imported, ImportedMaterial, Reference};
use crate::model::asset::Note;
use crate::model::mesh::Mesh;
use crate::model::topology::smoothing::Smoothing;
use crate::shading::engines::{Engine, EngineProfile};
use crate::shading::geometry::Geometry;
use crate::shading::settings::{ShadingSettings, TangentSpace};
use crate::support::words::file_name;

/// If prefabs and scenes give one submesh more normal maps than this, the rest are not checked.
const MAX_MATERIAL_SETS: usize = 8;

#[derive(Clone, Debug)]
pub struct EngineMaterial {
    pub material: ImportedMaterial,
    /// The material's tiling and offset.
    pub uvs: Affine2,
}

impl EngineMaterial {
    pub fn plain(name: &str) -> Self {
        Self { material: ImportedMaterial::plain(name), uvs: Affine2::IDENTITY }
    }

    /// Returns one of a model's own materials, with another file as its normal map.
    pub fn with_normal_map(original: &ImportedMaterial, file: &Path) -> Self {
        Self { material: ImportedMaterial { normal: Some(link_to(file)), ..original.clone() }, uvs: Affine2::IDENTITY }
    }

    /// The normal map and its strength. Two materials that agree in these get the same diagnosis of their normal maps.
    fn normals(&self) -> (&Option<Reference>, f32) {
        (&self.material.normal, self.material.material.strength)
    }
}

pub fn link_to(path: &Path) -> Reference {
    if path.is_file() {
        Reference::Named(path.to_string_lossy().into())
    } else {
        Reference::Unusable {
            name: file_name(path),
            cause: "the project refers to it, but the file does not exist".into(),
        }
    }
}

/// The faces of one object that have the same material in the file. Unity calls this a submesh, and Godot a surface.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Submesh {
    first_face: usize,
    end: usize,
    pub material: u32,
}

/// Returns each object's submeshes as engines number them: glTF's primitives, or else the materials in the order of
/// their first faces.
pub fn submeshes(imported: &Imported) -> Vec<Vec<Submesh>> {
    let mesh = &imported.geometry.mesh;
    let runs: Vec<Range<usize>> = match &imported.gltf {
        Some(origin) => origin.primitives.iter().map(|primitive| primitive.faces.clone()).collect(),
        None => mesh.objects.iter().map(|object| object.faces.clone()).collect(),
    };
    let mut all = vec![Vec::new(); mesh.objects.len()];
    for faces in runs.into_iter().filter(|faces| !faces.is_empty()) {
        let of_object = &mut all[mesh.object_of_face(faces.start)];
        for alike in mesh.face_materials[faces.clone()].chunk_by(|a, b| a == b) {
            of_object.extend(
                Some(Submesh { first_face: faces.start, end: faces.end, material: alike[0] })
                    .filter(|new| !of_object.contains(new)),
            );
        }
    }
    all
}

#[derive(Default)]
pub struct ModelImport {
    /// The tangent space that the import settings choose in place of the engine's usual one.
    pub tangent_space: Option<TangentSpace>,
    /// The smoothing rule, if the engine calculates the normals instead of importing them.
    pub smoothing: Option<Smoothing>,
    /// Whether the first two UV sets are swapped.
    pub swaps_uvs: bool,
    /// The materials that replace the file's own, by the numbers of the file's materials.
    pub remapped: BTreeMap<u32, EngineMaterial>,
    /// The materials that prefabs and scenes assign to submeshes, which override `remapped`.
    pub assigned: Vec<(Submesh, EngineMaterial)>,
    /// For the user, part of a sentence on each setting that is not applied here and may change how the maps are read.
    pub doubts: Vec<String>,
    /// The name of a setting that leaves the model without normals or tangents.
    pub lacks: Option<&'static str>,
}

impl ModelImport {
    /// Returns the materials that a submesh can have, one for each different normal map. The list is never empty, and
    /// `None` stands for the file's own material.
    fn choices(&self, submesh: Submesh, imported: &Imported) -> Vec<Option<&EngineMaterial>> {
        let assigned =
            self.assigned.iter().filter(|(target, _)| *target == submesh).map(|(_, material)| Some(material));
        let all: Vec<Option<&EngineMaterial>> = assigned.chain([self.remapped.get(&submesh.material)]).collect();
        // An embedded map always counts. One that the file only links to may be left over from the modelling tool, so it
        // counts only if the project gives the faces no material.
        let is_embedded = matches!(imported.materials[submesh.material as usize].normal, Some(Reference::Embedded(_)));
        let mut mapped: Vec<Option<&EngineMaterial>> = Vec::new();
        for &choice in &all {
            let has_a_map = choice.map_or(is_embedded, |chosen| chosen.material.normal.is_some());
            let is_new =
                mapped.iter().all(|known| known.map(EngineMaterial::normals) != choice.map(EngineMaterial::normals));
            mapped.extend((has_a_map && is_new).then_some(choice));
        }
        if mapped.is_empty() { vec![all[0]] } else { mapped }
    }

    /// Applies these settings to a model. Where a submesh is given several normal maps, `material_set` picks one.
    pub fn applied_to(
        self,
        mut imported: Imported,
        engine: &'static Engine,
        material_set: usize,
        remarks: Vec<String>,
        lookups: BTreeSet<String>,
    ) -> Imported {
        let mut doubts = self.doubts.clone();
        match imported.geometry.mesh.uv_sets.get(1).filter(|_| self.swaps_uvs).cloned() {
            Some(uvs) => {
                let mut mesh =
                    Mesh { uvs, raw_uvs: Vec::new(), color_uvs: Vec::new(), ..imported.geometry.mesh.clone() };
                mesh.uv_sets.swap(0, 1);
                imported.geometry = Geometry::new(mesh);
            }
            None => doubts.extend(
                self.swaps_uvs.then(|| "the import setting “Swap UVs” is on, but the model has only one UV set".into()),
            ),
        }
        let geometry = imported.geometry.clone();
        let all = submeshes(&imported).into_iter().flatten();
        let choices: Vec<(Submesh, Vec<Option<&EngineMaterial>>)> =
            all.map(|submesh| (submesh, self.choices(submesh, &imported))).collect();
        let material_sets = choices.iter().map(|(_, options)| options.len()).max().unwrap_or(1).min(MAX_MATERIAL_SETS);
        let chosen = Vec::from_iter(
            choices.iter().map(|(submesh, options)| (*submesh, *options.get(material_set).unwrap_or(&options[0]))),
        );
        let (numbers, tilings) = place_materials(&chosen, &mut imported.materials);

        let is_retiled = tilings.values().any(|uvs| *uvs != Affine2::IDENTITY);
        if is_retiled || numbers.iter().any(|(submesh, &number)| submesh.material != number) {
            let mut mesh = geometry.mesh.clone();
            for (submesh, &number) in &numbers {
                let faces = (submesh.first_face..submesh.end)
                    .filter(|&face| geometry.mesh.face_materials[face] == submesh.material);
                faces.for_each(|face| mesh.face_materials[face] = number);
            }
            imported.geometry = Geometry::new(
                mesh.with_uvs_transformed(|material| tilings.get(&material).copied().unwrap_or_default()),
            );
        }
        if let Some(rule) = self.smoothing {
            imported.geometry = imported.geometry.resmoothed(rule);
        }
        let shading = match self.tangent_space {
            Some(TangentSpace::File) => ShadingSettings { prefers_file: true, ..engine.shading },
            tangent_space => {
                tangent_space.map_or(engine.shading, |tangent_space| engine.shading.with_tangent_space(tangent_space))
            }
        };
        imported.notes.extend(remarks.into_iter().map(Note::NotChecked).chain([Note::InAProject]));
        imported.notes.extend(self.lacks.map(|setting| Note::ImportedWithout(setting.into())));
        imported.materials.iter_mut().for_each(|source| source.material.doubts.extend(doubts.iter().cloned()));
        let (profile, calculates_normals) =
            (EngineProfile { shading, ..EngineProfile::of(engine) }, self.smoothing.is_some());
        let engine = EngineImport {
            profile,
            material_sets,
            calculates_normals,
            materials: tilings.into_keys().collect(),
            lookups,
        };
        Imported { engine: Some(engine), ..imported }
    }
}

/// Puts each chosen material in the place of the file's own, or after them all if another submesh has taken that place.
/// Returns the number that each submesh's material has, and each new material's tiling.
fn place_materials(
    chosen: &[(Submesh, Option<&EngineMaterial>)],
    materials: &mut Vec<ImportedMaterial>,
) -> (BTreeMap<Submesh, u32>, BTreeMap<u32, Affine2>) {
    let mut is_taken = vec![false; materials.len()];
    chosen
        .iter()
        .filter(|(_, choice)| choice.is_none())
        .for_each(|(submesh, _)| is_taken[submesh.material as usize] = true);
    let (mut numbers, mut tilings, mut placed) = (BTreeMap::new(), BTreeMap::new(), HashMap::new());
    for (submesh, choice) in chosen.iter().filter_map(|(submesh, choice)| Some((*submesh, (*choice)?))) {
        let key =
            (submesh.material, &choice.material.material.name, choice.material.normal.as_ref().map(Reference::name));
        let number = *placed.entry(key).or_insert_with(|| {
            if std::mem::replace(&mut is_taken[submesh.material as usize], true) {
                materials.push(choice.material.clone());
                return materials.len() as u32 - 1;
            }
            materials[submesh.material as usize] = choice.material.clone();
            submesh.material
        });
        numbers.insert(submesh, number);
        tilings.insert(number, choice.uvs);
    }
    (numbers, tilings)
}

/// Whether the name of a shader's texture slot says that it holds normals of any kind.
pub fn is_normal_slot(name: &str) -> bool {
    ["normal", "bump"].iter().any(|word| name.to_lowercase().contains(word))
}

/// Whether a texture slot is for a detail map, a clearcoat, or an object-space map such as `_NormalMapOS`.
pub fn is_slot_of_another_layer(name: &str) -> bool {
    ["detail", "bent", "coat", "second", "mapos"].iter().any(|word| name.to_lowercase().contains(word))
}
