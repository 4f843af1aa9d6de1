"""The executor node, which drives shuttles along their routes."""
