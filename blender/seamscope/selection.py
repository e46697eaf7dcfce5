"""Writes the selection, its maps and its high-poly into a folder."""

import io
import json
import re
from dataclasses import dataclass
from pathlib import Path

import bpy

from .materials import mtl_entry
from .meshes import ObjWriter, Origins, one_word
from .nodes import NormalMap, description, normal_map

LEVEL = re.compile(r"(.*)_(low|high)(?![a-z])", re.IGNORECASE)


@dataclass
class Sent:
    arguments: list[str]
    origins: list[Origins]


def _name_at(thing: bpy.types.Object, level: str) -> str | None:
    """What comes before `_low` or `_high`."""
    found = LEVEL.match(thing.name)
    return found[1].lower() if found and found[2].lower() == level else None


def low_and_high(context: bpy.types.Context) -> tuple[list[bpy.types.Object], list[bpy.types.Object]]:
    selected = [thing for thing in context.selected_objects if thing.type == "MESH"]
    if context.scene.render.bake.use_selected_to_active and len(selected) > 1 and context.active_object in selected:
        return [context.active_object], [thing for thing in selected if thing != context.active_object]
    low = [thing for thing in selected if _name_at(thing, "high") is None] or selected
    names = {_name_at(thing, "low") for thing in low} - {None}
    meshes = [thing for thing in context.scene.objects if thing.type == "MESH" and thing not in low]
    return low, [thing for thing in meshes if thing in selected or _name_at(thing, "high") in names]


def _replace(path: Path, text: str) -> None:
    """In one step, since the window reads a file as soon as it changes."""
    draft = path.with_name("draft")
    draft.write_text(text, encoding="utf-8")
    draft.replace(path)


def _write_obj(
    path: Path, objects: list[bpy.types.Object], heading: str, uv_maps: dict[bpy.types.Material, str]
) -> list[Origins]:
    text = io.StringIO()
    writer = ObjWriter(text, uv_maps)
    origins = [writer.add(thing) for thing in objects]
    _replace(path, heading + text.getvalue())
    return [own for own in origins if own]


def _project_settings() -> str:
    """Those of the project that the .blend file lies in. Outside a project, the target is Blender."""
    folders = Path(bpy.data.filepath).parents if bpy.data.filepath else []
    files = (folder / "seamscope.toml" for folder in folders)
    nearest = next((file for file in files if file.is_file()), None)
    return nearest.read_text(encoding="utf-8-sig") if nearest else 'engine = "blender"\n'


def send(context: bpy.types.Context, folder: Path) -> Sent:
    low, high = low_and_high(context)
    if not low:
        raise ValueError("Select a mesh first")
    materials = {slot.material: None for thing in low for slot in thing.material_slots if slot.material}
    normals = {material: normal_map(material) for material in materials}
    _replace(folder / "selection.mtl", "".join(mtl_entry(*pair, folder) for pair in normals.items()))
    _replace(folder / "seamscope.toml", _project_settings())
    arguments = [str(folder / "selection.obj")]
    if high:
        _write_obj(folder / "high-poly.obj", high, "", {})
        arguments += ["--high", str(folder / "high-poly.obj")]
    settings = {one_word(material.name): description(found) for material, found in normals.items() if found}
    heading = f"# Blender nodes: {json.dumps(settings)}\nmtllib selection.mtl\n"
    uv_maps = {material: found.texture.uv_map for material, found in normals.items() if isinstance(found, NormalMap)}
    return Sent(arguments, _write_obj(folder / "selection.obj", low, heading, uv_maps))
