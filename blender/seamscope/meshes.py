"""Writes objects as they are drawn, and remembers where each face and edge came from.

Blender's exporters reorder or cut faces, and leave hidden objects out, so the OBJ is written here.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, TextIO

import bpy
import numpy as np
from numpy.typing import NDArray

ORIGIN = "seamscope_origin"


@dataclass
class Origins:
    """Numbers in the object's own mesh, before its modifiers; -1 for what a modifier has made."""

    name: str
    of_faces: NDArray[np.int32]
    first_corners: NDArray[np.int32]
    edges_of_corners: NDArray[np.int32]


def _read(items: Any, name: str, kind: type, width: int = 1) -> NDArray[Any]:
    values: NDArray[Any] = np.empty(len(items) * width, kind)
    items.foreach_get(name, values)
    return values.reshape(-1, width) if width > 1 else values


@contextmanager
def _as_drawn(source: bpy.types.Object) -> Iterator[bpy.types.Mesh]:
    """A copy's mesh after its modifiers. Its faces and edges carry their first numbers, counted from 1."""
    source.update_from_editmode()
    copy, data = source.copy(), source.data.copy()
    copy.data, copy.hide_viewport = data, False
    for domain, items in (("FACE", data.polygons), ("EDGE", data.edges)):
        numbers = np.arange(1, len(items) + 1, dtype=np.int32)
        data.attributes.new(ORIGIN + domain, "INT", domain).data.foreach_set("value", numbers)
    bpy.context.scene.collection.objects.link(copy)
    try:
        graph = bpy.context.evaluated_depsgraph_get()
        yield copy.evaluated_get(graph).to_mesh(preserve_all_data_layers=True, depsgraph=graph)
    finally:
        bpy.data.objects.remove(copy)
        bpy.data.meshes.remove(data)


def _origins(mesh: bpy.types.Mesh, domain: str, count: int) -> NDArray[np.int32]:
    layer = mesh.attributes.get(ORIGIN + domain)
    return _read(layer.data, "value", np.int32) - 1 if layer else np.full(count, -1, np.int32)


def one_word(name: str) -> str:
    return "_".join(name.replace("#", " ").split())


class ObjWriter:
    """In world space, with Y up. `uv_maps` names the UV map of each material whose normal map has one of its own."""

    def __init__(self, out: TextIO, uv_maps: dict[bpy.types.Material, str]) -> None:
        self.out = out
        self.uv_maps = uv_maps
        self.vertices = 0
        self.corners = 0

    def add(self, source: bpy.types.Object) -> Origins | None:
        """None for an object without faces."""
        with _as_drawn(source) as mesh:
            if not mesh.polygons:
                return None
            starts = _read(mesh.polygons, "loop_start", np.int32)
            self.out.write(f"o {one_word(source.name)}\n")
            is_mirrored = self._add_vertices(source, mesh)
            orders = self._add_faces(source, mesh, starts, is_mirrored)
            edges = _origins(mesh, "EDGE", len(mesh.edges))[_read(mesh.loops, "edge_index", np.int32)]
            return Origins(source.name, _origins(mesh, "FACE", len(starts)), starts, edges[orders])

    def _add_vertices(self, source: bpy.types.Object, mesh: bpy.types.Mesh) -> bool:
        """Returns whether the object is mirrored."""
        placement = np.array([[1, 0, 0], [0, 0, 1], [0, -1, 0]]) @ np.array(source.matrix_world)[:3]
        linear = placement[:, :3]
        positions = _read(mesh.vertices, "co", np.float32, 3) @ linear.T + placement[:, 3]
        normals = _read(mesh.corner_normals, "vector", np.float32, 3) @ np.linalg.pinv(linear)
        normals = normals / np.maximum(np.linalg.norm(normals, axis=1, keepdims=True), 1e-30)
        np.savetxt(self.out, positions, "v %.9g %.9g %.9g")
        np.savetxt(self.out, self._uvs(source, mesh), "vt %.9g %.9g")
        np.savetxt(self.out, normals, "vn %.6f %.6f %.6f")
        return bool(np.linalg.det(linear) < 0)

    def _uvs(self, source: bpy.types.Object, mesh: bpy.types.Mesh) -> NDArray[Any]:
        rendered = next((layer for layer in mesh.uv_layers if layer.active_render), None)
        uvs = _read(rendered.uv, "vector", np.float32, 2) if rendered else np.zeros((len(mesh.loops), 2))
        sizes = _read(mesh.polygons, "loop_total", np.int32)
        slots = np.repeat(_read(mesh.polygons, "material_index", np.int32), sizes)
        for number, slot in enumerate(source.material_slots):
            layer = mesh.uv_layers.get(self.uv_maps.get(slot.material, ""))
            if layer:
                uvs[slots == number] = _read(layer.uv, "vector", np.float32, 2)[slots == number]
        return uvs

    def _add_faces(
        self, source: bpy.types.Object, mesh: bpy.types.Mesh, starts: NDArray[np.int32], is_mirrored: bool
    ) -> list[int]:
        """Returns, for each corner as it is written, the corner whose edge follows it."""
        vertices = (_read(mesh.loops, "vertex_index", np.int32) + self.vertices + 1).tolist()
        words = [f"{vertex}/{corner}/{corner}" for corner, vertex in enumerate(vertices, self.corners + 1)]
        names = [one_word(slot.material.name) if slot.material else "default" for slot in source.material_slots]
        slots = _read(mesh.polygons, "material_index", np.int32).tolist()
        orders: list[int] = []
        current = None
        for start, end, slot in zip(starts.tolist(), [*starts[1:].tolist(), len(words)], slots, strict=True):
            name = names[min(slot, len(names) - 1)] if names else "default"
            if name != current:
                self.out.write(f"usemtl {name}\n")
                current = name
            corners = [start, *range(end - 1, start, -1)] if is_mirrored else range(start, end)
            self.out.write(f"f {' '.join(words[corner] for corner in corners)}\n")
            orders += range(end - 1, start - 1, -1) if is_mirrored else corners
        self.vertices += len(mesh.vertices)
        self.corners += len(words)
        return orders
