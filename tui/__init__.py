"""The explorer: a Textual app over the traces of the engine. It does no arithmetic itself."""
