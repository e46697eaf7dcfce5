"""Builds the extension with Blender's own tool, installs it, and uses it as an artist would."""

import json
import os
import subprocess
import sys
import tempfile
import time
import unittest
from pathlib import Path

scratch = tempfile.TemporaryDirectory()
os.environ["BLENDER_USER_RESOURCES"] = scratch.name
os.environ["SEAMSCOPE_SETTINGS"] = f"{scratch.name}/settings.json"

import bpy  # noqa: E402, I001
import bmesh  # noqa: E402
import numpy as np  # noqa: E402

PROGRAM = os.environ["SEAMSCOPE"]
NAME = "bl_ext.user_default.seamscope"


def setUpModule():
    tool = next(Path(bpy.utils.resource_path("LOCAL")).rglob("blender_ext.py"))
    archive = f"{scratch.name}/seamscope.zip"
    build = ["build", "--source-dir", Path(__file__).with_name("seamscope"), "--output-filepath", archive]
    for arguments in (build, ["validate", archive]):
        subprocess.run([sys.executable, tool, *arguments], check=True)
    bpy.ops.extensions.package_install_files(filepath=archive, repo="user_default", enable_on_install=True)
    bpy.context.preferences.addons[NAME].preferences.program = PROGRAM


def ball(name, segments):
    bpy.ops.mesh.primitive_uv_sphere_add(segments=segments, ring_count=segments // 2)
    bpy.ops.object.shade_smooth()
    bpy.context.object.name = name
    return bpy.context.object


def baked(green):
    """A low-poly with an unsaved bake in a node that is not connected."""
    high, low = ball("rock_high", 96), ball("rock_low", 16)
    texture = bpy.data.textures.new("bumps", "CLOUDS")
    texture.noise_depth = 0
    bumps = high.modifiers.new("bumps", "DISPLACE")
    bumps.texture, bumps.strength = texture, 0.08
    material = bpy.data.materials.new("old stone")
    material.use_nodes = True
    node = material.node_tree.nodes.new("ShaderNodeTexImage")
    node.image = bpy.data.images.new("rock normal", 256, 256, is_data=True)
    material.node_tree.nodes.active = node
    low.data.materials.append(material)
    scene = bpy.context.scene
    scene.render.engine, scene.cycles.samples, scene.cycles.bake_type = "CYCLES", 1, "NORMAL"
    high.select_set(True)
    bpy.ops.object.bake(type="NORMAL", use_selected_to_active=True, cage_extrusion=0.2, normal_g=green)
    high.select_set(False)
    high.hide_viewport = True
    return node.image


def check(**options):
    bpy.ops.seamscope.send(**{"opens_window": False, **options})
    session = sys.modules[f"{NAME}.program"].current()
    while not session.collect():
        time.sleep(0.05)
    return session


def select(session, code):
    bpy.ops.seamscope.select(finding=[finding["code"] for finding in session.findings].index(code))
    return bmesh.from_edit_mesh(bpy.context.object.data)


class Scene(unittest.TestCase):
    def setUp(self):
        if bpy.context.mode != "OBJECT":
            bpy.ops.object.mode_set(mode="OBJECT")
        bpy.data.batch_remove([*bpy.data.objects, *bpy.data.meshes, *bpy.data.materials, *bpy.data.images])


class Extension(Scene):
    def test_an_unsaved_bake_is_checked_against_its_hidden_high_poly(self):
        image = baked("NEG_Y")
        session = check()
        self.assertEqual([finding["code"] for finding in session.findings], ["green-flipped"])
        self.assertIn("high_poly_degrees", (session.folder / "report.json").read_text())
        self.assertTrue(image.is_dirty)
        self.assertEqual((len(bpy.data.objects), len(bpy.data.meshes), len(bpy.data.images)), (2, 2, 1))

    def test_a_sound_bake_is_quiet(self):
        baked("POS_Y")
        self.assertEqual(check().status, "No problems found.")

    def test_a_click_selects_the_faces_behind_modifiers_and_mirroring(self):
        other, thing = ball("a other", 8), ball("b thing", 16)
        other.location.x = 5
        other.select_set(True)
        turned = [face.index for face in thing.data.polygons if face.center.x > 0.6]
        for number in turned:
            thing.data.polygons[number].flip()
        thing.data.shade_flat()
        thing.modifiers.new("cut", "TRIANGULATE")
        thing.scale.y = -1
        mesh = select(check(), "flipped-faces")
        self.assertEqual([face.index for face in mesh.faces if face.select], turned)

    def test_a_click_selects_the_edges_where_two_objects_meet(self):
        halves = [ball("top", 12), ball("bottom", 12)]
        for half in halves:
            mesh = bmesh.new()
            mesh.from_mesh(half.data)
            bmesh.ops.delete(mesh, geom=[vertex for vertex in mesh.verts if vertex.co.z < -0.01])
            mesh.to_mesh(half.data)
            half.select_set(True)
        halves[1].scale.z = -1
        select(check(), "split-normals")
        for half in halves:
            edges = bmesh.from_edit_mesh(half.data).edges
            self.assertEqual([edge.select for edge in edges], [edge.is_boundary for edge in edges])

    def test_sending_again_keeps_the_window(self):
        ball("thing", 8)
        window = check(opens_window=True).window
        time.sleep(2)
        self.assertIs(check(opens_window=True).window, window)
        self.assertIsNone(window.poll())
        window.terminate()
        window.wait()

    def test_nothing_selected_is_said(self):
        self.assertRaisesRegex(RuntimeError, "Select a mesh", check)


def in_blend_file():
    """The findings that the program gives for the scene as a .blend file, with this module standing in for Blender."""
    blend, blender = Path(scratch.name, "scene.blend"), Path(scratch.name, "blender")
    bpy.ops.wm.save_as_mainfile(filepath=str(blend), copy=True)
    opening = "bpy.ops.wm.open_mainfile(filepath=sys.argv[4])"
    running = "runpy.run_path(sys.argv[sys.argv.index('--python') + 1], run_name='__main__')"
    blender.write_text(f"#!{sys.executable}\nimport bpy, os, runpy, sys\n{opening}\n{running}\nos._exit(0)\n")
    blender.chmod(0o755)
    command = [PROGRAM, "check", "--json", "--engine", "blender", blend]
    output = subprocess.run(command, env={**os.environ, "SEAMSCOPE_BLENDER": blender}, capture_output=True).stdout
    return [finding for finding in json.loads(output)["assets"][0]["findings"] if finding["severity"] != "info"]


class Nodes(Scene):
    """Each test wires a bake in some way, and holds the findings against the normals that Cycles then draws."""

    def wire(self, green="POS_Y"):
        image = baked(green)
        image.filepath_raw, image.file_format = f"{scratch.name}/{self._testMethodName}.png", "PNG"
        image.save()
        bpy.data.objects.remove(bpy.data.objects["rock_high"])
        self.material = bpy.data.materials["old stone"]
        self.tree = self.material.node_tree
        self.image, self.normal = self.tree.nodes.active, self.tree.nodes.new("ShaderNodeNormalMap")
        self.image.image = bpy.data.images.load(image.filepath_raw)
        self.image.image.colorspace_settings.name = "Non-Color"
        self.link(self.image, self.normal, "Color")
        self.link(self.normal, self.tree.nodes["Principled BSDF"], "Normal")
        self.plain = self.drawn()

    def link(self, earlier, later, socket):
        self.tree.links.new(earlier.outputs[0], later.inputs[socket])

    def drawn(self):
        target = self.tree.nodes.new("ShaderNodeTexImage")
        target.image = bpy.data.images.new("drawn", 64, 64, float_buffer=True, is_data=True)
        self.tree.nodes.active = target
        bpy.ops.object.bake(type="NORMAL", normal_space="OBJECT", use_selected_to_active=False)
        normals = np.array(target.image.pixels).reshape(-1, 4)[:, :3] * 2 - 1
        self.tree.nodes.remove(target)
        return normals / np.linalg.norm(normals, axis=1, keepdims=True)

    def degrees_changed(self):
        return np.degrees(np.arccos(np.clip((self.plain * self.drawn()).sum(axis=1), -1, 1))).mean()

    def invert_green(self):
        kinds = ("SeparateColor", "Invert", "CombineColor")
        separate, invert, combine = (self.tree.nodes.new("ShaderNode" + kind) for kind in kinds)
        self.link(self.image, separate, 0)
        for channel in (0, 2):
            self.tree.links.new(separate.outputs[channel], combine.inputs[channel])
        self.tree.links.new(separate.outputs[1], invert.inputs["Color"])
        self.link(invert, combine, 1)
        self.link(combine, self.normal, "Color")

    def assert_says(self, *expected):
        """Each is a code, a certainty and some words of the message."""
        for findings in (check().findings, in_blend_file()):
            self.assertEqual([(own["code"], own["certainty"]) for own in findings], [each[:2] for each in expected])
            for finding, (_, _, words) in zip(findings, expected, strict=True):
                self.assertIn(words, finding["message"])
        return findings

    def test_an_image_on_srgb(self):
        self.wire()
        self.image.image.colorspace_settings.name = "sRGB"
        [finding] = self.assert_says(("import-setting", "certain", "“Image Texture” reads"))
        self.assertAlmostEqual(finding["effect_degrees"], self.degrees_changed(), delta=2)

    def test_the_wrong_space(self):
        self.wire()
        self.normal.space = "OBJECT"
        self.assertGreater(self.degrees_changed(), 30)
        self.assert_says(("import-setting", "certain", "the Space of the node “Normal Map” is Object"))

    def test_tangents_from_another_uv_map(self):
        self.wire()
        layer = bpy.context.object.data.uv_layers.new(name="lightmap")
        for corner in layer.uv:
            corner.vector = (corner.vector.y, 1 - corner.vector.x)
        self.normal.uv_map = "lightmap"
        self.assertGreater(self.degrees_changed(), 3)
        self.assert_says(("import-setting", "likely", "another UV map"))

    def test_a_map_on_a_uv_map_that_is_not_rendered(self):
        self.wire()
        layers = bpy.context.object.data.uv_layers
        layer = layers.new(name="lightmap")
        for corner in layer.uv:
            corner.vector = (corner.vector.x, 1 - corner.vector.y)
        layer.active_render = True
        uvs = self.tree.nodes.new("ShaderNodeUVMap")
        uvs.uv_map = self.normal.uv_map = layers[0].name
        self.link(uvs, self.image, "Vector")
        self.assertLess(self.degrees_changed(), 0.1)
        self.assert_says()

    def test_green_that_nodes_invert_wrongly(self):
        self.wire()
        self.invert_green()
        self.assertGreater(self.degrees_changed(), 3)
        self.assert_says(("import-setting", "certain", "the node “Invert Color” inverts it"))

    def test_green_that_nodes_invert_rightly(self):
        self.wire("NEG_Y")
        self.assert_says(("green-flipped", "certain", "DirectX"))
        curves = self.tree.nodes.new("ShaderNodeRGBCurve")
        for point in curves.mapping.curves[1].points:
            point.location.y = 1 - point.location.y
        curves.mapping.update()
        self.link(self.image, curves, "Color")
        self.link(curves, self.normal, "Color")
        self.assertGreater(self.degrees_changed(), 3)
        self.assert_says()

    def test_a_node_that_is_not_followed(self):
        self.wire("NEG_Y")
        gamma = self.tree.nodes.new("ShaderNodeGamma")
        self.link(self.image, gamma, "Color")
        self.link(gamma, self.normal, "Color")
        self.assert_says(("green-flipped", "likely", "are not followed"))

    def test_an_output_for_cycles_only_and_a_node_group(self):
        self.wire("NEG_Y")
        self.tree.nodes["Material Output"].target = "CYCLES"
        inner = bpy.data.node_groups.new("passing", "ShaderNodeTree")
        for way in ("INPUT", "OUTPUT"):
            inner.interface.new_socket("Color", in_out=way, socket_type="NodeSocketColor")
        inner.links.new(inner.nodes.new("NodeGroupInput").outputs[0], inner.nodes.new("NodeGroupOutput").inputs[0])
        group = self.tree.nodes.new("ShaderNodeGroup")
        group.node_tree = inner
        self.link(self.image, group, 0)
        self.link(group, self.normal, "Color")
        self.assertLess(self.degrees_changed(), 0.1)
        self.assert_says(("green-flipped", "certain", "DirectX"))

    def test_an_image_without_a_normal_map_node(self):
        self.wire()
        self.link(self.image, self.tree.nodes["Principled BSDF"], "Normal")
        self.assertGreater(self.degrees_changed(), 30)
        self.assert_says(("import-setting", "certain", "leads straight into"))

    def test_a_loose_image_with_cycles_turned_off(self):
        baked("POS_Y")
        bpy.ops.preferences.addon_disable(module="cycles")
        self.addCleanup(lambda: bpy.ops.preferences.addon_enable(module="cycles"))
        self.assertEqual(check().status, "Not checked: no normal map was found.")


if __name__ == "__main__":
    has_passed = unittest.main(exit=False).result.wasSuccessful()
    bpy.ops.preferences.addon_disable(module=NAME)
    scratch.cleanup()
    # As a module, Blender hangs on its way out once an extension has been installed.
    os._exit(not has_passed)
