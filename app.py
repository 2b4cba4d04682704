"""Descent Lab's entry: `streamlit run app.py`. The root address is the Explore page."""

from ui.stage.shell import show

show("explore")
