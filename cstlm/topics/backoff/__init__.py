"""An ARPA file: the path by which a word backs off."""
