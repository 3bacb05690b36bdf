"""The galaxy's figures on Flickr8k: python benchmarks/galaxy.py FOLDER [PART ...]

FOLDER holds the photos, `captions.csv` and `test-files.txt`. Parts: speed, captions, queries, layout.
"""

import argparse
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import sacrebleu
import torch
from scipy.spatial import KDTree

from steermap.core import open_collection
from steermap.core.encoders.cache import FeatureCache
from steermap.core.galaxy import Galaxy
from steermap.core.galaxy.captioning.captioner import Captioner
from steermap.core.galaxy.captioning.generated import SHIPPED
from steermap.core.galaxy.captioning.lexicon import unit
from steermap.core.galaxy.captioning.tokens import content_words, term, tokens
from steermap.core.galaxy.coembedding.tsne import tsne
from steermap.core.progress import silent

TOP = 20
NEIGHBOURS = 10
QUERIES = [
    *("dog", "man", "woman", "girl", "boy", "child", "people", "water", "beach", "snow", "grass", "bike"),
    *("street", "mountain", "pool", "ball", "rock", "field", "running", "jumping", "sitting", "red"),
    *("dog + water", "dog + snow", "dog + grass", "dog + ball", "dog + beach", "black + dog", "brown + dog"),
    *("man + bike", "man + rock", "people + street", "boy + water", "girl + pink"),
    *("dog - grass", "water - dog"),
]


def terms_of(collection):
    return [set(map(term, content_words(captions))) for captions in collection.metadata["caption"]]


def captions(_, test):
    """Corpus BLEU-4 against the five human captions, lower-cased and without punctuation."""
    written = Captioner.load(SHIPPED["dinov2"]).captions(torch.tensor(test.values))
    human = [[" ".join(tokens(line)) for line in cell.split("\n")] for cell in test.metadata["caption"]]
    references = [[lines[n] if n < len(lines) else None for lines in human] for n in range(5)]
    described = Galaxy(test, columns=[]).embeddings.descriptions
    shown = [each.generated for each in described]
    for title, sentences in (("BLEU-4", written), ("BLEU-4, with the withheld as empty", shown)):
        print(f"{title}: {sacrebleu.corpus_bleu(sentences, references, tokenize='none').score / 100:.3f}")
    print(f"Withheld: {shown.count('') / len(test):.1%}")
    agree = [
        term(word) in truth
        for each, truth in zip(described, terms_of(test), strict=True)
        for word in each.words
    ]
    print(f"Keywords: {len(agree) / len(test):.1f} a photo, {np.mean(agree):.0%} of them in a human caption")


def queries(_, test):
    """A photo agrees if its human captions have each added word, however inflected, and no subtracted."""
    galaxy, truth = Galaxy(test, columns=[]), terms_of(test)
    results = []
    for query in QUERIES:
        wanted, _, unwanted = (list(map(term, content_words(part))) for part in query.partition(" - "))
        agrees = np.array([words.issuperset(wanted) and words.isdisjoint(unwanted) for words in truth])
        summed = _by_summed_vectors(galaxy, query)
        results.append(
            (
                len(wanted + unwanted),
                agrees[test.rows(galaxy.query(query, TOP).index)].mean(),
                agrees[summed].mean(),
            )
        )
        print(f"  {query:16} {results[-1][1]:4.0%} of the top {TOP}; {agrees.sum()} photos agree")
    length, ours, summed = np.array(results).T
    print(f"One word: {ours[length == 1].mean():.0%}; two: {ours[length == 2].mean():.0%}")
    print(f"All: {ours.mean():.0%}; by sums of word vectors, as in the paper: {summed.mean():.0%}")


def _by_summed_vectors(galaxy, query):
    lexicon = galaxy.embeddings.lexicon
    wanted, _, unwanted = (
        [lexicon.find(word) for word in content_words(part)] for part in query.partition(" - ")
    )
    direction = lexicon.vectors[wanted].sum(axis=0) - lexicon.vectors[unwanted].sum(axis=0)
    return np.argsort(-unit((lexicon.occurrences > 0) @ lexicon.vectors) @ direction)[:TOP]


def layout(photos, test):
    """The Jaccard overlap between a photo's human keywords and those of its nearest neighbours."""
    for title, collection, columns in (
        ("Human captions", photos, None),
        ("Generated, test photos", test, []),
    ):
        galaxy, truth = Galaxy(collection, columns=columns), terms_of(collection)
        layouts = {
            "plain t-SNE": tsne(collection.features, 30, 0, collection.image_encoder.cache, "", silent),
            "t-SNE of looks and words": galaxy.embeddings.visual,
            "galaxy": galaxy.coembedding.pictures.points,
        }
        for name, points in layouts.items():
            nearest = KDTree(points).query(points, NEIGHBOURS + 1)[1][:, 1:]
            pairs = [(truth[row], truth[other]) for row, others in enumerate(nearest) for other in others]
            shared, overlap = np.mean([(len(a & b), len(a & b) / len(a | b)) for a, b in pairs], axis=0)
            print(f"{title}, {name}: {shared:.2f} words shared, overlap {overlap:.3f}")


def speed(photos, _):
    """With the photos' features cached and nothing else. Run it alone to count the loading of the models."""

    def timed(title, work):
        wall, processor = time.perf_counter(), time.process_time()
        result = work()
        wall, processor = time.perf_counter() - wall, time.process_time() - processor
        print(f"{title}: {wall:.2f} s ({processor:.2f} s of processor)")
        return result

    with tempfile.TemporaryDirectory() as folder:
        fresh = replace(photos, image_encoder=replace(photos.image_encoder, cache=FeatureCache(Path(folder))))
        galaxy = timed(f"Co-embedding of {len(photos):,} captioned photos", lambda: Galaxy(fresh))
        timed("Opening it again", lambda: Galaxy(fresh))
        timed("A picture's constructor", lambda: galaxy.with_picture_under(photos.ids[0], "beach"))
        timed("A word's constructor", lambda: galaxy.with_word_under("dog", "water"))
        timed("Hiding a word", lambda: galaxy.without_word("dog"))
        timed("Adding a word", lambda: galaxy.with_word("automobile"))
        timed("A query of words", lambda: galaxy.query("dog + beach - ball"))
        timed("A query with an example", lambda: galaxy.query(f"{photos.ids[0]} + canine"))
        timed(
            "Co-embedding with generated captions",
            lambda: Galaxy(fresh, columns=[]),
        )


def main():
    parts = {part.__name__: part for part in (speed, captions, queries, layout)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("parts", nargs="*", metavar="PART", help="by default, all")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(parts):
        parser.error(f"there is no part {unknown.pop()!r}")
    photos = open_collection(arguments.folder, backbone="dinov2")
    held_out = set((arguments.folder / "test-files.txt").read_text().split())
    test = photos.subset(item for item in photos.ids if Path(item).name in held_out)
    for name in arguments.parts or parts:
        parts[name](photos, test)


if __name__ == "__main__":
    main()
