"""Texts -> vectors from a mean-pooled BERT with ONNX Runtime, on the CPU. Nothing here imports torch."""

import json
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np

from ..arrays import EPSILON, Features
from ..threads import cores
from .exported import cpu_session
from .pieces import passages_of

WEIGHTS = "model.safetensors"
BATCH_TOKENS = 256  # few enough for the activations to stay in a core's cache
# A few words stay in full precision: 8 bits move their cosines by 0.01, which would part some synonyms.
MOST_UNQUANTISED = 8  # tokens, with the two marks


def is_mean_pooled_bert(folder: Path) -> bool:
    """Whether the settings of this sentence-transformers model ask for just what `QuantisedBert` does."""
    try:
        config, modules = _settings(folder, "config"), _settings(folder, "modules")
        steps = [module["type"].removeprefix("sentence_transformers.models.") for module in modules]
        pooling = _settings(folder, "1_Pooling/config")
        return (
            (config["model_type"], config["hidden_act"]) == ("bert", "gelu")
            and steps in (["Transformer", "Pooling"], ["Transformer", "Pooling", "Normalize"])
            and [name for name, value in pooling.items() if value is True] == ["pooling_mode_mean_tokens"]
            and not _settings(folder, "sentence_bert_config")["do_lower_case"]
            and not _settings(folder, "config_sentence_transformers").get("default_prompt_name")
            and all((folder / name).is_file() for name in (WEIGHTS, "tokenizer.json"))
        )
    except (OSError, ValueError, LookupError, TypeError, AttributeError):
        return False


class QuantisedBert:
    """Threads may share one. Its graphs are built in under a second, so they are not kept on disk."""

    def __init__(self, folder: Path, spare_tokens: int) -> None:
        from safetensors.numpy import load_file
        from tokenizers import Tokenizer

        from .bert_graph import INPUT, bert_graph

        self._tokenizer = Tokenizer.from_file(str(folder / "tokenizer.json"))
        self._tokenizer.no_padding()
        self._tokenizer.no_truncation()
        self._opening, self._closing = self._tokenizer.encode("").ids
        self._longest = _settings(folder, "sentence_bert_config")["max_seq_length"]
        self._window = self._longest - spare_tokens

        weights = load_file(folder / WEIGHTS)
        self._words, positions, types = (
            weights[f"embeddings.{kind}_embeddings.weight"] for kind in ("word", "position", "token_type")
        )
        self._positions = positions + types[0]

        config, self._input = _settings(folder, "config"), INPUT
        # The graph keeps some operators apart for speed.
        self._full, self._quantised = (
            cpu_session(bert_graph(weights, config, each), fused=False) for each in (False, True)
        )

    def sums(self, texts: list[str], report: Callable[[], None]) -> Features:
        """For each text, the sum of its passages' unit vectors. `report` is called after each batch."""
        tokenized = self._tokenizer.encode_batch(texts, add_special_tokens=False)
        passages = [
            passages_of(text, each.offsets, self._window) for text, each in zip(texts, tokenized, strict=True)
        ]
        report()
        flat = self._tokens([passage for each in passages for passage in each])
        batches = list(_batches([len(passage) for passage in flat]))
        vectors = np.empty((len(flat), self._words.shape[1]), np.float32)
        pool = ThreadPoolExecutor(cores())
        try:
            encoded = pool.map(self._encode, ([flat[row] for row in rows] for rows in batches))
            for rows, made in zip(batches, encoded, strict=True):
                vectors[rows] = made
                report()
        finally:
            pool.shutdown(cancel_futures=True)
        return np.add.reduceat(vectors, np.cumsum([0, *map(len, passages[:-1])]))

    def _tokens(self, passages: list[str]) -> list[list[int]]:
        tokenized = self._tokenizer.encode_batch_fast(passages, add_special_tokens=False)
        return [[self._opening, *each.ids[: self._longest - 2], self._closing] for each in tokenized]

    def _encode(self, passages: list[list[int]]) -> Features:
        embeddings = self._words[np.array(passages)]
        embeddings += self._positions[: len(passages[0])]
        session = self._quantised if len(passages[0]) > MOST_UNQUANTISED else self._full
        (means,) = session.run(None, {self._input: embeddings})
        return means / np.maximum(np.linalg.norm(means, axis=1, keepdims=True), EPSILON)


def _batches(lengths: list[int]) -> Iterator[list[int]]:
    """Rows of one length, which need no padding. The longest come first, so the cores finish together."""
    order = sorted(range(len(lengths)), key=lengths.__getitem__, reverse=True)
    for length, alike in groupby(order, lengths.__getitem__):
        rows, size = list(alike), max(BATCH_TOKENS // length, 1)
        yield from (rows[start : start + size] for start in range(0, len(rows), size))


def _settings(folder: Path, name: str) -> Any:
    return json.loads((folder / f"{name}.json").read_bytes())
