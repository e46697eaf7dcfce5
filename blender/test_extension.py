"""Builds the extension with Blender's own tool, installs it, and uses it as an artist would."""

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


class Extension(unittest.TestCase):
    def setUp(self):
        if bpy.context.mode != "OBJECT":
            bpy.ops.object.mode_set(mode="OBJECT")
        bpy.data.batch_remove([*bpy.data.objects, *bpy.data.meshes, *bpy.data.materials, *bpy.data.images])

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


if __name__ == "__main__":
    has_passed = unittest.main(exit=False).result.wasSuccessful()
    bpy.ops.preferences.addon_disable(module=NAME)
    scratch.cleanup()
    # As a module, Blender hangs on its way out once an extension has been installed.
    os._exit(not has_passed)
