"""Reading and writing garage files and plan files."""
