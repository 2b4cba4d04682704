"""Applications."""

from ui.stage.shell import show

show("applications")
