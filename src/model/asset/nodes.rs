//! How a Blender material's nodes use its normal map. `blender/seamscope/nodes.py` finds this out.

/// The names of nodes come in quotation marks.
#[derive(Clone, Debug, Default, serde::Deserialize)]
#[serde(default)]
pub struct NodeSettings {
    pub image_node: String,
    /// This is `None` if the image leads straight into a shader's Normal.
    pub normal_node: Option<String>,
    /// The image's Color Space is sRGB.
    pub is_srgb: bool,
    /// The Normal Map node's Space, unless that is Tangent.
    pub space: Option<String>,
    /// The node or the setting that inverts green.
    pub green_inverted_by: Option<String>,
    /// The Normal Map node names another UV map than the image lies on.
    pub has_other_tangents: bool,
    /// What may change the normal and is not followed, each as a clause.
    pub doubts: Vec<String>,
    /// A sentence on why the material's normal map cannot be checked at all.
    pub unchecked: Option<String>,
}
