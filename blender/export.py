"""Exports the open .blend file for the program, which runs this file and `nodes.py` in a Blender of its own.

The glTF exporter ignores what it does not follow, so each normal map is first wired in the plainest way, and its real
settings are written beside the export. The .blend file is never saved.
"""

import json
import sys
from pathlib import Path

import bpy

sys.path.insert(0, str(Path(__file__).parent))
import nodes  # noqa: E402


def _rewire(material: bpy.types.Material, found: nodes.NormalMap) -> None:
    tree, texture = material.node_tree, found.texture
    uvs, mapping, image, normal = (
        tree.nodes.new("ShaderNode" + kind) for kind in ("UVMap", "Mapping", "TexImage", "NormalMap")
    )
    uvs.uv_map = normal.uv_map = texture.uv_map
    mapping.inputs["Scale"].default_value[:2] = texture.scale
    mapping.inputs["Location"].default_value[:2] = texture.offset
    for name in ("image", "extension", "interpolation"):
        setattr(image, name, getattr(texture.node, name))
    normal.inputs["Strength"].default_value = found.strength
    shaders = (node for node in tree.nodes if node.type == "BSDF_PRINCIPLED" and node.outputs[0].is_linked)
    shader = next(shaders, None) or tree.nodes.new("ShaderNodeBsdfPrincipled")
    for old in [node for node in tree.nodes if node.type == "OUTPUT_MATERIAL"]:
        tree.nodes.remove(old)
    output = tree.nodes.new("ShaderNodeOutputMaterial")
    chain = [(uvs, mapping, "Vector"), (mapping, image, "Vector"), (image, normal, "Color"), (normal, shader, "Normal")]
    for earlier, later, name in [*chain, (shader, output, "Surface")]:
        tree.links.new(earlier.outputs[0], later.inputs[name])


def export(glb: Path) -> None:
    settings = {}
    for material in bpy.data.materials:
        found = nodes.normal_map(material)
        if found:
            settings[material.name] = nodes.description(found)
        if isinstance(found, nodes.NormalMap):
            _rewire(material, found)
    glb.with_suffix(".json").write_text(json.dumps(settings), encoding="utf-8")
    bpy.ops.export_scene.gltf(
        filepath=str(glb),
        export_format="GLB",
        export_apply=True,
        export_tangents=True,
        export_animations=False,
        use_visible=True,
        use_active_scene=True,
    )


if __name__ == "__main__":
    export(Path(sys.argv[-1]))
