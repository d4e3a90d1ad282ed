"""Two scored sentences side by side."""
