"""Pictures -> captions and keywords (Xie et al. 2018, section 4.1).

description          what is known of one picture: its `own_words`, or else `generated` ones
captioner, hub       the models that write captions; `labels` adds a classifier's classes
examples, training   how a captioner is made
tokens, lexicon      sentences -> words -> the collection's keywords and their vectors
"""
