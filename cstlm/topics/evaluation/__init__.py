"""Shows how well the model predicts a test file, overall and by sentence. Start with `page.py`."""
