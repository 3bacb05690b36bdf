"""Groups from drops, and their places on the map.

membership           which group each drop was meant for
places               where each group lies; `discs` spreads items within one, along their `pca`
gathering            where `auto` puts each item
_line                the same for the grades of a scale, which lie in order
targets, siamese     where `contrastive` wants each item, and the training that takes it there
"""
