//! Reads one glTF primitive as triangles in Seamscope's conventions.

use glam::{Affine2, Vec2, Vec3, Vec4};
use gltf::json::mesh::Primitive;
use gltf::json::validation::Checked::Valid;
use gltf::mesh::{Mode, Semantic};
use serde_json::Value;

use super::draco::Draco;
use super::slots::{self, SlotUvs};
use super::{File, index};
use crate::model::mesh::{MAX_UV_SETS, Piece};
use crate::model::topology::weld::{compact, first_equal};
use crate::support::error::Parsed;

/// A primitive's vertex data, whether it is stored plainly or by Draco.
pub struct Attributes<'a> {
    file: &'a File,
    primitive: &'a Primitive,
    /// The decoded Draco mesh, and the JSON that maps each attribute's name to its Draco ID.
    draco: Option<(Draco, &'a Value)>,
}

impl<'a> Attributes<'a> {
    pub fn of(file: &'a File, mesh: usize, primitive: usize) -> Parsed<Self> {
        let primitive = &file.root().meshes[mesh].primitives[primitive];
        let extension = primitive.extensions.as_ref().and_then(|all| all.others.get("KHR_draco_mesh_compression"));
        let draco =
            match extension.and_then(|extension| Some((index(&extension["bufferView"])?, &extension["attributes"]))) {
                Some((view, ids)) => {
                    let wanted = ids.as_object().into_iter().flat_map(|ids| ids.values()).filter_map(index).collect();
                    Some((Draco::decode(file.view(view)?, wanted)?, ids))
                }
                None => None,
            };
        Ok(Self { file, primitive, draco })
    }

    /// The values of the attribute that has this name and accessor, and the number of them per vertex.
    pub fn read(&self, name: &str, accessor: usize) -> Parsed<(Vec<f32>, usize)> {
        match self.draco.as_ref().and_then(|(draco, ids)| Some((draco, index(&ids[name])?))) {
            Some((draco, id)) => {
                let is_normalized = self.file.root().accessors.get(accessor).is_some_and(|json| json.normalized);
                let (mut values, width) = draco.attribute(id, is_normalized)?;
                if name == "WEIGHTS_0"
                    && !is_normalized
                    && !self.primitive.attributes.contains_key(&Valid(Semantic::Weights(1)))
                {
                    values.as_chunks_mut().0.iter_mut().for_each(sum_to_one);
                }
                Ok((values, width))
            }
            None => self.file.floats(accessor),
        }
    }

    /// Returns an attribute's values as vectors. The list is empty if the attribute is absent.
    pub fn vectors<const N: usize, V>(&self, semantic: Semantic, vector: impl Fn([f32; N]) -> V) -> Parsed<Vec<V>> {
        let name = semantic.to_string();
        let Some(accessor) = self.primitive.attributes.get(&Valid(semantic)) else { return Ok(Vec::new()) };
        match self.read(&name, accessor.value())? {
            (values, width) if width == N => Ok(values.as_chunks::<N>().0.iter().map(|&value| vector(value)).collect()),
            (_, width) => Err(format!("{name} has {width} components, not {N}").into()),
        }
    }

    /// Reads the primitive's vertices into a piece that has no faces yet.
    fn vertices(&self) -> Parsed<Piece> {
        let (main, of_color) = uvs_of(self.file, self.primitive);
        let untransformed =
            turns_or_mirrors(main.transform).then_some(SlotUvs { transform: Affine2::IDENTITY, ..main });
        let positions = self.vectors(Semantic::Positions, Vec3::from_array)?;
        Ok(Piece {
            normals: self.vectors(Semantic::Normals, Vec3::from_array)?,
            uvs: self.uvs(main)?,
            raw_uvs: untransformed.map_or(Ok(Vec::new()), |slot_uvs| self.uvs(slot_uvs))?,
            color_uvs: of_color
                .and_then(|slot_uvs| self.uvs(slot_uvs).ok())
                .filter(|uvs| uvs.len() == positions.len())
                .unwrap_or_default(),
            uv_sets: self.uv_sets(main.transform),
            tangents: self.vectors(Semantic::Tangents, Vec4::from_array)?,
            positions,
            ..Piece::default()
        })
    }

    /// Returns the UV set that a texture names, with its transform applied and v pointing up.
    fn uvs(&self, SlotUvs { set, transform }: SlotUvs) -> Parsed<Vec<Vec2>> {
        self.vectors(Semantic::TexCoords(set as u32), |uv: [f32; 2]| {
            let uv = transform.transform_point2(uv.into());
            Vec2::new(uv.x, 1.0 - uv.y)
        })
    }

    /// Returns every UV set with `transform` applied, if there are several. The list ends at the first set that cannot
    /// be read.
    fn uv_sets(&self, transform: Affine2) -> Vec<Vec<Vec2>> {
        if !self.primitive.attributes.contains_key(&Valid(Semantic::TexCoords(1))) {
            return Vec::new();
        }
        (0..MAX_UV_SETS)
            .map_while(|set| self.uvs(SlotUvs { set, transform }).ok().filter(|uvs| !uvs.is_empty()))
            .collect()
    }
}

/// Normalises a vertex's skin weights. Draco rounds each weight separately, but glTF requires that they add up to 1.
fn sum_to_one(weights: &mut [f32; 4]) {
    let sum: f32 = weights.iter().sum();
    weights.iter_mut().filter(|_| sum > 0.0).for_each(|weight| *weight /= sum);
}

/// Returns whether a UV transform rotates, shears or mirrors. Any other transform leaves the tangents unchanged.
fn turns_or_mirrors(transform: Affine2) -> bool {
    let [u, shear_v, shear_u, v] = transform.matrix2.to_cols_array();
    u < 0.0 || v < 0.0 || shear_u.abs() + shear_v.abs() > 1e-4 * (u + v)
}

/// Returns a primitive's number of triangles from its accessors' counts, without reading their data.
pub fn triangle_count(file: &File, primitive: &Primitive) -> u64 {
    let accessor = primitive.indices.as_ref().or(primitive.attributes.get(&Valid(Semantic::Positions)));
    let corners = accessor.map_or(0, |accessor| file.count(accessor.value()));
    match primitive.mode {
        Valid(Mode::Triangles) => corners / 3,
        Valid(Mode::TriangleStrip | Mode::TriangleFan) => corners.saturating_sub(2),
        _ => 0,
    }
}

/// Reads primitives. The primitives of one mesh often share one large set of vertices, which is then decoded only once.
pub struct Reader<'a> {
    file: &'a File,
    /// The last primitive whose vertices were decoded, together with those vertices.
    last: Option<(&'a Primitive, Piece)>,
}

impl<'a> Reader<'a> {
    pub fn new(file: &'a File) -> Self {
        Self { file, last: None }
    }

    /// Returns a primitive's triangles and, if its vertices were renumbered, the file's index for each vertex. Returns
    /// `None` for points and lines.
    pub fn read(&mut self, mesh: usize, number: usize) -> Parsed<Option<(Piece, Vec<u32>)>> {
        let (file, primitive) = (self.file, &self.file.root().meshes[mesh].primitives[number]);
        let has_positions = primitive.attributes.contains_key(&Valid(Semantic::Positions));
        let (Valid(mode @ (Mode::Triangles | Mode::TriangleStrip | Mode::TriangleFan)), true) =
            (primitive.mode, has_positions)
        else {
            return Ok(None);
        };
        let attributes = Attributes::of(file, mesh, number)?;
        let is_shared = |(last, _): &(&Primitive, Piece)| {
            attributes.draco.is_none()
                && last.attributes == primitive.attributes
                && uvs_of(file, last) == uvs_of(file, primitive)
        };
        let mut piece =
            self.last.take().filter(is_shared).map_or_else(|| attributes.vertices(), |(_, piece)| Ok(piece))?;
        piece.indices = match (&attributes.draco, primitive.indices) {
            (Some((draco, _)), _) => draco.indices.clone(),
            (None, Some(accessor)) => triangle_list(file.integers(accessor.value())?, mode),
            (None, None) => triangle_list((0..piece.positions.len() as u32).collect(), mode),
        };
        piece.check()?;
        let part = if piece.normals.is_empty() {
            flat_shaded(&piece)
        } else if piece.indices.len() < piece.positions.len() {
            used_part(&piece)
        } else {
            return Ok(Some((piece, Vec::new())));
        };
        self.last = Some((primitive, piece)).filter(|_| attributes.draco.is_none());
        Ok(Some(part))
    }
}

/// Returns the UVs that the mesh is given, and the base colour's UVs if they differ from those.
fn uvs_of(file: &File, primitive: &Primitive) -> (SlotUvs, Option<SlotUvs>) {
    let material = primitive.material.and_then(|material| file.root().get(material));
    let main = material.map(slots::main_uvs).unwrap_or_default();
    (main, material.and_then(slots::color).map(|slot| slot.uvs).filter(|&uvs| uvs != main))
}

/// Gives each corner its own vertex and drops the tangents. For a primitive without normals, the specification asks for
/// flat shading and for the tangents to be ignored.
fn flat_shaded(piece: &Piece) -> (Piece, Vec<u32>) {
    let corners = (0..piece.indices.len() as u32).collect();
    (Piece { tangents: Vec::new(), ..piece.picked(&piece.indices, corners) }, piece.indices.clone())
}

fn used_part(piece: &Piece) -> (Piece, Vec<u32>) {
    let (kept, indices) = compact(&first_equal(piece.indices.len(), |corner| [piece.indices[corner]]));
    let used: Vec<u32> = kept.into_iter().map(|corner| piece.indices[corner as usize]).collect();
    (piece.picked(&used, indices), used)
}

fn triangle_list(mut indices: Vec<u32>, mode: Mode) -> Vec<u32> {
    let windows = indices.windows(3);
    match mode {
        Mode::TriangleStrip => windows
            .enumerate()
            .flat_map(|(i, w)| if i % 2 == 0 { [w[0], w[1], w[2]] } else { [w[0], w[2], w[1]] })
            .collect(),
        Mode::TriangleFan => windows.flat_map(|w| [w[1], w[2], indices[0]]).collect(),
        _ => {
            indices.truncate(indices.len() / 3 * 3);
            indices
        }
    }
}
