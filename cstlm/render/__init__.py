"""Steps and tables as Rich renderables, for the command line and the explorer."""
