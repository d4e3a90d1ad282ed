"""One folder for each thing that can be explained: its steps, picture, page and lesson facts."""
