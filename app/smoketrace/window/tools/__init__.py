"""What the mouse does on a scan: one module for each tool."""
