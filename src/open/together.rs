//! Opens several mesh files as one asset, each in its own place. Each file is opened as a document of its own, which a
//! fix writes to, and the asset is made by joining theirs.

use std::ops::Range;
use std::sync::Arc;

use super::{Document, HighChoice, MapChoice, Request, Texture, high_poly};
use crate::formats::Imported;
use crate::model::asset::{Material, Note, Source};
use crate::model::mesh::Mesh;
use crate::shading::asset::Asset;
use crate::shading::geometry::Geometry;
use crate::support::error::{InFile, Result};
use crate::support::limits;
use crate::support::progress::Progress;
use crate::support::words::file_name;

/// One file of a document, with the numbers that its parts have in the whole asset.
pub struct FileSpan<'a> {
    pub document: &'a Document,
    pub faces: Range<usize>,
    pub rig_vertices: Range<usize>,
    pub materials: Range<usize>,
}

impl Document {
    pub(super) fn together(request: Request, previous: Option<&Self>, progress: &Progress) -> Result<Self> {
        let files = open_each(&request, previous, progress)?;
        limits::check_triangles(files.iter().map(|file| file.asset.mesh().triangle_count() as u64).sum())
            .in_file(request.path())?;
        let (mut materials, mut maps, mut map_sources, mut identities) =
            (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        let (mut first_materials, mut used_materials, mut textures, mut notes) =
            (Vec::new(), Vec::new(), Vec::<Texture>::new(), Vec::new());
        for file in &files {
            let (first, mut numbers) = (materials.len(), Vec::new());
            for (map, source) in file.asset.maps.iter().zip(&file.map_sources) {
                let identity = (file.identity_of(source), map.is_green_inverted);
                numbers.push(identities.iter().position(|known| *known == identity).unwrap_or_else(|| {
                    identities.push(identity);
                    maps.push(map.clone());
                    map_sources.push(source.clone());
                    maps.len() - 1
                }));
            }
            materials.extend(file.asset.materials.iter().map(|material| Material {
                map: material.map.map(|map| numbers[map]),
                tile_of: material.tile_of.map(|set| first + set),
                ..material.clone()
            }));
            first_materials.push(first);
            used_materials.extend(file.used_materials.iter().map(|material| first + material));
            for mut texture in file.textures.iter().cloned() {
                texture.materials.iter_mut().for_each(|material| *material += first);
                match textures.iter_mut().find(|known| (&known.image, known.role) == (&texture.image, texture.role)) {
                    Some(known) => known.materials.extend(texture.materials),
                    None => textures.push(texture),
                }
            }
            for note in file.asset.notes.iter().filter(|note| !matches!(note, Note::LikelyMap(_))) {
                notes.extend((!notes.contains(note)).then(|| note.clone()));
            }
        }
        let has_the_same_meshes = |old: &&Self| {
            old.files
                .iter()
                .map(|file| Arc::as_ptr(&file.asset.geometry))
                .eq(files.iter().map(|file| Arc::as_ptr(&file.asset.geometry)))
        };
        let geometry = previous
            .filter(has_the_same_meshes)
            .map_or_else(|| joined(&files, &first_materials), |old| old.asset.geometry.clone());
        let format =
            files[0].imported.format.filter(|&format| files.iter().all(|file| file.imported.format == Some(format)));
        let mut extras = Vec::from_iter(files.iter().flat_map(|file| &file.imported.extras).copied());
        extras.sort_unstable();
        extras.dedup();
        let imported = Imported { format, extras, ..Imported::of(geometry.clone(), Vec::new(), Vec::new()) }.into();
        let mut asset =
            Asset { path: request.path().into(), geometry, is_preview_mesh: false, materials, maps, high: None, notes };
        let high = high_poly::attach(&mut asset, &request, previous, progress)?;
        Ok(Self {
            request,
            asset: asset.into(),
            imported,
            map_sources,
            used_materials,
            textures,
            high,
            mesh_files: files.iter().flat_map(|file| file.mesh_files.clone()).collect(),
            map_files: files.iter().flat_map(|file| file.map_files.clone()).collect(),
            files,
        })
    }

    /// Returns the documents of the files that were opened together. The list is empty for a single file.
    pub fn joined_files(&self) -> &[Arc<Self>] {
        &self.files
    }

    /// Returns the document of each mesh file. For a single file, that is this document.
    pub fn each_file(&self) -> impl Iterator<Item = &Self> {
        self.files.iter().map(|file| &**file).chain(self.files.is_empty().then_some(self))
    }

    pub fn file_spans(&self) -> impl Iterator<Item = FileSpan<'_>> {
        self.each_file().scan([0; 3], |starts, document| {
            let mesh = document.asset.mesh();
            let counts = [
                mesh.face_count(),
                mesh.rig.as_ref().map_or(1, |rig| rig.file_vertices.len()),
                document.asset.materials.len(),
            ];
            let [faces, rig_vertices, materials] = [0, 1, 2].map(|kind| starts[kind]..starts[kind] + counts[kind]);
            *starts = [faces.end, rig_vertices.end, materials.end];
            Some(FileSpan { document, faces, rig_vertices, materials })
        })
    }

    /// Returns the document of the file that uses an image. Two files may embed equal images, so those are told apart by
    /// their address.
    pub fn file_with(&self, image: &Source) -> &Self {
        let is_it = |known: &Source| match (known, image) {
            (Source::Embedded { bytes: a, .. }, Source::Embedded { bytes: b, .. }) => Arc::ptr_eq(a, b),
            _ => known == image,
        };
        let has_it = |file: &&Arc<Self>| {
            let coats = file.asset.coat_maps().into_iter().map(|coat| &coat.source);
            file.map_sources.iter().chain(coats).chain(file.textures.iter().map(|texture| &texture.image)).any(is_it)
        };
        self.files.iter().find(has_it).map_or(self, |file| file)
    }
}

/// Opens each file with the choices that were made for the whole asset. A map that is chosen for a material goes to the
/// files that have that material.
fn open_each(whole: &Request, previous: Option<&Document>, progress: &Progress) -> Result<Vec<Arc<Document>>> {
    let (mut files, mut unused) = (Vec::new(), whole.maps.clone());
    for own in std::iter::once(whole).chain(&whole.others) {
        let dropped = whole.images.iter().filter(|image| image.claim.replaces() && !own.images.contains(image));
        let request = Request {
            others: Vec::new(),
            high: HighChoice::None,
            skips_tangents: true,
            maps: whole.maps.iter().filter(|choice| choice.material.is_none()).cloned().collect(),
            images: dropped.chain(&own.images).cloned().collect(),
            encoding: whole.encoding,
            parts: whole.parts,
            placements: whole.placements.clone(),
            staged: whole.staged.clone(),
            ..own.clone()
        };
        let earlier = previous.and_then(|old| old.each_file().find(|file| file.request.mesh == own.mesh));
        let mut file = Document::open(request, earlier, progress)?;
        let applies = |choice: &MapChoice| {
            choice
                .material
                .as_ref()
                .is_none_or(|name| file.asset.materials.iter().any(|material| material.name == *name))
        };
        unused.retain(|choice| !applies(choice));
        let maps = Vec::from_iter(whole.maps.iter().filter(|choice| applies(choice)).cloned());
        if maps != file.request.maps {
            file = Document::open(Request { maps, ..file.request.clone() }, Some(&file), progress)?;
        }
        files.push(Arc::new(file));
    }
    if !unused.is_empty() {
        // Opening one file with a material that none of them has gives the usual error.
        Document::open(Request { maps: unused, ..files[0].request.clone() }, Some(&files[0]), progress)?;
    }
    Ok(files)
}

/// Joins the files' meshes. Each object's name says which file it is from.
fn joined(files: &[Arc<Document>], first_materials: &[usize]) -> Arc<Geometry> {
    let mut mesh = Mesh::joined(&Vec::from_iter(files.iter().map(|file| file.asset.mesh())), first_materials);
    let owners = files.iter().flat_map(|file| file.asset.mesh().objects.iter().map(move |_| &file.asset));
    for (object, owner) in mesh.objects.iter_mut().zip(owners) {
        let file = file_name(&owner.path);
        object.name = if owner.mesh().objects.len() == 1 { file } else { format!("{} in {file}", object.name) };
    }
    Geometry::new(mesh)
}
