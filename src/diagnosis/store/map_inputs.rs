//! The data that one map's measurements are taken from, after the fixes found so far have been applied. Each part is
//! prepared on first use, and is kept until a fix makes it out of date.

use std::collections::HashSet;
use std::sync::{Arc, OnceLock};

use glam::Vec3;

use crate::diagnosis::fix::Fix;
use crate::diagnosis::interpretation::Interpretation;
use crate::diagnosis::measure::cavities::Brightness;
use crate::diagnosis::measure::channels::ChannelSample;
use crate::diagnosis::measure::continuity::{UvSeamKind, UvSeamPoints};
use crate::diagnosis::measure::improvement::open_edges;
use crate::diagnosis::measure::islands::Detail;
use crate::diagnosis::measure::kinks::Kinks;
use crate::diagnosis::measure::overlap::Overlaps;
use crate::diagnosis::measure::smoothing::uv_seams_of_the_map;
use crate::diagnosis::measure::texels::Colors;
use crate::diagnosis::prepare::crossings::{Crossing, crossings_of};
use crate::diagnosis::prepare::edges::{SeamEdge, reclassified};
use crate::diagnosis::prepare::effort::Effort;
use crate::diagnosis::prepare::excerpt::Excerpt;
use crate::diagnosis::prepare::high_samples::HighSamples;
use crate::diagnosis::prepare::layout::UvLayout;
use crate::diagnosis::prepare::mesh::PreparedMesh;
use crate::diagnosis::prepare::outlines::island_borders;
use crate::diagnosis::prepare::pyramid::Pyramid;
use crate::diagnosis::prepare::segments::{Segment, segments_of};
use crate::diagnosis::prepare::tile_borders;
use crate::diagnosis::surface::marking::Line;
use crate::diagnosis::surface::seam_angle::seam_angles;
use crate::diagnosis::thresholds::DEFAULT_THRESHOLDS as LIMITS;
use crate::model::normal_map::NormalMap;
use crate::model::topology::smoothing::Smoothing;
use crate::shading::asset::Asset;
use crate::shading::decode::Surface;
use crate::shading::geometry::Geometry;
use crate::shading::settings::{ShadingSettings, ZRule};
use crate::shading::uv_raster::Coverage;

/// How far into an island to read when its border bleeds, in texels.
const SAFE_INSET: f32 = 1.25;

#[derive(Clone)]
pub struct MapInputs {
    pub prepared: Arc<PreparedMesh>,
    pub interpretation: Interpretation,
    /// The asset with the fixes applied.
    pub asset: Asset,
    /// The faces that only a new bake can fix.
    pub set_aside: Arc<HashSet<usize>>,
    pub map: usize,
    pub effort: Effort,

    is_as_loaded: bool,
    of_mesh: Arc<OfMesh>,
    of_image: Arc<OfImage>,
    reduced: Arc<Reduced>,
    of_seams: Arc<OfSeams>,
    of_shading: Arc<OfShading>,
}

#[derive(Default)]
struct OfMesh {
    crossings: OnceLock<Vec<Crossing>>,
    high_samples: OnceLock<HighSamples>,
    kinks: OnceLock<Kinks>,
    overlaps: OnceLock<Overlaps>,
    tile_borders: [OnceLock<Vec<Line>>; 2],
}

#[derive(Default)]
struct OfImage {
    classified: OnceLock<Vec<SeamEdge>>,
    colors: OnceLock<Colors>,
    channels: OnceLock<ChannelSample>,
}

#[derive(Default)]
struct Reduced {
    pyramid: OnceLock<Pyramid>,
    detail: OnceLock<Option<Detail>>,
    textures: OnceLock<Vec<Brightness>>,
}

#[derive(Default)]
struct OfSeams {
    seams: OnceLock<Vec<SeamEdge>>,
    segments: OnceLock<Vec<Segment>>,
    uv_seam_points: [OnceLock<UvSeamPoints>; 2],
    excerpt: OnceLock<Excerpt>,
}

#[derive(Default)]
struct OfShading {
    normals: OnceLock<Vec<Vec3>>,
    angles: OnceLock<Vec<f32>>,
}

impl MapInputs {
    pub fn new(prepared: Arc<PreparedMesh>, map: usize, effort: Effort, interpretation: Interpretation) -> Self {
        let (set_aside, of_mesh, of_image, reduced, of_seams, of_shading) = Default::default();
        let (asset, is_as_loaded) = (prepared.asset.clone(), true);
        Self {
            prepared,
            interpretation,
            asset,
            set_aside,
            map,
            effort,
            is_as_loaded,
            of_mesh,
            of_image,
            reduced,
            of_seams,
            of_shading,
        }
    }

    pub fn after(&self, fix: &Fix) -> Self {
        let (interpretation, of_shading) = (self.interpretation.after(fix), Arc::default());
        let mut next = Self { interpretation, of_shading, ..self.clone() };
        match fix {
            Fix::Edit(edit) => next.asset = edit.applied_to(&self.asset, Some(self.map)),
            Fix::SetAside(faces) => Arc::make_mut(&mut next.set_aside).extend(faces.region.faces()),
            Fix::Rebake(_, all) => {
                Arc::make_mut(&mut next.set_aside).extend(all.iter().flat_map(|places| places.region.faces()))
            }
            Fix::RestoreNormals(mesh) => (next.asset.geometry, next.of_mesh) = (mesh.clone(), Arc::default()),
            _ if fix.moves_texels() => next.asset = next.interpretation.applied_to(&self.prepared.asset, self.map),
            _ => next.asset.maps[self.map].decoding = next.interpretation.decoding,
        }
        if fix.changes_image() {
            (next.is_as_loaded, next.of_image, next.reduced) = Default::default();
        }
        if fix.changes_seams() {
            next.of_seams = Arc::default();
        }
        next
    }

    /// Returns a copy without the reduced images, which take most of the memory.
    pub fn without_reduced_images(&self) -> Self {
        Self { reduced: Arc::default(), ..self.clone() }
    }

    pub fn image(&self) -> &NormalMap {
        &self.asset.maps[self.map]
    }

    pub fn layout(&self) -> &UvLayout {
        &self.prepared.layouts[self.map]
    }

    pub fn coverage(&self) -> &Coverage {
        &self.layout().coverage
    }

    pub fn surface(&self) -> Surface {
        Surface::new(&self.asset.geometry, self.interpretation.shading())
    }

    /// Returns the mesh with its normals rebuilt by `rule`, or with its own normals for `None`.
    pub fn geometry(&self, rule: Option<Smoothing>) -> Arc<Geometry> {
        rule.map_or_else(|| self.asset.geometry.clone(), |rule| self.prepared.resmoothed(rule))
    }

    pub fn at_strength(&self, strength: f32) -> Asset {
        self.asset.with_users_changed(self.map, |material| material.strength = strength)
    }

    pub fn crossings(&self) -> &[Crossing] {
        self.of_mesh.crossings.get_or_init(|| {
            crossings_of(&self.asset, &Surface::standard(&self.asset.geometry), &self.layout().faces, self.effort)
        })
    }

    pub fn high_samples(&self) -> &HighSamples {
        let PreparedMesh { asset, surface, .. } = &*self.prepared;
        self.of_mesh.high_samples.get_or_init(|| HighSamples::new(asset, surface, &self.prepared.tracer(), self.map))
    }

    /// Returns the surface as a baker with these tangent frames saw it. A baker stores Z, whatever an engine does with
    /// it.
    pub fn as_baked(&self, rule: Option<Smoothing>, frames: ShadingSettings) -> Surface {
        Surface::new(&self.geometry(rule), ShadingSettings { z: ZRule::Stored, ..frames })
    }

    /// Returns the surface as a baker saw it, with the mesh's own normals and the triangulation that the tracer uses.
    pub fn as_traced(&self, frames: ShadingSettings) -> Surface {
        self.as_baked(None, ShadingSettings { diagonal: self.prepared.surface.shading.diagonal, ..frames })
    }

    pub fn kinks(&self) -> &Kinks {
        self.of_mesh
            .kinks
            .get_or_init(|| Kinks::new(&self.asset, &Surface::standard(&self.asset.geometry), self.crossings()))
    }

    pub fn overlaps(&self) -> &Overlaps {
        self.of_mesh.overlaps.get_or_init(|| Overlaps::of(&self.prepared, self.layout(), &LIMITS.each_face))
    }

    pub fn tile_borders(&self, axis: usize) -> &[Line] {
        self.of_mesh.tile_borders[axis]
            .get_or_init(|| tile_borders::across(&self.asset, &self.layout().faces, axis, &LIMITS.each_edge))
    }

    pub fn colors(&self) -> &Colors {
        self.of_image.colors.get_or_init(|| Colors::of(self.image(), self.coverage(), self.effort))
    }

    pub fn channels(&self) -> &ChannelSample {
        self.of_image.channels.get_or_init(|| ChannelSample::of(self.image(), self.coverage()))
    }

    pub fn pyramid(&self) -> &Pyramid {
        self.reduced.pyramid.get_or_init(|| Pyramid::of(self.image(), self.coverage(), self.effort))
    }

    pub fn detail(&self) -> Option<&Detail> {
        self.reduced.detail.get_or_init(|| Detail::of(self.image(), self.pyramid(), &LIMITS.each_cell)).as_ref()
    }

    pub fn other_textures(&self) -> &[Brightness] {
        self.reduced.textures.get_or_init(|| Brightness::all(&self.prepared, self.layout(), self.pyramid()))
    }

    /// Returns this map's seam edges, except those beside faces that are set aside.
    pub fn seams(&self) -> &[SeamEdge] {
        let reclassify = || reclassified(&self.asset, self.map, &LIMITS.each_edge);
        let all =
            if self.is_as_loaded { &self.layout().seams } else { self.of_image.classified.get_or_init(reclassify) };
        let is_kept =
            |seam: &SeamEdge| !seam.edge.faces(self.asset.mesh()).iter().any(|face| self.set_aside.contains(face));
        if self.set_aside.is_empty() {
            all
        } else {
            self.of_seams.seams.get_or_init(|| all.iter().copied().filter(is_kept).collect())
        }
    }

    /// Returns the borders of this map's UV islands, each as the two corners of an edge.
    pub fn borders(&self) -> Vec<[u32; 2]> {
        let (edges, faces) = (self.seams().iter().map(|seam| &seam.edge), self.layout().faces.iter().copied());
        let is_counted =
            |face: usize| self.asset.material_of(face).map == Some(self.map) && !self.set_aside.contains(&face);
        let mut borders = island_borders(&self.asset, edges, faces);
        borders.retain(|&[start, _]| is_counted(self.asset.mesh().face_of(start as usize)));
        borders
    }

    pub fn segments(&self) -> &[Segment] {
        let inset = if self.interpretation.lacks_padding { SAFE_INSET } else { 0.0 };
        self.of_seams.segments.get_or_init(|| segments_of(&self.asset, self.seams(), inset, self.effort))
    }

    pub fn excerpt(&self) -> &Excerpt {
        self.of_seams.excerpt.get_or_init(|| Excerpt::around(&self.asset, &uv_seams_of_the_map(self.segments())))
    }

    pub fn uv_seam_points(&self, kind: UvSeamKind) -> &UvSeamPoints {
        let gather = || UvSeamPoints::of(&self.asset, self.map, self.seams(), kind, &LIMITS.each_edge);
        self.of_seams.uv_seam_points[kind as usize].get_or_init(gather)
    }

    /// The shading normal at each of the layout's points.
    pub fn normals(&self) -> &[Vec3] {
        self.of_shading.normals.get_or_init(|| self.interpretation.normals(&self.asset, &self.layout().points))
    }

    /// The seam angle at each of the [`open_edges`].
    pub fn open_angles(&self) -> &[f32] {
        self.of_shading.angles.get_or_init(|| seam_angles(&self.asset, &self.surface(), &open_edges(self.seams())))
    }
}
