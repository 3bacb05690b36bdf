"""Keywords and features -> a place for each word and picture (Xie et al. 2018, section 4.2).

preprocessing   the slow part: the keywords, and a `tsne` each of the pictures and of the words
layout          the quick part, redone for each refinement: `binding`, `forest`, `clusters`, `packing`
naming          a name for each cluster, from its own keywords
"""
