//! Decides which layer makes a line visible, and writes the sentence that says so.

use super::bands::Layer;
use super::jumps::{Jumps, TextureJump};
use super::seams::LineKind;
use crate::diagnosis::thresholds::DEFAULT_THRESHOLDS;
use crate::model::asset::Property;
use crate::shading::asset::Asset;
use crate::support::choice::choice;
use crate::support::words::significant;

/// A gap this wide in stage space is half a pixel when the asset fills a screen.
const VISIBLE_GAP: f32 = 1e-3;
/// A line is faint from this share of the strength at which it is clearly visible.
const FAINT: f32 = 0.5;
/// The vertex normals are the cause while the map changes their difference by less than this share of it.
const MAX_BY_THE_MAP: f32 = 0.6;
/// Flipping green closes a seam if that leaves less than this share of the jump.
const LEFT_BY_GREEN: f32 = 0.4;
/// A pattern is broken where the two sides differ by this multiple of the pattern's own change over the same distance.
const BROKEN_PATTERN: f32 = 1.6;

choice! {
    /// The possible causes of a line, in the order in which they are tried.
    Cause {
        Gap = "gap", "Gap", "The two sides do not meet";
        HardEdge = "hard-edge", "Intended hard edge", "The faces fold, and are meant to look sharp";
        VertexNormals = "vertex-normals", "Vertex normals", "The vertex normals of the two sides differ";
        Padding = "padding", "Padding", "A texture's background bleeds in";
        NormalMap = "normal-map", "Normal map", "The normal map gives the two sides different normals";
        BaseColor = "base-color", "Base colour", "The base colour jumps";
        OtherTexture = "other-texture", "Another texture", "Occlusion, roughness, metalness or emission jumps";
        Mips = "mips", "Mips", "The line appears only in the smaller mips";
        None = "none", "No jump", "Nothing jumps by enough to be seen";
    }
}

choice! {
    Visibility {
        None = "none", "not visible", "The line cannot be seen up close";
        Faint = "faint", "faint", "The line can be seen by someone who looks for it, or in a reflection";
        Visible = "visible", "visible", "The line is clearly visible";
    }
}

impl Visibility {
    /// Classifies a line by its `strength`, which is 1 at the threshold of being clearly visible.
    fn of(strength: f32) -> Self {
        match strength {
            1.0.. => Self::Visible,
            FAINT.. => Self::Faint,
            _ => Self::None,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Verdict {
    pub cause: Cause,
    pub visibility: Visibility,
    /// The layer that the cause is in.
    pub layer: Layer,
    /// The mip level at which the line is visible.
    pub mip: u32,
    /// The size of the line, in the unit of `layer`. The width of a gap is in stage space.
    pub size: f32,
    /// The size as a multiple of the threshold of being clearly visible. Lines in different layers are ranked by it.
    pub strength: f32,
}

impl Verdict {
    fn new(cause: Cause, layer: Layer, size: f32, strength: f32) -> Self {
        Self { cause, visibility: Visibility::of(strength), layer, mip: 0, size, strength }
    }

    /// Returns the first cause that is clearly visible, or else the first that is faint.
    /// Where the two sides `share_their_texels`, a difference between them is detail in a texture, and is no cause.
    pub fn of(kind: LineKind, jumps: &Jumps, share_their_texels: bool) -> Self {
        let gap =
            (kind == LineKind::Gap).then(|| Self::new(Cause::Gap, Layer::Shading, jumps.gap, jumps.gap / VISIBLE_GAP));
        let intended =
            (kind == LineKind::INTENDED).then(|| Self::new(Cause::HardEdge, Layer::Shading, jumps.shading_normal, 1.0));
        let mut candidates = Vec::from_iter(gap.into_iter().chain(intended).chain(Self::of_layers(jumps)));
        candidates.retain(|candidate| !(share_their_texels && matches!(candidate.layer, Layer::Texture(_))));
        candidates.sort_by_key(|candidate| (std::cmp::Reverse(candidate.visibility), candidate.cause));
        let nothing = Self::new(Cause::None, Layer::Shading, jumps.shading_normal, 0.0);
        candidates.into_iter().find(|best| best.visibility > Visibility::None).unwrap_or(nothing)
    }

    pub fn of_mips((layer, mip, size): (Layer, u32, f32)) -> Self {
        Self { mip, ..Self::new(Cause::Mips, layer, size, 0.0) }
    }

    /// Returns a verdict for each layer, judged on its own.
    pub fn of_layers(jumps: &Jumps) -> Vec<Self> {
        let visible = DEFAULT_THRESHOLDS.severity.visible;
        let Jumps { vertex_normal, shading_normal, by_the_map, noise_floor, detail, bleed, .. } = *jumps;
        let is_left_by_the_map =
            by_the_map - noise_floor < MAX_BY_THE_MAP * vertex_normal && vertex_normal > noise_floor;
        // A bevel whose green is wrong on one side leaves the hard edge just as open as no bevel would.
        let normals = if is_left_by_the_map && !is_closed_by_the_other_green(jumps) {
            let strength = vertex_normal.min(shading_normal) / (visible + detail / 4.0);
            Self::new(Cause::VertexNormals, Layer::VertexNormal, vertex_normal, strength)
        } else {
            // Detail hides a jump of its own size, but a close look still reveals the break in the pattern.
            let beyond_the_gradient = shading_normal - BROKEN_PATTERN * noise_floor;
            let over_detail = (beyond_the_gradient - detail / 2.0) / visible;
            let as_a_break = (beyond_the_gradient / (visible + detail / 2.0)).min(0.99);
            Self::new(Cause::NormalMap, Layer::Shading, shading_normal, over_detail.max(as_a_break))
        };
        let padding = Self::new(Cause::Padding, Layer::Shading, bleed, bleed / (2.0 * visible));
        [normals, padding].into_iter().chain(jumps.textures.iter().flat_map(Self::of_texture)).collect()
    }

    fn of_texture(TextureJump { step, bleed }: &TextureJump) -> [Self; 2] {
        let (limits, layer) = (&DEFAULT_THRESHOLDS.each_border, Layer::Texture(step.property));
        // A step in a texture other than the colour is seen only under some lights.
        let (cause, least) = match step.property {
            Property::Color => (Cause::BaseColor, limits.min_step),
            Property::Occlusion => (Cause::OtherTexture, 3.0 * limits.min_step),
            _ => (Cause::OtherTexture, 2.0 * limits.min_step),
        };
        let as_a_step = step.size() / least.max(limits.step_over_beside * step.beside).max(step.grain);
        let as_a_break = (step.point_by_point - BROKEN_PATTERN * step.grain) / least;
        [
            Self::new(Cause::Padding, layer, *bleed, bleed / (2.0 * least)),
            Self::new(cause, layer, step.point_by_point, as_a_step.max(as_a_break)),
        ]
    }

    /// Whether the line would be clearly visible on a surface without detail.
    fn is_large(&self) -> bool {
        let table = &DEFAULT_THRESHOLDS;
        match self.cause {
            Cause::VertexNormals | Cause::NormalMap => self.size > 2.0 * table.severity.visible,
            Cause::BaseColor => self.size > 2.0 * table.each_border.min_step,
            _ => false,
        }
    }

    /// The cause and its size, in a few words for a list.
    pub fn summary(&self) -> String {
        use crate::support::choice::Choice;
        match self.cause {
            Cause::Gap | Cause::HardEdge | Cause::None | Cause::Mips => self.cause.label().into(),
            Cause::OtherTexture => format!("{} {}", self.layer.label(), self.layer.format(self.size)),
            cause => format!("{} {}", cause.label(), self.layer.format(self.size)),
        }
    }

    pub fn sentence(&self, jumps: &Jumps, asset: &Asset) -> String {
        let size = self.layer.format(self.size);
        let texture =
            if self.layer == Layer::Shading { "normal map".into() } else { self.layer.label().to_lowercase() };
        let because = match self.cause {
            Cause::None => return "This seam is not visible: no layer jumps by enough to be seen.".into(),
            Cause::Mips => {
                return format!(
                    "This seam is not visible up close. From mip {} on, the {texture} draws a line of {size} along it, because texels from outside the island are mixed in.",
                    self.mip
                );
            }
            Cause::HardEdge if jumps.vertex_normal < DEFAULT_THRESHOLDS.severity.visible => {
                return format!(
                    "This looks like an intended edge: the faces fold here, and the normal map sharpens the fold by {size}."
                );
            }
            Cause::HardEdge => {
                return format!(
                    "This is an intended hard edge: the faces fold here, and their shading differs by {size}."
                );
            }
            Cause::Gap => {
                let width = significant(f64::from(self.size) * asset.geometry.stage().scale());
                format!("the two sides do not meet. They are {width} units apart")
            }
            Cause::VertexNormals => format!("the vertex normals of its two sides differ by {size}"),
            Cause::Padding => format!("the {texture} has no padding here, so its background bleeds in by {size}"),
            Cause::NormalMap if jumps.vertex_normal > DEFAULT_THRESHOLDS.severity.visible => {
                format!(
                    "this is a hard edge, and the bevel in the normal map does not smooth it fully. A jump of {size} is left"
                )
            }
            Cause::NormalMap => format!("the normal map tilts its two sides {size} apart. The vertex normals agree"),
            Cause::BaseColor | Cause::OtherTexture => format!("the {texture} jumps by {size} across it"),
        };
        let opening = if self.visibility == Visibility::Visible {
            "This line is visible"
        } else {
            "This line is faintly visible"
        };
        let is_masked = self.visibility == Visibility::Faint && self.is_large();
        format!(
            "{opening}, because {because}.{}",
            if is_masked { " The detail beside it hides much of that." } else { "" }
        )
    }
}

pub fn is_closed_by_the_other_green(jumps: &Jumps) -> bool {
    jumps.with_other_green < LEFT_BY_GREEN * jumps.shading_normal
}
