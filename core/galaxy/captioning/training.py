"""Trains a captioner on pictures and their captions (Xie et al. 2018, eq. 1 and 5)."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from functools import cache

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from ...arrays import Features
from ...encoders.backbones import LITE0
from ...errors import InputError
from ...progress import Progress, silent
from .captioner import DIRECTIONS, EDGE, UNKNOWN, Captioner
from .tokens import content_words, spellings, term, tokens

FEWEST_PICTURES = 20
EPOCHS = 12
SPOTTER_EPOCHS = 20
BATCH = 96
VOCABULARY, KEYWORDS = (5, 2500), (10, 1000)  # of each: the fewest uses of a word, and the most words
LONGEST_SENTENCE = 30
SHARE_WITHHELD = 0.04  # of pictures like the training ones: the price of silence about unlike ones


def train_captioner(
    values: Features,
    captions: Sequence[Sequence[str]],
    *,
    epochs: int = EPOCHS,
    seed: int = 0,
    progress: Progress = silent,
    backbone: str = LITE0,
) -> Captioner:
    """`values` are the features that `backbone` gives; `captions` holds one or more for each row."""
    if len(values) < FEWEST_PICTURES:
        raise InputError(
            f"Training needs at least {FEWEST_PICTURES} captioned pictures, and thousands to do well. "
            f"There are {len(values)}. Give a table of file names and captions with --metadata."
        )
    pictures = torch.tensor(values, dtype=torch.float32)
    sentences = [(row, tokens(text)[:LONGEST_SENTENCE]) for row, each in enumerate(captions) for text in each]
    written = [content_words(" ".join(each)) for each in captions]
    spelling = spellings(word for words in written for word in words)
    mentions = [{spelling[term(word)] for word in words} for words in written]
    with torch.random.fork_rng(devices=[]):
        torch.manual_seed(seed)
        captioner = Captioner(
            vocabulary=["<edge>", "<unknown>", *_common((words for _, words in sentences), *VOCABULARY)],
            keywords=_common(mentions, *KEYWORDS),
            backbone=backbone,
            features=values.shape[1],
        )
        spread = pictures.std(dim=0)
        captioner.centre, captioner.spread = pictures.mean(dim=0), (spread + spread.mean()) / 2
        _learn_what_is_familiar(captioner, pictures)
        _learn_keywords(captioner, pictures, mentions, progress)
        _learn_sentences(captioner, pictures, sentences, epochs, progress)
    return captioner.eval().requires_grad_(False)


def _common(texts: Iterable[Iterable[str]], fewest: int, most: int) -> list[str]:
    counts = Counter(word for words in texts for word in sorted(words))
    return [word for word, count in counts.most_common(most) if count >= fewest]


def _learn_what_is_familiar(captioner: Captioner, pictures: Tensor) -> None:
    """The threshold comes from pictures that shaped no direction, as new ones will not have."""
    unseen, seen = torch.randperm(len(pictures)).tensor_split([len(pictures) // 10])
    examples = functional.normalize(pictures[seen])
    captioner.typical = examples.mean(dim=0)
    principal = torch.linalg.eigh(torch.cov(examples.T)).eigenvectors.T[-min(DIRECTIONS, len(seen) // 4) :]
    captioner.directions[: len(principal)] = principal
    captioner.most_novelty = captioner.novelty(pictures[unseen]).quantile(1 - SHARE_WITHHELD)


def _learn_keywords(
    captioner: Captioner, pictures: Tensor, mentions: list[set[str]], progress: Progress
) -> None:
    """Train the spotter to say which keywords the captions of a picture mention."""
    truth = torch.tensor([[word in words for word in captioner.keywords] for words in mentions]).float()
    inputs = captioner.standardised(pictures)
    captioner.get_parameter("spotter.4.bias").data = truth.mean(dim=0).logit(1e-4)

    def loss(rows: Tensor) -> Tensor:
        logits = captioner.spotter(inputs[rows])
        return functional.binary_cross_entropy_with_logits(logits, truth[rows], reduction="sum") / len(rows)

    rounds = [rows for _ in range(SPOTTER_EPOCHS) for rows in torch.randperm(len(pictures)).split(BATCH)]
    _minimise(loss, captioner.spotter, rounds, 1.5e-3, "Learning the keywords", progress)


def _learn_sentences(
    captioner: Captioner,
    pictures: Tensor,
    sentences: list[tuple[int, list[str]]],
    epochs: int,
    progress: Progress,
) -> None:
    """Train the LSTM to give each next word. A sentence is the row of its picture, and its tokens."""
    index = {word: number for number, word in enumerate(captioner.vocabulary)}
    coded = [torch.tensor([EDGE, *(index.get(w, UNKNOWN) for w in words), EDGE]) for _, words in sentences]
    padded = nn.utils.rnn.pad_sequence(coded, batch_first=True)
    lengths = torch.tensor([len(sentence) - 1 for sentence in coded])
    owners = torch.tensor([row for row, _ in sentences])

    def loss(rows: Tensor) -> Tensor:
        longest = int(lengths[rows].max())
        logits = captioner(pictures[owners[rows]], padded[rows, :longest], lengths[rows])
        following = padded[rows, 1 : longest + 1][torch.arange(longest) < lengths[rows, None]]
        return functional.cross_entropy(logits, following)

    def epoch() -> list[Tensor]:
        """Sentences of about one length go together, so that little time is spent on padding."""
        batches = (lengths + 3 * torch.rand(len(lengths))).argsort().split(BATCH)
        return [batches[number] for number in torch.randperm(len(batches))]

    rounds = [rows for _ in range(epochs) for rows in epoch()]
    _minimise(loss, captioner, rounds, 3e-3, "Learning to write captions", progress)


def _minimise(
    loss: Callable[[Tensor], Tensor],
    module: nn.Module,
    batches: list[Tensor],
    rate: float,
    stage: str,
    progress: Progress,
) -> None:
    """AdamW, one step a batch. The learning rate rises to `rate` in the first twentieth, and then falls."""
    optimiser = torch.optim.AdamW(module.parameters(), rate, weight_decay=0.1, fused=True)
    for step, rows in enumerate(batches):
        progress(stage, step, len(batches))
        optimiser.param_groups[0]["lr"] = rate * float(
            np.interp(step / len(batches), [0, 0.05, 1], [0, 1, 0])
        )
        optimiser.zero_grad()
        with torch.autocast("cpu", enabled=_gains_by_bfloat16()):
            error = loss(rows)
        error.backward()
        nn.utils.clip_grad_norm_(module.parameters(), 1.0)
        optimiser.step()
    progress(stage, len(batches), len(batches))


@cache
def _gains_by_bfloat16() -> bool:
    """Half precision nearly doubles the speed of a processor that has it, and cripples one that has not."""
    if not hasattr(torch.cpu, "get_capabilities") or not torch.cpu.get_capabilities().get("avx512_bf16"):
        return False
    try:  # torch's LSTM may be unable to use what the processor has
        with torch.random.fork_rng(devices=[]), torch.autocast("cpu"):
            nn.LSTM(2, 2)(torch.zeros(1, 1, 2))
    except RuntimeError:
        return False
    return True
