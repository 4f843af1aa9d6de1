"""Plans as moving pictures: one scene, drawn as a GIF or as an SVG."""
