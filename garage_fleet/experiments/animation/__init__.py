"""Animations of plans. One scene can be drawn as a GIF or as an SVG."""
