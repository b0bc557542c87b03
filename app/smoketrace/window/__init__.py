"""The window. `state` holds what is open and emits changes; everything else only shows it and asks for edits."""
