//! Turns a repaired mesh into the new contents of its files, through the editor for its format or as a new GLB.

use super::Destination;
use super::repair::Repaired;
use crate::formats::disk;
use crate::formats::face_edits::{self, Edits, EmbeddedImage};
use crate::formats::fbx_obj::{fbx_edit, obj_edit};
use crate::formats::gltf::write::{Editor, NewFrames};
use crate::formats::rig_edits::{self, RigEdits, within};
use crate::formats::sniff::MeshFormat;
use crate::formats::staged::Staged;
use crate::formats::usd::package_edit;
use crate::model::asset::{Material, Note, Source};
use crate::model::mesh::Mesh;
use crate::open::{Document, FileSpan, Request};
use crate::shading::asset::Asset;
use crate::support::error::Parsed;
use crate::support::words::listed;

/// How a changed mesh is written to a file.
#[derive(Clone, PartialEq)]
pub enum MeshWriter {
    /// The mesh file is edited, and keeps its format.
    Editor,
    /// A new GLB is built.
    NewGlb,
    /// The mesh cannot be written. The reason is worded to follow "because".
    None(String),
}

impl MeshWriter {
    /// Chooses the writer for a document. `may_use_a_glb` is false once a new GLB has failed verification.
    pub fn choose(document: &Document, destination: Destination, may_use_a_glb: bool) -> Self {
        if !document.joined_files().is_empty() {
            let mut writers = document.each_file().map(|file| Self::choose(file, destination, false));
            return writers.find(|writer| *writer != Self::Editor).unwrap_or(Self::Editor);
        }
        let (imported, is_export) = (&document.imported, destination == Destination::Export);
        let lost = imported.lost_in_a_new_glb();
        let takes_a_glb = is_export && imported.gltf.is_none() && !document.asset.is_preview_mesh;
        let has_lost_faces = document.asset.notes.iter().any(|note| matches!(note, Note::DroppedFaces(_)));
        let obstacle = match imported.format {
            _ if takes_a_glb && lost.is_empty() && may_use_a_glb => return Self::NewGlb,
            _ if imported.engine.as_ref().is_some_and(|engine| engine.calculates_normals) => {
                Some("the engine calculates the mesh's normals on import")
            }
            _ if is_export && imported.gltf.is_some() => None,
            Some(MeshFormat::Usd) => Some("Seamscope does not write USD meshes"),
            _ if has_lost_faces => Some("some faces of the mesh have coordinates that are not finite"),
            _ => obstacle_to_images(document),
        };
        match obstacle {
            None => Self::Editor,
            Some(why) if takes_a_glb && !lost.is_empty() => {
                Self::None(format!("{why}, and a GLB would not hold {}", listed(&lost, 4)))
            }
            Some(why) => Self::None(why.into()),
        }
    }
}

/// Returns why the images embedded in a mesh file cannot be replaced, worded to follow "because".
pub fn obstacle_to_images(document: &Document) -> Option<&'static str> {
    let head = match &document.request.mesh {
        Some(Source::File(path)) => disk::head(path, 32).unwrap_or_default(),
        Some(Source::Embedded { bytes, .. }) => bytes.iter().copied().take(32).collect(),
        None => Vec::new(),
    };
    match document.imported.format {
        Some(MeshFormat::Fbx) => fbx_edit::obstacle(&head),
        Some(MeshFormat::Usd) if !head.starts_with(b"PK") => {
            Some("the USDZ package that holds it is not the file that was opened")
        }
        Some(MeshFormat::Blend) => Some("Seamscope does not write Blender files"),
        None => Some("there is no mesh file"),
        _ => None,
    }
}

/// What the editor is to change in a mesh file.
pub struct MeshChange<'a> {
    /// The faces, before any node's scale is applied to them.
    pub(super) faces: &'a Mesh,
    /// The asset with its new materials and transforms.
    pub(super) asset: &'a Asset,
    pub(super) images: &'a [EmbeddedImage],
}

impl<'a> MeshChange<'a> {
    pub fn of_repair(repaired: &'a Repaired) -> Self {
        Self { faces: &repaired.unscaled.mesh, asset: &repaired.asset, images: &[] }
    }

    pub fn of_images(document: &'a Document, images: &'a [EmbeddedImage]) -> Self {
        Self { faces: document.asset.mesh(), asset: &document.asset, images }
    }

    /// Stages the edited files, and returns remarks on them. `document` must have been opened from the files in
    /// `staged`. The written mesh is read back and compared with the intended one.
    pub fn stage(&self, document: &Document, staged: &mut Staged) -> Parsed<Vec<String>> {
        let (old, mut new, mut remarks) = (document.asset.mesh(), staged.clone(), Vec::new());
        let (of_faces, of_rig) = (face_edits::between(old, self.faces)?, rig_edits::between(old, self.faces));
        let is_alone = document.joined_files().is_empty();
        for FileSpan { document: file, faces, rig_vertices, materials } in document.file_spans() {
            let edits = FileEdits {
                faces: within(&of_faces, faces),
                rig: within(&of_rig, rig_vertices),
                placed_as: if is_alone { self.asset.mesh() } else { file.asset.mesh() },
                materials: &self.asset.materials[materials],
            };
            if is_alone || edits.change(file) {
                remarks.extend(edits.write(file, self.images, &mut new)?);
            }
        }
        let request = Request { staged: new.clone(), ..document.request.clone() };
        let reread = Document::open(request, Some(document), &Default::default())
            .map_err(|error| format!("the edited file could not be read back ({error})"))?;
        // Applying a scale moves every vertex by a rounding error, so such a mesh is checked only by `proof`.
        if std::ptr::eq(self.faces, self.asset.mesh()) {
            face_edits::compare(&reread.imported.geometry.mesh, self.faces, &document.imported.geometry.mesh)?;
        }
        *staged = new;
        Ok(remarks)
    }
}

/// The changes to one mesh file, in its own numbering.
struct FileEdits<'a> {
    faces: Edits,
    rig: RigEdits,
    /// The mesh with its new transforms.
    placed_as: &'a Mesh,
    materials: &'a [Material],
}

impl FileEdits<'_> {
    fn change(&self, file: &Document) -> bool {
        let settings = |material: &Material| (material.wrap, material.strength, material.uv_set);
        let keeps_materials = file.asset.materials.iter().map(settings).eq(self.materials.iter().map(settings));
        !(self.faces.is_empty() && self.rig.is_empty() && keeps_materials)
    }

    fn write(&self, document: &Document, images: &[EmbeddedImage], staged: &mut Staged) -> Parsed<Vec<String>> {
        let (mesh, edits) = (document.request.mesh.as_ref().ok_or("there is no mesh file")?, &self.faces);
        let (imported, old) = (&document.imported, staged.contents(mesh)?.into_owned());
        let Some(origin) = &imported.gltf else {
            let bytes = match imported.format {
                Some(MeshFormat::Fbx) => {
                    fbx_edit::write(&old, &face_edits::by_polygon(edits, imported), &self.rig, images)?
                }
                Some(MeshFormat::Obj) => obj_edit::write(&old, &face_edits::by_polygon(edits, imported))?,
                _ => package_edit::write(&old, images)?,
            };
            staged.replace(mesh.clone(), bytes);
            return Ok(Vec::new());
        };
        let mut editor = Editor::new(origin, mesh.path())?;
        editor.edit_meshes(document.asset.mesh(), NewFrames::Edits(edits, &self.rig), self.placed_as)?;
        editor.edit_materials(&document.asset.materials, self.materials);
        editor.replace_images(images);
        if imported.format == Some(MeshFormat::Blend) {
            let glb = editor.into_glb(&[])?;
            staged.replace(mesh.clone(), glb.bytes);
            return Ok(glb.remarks);
        }
        let (bytes, buffers, remarks) = editor.into_files(&old)?;
        staged.replace(mesh.clone(), bytes);
        buffers.into_iter().for_each(|(path, bytes)| staged.replace(Source::File(path), bytes));
        Ok(remarks)
    }
}
