"""Pixels or text -> features, computed once.

images, texts, thumbnails        the ways in, each through the `cache`, which holds `records`
backbones, hub, pretrained       a name -> files -> trained weights; `dinov2` is the default's
network, stages, tokens          a frozen trunk and a tail to tune, of a chain of stages or a transformer
views                            summaries of a picture at several depths
looking, cluster                 decode pictures and run them, here or on Dask's workers
runners                          chooses `eager` (torch) or `exported` (ONNX Runtime: `export`, `quantised`)
hardware, batches, digests       the device; batches that fit it; files known by their content
language                         whether texts are English
"""
