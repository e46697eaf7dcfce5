"""The operators, the panel and the preferences."""

import shutil
import textwrap
from typing import Any

import bmesh
import bpy

from . import program, selection
from .meshes import Origins

POLL_SECONDS = 0.2
PIXELS_PER_LETTER = 7.5


class Preferences(bpy.types.AddonPreferences):
    bl_idname = __package__
    program: bpy.props.StringProperty(  # type: ignore[valid-type]
        name="Seamscope", description="The program, if it is not on the path", subtype="FILE_PATH"
    )

    def draw(self, context: bpy.types.Context) -> None:
        self.layout.prop(self, "program")


def _wait_for_the_check() -> float | None:
    session = program.current()
    if session and not session.collect():
        return POLL_SECONDS
    for window in bpy.context.window_manager.windows:
        for area in window.screen.areas:
            area.tag_redraw()
    return None


class Send(bpy.types.Operator):
    """Send the selection with its maps and its high-poly, and list what is wrong"""

    bl_idname = "seamscope.send"
    bl_label = "Open in Seamscope"
    opens_window: bpy.props.BoolProperty(default=True, options={"HIDDEN", "SKIP_SAVE"})  # type: ignore[valid-type]

    def execute(self, context: bpy.types.Context) -> set[str]:
        chosen = context.preferences.addons[__package__].preferences.program
        path = shutil.which(bpy.path.abspath(chosen) if chosen else "seamscope")
        try:
            if not path:
                raise ValueError("Seamscope was not found. Name the program in this add-on's preferences")
            session = program.session()
            session.stop_check()
            sent = selection.send(context, session.folder)
            if self.opens_window:
                session.show(path, sent)
            session.start_check(path, sent)
        except (OSError, RuntimeError, ValueError) as error:
            self.report({"ERROR"}, str(error))
            return {"CANCELLED"}
        bpy.app.timers.register(_wait_for_the_check)
        return {"FINISHED"}


def _select_in(thing: bpy.types.Object, origins: Origins, part: dict[str, Any]) -> None:
    faces = {int(origins.of_faces[face]) for face in part["faces"]}
    edges = {int(origins.edges_of_corners[origins.first_corners[face] + side]) for face, side in part["edges"]}
    mesh = bmesh.from_edit_mesh(thing.data)
    for items, numbers in ((mesh.faces, faces), (mesh.edges, edges)):
        for number, item in enumerate(items):
            if number in numbers:
                item.select_set(True)
    bmesh.update_edit_mesh(thing.data)


class Select(bpy.types.Operator):
    """Select the faces or edges that have this problem"""

    bl_idname = "seamscope.select"
    bl_label = "Select"
    bl_options = {"UNDO"}
    finding: bpy.props.IntProperty(options={"HIDDEN"})  # type: ignore[valid-type]

    def execute(self, context: bpy.types.Context) -> set[str]:
        session = program.session()
        parts = session.findings[self.finding].get("source", []) if self.finding < len(session.findings) else []
        places = [(session.origins[part["object_number"]], part) for part in parts]
        objects = [context.view_layer.objects.get(origins.name) for origins, _ in places]
        if not objects or not all(thing and thing.visible_get() for thing in objects):
            self.report({"ERROR"}, "Its objects are hidden, renamed or gone. Check again")
            return {"CANCELLED"}
        if context.mode != "OBJECT":
            bpy.ops.object.mode_set(mode="OBJECT")
        for thing in context.view_layer.objects:
            thing.select_set(thing in objects)
        context.view_layer.objects.active = objects[0]
        bpy.ops.object.mode_set(mode="EDIT")
        bpy.ops.mesh.select_mode(type="EDGE" if any(part["edges"] for part in parts) else "FACE")
        bpy.ops.mesh.select_all(action="DESELECT")
        for thing, (origins, part) in zip(objects, places, strict=True):
            _select_in(thing, origins, part)
        return {"FINISHED"}


def _paragraph(layout: bpy.types.UILayout, text: str, context: bpy.types.Context) -> None:
    letters = int(context.region.width / (PIXELS_PER_LETTER * context.preferences.system.ui_scale)) - 4
    column = layout.column(align=True)
    column.scale_y = 0.8
    for line in textwrap.wrap(text, max(letters, 16)):
        column.label(text=line)


class Panel(bpy.types.Panel):
    bl_idname = "SEAMSCOPE_PT_findings"
    bl_label = "Seamscope"
    bl_category = "Seamscope"
    bl_space_type = "VIEW_3D"
    bl_region_type = "UI"

    def draw(self, context: bpy.types.Context) -> None:
        self.layout.operator(Send.bl_idname)
        self.layout.operator(Send.bl_idname, text="Check Only").opens_window = False
        session = program.current()
        if not session:
            return
        _paragraph(self.layout, session.status, context)
        for number, finding in enumerate(session.findings):
            box = self.layout.box()
            title = finding["code"].replace("-", " ").capitalize()
            icon = "CANCEL" if finding["severity"] == "error" else "ERROR"
            if "source" in finding:
                box.operator(Select.bl_idname, text=title, icon=icon).finding = number
            else:
                box.label(text=title, icon=icon)
            _paragraph(box, finding["message"], context)
            _paragraph(box, finding["fix"], context)


CLASSES = (Preferences, Send, Select, Panel)
