"""Sends the selection to Seamscope, and shows its findings in the 3D view's sidebar."""

import bpy

from . import program, ui

_register, _unregister = bpy.utils.register_classes_factory(ui.CLASSES)


def register() -> None:
    _register()


def unregister() -> None:
    program.forget()
    _unregister()
