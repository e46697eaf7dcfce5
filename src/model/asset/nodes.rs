//! How a Blender material's nodes use its normal map. `blender/seamscope/nodes.py` finds this out.

/// The node setup of one material's normal map. The names of nodes include their quotation marks.
#[derive(Clone, Debug, Default, serde::Deserialize)]
#[serde(default)]
pub struct NodeSettings {
    pub image_node: String,
    /// The node that turns the image into a normal, or `None` if the image leads straight into a shader's Normal.
    pub normal_node: Option<String>,
    /// Whether the image's Color Space is sRGB.
    pub is_srgb: bool,
    /// The Normal Map node's Space, unless that is Tangent.
    pub space: Option<String>,
    /// The node or the setting that inverts green.
    pub green_inverted_by: Option<String>,
    /// Whether the Normal Map node names a different UV map from the one that the image uses.
    pub has_other_tangents: bool,
    /// One clause for each thing that may change the normal but that Seamscope does not follow.
    pub doubts: Vec<String>,
    /// A sentence on why the material's normal map cannot be checked at all.
    pub unchecked: Option<String>,
}
