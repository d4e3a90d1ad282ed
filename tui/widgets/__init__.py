"""The few Textual widgets that the pages are shown in."""
