"""Finds out how Blender draws a material's normal map: which image, on which UVs, and under which settings.

The program runs this file alone to read a .blend file, so it imports nothing from the extension.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import bpy

Groups = tuple[bpy.types.Node, ...]

SEPARATING = ("SEPARATE_COLOR", "SEPRGB", "SEPXYZ")
COMBINING = ("COMBINE_COLOR", "COMBRGB", "COMBXYZ")
# These nodes take a normal as it is. A Bump node adds its own detail to it.
TAKING_A_NORMAL = ("BSDF_", "SUBSURFACE_SCATTERING", "BUMP", "FRESNEL", "LAYER_WEIGHT", "AMBIENT_OCCLUSION", "BEVEL")


@dataclass(frozen=True)
class Source:
    """An output socket, and the group nodes that it lies inside."""

    socket: bpy.types.NodeSocket
    groups: Groups

    @property
    def node(self) -> bpy.types.Node:
        return self.socket.node

    def input(self, name: str | int) -> "Source | None":
        return source_of(self.node.inputs[name], self.groups)


@dataclass(frozen=True)
class Channel:
    """One channel of an image, and the name of the node that inverts it, if one does."""

    image: Source
    number: int
    inverted_by: str | None = None

    def inverted(self, node: bpy.types.Node) -> "Channel":
        return Channel(self.image, self.number, None if self.inverted_by else node.label or node.name)


@dataclass
class Texture:
    """An image node with its placement. An empty UV map is the one that is rendered."""

    node: bpy.types.Node
    uv_map: str = ""
    scale: tuple[float, float] = (1.0, 1.0)
    offset: tuple[float, float] = (0.0, 0.0)
    doubts: list[str] = field(default_factory=list)


@dataclass
class NormalMap:
    """`settings` is what the program is told; `src/model/asset/nodes.rs` describes its keys."""

    texture: Texture
    strength: float
    settings: dict[str, Any]


def _matching(sockets: Any, other: bpy.types.NodeSocket) -> bpy.types.NodeSocket:
    return next(socket for socket in sockets if socket.identifier == other.identifier)


def source_of(socket: bpy.types.NodeSocket, groups: Groups = ()) -> Source | None:
    """What feeds an input, through reroutes, muted nodes and node groups."""
    link = next((link for link in socket.links if link.is_valid and not link.is_muted), None)
    if not link:
        return None
    node, output = link.from_node, link.from_socket
    if node.type == "REROUTE":
        return source_of(node.inputs[0], groups)
    if node.mute:
        passed = next((link.from_socket for link in node.internal_links if link.to_socket == output), None)
        return source_of(passed, groups) if passed else None
    if node.type == "GROUP":
        inner = node.node_tree.nodes if node.node_tree else []
        end = next((end for end in inner if end.type == "GROUP_OUTPUT" and end.is_active_output), None)
        return source_of(_matching(end.inputs, output), (*groups, node)) if end else None
    if node.type == "GROUP_INPUT":
        return source_of(_matching(groups[-1].inputs, output), groups[:-1]) if groups else None
    return Source(output, groups)


def _upstream(start: Source | None) -> Iterator[tuple[Source, bpy.types.NodeSocket | None]]:
    """Everything that leads to a source, the nearest first, each with the input that it feeds."""
    found: list[tuple[Source, bpy.types.NodeSocket | None]] = [(start, None)] if start else []
    seen = set()
    for source, fed in found:
        yield source, fed
        if (source.node, source.groups) not in seen:
            seen.add((source.node, source.groups))
            inputs = ((source_of(socket, source.groups), socket) for socket in source.node.inputs)
            found += [(earlier, socket) for earlier, socket in inputs if earlier]


def _nearest(start: Source | None, kind: str) -> Source | None:
    return next((source for source, _ in _upstream(start) if source.node.type == kind), None)


def _is_fixed_at(source: Source, name: str | int, value: float) -> bool:
    return not source.input(name) and source.node.inputs[name].default_value == value


def _slope_of(curve: bpy.types.CurveMap) -> int | None:
    points = [tuple(round(lane, 3) for lane in point.location) for point in curve.points]
    return 1 if points == [(0, 0), (1, 1)] else -1 if points == [(0, 1), (1, 0)] else None


def _channel(source: Source | None, number: int) -> Channel | None:
    """The image channel that one channel of a socket holds, or None if anything but an inversion lies between."""
    if not source:
        return None
    node = source.node
    is_rgb = getattr(node, "mode", "RGB") == "RGB"
    if node.type == "TEX_IMAGE" and source.socket.name == "Color":
        return Channel(source, number)
    if node.type in SEPARATING and is_rgb:
        return _channel(source.input(0), list(node.outputs).index(source.socket))
    if node.type in COMBINING and is_rgb:
        return _channel(source.input(number), number)
    slopes: list[int | None] = [None]
    if node.type == "INVERT" and _is_fixed_at(source, 0, 1):
        slopes = [-1]
    elif node.type == "MATH" and node.operation == "SUBTRACT" and _is_fixed_at(source, 0, 1):
        slopes = [-1]
    elif node.type == "CURVE_RGB" and _is_fixed_at(source, 0, 1):
        slopes = [_slope_of(node.mapping.curves[which]) for which in (number, 3)]
    channel = None if None in slopes else _channel(source.input(1), number)
    return channel.inverted(node) if channel and slopes.count(-1) == 1 else channel


def _named(node: bpy.types.Node) -> str:
    return f"“{node.label or node.name}”"


def _texture(image: Source) -> Texture:
    texture, source = Texture(image.node), image.input("Vector")
    if source and source.node.type == "MAPPING":
        inputs = source.node.inputs
        is_fixed = not any(source.input(name) for name in ("Location", "Rotation", "Scale"))
        if is_fixed and source.node.vector_type == "POINT" and not any(inputs["Rotation"].default_value):
            texture.scale, texture.offset = inputs["Scale"].default_value[:2], inputs["Location"].default_value[:2]
            source = source.input("Vector")
    if source and source.node.type == "UVMAP":
        texture.uv_map = source.node.uv_map
    elif source and not (source.node.type == "TEX_COORD" and source.socket.name == "UV"):
        texture.doubts.append(f"the node {_named(source.node)} places the image, and is not followed")
    if image.node.projection != "FLAT":
        texture.doubts.append(f"the Projection of the node {_named(image.node)} is not Flat")
    return texture


def _surface(material: bpy.types.Material) -> Source | None:
    tree = material.node_tree
    output = tree and (tree.get_output_node("CYCLES") or tree.get_output_node("EEVEE"))
    return source_of(output.inputs["Surface"]) if output else None


def base_color(material: bpy.types.Material) -> Texture | None:
    shader = _nearest(_surface(material), "BSDF_PRINCIPLED")
    image = shader and _nearest(shader.input("Base Color"), "TEX_IMAGE")
    return _texture(image) if image and image.node.image else None


def _colour_settings(texture: Texture) -> dict[str, Any]:
    image = texture.node.image
    space = image.colorspace_settings
    is_linear = space.is_data or space.name in ("Linear", "Linear Rec.709") or (image.is_float and image.is_dirty)
    if not is_linear and space.name != "sRGB":
        texture.doubts.append(f"the Color Space of the node {_named(texture.node)} is {space.name}")
    return {"image_node": _named(texture.node), "is_srgb": not is_linear and space.name == "sRGB"}


def _has_other_tangents(material: bpy.types.Material, of_the_node: str, of_the_image: str) -> bool:
    """Whether the Normal Map node takes its tangents from other UVs than those that its image lies on."""
    for mesh in bpy.data.meshes:
        rendered = next((layer.name for layer in mesh.uv_layers if layer.active_render), "")
        if material.name in mesh.materials and (of_the_node or rendered) != (of_the_image or rendered):
            return True
    return False


def normal_map(material: bpy.types.Material) -> NormalMap | str | None:
    """A sentence is returned for a normal map that cannot be checked."""
    upstream = list(_upstream(_surface(material)))
    nodes = [(source, fed) for source, fed in upstream if source.node.type == "NORMAL_MAP" and fed]
    if not nodes:
        direct = (
            source for source, fed in upstream if source.node.type == "TEX_IMAGE" and fed and fed.name == "Normal"
        )
        image = next((source for source in direct if source.node.image), None)
        if not image:
            return None
        texture = _texture(image)
        return NormalMap(texture, 1.0, {**_colour_settings(texture), "doubts": texture.doubts})

    # The coat's map, for one, may lie nearer to the output than the surface's.
    source, fed = min(nodes, key=lambda pair: pair[1].name != "Normal")
    node, channels = source.node, [_channel(source.input("Color"), number) for number in range(3)]
    image = _nearest(source.input("Color"), "TEX_IMAGE")
    if not image or not image.node.image:
        return f"The normal map of {material.name} was not checked: the node {_named(node)} is given no image."
    texture = _texture(image)
    inverted_by = channels[1].inverted_by if channels[1] else None
    if channels != [Channel(image, 0), Channel(image, 1, inverted_by), Channel(image, 2)]:
        inverted_by = None
        texture.doubts.append(f"the nodes between {_named(image.node)} and {_named(node)} are not followed")
    if not fed.node.type.startswith(TAKING_A_NORMAL):
        texture.doubts.append(f"the node {_named(fed.node)} changes the normal, and is not followed")
    if source.input("Strength"):
        texture.doubts.append(f"the Strength of the node {_named(node)} comes from another node")
    inversions = [f"the node “{inverted_by}”"] if inverted_by else []
    if getattr(node, "convention", "OPENGL") == "DIRECTX":
        inversions.append(f"the DirectX Convention of the node {_named(node)}")
    settings = {
        **_colour_settings(texture),
        "normal_node": _named(node),
        "space": None if node.space == "TANGENT" else node.space.replace("_", " ").title(),
        "green_inverted_by": inversions[0] if len(inversions) == 1 else None,
        "has_other_tangents": node.space == "TANGENT" and _has_other_tangents(material, node.uv_map, texture.uv_map),
        "doubts": texture.doubts,
    }
    return NormalMap(texture, node.inputs["Strength"].default_value, settings)


def description(found: NormalMap | str) -> dict[str, Any]:
    return {"unchecked": found} if isinstance(found, str) else found.settings
