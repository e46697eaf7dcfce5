//! Procedural meshes and a baker, for the tests and for the built-in assets.

pub mod allocations;
mod built_in;
pub mod damage;
mod demo;
pub mod fixes;
pub mod gltf;
pub mod high_poly;
pub mod images;
pub mod maps;
pub mod meshes;
pub mod shapes;
mod solid;

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use glam::{DAffine3, UVec2, Vec2, Vec3};

use crate::diagnosis::Scope;
use crate::diagnosis::{Code, Diagnosis, diagnose};
use crate::model::asset::Material;
use crate::model::mesh::{Mesh, MeshBuilder, Piece};
use crate::model::normal_map::{NormalMap, color_of};
use crate::model::raster::{Depth, Raster};
use crate::open::{Document, Request};
use crate::shading::asset::Asset;
use crate::shading::decode::Surface;
use crate::shading::geometry::Geometry;
use crate::shading::settings::ShadingSettings;
use crate::shading::uv_raster::{Layout, TexelTriangle};
use crate::support::math::{barycentric, blend, flatten};
use crate::support::progress::Progress;

/// A function that gives the high-poly normal from a position and the low-poly normal there.
pub type Field = Arc<dyn Fn(Vec3, Vec3) -> Vec3 + Send + Sync>;

#[derive(Clone)]
pub struct Part {
    pub name: &'static str,
    pub piece: Piece,
    pub high: Field,
    pub placement: DAffine3,
}

impl Part {
    /// Embosses a height field on the high-poly surface.
    pub fn embossed(self, height: impl Fn(Vec3) -> f32 + Send + Sync + 'static) -> Self {
        let base = self.high.clone();
        let high = move |p: Vec3, low: Vec3| {
            let (normal, gradient) = (
                base(p, low),
                Vec3::from(Vec3::AXES.map(|axis| (height(p + axis * 1e-3) - height(p - axis * 1e-3)) / 2e-3)),
            );
            (normal - flatten(gradient, normal)).normalize()
        };
        Self { high: Arc::new(high), ..self }
    }

    /// Adds waves in every direction, symmetric in X so that mirrored halves agree.
    pub fn bumpy(self, frequency: f32, slope: f32, seed: u64) -> Self {
        let mut random = fastrand::Rng::with_seed(seed);
        let waves: Vec<(Vec3, f32)> = (0..6)
            .map(|_| {
                (
                    (Vec3::new(random.f32(), random.f32(), random.f32()) - 0.5).normalize() * frequency,
                    random.f32() * 6.0,
                )
            })
            .collect();
        self.embossed(move |p| {
            waves.iter().map(|(k, phase)| (k.x * p.x).cos() * (k.y * p.y + k.z * p.z + phase).sin()).sum::<f32>()
                * slope
                / frequency
        })
    }

    /// Moves the UVs into a square of the map.
    pub fn within(mut self, corner: Vec2, size: f32) -> Self {
        self.piece.uvs.iter_mut().for_each(|uv| *uv = corner + *uv * size);
        self
    }

    pub fn placed(self, placement: DAffine3) -> Self {
        Self { placement, ..self }
    }
}

#[derive(Clone)]
pub struct Model(pub Vec<Part>);

impl From<Part> for Model {
    fn from(part: Part) -> Self {
        Self(vec![part])
    }
}

impl Model {
    pub fn mesh(&self) -> Mesh {
        let mut builder = MeshBuilder::default();
        for part in &self.0 {
            builder.begin_object(part.name, part.placement).unwrap();
            builder.add(&part.piece, |_| 0).unwrap();
        }
        builder.finish().unwrap()
    }

    /// Bakes an 8-bit map for the given shading settings, with ample padding.
    pub fn baked(&self, size: u32, shading: ShadingSettings) -> Asset {
        self.bake(size, Some(shading), Depth::Eight, 16)
    }

    /// Bakes a map, in object space if `shading` is `None`. The padding repeats the outermost texel of each island.
    pub fn bake(&self, size: u32, shading: Option<ShadingSettings>, depth: Depth, padding: usize) -> Asset {
        self.bake_with_overscan(size, shading, depth, padding, 0.0)
    }

    /// Bakes a map, and continues the surface for `overscan` texels past each island's border. That keeps seams from
    /// opening on steep bevels.
    pub fn bake_with_overscan(
        &self,
        size: u32,
        shading: Option<ShadingSettings>,
        depth: Depth,
        padding: usize,
        overscan: f32,
    ) -> Asset {
        let mut raster =
            Raster::from_bands(UVec2::splat(size), 3, depth, 8, |_, band| band.fill(color_of(Vec3::Z, 1.0)));
        let blank = asset_of(self.mesh(), raster.clone());
        let (surface, mesh) = (Surface::new(&blank.geometry, shading.unwrap_or_default()), blank.mesh());
        let written = draw(&blank, &surface, &mut raster, &[overscan], |triangle, weights| {
            let (patch, corners) = (surface.patch(triangle), surface.cut.corners(triangle));
            let normal = (self.0[mesh.object_of_face(patch.face)].high)(
                blend(corners.map(|c| mesh.position(c)), weights),
                blend(corners.map(|c| mesh.normal(c)), weights).normalize(),
            );
            let stored = shading.map_or(normal, |shading| {
                shading.texel_for((patch.object_from_tangent(weights).inverse() * normal).normalize_or(Vec3::Z))
            });
            color_of(stored, 1.0)
        });
        crate::convert::dilate::pad(&mut raster, written, padding, &Progress::default()).unwrap();
        blank.with_maps(vec![NormalMap::in_memory("bake.png", raster)])
    }

    /// Paints a texture in 3D. `color` receives a part's number and a point in that part's own space.
    pub fn paint(&self, size: u32, color: impl Fn(usize, Vec3) -> Vec3) -> Raster {
        let mut raster =
            Raster::from_bands(UVec2::splat(size), 3, Depth::Eight, 8, |_, band| band.fill(glam::Vec4::splat(0.5)));
        let blank = asset_of(self.mesh(), raster.clone());
        let (surface, mesh) = (Surface::new(&blank.geometry, ShadingSettings::default()), blank.mesh());
        draw(&blank, &surface, &mut raster, &[2.0, 4.0, 6.0, 9.0, 12.0], |triangle, weights| {
            let inside = weights.max(Vec3::ZERO) / weights.max(Vec3::ZERO).element_sum();
            let point = blend(surface.cut.corners(triangle).map(|c| mesh.position(c)), inside);
            color(mesh.object_of_face(surface.cut.face(triangle)), point).extend(1.0)
        });
        raster
    }
}

/// Colours each texel under the UV layout, and then the texels up to each overscan distance outside it. Returns whether
/// each texel was coloured.
fn draw(
    asset: &Asset,
    surface: &Surface,
    raster: &mut Raster,
    overscans: &[f32],
    color: impl Fn(usize, Vec3) -> glam::Vec4,
) -> Vec<bool> {
    let (layout, size) = (Layout::new(asset, &surface.cut, 0), raster.width);
    let mut written = vec![false; size * size];
    let around = overscans
        .iter()
        .flat_map(|&reach| (0..8).map(move |step| Vec2::from_angle(step as f32 * std::f32::consts::FRAC_PI_4) * reach));
    for offset in std::iter::once(Vec2::ZERO).chain(around.filter(|&offset| offset != Vec2::ZERO)) {
        for triangle in layout.triangles.iter().map(|&triangle| layout.in_texels(triangle)) {
            let spans =
                TexelTriangle { corners: triangle.corners.map(|corner| corner + offset), ..triangle }.spans(size, size);
            for (row, column) in spans.flat_map(|(row, span)| span.map(move |column| (row, column))) {
                let texel = row.rem_euclid(size as i64) as usize * size + column.rem_euclid(size as i64) as usize;
                if !std::mem::replace(&mut written[texel], true) {
                    let weights = barycentric(triangle.corners, Vec2::new(column as f32, row as f32) + 0.5);
                    raster.set(texel, color(triangle.triangle, weights));
                }
            }
        }
    }
    written
}

pub fn asset_of(mesh: Mesh, map: Raster) -> Asset {
    let materials = vec![Material { map: Some(0), ..Material::named("surface") }];
    Asset {
        path: "model.obj".into(),
        geometry: Geometry::new(mesh),
        is_preview_mesh: false,
        materials,
        maps: vec![NormalMap::in_memory("bake.png", map)],
        high: None,
        notes: Vec::new(),
    }
}

/// The asset with each of its map's colours changed, and the encoding detected afresh.
pub fn recolored(asset: &Asset, change: impl Fn(glam::Vec4) -> glam::Vec4 + Sync) -> Asset {
    let old = &asset.maps[0].raster;
    let raster = Raster::from_bands(old.size(), old.channels, old.depth(), 8, |top, band| {
        old.read(top * old.width, band);
        band.iter_mut().for_each(|color| *color = change(*color));
    });
    let decoding = crate::model::normal_map::detect_encoding(&raster, Default::default()).into();
    asset.with_maps(vec![NormalMap { decoding, ..NormalMap::in_memory("bake.png", raster) }])
}

pub fn diagnosis(asset: &Asset, shading: ShadingSettings) -> Diagnosis {
    diagnose(asset, shading, Scope::Tables, &Progress::default()).unwrap()
}

/// Returns the sorted codes of the asset's warnings and errors.
pub fn problems(asset: &Asset, shading: ShadingSettings) -> Vec<Code> {
    let mut codes: Vec<Code> = diagnosis(asset, shading).problems().map(|finding| finding.code).collect();
    codes.sort();
    codes
}

/// The mesh as OBJ text, in world space.
pub fn obj_of(mesh: &Mesh) -> String {
    let mut text = String::new();
    for object in &mesh.objects {
        writeln!(text, "o {}", object.name).unwrap();
        for v in object.vertices.clone() {
            let (p, n) = (
                object.world_from_object.transform_point3(mesh.positions[v].as_dvec3()),
                (object.world_from_normal() * mesh.normals[v]).normalize(),
            );
            writeln!(
                text,
                "v {:.5} {:.5} {:.5}\nvt {:.6} {:.6}\nvn {:.5} {:.5} {:.5}",
                p.x, p.y, p.z, mesh.uvs[v].x, mesh.uvs[v].y, n.x, n.y, n.z
            )
            .unwrap();
        }
        for face in object.faces.clone() {
            writeln!(
                text,
                "f{}",
                mesh.corners(face).map(|c| format!(" {0}/{0}/{0}", mesh.vertex(c) + 1)).collect::<String>()
            )
            .unwrap();
        }
    }
    text
}

/// Saves an asset as `model.obj` and `bake.png`.
pub fn saved(asset: &Asset, folder: &Path) -> [PathBuf; 2] {
    let paths = [folder.join("model.obj"), folder.join("bake.png")];
    std::fs::write(&paths[0], obj_of(asset.mesh())).unwrap();
    std::fs::write(&paths[1], crate::formats::image::encode::png(&asset.maps[0].raster).unwrap()).unwrap();
    paths
}

pub fn open(files: &[PathBuf]) -> crate::support::error::Result<Document> {
    Document::open(Request::from_files(files)?, None, &Progress::default())
}

pub fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures").join(name)
}
