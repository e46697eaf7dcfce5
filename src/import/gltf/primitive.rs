//! One glTF primitive as triangles in Seamscope's conventions.

use glam::{Affine2, Vec2, Vec3, Vec4};
use serde_json::Value;

use super::draco::Draco;
use super::{File, index, numbers};
use crate::error::Parsed;
use crate::mesh::{MOST_UV_SETS, Piece};
use crate::topology::weld::{compact, first_equal};

const TRIANGLES: usize = 4;
const STRIP: usize = 5;
const FAN: usize = 6;

/// A primitive's vertex data, whether it is stored plainly or by Draco.
pub struct Attributes<'a> {
    file: &'a File,
    json: &'a Value,
    draco: Option<Draco>,
}

impl<'a> Attributes<'a> {
    pub fn of(file: &'a File, json: &'a Value) -> Parsed<Self> {
        let view = index(&json["extensions"]["KHR_draco_mesh_compression"]["bufferView"]);
        Ok(Self { file, json, draco: view.map(|view| Draco::decode(&file.view(view)?)).transpose()? })
    }

    /// An attribute's values and the number of them per vertex.
    pub fn named(&self, name: &str) -> Parsed<Option<(Vec<f32>, usize)>> {
        let Some(accessor) = index(&self.json["attributes"][name]) else { return Ok(None) };
        match (&self.draco, index(&self.json["extensions"]["KHR_draco_mesh_compression"]["attributes"][name])) {
            (Some(draco), Some(id)) => {
                draco.attribute(id, self.file.json["accessors"][accessor]["normalized"] == true).map(Some)
            }
            _ => self.accessor(accessor).map(Some),
        }
    }

    pub fn accessor(&self, accessor: usize) -> Parsed<(Vec<f32>, usize)> {
        self.file.elements(accessor).map(|elements| (elements.floats(), elements.width))
    }

    /// Empty if the attribute is absent.
    fn vectors<const N: usize, V>(&self, name: &str, vector: impl Fn([f32; N]) -> V) -> Parsed<Vec<V>> {
        match self.named(name)? {
            None => Ok(Vec::new()),
            Some((values, width)) if width == N => {
                Ok(values.as_chunks::<N>().0.iter().map(|&value| vector(value)).collect())
            }
            Some((_, width)) => Err(format!("{name} has {width} components, not {N}")),
        }
    }

    /// The UV set that a texture names, with its transform applied and v turned up.
    fn uvs(&self, (set, transform): (usize, Affine2)) -> Parsed<Vec<Vec2>> {
        self.vectors(&format!("TEXCOORD_{set}"), |uv: [f32; 2]| {
            let uv = transform.transform_point2(uv.into());
            Vec2::new(uv.x, 1.0 - uv.y)
        })
    }

    /// Every UV set under one transform, if there are several. One that cannot be read ends the list.
    fn uv_sets(&self, transform: Affine2) -> Vec<Vec<Vec2>> {
        if self.json["attributes"]["TEXCOORD_1"].is_null() {
            return Vec::new();
        }
        (0..MOST_UV_SETS).map_while(|set| self.uvs((set, transform)).ok().filter(|uvs| !uvs.is_empty())).collect()
    }
}

/// A texture's UV set and transform.
pub fn mapping(texture: &Value) -> (usize, Affine2) {
    let transform = &texture["extensions"]["KHR_texture_transform"];
    let pair =
        |name: &str, default: f64| glam::DVec2::from(numbers(&transform[name]).unwrap_or([default; 2])).as_vec2();
    // The extension turns UVs counter-clockwise as seen with v down.
    let rotation = -transform["rotation"].as_f64().unwrap_or(0.0) as f32;
    let set = index(&transform["texCoord"]).or(index(&texture["texCoord"])).unwrap_or(0);
    (set, Affine2::from_scale_angle_translation(pair("scale", 1.0), rotation, pair("offset", 0.0)))
}

/// Any other transform leaves the tangents as they are.
fn turns_or_mirrors(transform: Affine2) -> bool {
    let [u, shear_v, shear_u, v] = transform.matrix2.to_cols_array();
    u < 0.0 || v < 0.0 || shear_u.abs() + shear_v.abs() > 1e-4 * (u + v)
}

/// From the headers alone.
pub fn triangle_count(file: &File, json: &Value) -> u64 {
    let corners =
        index(&json["indices"]).or(index(&json["attributes"]["POSITION"])).map_or(0, |accessor| file.count(accessor));
    match index(&json["mode"]).unwrap_or(TRIANGLES) {
        TRIANGLES => corners / 3,
        STRIP | FAN => corners.saturating_sub(2),
        _ => 0,
    }
}

/// The triangles and, if their vertices are not the file's own, where each came from. `None` for points and lines.
pub fn read(file: &File, json: &Value) -> Parsed<Option<(Piece, Vec<u32>)>> {
    let mode = index(&json["mode"]).unwrap_or(TRIANGLES);
    if !(TRIANGLES..=FAN).contains(&mode) || json["attributes"]["POSITION"].is_null() {
        return Ok(None);
    }
    let attributes = Attributes::of(file, json)?;
    let positions = attributes.vectors("POSITION", Vec3::from_array)?;
    let indices = match (&attributes.draco, index(&json["indices"])) {
        (Some(draco), _) => draco.indices(),
        (None, Some(accessor)) => triangle_list(file.elements(accessor)?.integers()?, mode),
        (None, None) => triangle_list((0..positions.len() as u32).collect(), mode),
    };
    let material = index(&json["material"]).map_or(&Value::Null, |material| &file.json["materials"][material]);
    let color = super::materials::color_slot(material);
    // Without a normal map, one that is dropped on later most likely shares the base colour's UVs.
    let main = mapping(material.get("normalTexture").or(color).unwrap_or(&Value::Null));
    let piece = Piece {
        normals: attributes.vectors("NORMAL", Vec3::from_array)?,
        uvs: attributes.uvs(main)?,
        raw_uvs: if turns_or_mirrors(main.1) { attributes.uvs((main.0, Affine2::IDENTITY))? } else { Vec::new() },
        color_uvs: color.map(mapping).filter(|&own| own != main).map_or(Ok(Vec::new()), |own| attributes.uvs(own))?,
        uv_sets: attributes.uv_sets(main.1),
        tangents: attributes.vectors("TANGENT", Vec4::from_array)?,
        positions,
        indices,
        ..Piece::default()
    };
    piece.check()?;
    Ok(Some(if piece.normals.is_empty() {
        // Without normals, the specification asks for flat shading and for the tangents to be ignored.
        let corners = (0..piece.indices.len() as u32).collect();
        (Piece { tangents: Vec::new(), ..piece.picked(&piece.indices, corners) }, piece.indices)
    } else if piece.indices.len() < piece.positions.len() {
        // Primitives may share one large set of vertices and each use a few.
        let (kept, indices) = compact(&first_equal(piece.indices.len(), |corner| [piece.indices[corner]]));
        let used: Vec<u32> = kept.into_iter().map(|corner| piece.indices[corner as usize]).collect();
        (piece.picked(&used, indices), used)
    } else {
        (piece, Vec::new())
    }))
}

fn triangle_list(mut indices: Vec<u32>, mode: usize) -> Vec<u32> {
    let windows = indices.windows(3);
    match mode {
        STRIP => windows
            .enumerate()
            .flat_map(|(i, w)| if i % 2 == 0 { [w[0], w[1], w[2]] } else { [w[0], w[2], w[1]] })
            .collect(),
        FAN => windows.flat_map(|w| [w[1], w[2], indices[0]]).collect(),
        _ => {
            indices.truncate(indices.len() / 3 * 3);
            indices
        }
    }
}
