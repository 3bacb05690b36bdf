"""The co-embedding: the two t-SNEs and the user's choices -> a place for every word and picture."""

from dataclasses import dataclass, replace

import numpy as np

from ...arrays import EPSILON, Floats, Points, Rows
from ..choices import Choices, Thresholds
from . import forest, packing
from .binding import Binding, bind
from .clusters import galaxies_of
from .forest import NONE
from .preprocessing import Embeddings

CHOSEN_REACH = 0.15  # of MaxDist: a chosen constructor keeps what is given to it close by
COOCCURRENCE_WEIGHT = 0.3  # in choosing an added word's neighbour: shared pictures, against 1 for similarity
WORDLESS_GAP = 0.06  # between the last galaxy and the pictures with no word


@dataclass(frozen=True, eq=False)
class Stars:
    """Words, and what belongs to each whatever the forest."""

    names: list[str]
    keywords: Rows  # the nearest word in the lexicon
    bindings: list[Binding]
    homes: Points  # where each is when it is a root
    galaxies: Rows  # which it is in when it is a root

    def only(self, kept: list[int]) -> "Stars":
        names, bindings = [self.names[star] for star in kept], [self.bindings[star] for star in kept]
        return Stars(names, self.keywords[kept], bindings, self.homes[kept], self.galaxies[kept])


@dataclass(frozen=True, eq=False)
class Placed:
    """Words or pictures."""

    points: Points
    constructors: Rows  # among the stars, or NONE
    galaxies: Rows  # NONE for a picture with no word


@dataclass(frozen=True, eq=False)
class CoEmbedding:
    """The finished layout, in about the unit square."""

    stars: Stars
    words: Placed
    pictures: Placed

    def related(self, star: int) -> Rows:
        """A word's pictures: its own planets first, and within each part the most typical."""
        binding, (planets,) = self.stars.bindings[star], np.nonzero(self.pictures.constructors == star)
        is_planet = self.pictures.constructors[binding.rows] == star
        order = np.lexsort([binding.distances, -binding.sureness, -binding.simi, ~is_planet])
        return np.concatenate([np.setdiff1d(planets, binding.rows), binding.rows[order]])

    def companions(self, star: int) -> Floats:
        """For each word, the share of this one's pictures that it is also said of. 0 for itself."""
        is_own = np.zeros(len(self.pictures.points), dtype=bool)
        is_own[self.stars.bindings[star].rows] = True
        shared = np.array([is_own[each.rows[each.simi == 1]].sum() for each in self.stars.bindings])
        shared[star] = 0
        return shared / max(is_own.sum(), 1)

    def words_of(self, row: int) -> list[int]:
        """The stars that a picture is related to (eq. 8), the most fitting first."""
        fits = {
            star: (binding.simi[at], binding.sureness[at])
            for star, binding in enumerate(self.stars.bindings)
            for at in np.flatnonzero(binding.rows == row)
        }
        return sorted(fits, key=fits.__getitem__, reverse=True)


def settled_stars(embeddings: Embeddings, thresholds: Thresholds) -> Stars:
    """The stars before any refinement. Every later layout starts from these homes, so little else moves."""
    names = embeddings.lexicon.names[: len(embeddings.semantic)]
    bindings = [bound(embeddings, name, thresholds) for name in names]
    stars = Stars(names, np.arange(len(names)), bindings, embeddings.semantic, np.zeros(len(names), np.intp))
    first = co_embed(embeddings, stars, Choices(thresholds=thresholds))
    constructors = first.pictures.constructors
    roots = forest.roots_of(first.words.constructors)[constructors[constructors != NONE]]
    counts = np.bincount(roots, minlength=len(names))
    galaxies = galaxies_of(embeddings.semantic, embeddings.word_features, counts)
    homes = packing.gathered(embeddings.semantic, counts, len(embeddings.visual), galaxies)
    return replace(stars, homes=homes, galaxies=galaxies)


def bound(embeddings: Embeddings, word: str, thresholds: Thresholds) -> Binding:
    """Any `word`, a star or not, with the pictures that are related to it."""
    similarity, said = embeddings.lexicon.similarity(word), embeddings.lexicon.occurrences
    return bind(similarity, said, embeddings.visual, thresholds.min_simi, thresholds.max_dist)


def co_embed(embeddings: Embeddings, settled: Stars, choices: Choices) -> CoEmbedding:
    """Apply `choices` to the `settled` stars: choose constructors, rebuild from the roots, and make room."""
    stars = _chosen_stars(embeddings, settled, choices)
    star_of, row_of = {name: star for star, name in enumerate(stars.names)}, embeddings.collection.row_of
    count, max_dist = len(embeddings.visual), choices.thresholds.max_dist
    places = np.reshape([binding.place for binding in stars.bindings], (-1, 2))

    favoured = [star_of[name] for name in choices.added if name in star_of]
    of_pictures = forest.picture_constructors(stars.bindings, count, favoured)
    picture_reach = np.full(count, max_dist)
    for item, name in choices.of_pictures.items():
        if item in row_of and (name is None or name in star_of):
            of_pictures[row_of[item]] = NONE if name is None else star_of[name]
            picture_reach[row_of[item]] *= CHOSEN_REACH

    confidence = forest.confidences(stars.bindings, count)
    of_words = forest.word_constructors(confidence, stars.bindings, choices.thresholds.min_conf)
    word_reach = np.full(len(places), np.inf)
    for word, name in choices.of_words.items():
        if word in star_of and (name is None or name in star_of):
            of_words = forest.grafted(of_words, star_of[word], NONE if name is None else star_of[name])
            word_reach[star_of[word]] = max_dist

    word_points = forest.reconstruct_words(places, stars.homes, of_words, word_reach)
    has_word = of_pictures != NONE
    picture_points = embeddings.visual.copy()
    picture_points[has_word] = forest.reconstruct(
        embeddings.visual[has_word], of_pictures[has_word], places, word_points, picture_reach[has_word]
    )
    return CoEmbedding(stars, *_spaced(stars, word_points, of_words, picture_points, of_pictures))


def _chosen_stars(embeddings: Embeddings, settled: Stars, choices: Choices) -> Stars:
    """With the added words and without the hidden. An added word settles beside the most similar star."""
    stars = settled
    for name in (name for name in choices.added if name not in settled.names):
        if settled.names:  # with no star at all, there is nothing to settle beside
            similarity = embeddings.lexicon.similarity(name)
            binding = bound(embeddings, name, choices.thresholds)
            # A rare word has no vector, so the stars that share its pictures count too.
            shared = [np.isin(binding.rows, other.rows).sum() for other in settled.bindings]
            nearest = np.argmax(
                similarity[: len(shared)] + COOCCURRENCE_WEIGHT * np.divide(shared, max(len(binding.rows), 1))
            )
            stars = Stars(
                [*stars.names, name],
                np.append(stars.keywords, similarity.argmax()),
                [*stars.bindings, binding],
                np.vstack([stars.homes, settled.homes[nearest]]),
                np.append(stars.galaxies, settled.galaxies[nearest]),
            )
    return stars.only([star for star, name in enumerate(stars.names) if name not in choices.hidden])


def _spaced(
    stars: Stars, words: Points, of_words: Rows, pictures: Points, of_pictures: Rows
) -> tuple[Placed, Placed]:
    """Fits each tree into a disc. The pictures with no word get one more, beside all the rest."""
    roots, apart = forest.roots_of(of_words), len(words)
    is_child, is_wordless = of_words != NONE, of_pictures == NONE
    picture_systems = np.append(roots, apart)[of_pictures]
    radii = packing.radii_for(np.bincount(picture_systems, minlength=apart + 1), len(pictures))
    centres = np.vstack([words, pictures[is_wordless].sum(axis=0) / max(is_wordless.sum(), EPSILON)])
    members = np.concatenate([picture_systems, roots[is_child]])
    offsets = packing.fitted(np.vstack([pictures, words[is_child]]) - centres[members], members, radii)

    (free,) = np.nonzero(~is_child)
    centres[free] = packing.pushed_apart(words[free], radii[free])
    centres[apart] = (centres[free, 0] + radii[free]).max(initial=0) + radii[apart] + WORDLESS_GAP, 0.5
    points = centres[members] + offsets
    words = centres[:apart].copy()
    words[is_child] = points[len(pictures) :]
    is_busy = np.isin(np.arange(-len(pictures), len(words)), of_pictures[~is_wordless])
    points = packing.loosened(np.vstack([points[: len(pictures)], words]), is_busy, len(pictures))
    galaxies = stars.galaxies[roots]
    return (
        Placed(points[len(pictures) :], of_words, galaxies),
        Placed(points[: len(pictures)], of_pictures, np.append(galaxies, NONE)[of_pictures]),
    )
