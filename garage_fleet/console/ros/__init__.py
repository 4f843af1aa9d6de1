"""The console's node, which watches the garage for the web page, RViz and `/diagnostics`."""
