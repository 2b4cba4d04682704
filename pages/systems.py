"""Linear systems."""

from ui.stage.shell import show

show("systems")
