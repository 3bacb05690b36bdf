"""What is said of a picture."""

from collections.abc import Mapping
from dataclasses import dataclass, field

BESIDE_OWN = 0.85  # a captioner's word is never as sure as one that the user gave


@dataclass(frozen=True)
class Description:
    caption: str = ""  # the user's own; several are joined by line breaks
    tags: tuple[str, ...] = ()  # the user's own
    generated: str = ""  # a caption written by a model
    labels: tuple[str, ...] = ()  # what the classifier recognised
    words: Mapping[str, float] = field(default_factory=dict)  # keywords, with how sure each is, up to 1
    hints: Mapping[str, float] = field(default_factory=dict)  # too unsure for keywords; queries rank by them

    def joined(self, made: "Description") -> "Description":
        """The user's own words together with those `made` by the models."""
        trust = BESIDE_OWN if self.words else 1
        guessed = {word: sure * (1 if word in made.labels else trust) for word, sure in made.words.items()}
        words = {**guessed, **self.words}
        return Description(self.caption, self.tags, made.generated, made.labels, words, made.hints)
