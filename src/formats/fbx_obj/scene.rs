//! Loads ufbx's scene, and turns it into a mesh.

use std::collections::HashMap;

use glam::{DAffine3, DVec3, Vec2, Vec3};
use ufbx::{AllocatorOpts, ErrorType, IndexErrorHandling, LoadOpts};

use super::materials::{color_texture, file_of, material, normal_texture, uv_transform};
use super::normals::{self, Smoothing};
use super::rig::{self, RigReader};
use super::values::{affine, vector};
use crate::formats::corners;
use crate::formats::hidden::{Part, Parts, level_by_name};
use crate::formats::{Imported, ImportedMaterial};
use crate::model::asset::Note;
use crate::model::mesh::{MAX_UV_SETS, MeshBuilder, Piece};
use crate::support::error::Parsed;
use crate::support::limits;
use crate::support::words::counted;

const BAD_INDEX: &str = "a face has an index that is out of range";

pub fn options<'a>(file_bytes: usize) -> LoadOpts<'a> {
    // The memory limit is far above what any valid file needs. It bounds what a false header can make ufbx allocate.
    let allocator = || AllocatorOpts {
        memory_limit: file_bytes.saturating_mul(400).saturating_add(64 << 20),
        ..Default::default()
    };
    LoadOpts {
        temp_allocator: allocator(),
        result_allocator: allocator(),
        ignore_animation: true,
        skip_skin_vertices: true,
        generate_missing_normals: true,
        use_blender_pbr_material: true,
        // Faces that were never unwrapped have no UV indices, which is not an error.
        index_error_handling: IndexErrorHandling::NoIndex,
        node_depth_limit: limits::NODE_DEPTH as u32,
        ..Default::default()
    }
}

pub fn load(bytes: &[u8], options: LoadOpts, format: &str) -> Parsed<ufbx::SceneRoot> {
    crate::support::memory::ensure(crate::support::memory::needs::to_parse(bytes.len()))?;
    let scene = ufbx::load_memory(bytes, options).map_err(|error| match error.type_ {
        ErrorType::NodeDepthLimit => limits::too_deep().into(),
        ErrorType::BadIndex => BAD_INDEX.into(),
        ErrorType::TruncatedFile => format!("the {format} file is cut short").into(),
        ErrorType::MemoryLimit => "a header in it claims more data than the file holds".into(),
        ErrorType::OutOfMemory => crate::support::memory::refusal(crate::support::memory::needs::to_parse(bytes.len())),
        ErrorType::UnsupportedVersion => {
            format!("Seamscope does not read this version of {format}; export it as FBX 2013 or later").into()
        }
        _ => format!("the {format} file is damaged or cut short ({})", error.description.to_lowercase()).into(),
    })?;
    let was_clamped = scene.metadata.warnings.iter().any(|warning| warning.type_ == ufbx::WarningType::IndexClamped);
    if was_clamped
        || scene.meshes.iter().any(|mesh| mesh.vertex_indices.iter().any(|&index| index as usize >= mesh.num_vertices))
    {
        return Err(BAD_INDEX.into());
    }

    Ok(scene)
}

pub struct Placed<'a> {
    pub node: &'a ufbx::Node,
    pub mesh: &'a ufbx::Mesh,
}

pub fn placed(scene: &ufbx::Scene) -> Vec<Placed<'_>> {
    scene.nodes.iter().filter_map(|node| Some(Placed { node, mesh: node.mesh.as_deref()? })).collect()
}

impl Part for Placed<'_> {
    fn name(&self) -> &str {
        if self.node.element.name.is_empty() { &self.mesh.element.name } else { &self.node.element.name }
    }

    fn is_hidden(&self) -> bool {
        let inherits = |node: &ufbx::Node| {
            node.element.props.find_prop("Visibility Inheritance").is_none_or(|property| property.value_int != 0)
        };
        let mut ancestors =
            std::iter::successors(Some(self.node), |node| node.parent.as_deref().filter(|_| inherits(node)));
        ancestors.any(|node| !node.visible)
    }

    fn level_of_detail(&self) -> Option<(String, u8)> {
        let in_group = |node: &ufbx::Node| {
            let group = node.parent.as_deref().filter(|parent| parent.attrib_type == ufbx::ElementType::LodGroup)?;
            let level = group.children.iter().position(|child| child.element.element_id == node.element.element_id)?;
            Some((group.element.element_id.to_string(), level.try_into().ok()?))
        };
        self.up_to_the_root().find_map(in_group).or_else(|| level_by_name(self.name()))
    }
}

impl Placed<'_> {
    fn up_to_the_root(&self) -> impl Iterator<Item = &ufbx::Node> {
        std::iter::successors(Some(self.node), |node| node.parent.as_deref()).filter(|node| !node.is_root)
    }

    fn path(&self) -> String {
        let names: Vec<&str> = self.up_to_the_root().map(|node| &*node.element.name).collect();
        Vec::from_iter(names.into_iter().rev()).join("/")
    }
}

/// Turns a scene into a mesh. `file` is the FBX file that it was loaded from, or `None` for OBJ.
pub fn read(scene: &ufbx::Scene, file: Option<&[u8]>, smoothing: &Smoothing, parts: Parts) -> Parsed<Imported> {
    let mut placed = placed(scene);
    let mut notes = parts.choose(&mut placed);
    limits::check_triangles(placed.iter().map(|placed| placed.mesh.num_triangles as u64).sum())?;

    let mut materials: Vec<ImportedMaterial> = scene.materials.iter().map(|source| material(source)).collect();
    let default = materials.len() as u32;
    materials.push(ImportedMaterial::plain("default"));
    let (mut builder, mut skipped) = (MeshBuilder::default(), 0);
    let mut pieces: HashMap<u32, (Piece, DVec3)> = HashMap::new();
    let (mut polygons, mut first_polygons) = (Vec::new(), vec![0]);
    for mesh in &scene.meshes {
        let count = mesh.faces.iter().filter(|face| face.num_indices >= 3).count();
        first_polygons.push(first_polygons[first_polygons.len() - 1] + count);
    }
    let mut rig = file.filter(|_| rig::exists(scene)).map(|file| RigReader::new(scene, file));
    for object @ &Placed { node, mesh } in &placed {
        let slot_of = |face: usize| mesh.face_material.get(face).map_or(0, |&slot| slot as usize);
        let material_of = |face: usize| {
            node.materials.get(slot_of(face)).or(mesh.materials.get(slot_of(face))).map(|material| &**material)
        };
        let faces: Vec<usize> = (0..mesh.faces.len()).filter(|&face| mesh.faces[face].num_indices >= 3).collect();
        skipped += mesh.num_point_faces + mesh.num_line_faces;
        let (piece, origin) =
            pieces.entry(mesh.element.element_id).or_insert_with(|| piece(mesh, &faces, smoothing, &material_of));
        builder.begin_object(object.name(), affine(&node.geometry_to_world) * DAffine3::from_translation(*origin))?;
        let added = builder
            .add(piece, |face| material_of(faces[face]).map_or(default, |material| material.element.typed_id))?;
        rig.iter_mut().for_each(|rig| rig.add(object, piece, builder.mesh(), *origin));
        polygons.push((added, first_polygons[mesh.element.typed_id as usize]));
    }
    rig.into_iter().for_each(|rig| builder.set_rig(rig.finish()));
    notes.extend(super::materials::unread_coats(scene));
    if skipped > 0 {
        notes.push(Note::Remark(format!("Skipped {} or lines.", counted(skipped, "point"))));
    }
    if !scene.nurbs_surfaces.is_empty() {
        notes.push(Note::Remark("NURBS surfaces were skipped; convert them to polygons to see them.".into()));
    }
    let other_textures =
        scene.textures.iter().filter(|texture| texture.content.is_empty()).map(|texture| file_of(texture)).collect();
    let node_paths = placed.iter().map(|object| (object.name().into(), object.path())).collect();
    Ok(Imported {
        other_textures,
        polygons,
        node_paths,
        extras: extras(scene),
        ..Imported::new(builder, materials, notes)?
    })
}

fn extras(scene: &ufbx::Scene) -> Vec<&'static str> {
    let has_another_texture = |material: &ufbx::Material| {
        let kept = [normal_texture(material), color_texture(material)].map(|texture| texture.map(file_of));
        material.textures.iter().any(|slot| !kept.contains(&Some(file_of(&slot.texture))))
    };
    let is_user_defined = |property: &ufbx::Prop| property.flags.has_any(ufbx::PropFlags::USER_DEFINED);
    let mut nodes = scene.nodes.iter().filter(|node| !node.is_root);
    let all = [
        (!scene.skin_deformers.is_empty(), "its rig"),
        (!scene.blend_deformers.is_empty(), "its blend shapes"),
        (!scene.anim_curves.is_empty(), "its animation"),
        (nodes.clone().any(|node| node.element.props.props.iter().any(is_user_defined)), "its custom properties"),
        (nodes.any(|node| node.mesh.is_none() || !node.children.is_empty()), "its hierarchy of nodes"),
        (scene.meshes.iter().any(|mesh| mesh.vertex_color.exists), "its vertex colours"),
        (scene.meshes.iter().any(|mesh| mesh.num_point_faces + mesh.num_line_faces > 0), "its points and lines"),
        (scene.materials.iter().any(|material| has_another_texture(material)), "its other textures"),
    ];
    all.into_iter().filter_map(|(is_held, words)| is_held.then_some(words)).collect()
}

/// The UV set that a texture names, or the first.
fn uv_set<'a>(mesh: &'a ufbx::Mesh, texture: Option<&ufbx::Texture>) -> Option<&'a ufbx::UvSet> {
    let named = texture.and_then(|texture| mesh.uv_sets.iter().find(|set| *set.name == *texture.uv_set));
    named.or(mesh.uv_sets.first())
}

fn uv(set: Option<&ufbx::UvSet>, transform: &DAffine3, corner: usize) -> Vec2 {
    let value = set.and_then(|set| set.vertex_uv.values.get(*set.vertex_uv.indices.get(corner)? as usize));
    let uv = value.map_or(DVec3::ZERO, |uv| DVec3::new(uv.x, uv.y, 0.0));
    transform.transform_point3(uv).truncate().as_vec2()
}

/// Returns a mesh's polygons, with equal vertices welded as importers weld them, and the origin that its positions are
/// measured from. The origin is zero unless the mesh lies too far out for `f32`.
fn piece<'a>(
    mesh: &ufbx::Mesh,
    faces: &[usize],
    smoothing: &Smoothing,
    material_of: &dyn Fn(usize) -> Option<&'a ufbx::Material>,
) -> (Piece, DVec3) {
    let origin = corners::origin_of(mesh.vertices.iter().map(|p| DVec3::new(p.x, p.y, p.z)));
    let (mut all, mut scratch) = (Piece::default(), Vec::new());
    if mesh.uv_sets.len() > 1 {
        all.uv_sets = vec![Vec::new(); mesh.uv_sets.len().min(MAX_UV_SETS)];
    }
    let is_deformed = !mesh.skin_deformers.is_empty() || !mesh.blend_deformers.is_empty();
    let (mut mappings, missing) = (HashMap::new(), normals::missing(mesh, smoothing));
    for &index in faces {
        let (face, material) = (mesh.faces[index], material_of(index));
        let [(set, transform), (color_set, color_transform)] =
            *mappings.entry(material.map(|material| material.element.typed_id)).or_insert_with(|| {
                [material.and_then(normal_texture), material.and_then(color_texture)]
                    .map(|texture| (uv_set(mesh, texture), uv_transform(texture)))
            });
        for corner in face.index_begin as usize..(face.index_begin + face.num_indices) as usize {
            let n =
                missing.get(corner).copied().flatten().unwrap_or_else(|| vector(&mesh.vertex_normal, corner)).as_vec3();
            all.positions.push((vector(&mesh.vertex_position, corner) - origin).as_vec3());
            all.normals.push(n);
            all.control_points.extend(is_deformed.then(|| mesh.vertex_indices[corner]));
            all.uvs.push(uv(set, &transform, corner));
            all.color_uvs.push(uv(color_set, &color_transform, corner));
            for (uvs, set) in all.uv_sets.iter_mut().zip(&mesh.uv_sets) {
                uvs.push(uv(Some(set), &transform, corner));
            }
            let frame =
                set.filter(|set| set.vertex_tangent.exists).map(|set| (&set.vertex_tangent, &set.vertex_bitangent));
            let (t, b) = frame
                .map_or_else(Default::default, |(t, b)| (vector(t, corner).as_vec3(), vector(b, corner).as_vec3()));
            all.tangents.push(t.extend(if n.cross(t).dot(b) < 0.0 { -1.0 } else { 1.0 }));
            all.bitangents.push(b);
        }
        if set.is_some_and(|set| set.vertex_uv.indices.get(face.index_begin as usize) == Some(&u32::MAX)) {
            all.unmapped.push(all.face_sizes.len());
        }
        all.face_sizes.push(face.num_indices);
        if face.num_indices > 4 {
            scratch.clear();
            scratch.resize(3 * (face.num_indices as usize - 2), face.index_begin);
            mesh.triangulate_face(&mut scratch, face);
            all.ngon_cuts.extend(
                scratch.as_chunks::<3>().0.iter().map(|triangle| triangle.map(|corner| corner - face.index_begin)),
            );
        }
    }

    let mut piece = corners::welded(&all);
    if mesh.uv_sets.is_empty() {
        piece.uvs.clear();
    }
    if piece.tangents.iter().all(|tangent| tangent.truncate() == Vec3::ZERO) {
        (piece.tangents, piece.bitangents) = Default::default();
    }
    (piece, origin)
}
