"""The program that runs one visitor's explorer. Its only argument is a `Visit`, as JSON.

`server.py` starts it. The explorer may not use files, and exits if the server disappears.
"""

import json
import sys
from dataclasses import replace

from cstlm.index.options import BuildOptions
from cstlm.model.smoothing.settings import parse_method
from cstlm.pages.address import Address
from cstlm.pages.session import ModelRecipe
from cstlm.parallel import run_in_background

from ..app import Explorer
from ..launch import plan_launch
from .shutdown import exit_with_process
from .visit import Visit

if __name__ == "__main__":
    visit = Visit(**json.loads(sys.argv[1]))
    run_in_background(lambda: exit_with_process(visit.server_pid))
    recipe = ModelRecipe(visit.name, BuildOptions(**visit.options or {}), index=visit.index_file)
    if visit.index_options is not None:
        recipe = replace(recipe, index_options=BuildOptions(**visit.index_options))
    if visit.text is not None:
        recipe = ModelRecipe.for_textbook(visit.text)
    launch = plan_launch(
        recipe, visit.orders, visit.sentence, visit.test, visit.lesson, may_use_files=False
    )
    method = parse_method(visit.smoothing) if visit.smoothing else None
    launch = replace(launch, address=Address.parse(*visit.address))
    Explorer(replace(launch, threads=1, is_figure2=visit.is_figure2, method=method)).run()
