"""The built-in lessons. `cstlm.lessons` reads them."""
