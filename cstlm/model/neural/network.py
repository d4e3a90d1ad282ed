"""Loads a causal language model from Hugging Face, and runs it on token ids.

This is the only module that uses torch. Loading never runs code that comes with a model: weights
must be safetensors, and settings that could name code are dropped.
"""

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
from cstlm.text.files.hugging_face import absolute_model_name, find_model_file
from cstlm.text.tokens.subword_tokenizer import Tokenizer, find_tokenizer

TokenIds = NDArray[np.intp]

_TOKENS_PER_BATCH = 512
_DEFAULT_WINDOW = 1024  # for a model that does not say how many tokens it can read
_MAX_WINDOW = 4096
_WEIGHTS_FILE = "model.safetensors"
# Settings with which a config.json could name other files or code.
_UNTRUSTED_SETTINGS = ("auto_map", "transformers_weights", "quantization_config", "implementation")


class _SentenceWindow(NamedTuple):
    """A slice of one sentence: ids[start:stop] is read, and ids[first:stop] is scored."""

    sentence: int
    start: int
    first: int
    stop: int


class Network:
    """A loaded model with its tokenizer. Threads may share it, but they run it one at a time.

    `start` is the id that opens every sentence, and `window` is the most ids that are read at once.
    """

    def __init__(self, model: Any, tokenizer: Tokenizer, start: int) -> None:
        self._model, self.tokenizer, self.start = model, tokenizer, start
        max_positions = getattr(model.config, "max_position_embeddings", None) or _DEFAULT_WINDOW
        self.window: int = max(min(max_positions, _MAX_WINDOW), 2)
        self.parameters: int = model.num_parameters()
        self._lock = threading.Lock()
        self._cached_ids: list[int] = []  # the last context
        self._cache: Any = None  # the model's key-value cache for that context
        # The argument's name depends on the version of transformers.
        is_newer = "cache" in signature(model.forward).parameters
        self._cache_argument = "cache" if is_newer else "past_key_values"

    def window_start(self, position: int) -> int:
        """Return the index of the first id that is read to predict the id at `position`.

        When a sentence outgrows the window, the window slides on by half its length.
        """
        half = self.window // 2
        slides = -(-(position - self.window) // half)  # This division rounds up.
        return max(slides, 0) * half

    def _windows(self, sentences: Sequence[TokenIds]) -> Iterator[_SentenceWindow]:
        """Yield windows that together score every id of each sentence but the first."""
        for number, ids in enumerate(sentences):
            first = 1
            while first < len(ids):
                start = self.window_start(first)
                stop = min(start + self.window + 1, len(ids))
                yield _SentenceWindow(number, start, first, stop)
                first = stop

    def _score_batch(self, rows: Sequence[TokenIds]) -> NDArray[np.float64]:
        """Return the log10 probability of each row's ids but the first, padded to equal length.

        The first row must be the longest. No token attends to later ones, so padding changes no
        score.
        """
        import torch

        ids = torch.full((len(rows), len(rows[0])), self.start)
        for row, row_ids in zip(ids, rows, strict=True):
            row[: len(row_ids)] = torch.from_numpy(row_ids)
        with self._lock, torch.inference_mode():
            inputs = ids[:, :-1]
            logits = self._model(
                inputs, attention_mask=torch.ones_like(inputs), use_cache=False
            ).logits
            # This is a log-softmax that keeps only the entry of the actual next token.
            chosen = logits.gather(2, ids[:, 1:, None])[..., 0].double()
            highest = logits.amax(2, keepdim=True)
            sums = logits.sub_(highest).exp_().sum(2).double()  # In place: the logits are large.
            natural_logs: NDArray[np.float64] = (chosen - highest[..., 0] - sums.log()).numpy()
        return natural_logs / math.log(10)

    def score(self, sentences: Sequence[TokenIds]) -> list[NDArray[np.float64]]:
        """Return the log10 probability of each id but the first, for every sentence."""
        results = [np.empty(len(ids) - 1) for ids in sentences]
        # Windows of similar length are batched together, to save padding.
        waiting = sorted(self._windows(sentences), key=lambda window: window.stop - window.start)
        while waiting:
            count = max(_TOKENS_PER_BATCH // (waiting[-1].stop - waiting[-1].start), 1)
            batch = [waiting.pop() for _ in range(min(count, len(waiting)))]
            scores = self._score_batch([sentences[n][start:stop] for n, start, _, stop in batch])
            for (number, start, first, stop), row in zip(batch, scores, strict=True):
                results[number][first - 1 : stop - 1] = row[first - start - 1 : stop - start - 1]
        return results

    def probabilities_after(self, ids: TokenIds) -> NDArray[np.float64]:
        """Return the probability of every possible next id.

        If `ids` extends the previous call's context, only the new ids are run through the model.
        """
        import torch

        inputs = ids[self.window_start(len(ids)) :].tolist()
        with self._lock, torch.inference_mode():
            extends_cache = inputs[:-1][: len(self._cached_ids)] == self._cached_ids
            cached_length = len(self._cached_ids) if extends_cache else 0
            cache = self._cache
            self._cached_ids = []  # If the model is interrupted, its cache must not be reused.
            result = self._model(
                torch.tensor([inputs[cached_length:]]),
                attention_mask=torch.ones((1, len(inputs)), dtype=torch.long),
                use_cache=True,
                **({self._cache_argument: cache} if cached_length else {}),
            )
            self._cache = getattr(result, self._cache_argument, None)
            self._cached_ids = [] if self._cache is None else inputs
            probabilities: NDArray[np.float64] = result.logits[0, -1].double().softmax(0).numpy()
        return probabilities


def _read_json(name: str, path: Path) -> dict[str, Any]:
    try:
        return {**json.loads(path.read_bytes())}
    except (OSError, ValueError, TypeError, RecursionError):
        raise FileError(f"{path.name} of {name} cannot be read; get the model again") from None


def _without_untrusted(settings: Any) -> Any:
    """Return a configuration without its private and untrusted keys, at any depth."""
    if not isinstance(settings, dict):
        return settings
    return {
        key: _without_untrusted(value)
        for key, value in settings.items()
        if not (key.startswith("_") or any(each in key for each in _UNTRUSTED_SETTINGS))
    }


def _fetch_weights(name: str, revision: str, progress: Callable[[float], None]) -> None:
    """Make sure that the safetensors weights are on disk, as one file or as shards."""
    if find_model_file(name, _WEIGHTS_FILE, revision, progress):
        return
    listing = find_model_file(name, f"{_WEIGHTS_FILE}.index.json", revision)
    weight_map = _read_json(name, listing).get("weight_map") if listing else None
    shards = sorted({*map(str, weight_map.values())}) if isinstance(weight_map, dict) else []
    is_safe = shards and all(each.endswith(".safetensors") and "/" not in each for each in shards)
    if not (is_safe and all(find_model_file(name, each, revision, progress) for each in shards)):
        raise FileError(
            f"{name} has no weights in safetensors, and other formats can run code; choose a "
            "model that has"
        )


def _load(name: str, progress: Callable[[float | None], None]) -> Network:
    """Check a model's configuration, fetch its files, and load its weights and tokenizer."""
    if not (config_file := find_model_file(name, "config.json")):
        raise FileError(f"{name} has no config.json, so it is no model; check the name")
    folder = config_file.parent
    settings = _without_untrusted(_read_json(name, config_file))
    architectures = str(settings.get("architectures") or "ForCausalLM")
    is_causal = "ForCausalLM" in architectures or "LMHeadModel" in architectures
    if not is_causal or (folder / "adapter_config.json").exists():
        raise FileError(
            f"{name} is no whole model that predicts the next token; choose a causal language "
            "model, such as distilbert/distilgpt2"
        )
    _fetch_weights(name, folder.name, progress)
    progress(None)
    os.environ.setdefault("USE_HUB_KERNELS", "NO")  # Otherwise some models download code to run.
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
        if tokenizer is None:  # An older model keeps its tokenizer in other files.
            auto_tokenizer = transformers.AutoTokenizer.from_pretrained(
                name, trust_remote_code=False
            )
            tokenizer = Tokenizer(name, auto_tokenizer.backend_tokenizer.to_str().encode())
        if report["missing_keys"]:
            raise ValueError("some of its weights are missing")
        if tokenizer.outcomes > model.get_input_embeddings().num_embeddings:
            raise ValueError("its tokenizer has tokens that it lacks, or none that ends a line")
    except (Error, MemoryError):
        raise
    except Exception as error:  # The libraries raise errors of many types.
        reason = (str(error).strip().splitlines() or [type(error).__name__])[0]
        raise FileError(f"cannot load {name}: {reason:.120}; choose another model") from None
    return Network(model.eval(), tokenizer, _start_id(config, tokenizer))


def _start_id(config: Any, tokenizer: Tokenizer) -> int:
    """Return the id that opens a sentence: the model's BOS or EOS token, if it has a valid one."""
    for setting in ("bos_token_id", "eos_token_id"):
        token_id = getattr(config, setting, None)
        if isinstance(token_id, int) and 0 <= token_id < tokenizer.outcomes:
            return token_id
    return int(tokenizer.ids[0])


_loaded: dict[str, Network] = {}  # Only the most recent network is kept.
_loading_lock = threading.Lock()


def load_network(name: str, progress: Callable[[float | None], None]) -> Network:
    """Return the named network, loading it unless it was the last one to be loaded.

    `progress` receives the completed fraction of each download, and then None while the model
    loads.
    """
    if not all(map(find_spec, ("torch", "transformers"))):
        raise Error(missing_extra_message("a neural model", "neural"))
    key = absolute_model_name(name)
    with _loading_lock:
        if key not in _loaded:
            network = _load(name, progress)
            _loaded.clear()
            _loaded[key] = network
        return _loaded[key]
