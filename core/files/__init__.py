"""Readers for people's own files."""
