"""The stage: one component that draws every page, and its side of the conversation."""
