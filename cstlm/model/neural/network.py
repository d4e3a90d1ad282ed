"""A causal language model's weights, and what they say of token ids. Only this file uses torch."""

import json
import math
import os
import threading
from collections.abc import Callable, Iterator, Sequence
from importlib.util import find_spec
from inspect import signature
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cstlm.errors import Error, FileError, missing_extra_message
from cstlm.text.files.hub import lasting, model_file
from cstlm.text.tokens.subword_tokenizer import Tokenizer, find_tokenizer

Ids = NDArray[np.intp]

_TOKENS_A_BATCH, _USUAL_WINDOW, _LONGEST_WINDOW = 512, 1024, 4096
_WEIGHTS = "model.safetensors"
# Settings with which a config.json could name other files or code.
_UNTRUSTED = ("auto_map", "transformers_weights", "quantization_config", "implementation")


class _Stretch(NamedTuple):
    """Of a sentence's ids: those from `start` are read, and those from `first` scored."""

    sentence: int
    start: int
    first: int
    stop: int


class Network:
    """Threads may share it. They take turns."""

    def __init__(self, model: Any, tokenizer: Tokenizer, start: int) -> None:
        self._model, self.tokenizer, self.start = model, tokenizer, start
        longest = getattr(model.config, "max_position_embeddings", None) or _USUAL_WINDOW
        self.window: int = max(min(longest, _LONGEST_WINDOW), 2)
        self.parameters: int = model.num_parameters()
        self._lock = threading.Lock()
        self._read: list[int] = []  # the last context, whose work `_past` holds
        self._past: Any = None
        is_newer = "cache" in signature(model.forward).parameters  # transformers has renamed it
        self._past_name = "cache" if is_newer else "past_key_values"

    def first_read(self, place: int) -> int:
        """For the id at a place. Past its end, the window slides by half its length."""
        half = self.window // 2
        return max(-(-(place - self.window) // half), 0) * half

    def _stretches(self, sentences: Sequence[Ids]) -> Iterator[_Stretch]:
        for number, ids in enumerate(sentences):
            first = 1
            while first < len(ids):
                start = self.first_read(first)
                stop = min(start + self.window + 1, len(ids))
                yield _Stretch(number, start, first, stop)
                first = stop

    def _score_batch(self, rows: Sequence[Ids]) -> NDArray[np.float64]:
        """The first is the longest. No token looks ahead, so the padding changes nothing."""
        import torch

        ids = torch.full((len(rows), len(rows[0])), self.start)
        for row, own in zip(ids, rows, strict=True):
            row[: len(own)] = torch.from_numpy(own)
        with self._lock, torch.inference_mode():
            read = ids[:, :-1]
            logits = self._model(read, attention_mask=torch.ones_like(read), use_cache=False).logits
            chosen = logits.gather(2, ids[:, 1:, None])[..., 0].double()
            highest = logits.amax(2, keepdim=True)
            sums = logits.sub_(highest).exp_().sum(2).double()  # in place, since they are large
            found: NDArray[np.float64] = (chosen - highest[..., 0] - sums.log()).numpy()
        return found / math.log(10)

    def score(self, sentences: Sequence[Ids]) -> list[NDArray[np.float64]]:
        """log10 p of each id but the first. Stretches of like length go together."""
        found = [np.empty(len(each) - 1) for each in sentences]
        waiting = sorted(self._stretches(sentences), key=lambda each: each.stop - each.start)
        while waiting:
            count = max(_TOKENS_A_BATCH // (waiting[-1].stop - waiting[-1].start), 1)
            batch = [waiting.pop() for _ in range(min(count, len(waiting)))]
            scores = self._score_batch([sentences[n][start:stop] for n, start, _, stop in batch])
            for (number, start, first, stop), row in zip(batch, scores, strict=True):
                found[number][first - 1 : stop - 1] = row[first - start - 1 : stop - start - 1]
        return found

    def after(self, ids: Ids) -> NDArray[np.float64]:
        """The probability of each id. A context that extends the last costs only what is new."""
        import torch

        read = ids[self.first_read(len(ids)) :].tolist()
        with self._lock, torch.inference_mode():
            known = len(self._read) * (read[:-1][: len(self._read)] == self._read)
            past, self._read = self._past, []
            result = self._model(
                torch.tensor([read[known:]]),
                attention_mask=torch.ones((1, len(read)), dtype=torch.long),
                use_cache=True,
                **({self._past_name: past} if known else {}),
            )
            self._past = getattr(result, self._past_name, None)
            self._read = [] if self._past is None else read
            found: NDArray[np.float64] = result.logits[0, -1].double().softmax(0).numpy()
        return found


def _json_of(name: str, path: Path) -> dict[str, Any]:
    try:
        return {**json.loads(path.read_bytes())}
    except (OSError, ValueError, TypeError, RecursionError):
        raise FileError(f"{path.name} of {name} cannot be read; get the model again") from None


def _trusted(settings: Any) -> Any:
    if not isinstance(settings, dict):
        return settings
    return {
        key: _trusted(value)
        for key, value in settings.items()
        if not (key.startswith("_") or any(each in key for each in _UNTRUSTED))
    }


def _fetch_weights(name: str, revision: str, progress: Callable[[float], None]) -> None:
    if model_file(name, _WEIGHTS, revision, progress):
        return
    listing = model_file(name, f"{_WEIGHTS}.index.json", revision)
    places = _json_of(name, listing).get("weight_map") if listing else None
    shards = sorted({*map(str, places.values())}) if isinstance(places, dict) else []
    is_safe = shards and all(each.endswith(".safetensors") and "/" not in each for each in shards)
    if not (is_safe and all(model_file(name, each, revision, progress) for each in shards)):
        raise FileError(
            f"{name} has no weights in safetensors, and other formats can run code; choose a "
            "model that has"
        )


def _load(name: str, progress: Callable[[float | None], None]) -> Network:
    if not (config_file := model_file(name, "config.json")):
        raise FileError(f"{name} has no config.json, so it is no model; check the name")
    folder, settings = config_file.parent, _trusted(_json_of(name, config_file))
    kinds = str(settings.get("architectures") or "ForCausalLM")
    is_causal = "ForCausalLM" in kinds or "LMHeadModel" in kinds
    if not is_causal or (folder / "adapter_config.json").exists():
        raise FileError(
            f"{name} is no whole model that predicts the next token; choose a causal language "
            "model, such as distilbert/distilgpt2"
        )
    _fetch_weights(name, folder.name, progress)
    progress(None)
    os.environ.setdefault("USE_HUB_KERNELS", "NO")  # or some models would download code to run
    import torch
    import transformers

    if settings.get("model_type") not in transformers.CONFIG_MAPPING:
        raise FileError(
            f"{name} needs code of its own, which cstlm never runs; choose another model, or "
            "upgrade transformers"
        )
    transformers.logging.set_verbosity_error()
    transformers.logging.disable_progress_bar()
    try:
        config = transformers.AutoConfig.for_model(**settings)
        model, report = transformers.AutoModelForCausalLM.from_pretrained(
            folder, config=config, dtype=torch.float32, use_safetensors=True,
            trust_remote_code=False, local_files_only=True, output_loading_info=True,
        )  # fmt: skip
        tokenizer = find_tokenizer(name)
        if tokenizer is None:  # an older model has its tokenizer in other files
            made = transformers.AutoTokenizer.from_pretrained(name, trust_remote_code=False)
            tokenizer = Tokenizer(name, made.backend_tokenizer.to_str().encode())
        if report["missing_keys"]:
            raise ValueError("some of its weights are missing")
        if tokenizer.outcomes > model.get_input_embeddings().num_embeddings:
            raise ValueError("its tokenizer has tokens that it lacks, or none that ends a line")
    except (Error, MemoryError):
        raise
    except Exception as error:  # of any of the libraries
        fault = (str(error).strip().splitlines() or [type(error).__name__])[0]
        raise FileError(f"cannot load {name}: {fault:.120}; choose another model") from None
    starts = (getattr(config, f"{each}_token_id", None) for each in ("bos", "eos"))
    known = [each for each in starts if isinstance(each, int) and 0 <= each < tokenizer.outcomes]
    return Network(model.eval(), tokenizer, known[0] if known else int(tokenizer.ids[0]))


_loaded: dict[str, Network] = {}  # the last one
_loading = threading.Lock()


def load_network(name: str, progress: Callable[[float | None], None]) -> Network:
    """`progress` is told the share of a download, and then None."""
    if not all(map(find_spec, ("torch", "transformers"))):
        raise Error(missing_extra_message("a neural model", "neural"))
    key = lasting(name)
    with _loading:
        if key not in _loaded:
            network = _load(name, progress)
            _loaded.clear()
            _loaded[key] = network
        return _loaded[key]
