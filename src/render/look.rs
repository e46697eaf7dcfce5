//! The display options that say what to draw: the view, the overlays, the comparison and the light.

use std::collections::BTreeSet;
use std::sync::Arc;

use glam::{UVec2, Vec2, Vec3, Vec4};

use super::picture::selection::Selection;
use super::{Environment, PaneLayout};
use crate::model::asset::Property;
use crate::shading::asset::Asset;
use crate::support::choice::choice;

choice! {
    /// How the surface is shaded. The order matches the `VIEW_` constants in `surface.wgsl`.
    View {
        Lit = "lit", "Clay", "Plain clay under one light";
        Material = "material", "Material", "The material with all of its textures, lit by an environment";
        Color = "color", "Base colour", "The material's base colour, lit";
        Checker = "checker", "UV checker", "Squares that grow redder along u and greener along v";
        Chrome = "chrome", "Chrome", "A mirror finish: seams are visible as breaks in the reflection";
        Zebra = "zebra", "Zebra stripes", "Reflected stripes, which jump at the smallest seam";
        Normal = "normal", "Shading normal", "The world-space normal after the map, as n / 2 + 0.5";
        VertexNormal = "vertex-normal", "Vertex normal", "The world-space normal before the map";
        Tangent = "tangent", "Tangent", "The world-space direction of the map's red";
        Bitangent = "bitangent", "Bitangent", "The world-space direction of the map's green";
        Map = "map", "Normal map", "The map's own colours";
    }
}

choice! {
    /// Marks that are drawn over the surface. They are listed in drawing order: tints, then lines, then dots.
    Overlay {
        Problems = "problems", "Problem areas", "The faces and edges on which each problem was found";
        Handedness = "handedness", "Handedness", "Faces with mirrored UVs, and faces whose corners disagree on the tangent's sign";
        Shear = "shear", "UV shear", "How far u and v are from being perpendicular on the surface";
        Stretch = "stretch", "UV stretch", "The ratio of a texel's length to its width on the surface";
        Diagonals = "diagonals", "Quad diagonals", "Quads that shade differently with each diagonal, in degrees";
        Stored = "stored", "Stored tangents", "How far the file's tangents are from recomputed MikkTSpace";
        Wireframe = "wireframe", "Wireframe", "The polygons' edges";
        IntendedEdges = "creases", "Intended hard edges", "Edges that are meant to look sharp. All measurements and other overlays leave them out";
        Seams = "seams", "Kind", "Seams coloured by kind: UV seams, mirror lines, and hard edges that are meant to look smooth";
        Angles = "angles", "Angle", "Seams coloured by the jump of the shading normal. A line is thin where the map's own detail is as strong as the jump";
        Density = "density", "Texel density", "UV seams coloured by how much denser the texels are on one side than on the other";
        Axes = "axes", "Tangent frames", "The tangent, bitangent and normal at the corners";
        Splits = "splits", "Tangent splits", "Edges inside a UV island across which the tangent frame turns";
    }
}

choice! {
    Compare {
        Single = "single", "Single", "One pane";
        Side = "side", "Side by side", "Two to four panes under one camera and light";
        Wipe = "wipe", "Wipe", "Two panes with a divider to drag";
        Difference = "difference", "Difference", "The angle between two panes, or from the high-poly or a reference map";
    }
}

choice! {
    UvChannel {
        All = "rgb", "RGB", "All three channels";
        Red = "r", "R", "Red: X";
        Green = "g", "G", "Green: Y";
        Blue = "b", "B", "Blue: Z";
    }
}

/// The place that the camera is focused on, in stage space. Pointers mark it, and overlay lines fade out inside its
/// sphere.
#[derive(Clone, Debug, PartialEq)]
pub struct Focus {
    pub centre: Vec3,
    pub radius: f32,
    /// The point at which the problem is worst.
    pub point: Vec3,
    /// The points of a seam that get arrows, each with the seam's direction there. If there are none, brackets are
    /// drawn round the worst point.
    pub arrows: Vec<[Vec3; 2]>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Look {
    pub view: View,
    pub overlays: BTreeSet<Overlay>,
    pub compare: Compare,
    /// Where the wipe's divider stands, from 0 to 1.
    pub wipe: f32,
    pub map_on: bool,
    pub strength: f32,
    /// The direction towards the light, in view space.
    pub light: Vec3,
    pub environment: Environment,
    /// The exposure, in stops.
    pub exposure: f32,
    pub focus: Option<Focus>,
    /// Seams whose angle is below this many degrees are not drawn.
    pub threshold: f32,
    /// Tangent splits whose angle is below this many degrees are not drawn.
    pub split_threshold: f32,
    /// The seam that is inspected.
    pub selection: Option<Arc<Selection>>,
    /// The angle at the top of the difference view's scale.
    pub difference_degrees: f32,
    pub hidden_objects: BTreeSet<usize>,
    pub hidden_materials: BTreeSet<usize>,
    /// The background colours at the top and at the bottom. Both are zero for a transparent background.
    pub background: [Vec4; 2],
    pub pixels_per_point: f32,
}

impl Default for Look {
    fn default() -> Self {
        Self {
            view: View::Lit,
            overlays: BTreeSet::new(),
            compare: Compare::Single,
            wipe: 0.5,
            map_on: true,
            strength: 1.0,
            light: Vec3::new(-0.62, 0.62, 0.48).normalize(),
            environment: Environment::default(),
            exposure: 0.0,
            focus: None,
            threshold: 1.0,
            split_threshold: 20.0,
            selection: None,
            difference_degrees: 10.0,
            hidden_objects: BTreeSet::new(),
            hidden_materials: BTreeSet::new(),
            background: super::palette::DARK_BACKGROUND,
            pixels_per_point: 1.0,
        }
    }
}

impl Overlay {
    /// The seam overlays. The window presents them as one overlay, with a choice of what the seams are coloured by.
    pub const OF_SEAMS: [Self; 3] = [Self::Seams, Self::Angles, Self::Density];
}

impl Look {
    /// Switches an overlay on or off. Only one seam overlay is on at a time, and the one that colours seams by kind
    /// also switches on the intended hard edges.
    pub fn toggle(&mut self, overlay: Overlay) {
        let was_on = self.overlays.remove(&overlay);
        if Overlay::OF_SEAMS.contains(&overlay) {
            self.overlays.retain(|other| !Overlay::OF_SEAMS.contains(other) && *other != Overlay::IntendedEdges);
        }
        if !was_on {
            self.overlays.insert(overlay);
            self.overlays.extend((overlay == Overlay::Seams).then_some(Overlay::IntendedEdges));
        }
    }

    /// Returns whether the view uses textures other than the normal map.
    pub fn needs_paint(&self) -> bool {
        matches!(self.view, View::Material | View::Color)
    }

    pub fn layout(&self, panes: usize, has_reference: bool, size: UVec2) -> PaneLayout {
        PaneLayout { compare: self.compare, wipe: self.wipe, panes, has_reference, size }
    }

    pub fn shows_face(&self, asset: &Asset, face: usize) -> bool {
        self.shows(asset.mesh().object_of_face(face), asset.mesh().face_materials[face] as usize)
    }

    pub fn shows(&self, object: usize, material: usize) -> bool {
        !self.hidden_objects.contains(&object) && !self.hidden_materials.contains(&material)
    }
}

/// The 2D view of one texture.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct UvLook {
    pub material: usize,
    /// The texture to display, or `None` for the normal map.
    pub texture: Option<Property>,
    pub centre: Vec2,
    /// The number of pixels per unit of u and of v.
    pub zoom: Vec2,
    pub channel: UvChannel,
    pub show_invalid: bool,
    pub show_islands: bool,
}
