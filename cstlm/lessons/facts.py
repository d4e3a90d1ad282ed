"""The numbers that a lesson can name, as {name} or {name: arguments}. All come from the engine."""

from importlib import import_module
from importlib.resources import files

from cstlm.topics.scene import Facts

FACTS: Facts = {
    name: fact
    for topic in files("cstlm.topics").iterdir()
    if topic.joinpath("facts.py").is_file()
    for name, fact in import_module(f"cstlm.topics.{topic.name}.facts").FACTS.items()
}
