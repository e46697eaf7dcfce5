"""Finds each material's normal map and base colour, and gives each a file."""

from pathlib import Path

import bpy
import numpy as np

from .meshes import one_word
from .nodes import NormalMap, Texture, base_color


def _bake_target(material: bpy.types.Material) -> Texture | None:
    """A fresh bake lies in the active image node, which is often not connected yet."""
    node = material.node_tree and material.node_tree.nodes.active
    is_loose = node and node.type == "TEX_IMAGE" and node.image and not node.outputs["Color"].is_linked
    cycles = getattr(bpy.context.scene, "cycles", None)
    return Texture(node) if is_loose and cycles and cycles.bake_type == "NORMAL" else None


def _save_copy(image: bpy.types.Image, path: Path) -> None:
    """Saving the image itself would change its file and clear its unsaved mark."""
    pixels = np.empty(len(image.pixels), np.float32)
    image.pixels.foreach_get(pixels)
    copy = bpy.data.images.new(path.name, *image.size, float_buffer=image.is_float)
    try:
        copy.colorspace_settings.name = image.colorspace_settings.name
        copy.pixels.foreach_set(pixels)
        copy.file_format = "OPEN_EXR" if image.is_float else "PNG"
        copy.save(filepath=str(path))
    finally:
        bpy.data.images.remove(copy)


def _file_of(image: bpy.types.Image, folder: Path) -> Path:
    is_only_in_memory = image.is_dirty or image.packed_file or image.source == "GENERATED"
    if not is_only_in_memory:
        return Path(bpy.path.abspath(image.filepath, library=image.library))
    if image.source == "TILED":
        raise ValueError(f"Save the tiles of {image.name} to files first")
    path: Path = folder / (bpy.path.clean_name(image.name) + (".exr" if image.is_float else ".png"))
    _save_copy(image, path)
    return path


def _link(statement: str, texture: Texture | None, folder: Path) -> str:
    if not texture:
        return ""
    statement += f" -s {texture.scale[0]} {texture.scale[1]} 1 -o {texture.offset[0]} {texture.offset[1]} 0"
    if texture.node.extension in ("EXTEND", "CLIP"):
        statement += " -clamp on"
    return f"{statement} {_file_of(texture.node.image, folder)}\n"


def mtl_entry(material: bpy.types.Material, normal: NormalMap | str | None, folder: Path) -> str:
    entry, color = f"newmtl {one_word(material.name)}\n", base_color(material)
    if not isinstance(normal, NormalMap):
        return entry + _link("map_Kd", color, folder) + _link("norm", _bake_target(material), folder)
    # An OBJ has one set of UVs, and those are the normal map's.
    if color and color.uv_map == normal.texture.uv_map:
        entry += _link("map_Kd", color, folder)
    return entry + _link(f"norm -bm {normal.strength}", normal.texture, folder)
