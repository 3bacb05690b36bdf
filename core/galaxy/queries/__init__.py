"""Words and example pictures -> the pictures that fit (Xie et al. 2018, section 5.2).

`search` parses and scores a query, `negation` finds what it denies, and `selections` are what is browsed.
"""
