"""Lessons: the course at a glance, and each lesson with its live scenario."""
