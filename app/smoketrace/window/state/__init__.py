"""What is open in the window, and the work in the background. No widgets."""
