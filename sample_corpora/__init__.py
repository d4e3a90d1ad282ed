"""Small corpora and their catalogue. `cstlm.text.samples` reads them."""
