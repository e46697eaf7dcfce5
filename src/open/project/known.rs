//! The settings of each importer that are applied here, or are known not to affect a normal map's shading.
//!
//! Any other setting that is turned on could change the normal, so it lowers the certainty of the findings.

/// The settings of one importer that are understood.
pub struct KnownSettings {
    /// The kind of object that has these settings, such as "texture", for use in messages.
    owner: &'static str,
    /// The settings that are applied or harmless whatever their value, separated by spaces. A name that ends in `*`
    /// matches every name with that prefix.
    with_any_value: &'static str,
    /// The settings that are applied or harmless only with the listed values.
    with_some_values: &'static [(&'static str, &'static [&'static str])],
}

impl KnownSettings {
    /// Returns a clause for each setting that is not understood.
    pub fn doubts<'a>(&self, settings: impl IntoIterator<Item = (&'a str, String)>) -> Vec<String> {
        let is_named = |key: &str| {
            let matches = |name: &str| name.strip_suffix('*').map_or(name == key, |start| key.starts_with(start));
            self.with_any_value.split_whitespace().any(matches)
        };
        let is_understood = |key: &str, value: &str| match self.with_some_values.iter().find(|(name, _)| *name == key) {
            Some((_, values)) => values.contains(&value),
            None => is_named(key) || ["", "0", "0.0", "false", "null", "\"\"", "[]", "{}"].contains(&value),
        };
        let unknown = settings.into_iter().filter(|(key, value)| !is_understood(key, value));
        unknown.map(|(key, _)| format!("the {}'s setting {key} is not understood", self.owner)).collect()
    }
}

pub const UNITY_TEXTURE: KnownSettings = KnownSettings {
    owner: "texture",
    with_any_value: "textureType sRGBTexture linearTexture flipGreenChannel convertToNormalMap externalNormalMap heightScale \
        normalMapFilter maxTextureSize* serializedVersion mip* enableMipMap borderMipMap streamingMipmaps* ignoreMipmapLimit \
        ignoreMasterTextureLimit vTOnly isReadable alpha* grayScaleToAlpha generateCubemap cubemap* seamlessCubemap \
        textureFormat* compressionQuality* filterMode aniso wrap* nPOTScale sprite* alignment flipbook* cookieLightType \
        singleChannelComponent applyGammaDecoding ignorePngGamma pSD* userData assetBundle*",
    // The two swizzles are the plain one and the one that inverts green.
    with_some_values: &[("textureShape", &["1"]), ("swizzle", &["50462976", "50464000"])],
};

pub const UNITY_MODEL: KnownSettings = KnownSettings {
    owner: "model",
    with_any_value: "normalImportMode tangentImportMode normalSmoothAngle normalSmoothingSource normalCalculationMode \
        swapUVChannels splitTangentsAcrossUV blendShapeNormalImportMode globalScale useFile* \
        previousCalculatedGlobalScale hasPreviousCalculatedGlobalScale meshCompression addColliders import* \
        generateSecondaryUV secondaryUV* optimize* meshOptimizationFlags keepQuads weldVertices preserveHierarchy \
        sortHierarchyByName nodeNameCollisionStrategy fileIdsGeneration indexFormat skinWeightsMode maxBonesPerVertex \
        minBoneWeight bakeAxisConversion useSRGBMaterialColor strictVertexDataChecks generateMeshLods meshLod* maximumMeshLod",
    with_some_values: &[],
};

/// The names without a prefix are those of Godot 3.
pub const GODOT_TEXTURE: KnownSettings = KnownSettings {
    owner: "texture",
    with_any_value: "process/normal_map_invert_y process/size_limit process/fix_alpha_border process/channel_remap/blue \
        process/channel_remap/alpha compress/* mipmaps/* roughness/* detect_3d* svg/* editor/* size_limit stream flags/repeat \
        flags/filter flags/mipmaps flags/anisotropic",
    with_some_values: &[
        ("process/channel_remap/red", &["0"]),
        ("process/channel_remap/green", &["1", "5"]),
        ("flags/srgb", &["0", "2"]),
    ],
};

pub const GODOT_MODEL: KnownSettings = KnownSettings {
    owner: "model",
    with_any_value: "_subresources materials/* meshes/* nodes/* skins/* animation* gltf/* fbx/* blender/* external_files/* \
        array_mesh/* mesh_library/* generate_* scale_mesh offset_mesh optimize_mesh* force_disable_mesh_compression \
        octahedral_compression",
    with_some_values: &[],
};

pub const GODOT_MATERIAL: KnownSettings = KnownSettings {
    owner: "material",
    with_any_value: "normal_* uv1_* uv2_* detail_* albedo_* orm_* metallic* roughness* emission* ao_* rim* clearcoat* \
        anisotropy* heightmap_* depth_* subsurf_* backlight* transmission* refraction_* bent_normal_* alpha_* transparency \
        blend_mode cull_mode no_depth_test shading_mode diffuse_mode specular_mode disable_* vertex_color_* texture_filter \
        texture_repeat shadow_to_opacity billboard_* particles_* grow* fixed_size use_* point_size proximity_fade_* \
        distance_fade_* msdf_* z_clip_scale fov_override stencil_* flags_* params_* render_priority next_pass resource_* metadata/*",
    with_some_values: &[],
};

/// The GUIDs of the render pipelines' own lit shaders: URP's Lit, Simple Lit, Complex Lit and Baked Lit, and HDRP's Lit
/// and Lit Tessellation.
pub const UNITY_PIPELINE_SHADERS: [&str; 6] = [
    "933532a4fcc9baf4fa0491de14d08ed7",
    "8d2bb70cbf9db8d4da26e15b26e74248",
    "ee7e4c9a5f6364b688a332c67fc32cca",
    "0ca6dca7396eb48e5849247ffd444914",
    "6e4ae4064600d784cac1e41a9e6f2e59",
    "756bac9090102564582875f4c7e30202",
];
