"""Lessons."""

from ui.stage.shell import show

show("lessons")
