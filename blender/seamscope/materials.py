"""Finds each material's normal map and base colour, and gives each a file."""

from collections.abc import Iterator
from pathlib import Path

import bpy
import numpy as np

from .meshes import one_word


def _upstream(socket: bpy.types.NodeSocket) -> Iterator[bpy.types.Node]:
    """The nodes that lead into a socket, the nearest first."""
    nodes = [link.from_node for link in socket.links]
    for node in nodes:
        yield node
        nodes += [link.from_node for own in node.inputs for link in own.links if link.from_node not in nodes]


def _nearest(socket: bpy.types.NodeSocket, kind: str) -> bpy.types.Node | None:
    return next((node for node in _upstream(socket) if node.type == kind), None)


def _bake_target(tree: bpy.types.NodeTree) -> bpy.types.Node | None:
    """A fresh bake lies in the active image node, which is often not connected yet."""
    node = tree.nodes.active
    is_loose = node and node.type == "TEX_IMAGE" and node.image and not node.outputs["Color"].is_linked
    return node if is_loose and bpy.context.scene.cycles.bake_type == "NORMAL" else None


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


def _link(statement: str, node: bpy.types.Node | None, folder: Path) -> str:
    if not node or not node.image:
        return ""
    mapping = _nearest(node.inputs["Vector"], "MAPPING")
    if mapping:
        scale, offset = (mapping.inputs[name].default_value for name in ("Scale", "Location"))
        statement += f" -s {scale[0]} {scale[1]} 1 -o {offset[0]} {offset[1]} 0"
    if node.extension in ("EXTEND", "CLIP"):
        statement += " -clamp on"
    return f"{statement} {_file_of(node.image, folder)}\n"


def mtl_entry(material: bpy.types.Material, folder: Path) -> str:
    entry = f"newmtl {one_word(material.name)}\n"
    tree = material.node_tree
    output = tree and tree.get_output_node("ALL")
    if not output:
        return entry
    shader = _nearest(output.inputs["Surface"], "BSDF_PRINCIPLED")
    if shader:
        entry += _link("map_Kd", _nearest(shader.inputs["Base Color"], "TEX_IMAGE"), folder)
    normal = _nearest(output.inputs["Surface"], "NORMAL_MAP")
    if not normal:
        return entry + _link("norm", _bake_target(tree), folder)
    statement = f"norm -bm {normal.inputs['Strength'].default_value}"
    return entry + _link(statement, _nearest(normal.inputs["Color"], "TEX_IMAGE"), folder)
