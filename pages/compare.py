"""Compare: experiments beyond one run."""

from ui.stage.shell import show

show("compare")
