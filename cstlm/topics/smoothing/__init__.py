"""The smoothing methods side by side, a grid of counts, and text drawn word by word."""
