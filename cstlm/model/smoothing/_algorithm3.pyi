"""Only compiled modules call this one."""
