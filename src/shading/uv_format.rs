//! The formats in which engines and optimisers store UVs.

use std::sync::Arc;

use glam::Vec2;
use half::f16;

use super::geometry::Geometry;
use crate::model::mesh::Mesh;
use crate::support::choice::choice;

choice! {
    UvFormat {
        Float = "float", "Full floats", "The UVs are not rounded";
        Half = "half", "Half floats", "16-bit floats, which get coarser away from the origin. Unreal stores UVs so by default";
        Bits12 = "12-bit", "12 bits", "4,096 steps over the range that the UVs span, as gltfpack does by default";
        Bits10 = "10-bit", "10 bits", "1,024 steps over the range that the UVs span, as Draco does by default";
    }
}

impl UvFormat {
    /// Returns the geometry with its UVs rounded. It keeps its tangents, which are computed before the rounding.
    pub fn applied_to(self, geometry: &Arc<Geometry>) -> Arc<Geometry> {
        let steps = match self {
            Self::Float => return geometry.clone(),
            Self::Half => None,
            Self::Bits12 => Some(4095.0),
            Self::Bits10 => Some(1023.0),
        };
        let uvs = &geometry.mesh.uvs;
        let (low, high) = uvs.iter().fold((Vec2::MAX, Vec2::MIN), |(low, high), &uv| (low.min(uv), high.max(uv)));
        let step = steps.map(|steps| ((high - low) / steps).max(Vec2::splat(f32::MIN_POSITIVE)));
        let rounded = |&uv: &Vec2| match step {
            Some(step) => low + ((uv - low) / step).round() * step,
            None => uv.map(|value| f16::from_f32(value).clamp(f16::MIN, f16::MAX).to_f32()),
        };
        geometry.with_vertices_of(
            Mesh { uvs: uvs.iter().map(rounded).collect(), ..geometry.mesh.clone() },
            &geometry.stage(),
        )
    }
}
