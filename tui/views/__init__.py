"""The pages of each view. They hold a cursor and draw lines, and know nothing of Textual."""
