"""The `cstlm` command: parse, call, print."""
