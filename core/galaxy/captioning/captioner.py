"""The CNN + LSTM captioner (Xie et al. 2018, eq. 2-4). A backbone, run beforehand, is the CNN."""

from __future__ import annotations

import json
from pathlib import Path

import safetensors.torch
import torch
from torch import Tensor, nn
from torch.nn import functional

from ...encoders.backbones import LITE0
from ...errors import InputError
from ...home import write_atomically

FEATURES = 1280  # of Lite0, which a file that names no backbone was trained on
WIDTH = 256
SPOTTER_WIDTH = 384
DIRECTIONS = 64
WORD_GAIN, RECALL = 10, 0.3  # bring words and the picture to a like scale
BEAMS = 3
LONGEST_CAPTION = 18
EDGE, UNKNOWN = 0, 1  # the first two tokens: the start or end of a sentence, and any rare word


class Captioner(nn.Module):
    """Writes a sentence, rates each keyword, and knows which pictures resemble those it was trained on."""

    centre: Tensor
    spread: Tensor
    typical: Tensor
    directions: Tensor
    most_novelty: Tensor

    def __init__(
        self, vocabulary: list[str], keywords: list[str], backbone: str = LITE0, features: int = FEATURES
    ) -> None:
        super().__init__()
        self.vocabulary, self.keywords, self.backbone = vocabulary, keywords, backbone
        self.register_buffer("centre", torch.zeros(features))
        self.register_buffer("spread", torch.ones(features))
        self.register_buffer("typical", torch.zeros(features))
        self.register_buffer("directions", torch.zeros(DIRECTIONS, features))
        self.register_buffer("most_novelty", torch.zeros(()))
        self.see = nn.Sequential(nn.Dropout(0.4), nn.Linear(features, WIDTH), nn.LayerNorm(WIDTH))
        self.blend = nn.Sequential(nn.Linear(2 * WIDTH, WIDTH), nn.GELU(), nn.LayerNorm(WIDTH))
        self.embedding = nn.Embedding(len(vocabulary), WIDTH)
        self.lstm = nn.LSTM(WIDTH, WIDTH, batch_first=True)
        self.dropout = nn.Dropout(0.3)
        self.word_bias = nn.Parameter(torch.zeros(len(vocabulary)))
        self.spotter = nn.Sequential(
            nn.Dropout(0.4),
            nn.Linear(features, SPOTTER_WIDTH),
            nn.GELU(),
            nn.Dropout(0.4),
            nn.Linear(SPOTTER_WIDTH, len(keywords)),
        )
        nn.init.normal_(self.embedding.weight, std=0.05)

    def standardised(self, values: Tensor) -> Tensor:
        return (values - self.centre) / self.spread

    def forward(self, values: Tensor, sentences: Tensor, lengths: Tensor) -> Tensor:
        """The logits of each next word, for the first `lengths` tokens of each of the padded `sentences`."""
        image = self.see(self.standardised(values))[:, None]
        states, _ = self.lstm(torch.cat([image, self._read(sentences, image)], dim=1))
        is_word = torch.arange(sentences.shape[1]) < lengths[:, None]
        return self._next_word(states[:, 1:][is_word], image[:, 0].repeat_interleave(lengths, 0))

    def _read(self, words: Tensor, image: Tensor) -> Tensor:
        """A small LSTM soon forgets a picture seen only at the first step, so each word recalls it."""
        return self.dropout(WORD_GAIN * self.embedding(words) + RECALL * image)

    def _next_word(self, states: Tensor, image: Tensor) -> Tensor:
        blended = self.blend(self.dropout(torch.cat([states, RECALL * image], dim=1)))
        return functional.linear(blended, self.embedding.weight, self.word_bias)

    @torch.inference_mode()
    def captions(self, values: Tensor) -> list[str]:
        """The most probable sentence for each picture, by beam search."""
        size, pending, sentences = len(self.vocabulary), torch.arange(len(values)), [""] * len(values)
        image = self.see(self.standardised(values)).repeat_interleave(BEAMS, 0)[:, None]
        _, state = self.lstm(image)
        written = torch.full((len(image), 1), EDGE)
        scores = torch.full((len(values), BEAMS), -torch.inf).index_fill(1, torch.tensor(0), 0)
        only_edge = torch.full((size,), -torch.inf).index_fill(0, torch.tensor(EDGE), 0)
        while len(pending):
            output, state = self.lstm(self._read(written[:, -1:], image), state)
            odds = self._next_word(output[:, 0], image[:, 0]).log_softmax(dim=1)
            odds[:, UNKNOWN] = -torch.inf
            odds[(written[:, -1] == EDGE) & (written.shape[1] > 1)] = only_edge
            scores, choices = (scores.reshape(-1, 1) + odds).reshape(len(pending), -1).topk(BEAMS)
            beams, words = choices // size + BEAMS * torch.arange(len(pending))[:, None], choices % size

            # A sentence only gets less probable, so once the best beam has ended, no other can overtake it.
            is_open = (words[:, 0] != EDGE) & (written.shape[1] <= LONGEST_CAPTION)
            for row, best in zip(
                pending[~is_open].tolist(), written[beams[~is_open, 0]].tolist(), strict=True
            ):
                sentences[row] = " ".join(self.vocabulary[token] for token in best if token != EDGE)
            pending, scores, kept = pending[is_open], scores[is_open], beams[is_open].flatten()
            written = torch.cat([written[kept], words[is_open].reshape(-1, 1)], dim=1)
            image, state = image[kept], (state[0][:, kept], state[1][:, kept])
        return sentences

    @torch.inference_mode()
    def keyword_chances(self, values: Tensor) -> Tensor:
        """(pictures, keywords): the chance that someone describing the picture would use the word."""
        return self.spotter(self.standardised(values)).sigmoid()

    def novelty(self, values: Tensor) -> Tensor:
        """How much of each picture lies outside the principal directions of the training pictures."""
        offsets = functional.normalize(values) - self.typical
        return (offsets - offsets @ self.directions.T @ self.directions).norm(dim=1)

    def knows(self, values: Tensor) -> Tensor:
        """(pictures,): whether each is enough like the training pictures to be captioned."""
        return self.novelty(values) <= self.most_novelty

    def save(self, path: Path) -> None:
        """One safetensors file, in half precision, with the words in its header."""
        tensors = {name: tensor.half() for name, tensor in self.state_dict().items()}
        words = json.dumps(
            {"vocabulary": self.vocabulary, "keywords": self.keywords, "backbone": self.backbone}
        )
        write_atomically(path, safetensors.torch.save(tensors, {"words": words}))

    @classmethod
    def load(cls, path: Path) -> Captioner:
        try:
            tensors = safetensors.torch.load_file(path)
            with safetensors.safe_open(path, "pt") as file:
                words = json.loads(file.metadata()["words"])
            captioner = cls(
                words["vocabulary"], words["keywords"], words.get("backbone", LITE0), len(tensors["centre"])
            )
            captioner.load_state_dict(tensors)
        except (OSError, KeyError, TypeError, ValueError, RuntimeError, safetensors.SafetensorError) as error:
            raise InputError(
                f"{path.name} does not hold a captioner. Make one with: steermap train-captioner"
            ) from error
        return captioner.eval().requires_grad_(False)
