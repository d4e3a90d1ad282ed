"""Fetches a causal language model from Hugging Face or a folder, and makes a Network of it.

Loading never runs code that comes with a model: weights must be safetensors, and settings that
could name code are dropped.
"""

import json
import os
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np

from cstlm.errors import Error, FileError, missing_extra_message
from cstlm.model.neural.line_ends import LineEnds
from cstlm.model.neural.network import Network
from cstlm.model.neural.probes import choose_start, run_self_test
from cstlm.parallel import thread_count
from cstlm.text.files.hugging_face import (
    CONFIG_FILE,
    absolute_model_name,
    find_any_model_file,
    find_model_file,
    must_download,
)
from cstlm.text.tokens.subword_tokenizer import Tokenizer, find_tokenizer

_DEFAULT_WINDOW = 1024  # for a model that does not say how many tokens it can read
_MAX_WINDOW = 4096
_WINDOW_SETTINGS = ("max_position_embeddings", "max_seq_len", "max_target_positions")
_WEIGHTS_FILE = "model.safetensors"
_WEIGHTS_OR_INDEX = (_WEIGHTS_FILE, f"{_WEIGHTS_FILE}.index.json")
_TOKENIZER_FILES = ("tokenizer.json", "vocab.json", "tokenizer.model")
# Settings with which a config.json could name other files or code.
_UNTRUSTED_SETTINGS = ("auto_map", "transformers_weights", "configuration_files", "implementation")


def _read_json(name: str, path: Path) -> dict[str, Any]:
    try:
        return {**json.loads(path.read_bytes())}
    except (OSError, ValueError, TypeError, RecursionError):
        raise FileError(f"cannot read {path.name} of {name}; download the model again") from None


def _without_untrusted(settings: Any) -> Any:
    """Return a configuration without its private and untrusted keys, at any depth."""
    if not isinstance(settings, dict):
        return settings
    return {
        key: _without_untrusted(value)
        for key, value in settings.items()
        if not (key.startswith("_") or any(each in key for each in _UNTRUSTED_SETTINGS))
    }


def _read_config(name: str, folder: Path) -> Any:
    """Return a model's configuration as transformers reads it, without the untrusted settings."""
    import transformers

    settings, _ = transformers.PreTrainedConfig.get_config_dict(folder, local_files_only=True)
    if settings.get("model_type") not in transformers.CONFIG_MAPPING:
        raise FileError(
            f"{name} requires custom code, which cstlm never runs; choose another model, or "
            "upgrade transformers"
        )
    # AutoConfig corrects some older configurations, but only when it reads them from a file.
    with tempfile.TemporaryDirectory() as copy:
        Path(copy, CONFIG_FILE).write_text(json.dumps(_without_untrusted(settings)), "utf-8")
        return transformers.AutoConfig.from_pretrained(copy, trust_remote_code=False)


def _require_usable(name: str, folder: Path, config: Any) -> None:
    """Raise FileError if the configuration shows that the weights are not worth downloading."""
    import transformers

    causal_class = transformers.MODEL_FOR_CAUSAL_LM_MAPPING.get(type(config), None)
    saved_as = str(config.architectures or "ForCausalLM")
    is_causal = causal_class and any(
        each in saved_as for each in ("ForCausalLM", "LMHeadModel", causal_class.__name__)
    )
    if not is_causal or (folder / "adapter_config.json").exists():
        raise FileError(
            f"{name} is not a complete model that predicts the next token; choose a causal "
            "language model, such as distilbert/distilgpt2"
        )
    parts = (config, config.get_text_config(decoder=True))
    if any(getattr(part, "quantization_config", None) for part in parts):
        raise FileError(
            f"{name} has quantized weights, which cstlm cannot run; choose the model that it was "
            "quantized from"
        )


def _fetch_weights(name: str, revision: str, progress: Callable[[float], None]) -> None:
    """Make sure that the safetensors weights are on disk, as one file or as shards."""
    found = find_any_model_file(name, _WEIGHTS_OR_INDEX, revision, progress)
    if found and found.name == _WEIGHTS_FILE:
        return
    weight_map = _read_json(name, found).get("weight_map") if found else None
    shards = sorted({*map(str, weight_map.values())}) if isinstance(weight_map, dict) else []
    is_safe = shards and all(each.endswith(".safetensors") and "/" not in each for each in shards)
    if not (is_safe and all(find_model_file(name, each, revision, progress) for each in shards)):
        raise FileError(
            f"{name} has no weights in safetensors format, and loading other formats can run code; "
            "choose a model that has safetensors weights"
        )


def _load_weights(folder: Path, config: Any) -> Any:
    """Return the transformers model, in 32-bit floats and ready to run."""
    import torch
    import transformers

    # PyTorch counts the machine's cores, even if a container's quota covers fewer.
    torch.set_num_threads(min(torch.get_num_threads(), thread_count(None)))
    model, report = transformers.AutoModelForCausalLM.from_pretrained(
        folder, config=config, dtype=torch.float32, use_safetensors=True,
        trust_remote_code=False, local_files_only=True, output_loading_info=True,
    )  # fmt: skip
    if report["missing_keys"]:
        raise ValueError("some of its weights are missing")
    return model.eval()


def _load_tokenizer(name: str) -> Tokenizer:
    """Return a model's tokenizer, which transformers converts if it is in an older format."""
    import transformers

    found = find_any_model_file(name, _TOKENIZER_FILES)
    if found and found.name == _TOKENIZER_FILES[0] and (tokenizer := find_tokenizer(name)):
        return tokenizer
    converted = transformers.AutoTokenizer.from_pretrained(name, trust_remote_code=False)
    return Tokenizer(name, converted.backend_tokenizer.to_str().encode())


def _window_of(model: Any) -> int:
    """Return the most tokens that the model can read at once."""
    config = model.config.get_text_config(decoder=True)
    settings = (getattr(config, setting, None) for setting in _WINDOW_SETTINGS)
    limits = [each for each in settings if isinstance(each, int) and each > 0] or [_DEFAULT_WINDOW]
    # Models like RoBERTa number their positions from just after the id of the padding token.
    for module_name, module in model.named_modules():
        padding_id = getattr(module, "padding_idx", None)
        if module_name.endswith("position_embeddings") and padding_id is not None:
            limits.append(len(module.weight) - padding_id - 1)
    return max(min(*limits, _MAX_WINDOW), 2)


def _configured_ids(model: Any, setting: str) -> list[int]:
    """Return the ids in a setting of the configuration, which may hold none, one or a list."""
    value = getattr(model.config.get_text_config(decoder=True), setting, None)
    return [] if value is None else np.ravel(value).tolist()


def _make_network(model: Any, tokenizer: Tokenizer) -> Network:
    """Return a Network that has passed its self-test, or raise ValueError."""
    size = min(len(model.get_input_embeddings().weight), len(tokenizer.spellings))
    # Tokens that were added to a tokenizer later, such as one for images, may have no embedding.
    if not tokenizer.added_ids.issuperset(range(size, len(tokenizer.spellings))):
        raise ValueError("its tokenizer has tokens that are not in the model's vocabulary")

    def known(*ids: int | None) -> list[int]:
        return [each for each in dict.fromkeys(ids) if each is not None and 0 <= each < size]

    eos_ids = known(*tokenizer.end_token_ids, *_configured_ids(model, "eos_token_id"))
    network = Network(model, tokenizer, LineEnds(tokenizer, eos_ids, size), size, _window_of(model))
    # If the tokenizer puts a token before every text, the model was trained with that token.
    starts = known(tokenizer.start_token_id) or known(
        *_configured_ids(model, "bos_token_id"), *eos_ids
    )
    network.start = choose_start(network, starts or [network.line_ends.end])
    run_self_test(network)
    return network


@contextmanager
def _failures_as_file_errors(name: str) -> Iterator[None]:
    try:
        yield
    except (Error, MemoryError):
        raise
    except Exception as error:  # The libraries raise errors of many types.
        reason = (str(error).strip().splitlines() or [type(error).__name__])[0]
        raise FileError(f"cannot load {name}: {reason:.120}; choose another model") from None


def _load(name: str, progress: Callable[[float | None], None]) -> Network:
    """Check a model's configuration, fetch its files, and load and test it."""
    if not (config_file := find_model_file(name, CONFIG_FILE)):
        raise FileError(f"{name} has no {CONFIG_FILE}, so it is not a model; check the name")
    _read_json(name, config_file)  # This reports a damaged file before the slow import below.
    folder = config_file.parent
    progress(None)
    os.environ.setdefault("USE_HUB_KERNELS", "NO")  # Otherwise some models download code to run.
    import transformers

    transformers.logging.set_verbosity_error()
    transformers.logging.disable_progress_bar()
    with _failures_as_file_errors(name):
        config = _read_config(name, folder)
        _require_usable(name, folder, config)
    _fetch_weights(name, folder.name, progress)
    progress(None)
    with _failures_as_file_errors(name):
        return _make_network(_load_weights(folder, config), _load_tokenizer(name))


_loaded: dict[str, Network] = {}  # Only the most recent network is kept.
_loading_lock = threading.Lock()


def _has_neural_extra() -> bool:
    return all(map(find_spec, ("torch", "transformers")))


def needs_download(name: str) -> bool:
    """Return whether `load_network` would start to download the named model's weights."""
    return _has_neural_extra() and must_download(name, _WEIGHTS_OR_INDEX)


def load_network(name: str, progress: Callable[[float | None], None]) -> Network:
    """Return the named network, loading it unless it was the last one to be loaded.

    `progress` receives the completed fraction of each download, and None while the model
    loads.
    """
    if not _has_neural_extra():
        raise Error(missing_extra_message("a neural model", "neural"))
    key = absolute_model_name(name)
    with _loading_lock:
        if key not in _loaded:
            network = _load(name, progress)
            _loaded.clear()
            _loaded[key] = network
        return _loaded[key]
