"""Pixels or text -> features, computed once.

images, texts, thumbnails        the ways in, each through the `cache`
backbones, pretrained, network   a name -> trained weights -> a frozen trunk and a tail to tune
looking, cluster                 decode pictures and run them, here or on Dask's workers
runners                          chooses `eager` (torch) or `exported` (ONNX Runtime, after `export`)
hardware, batches, digests       the device; batches that fit it; files known by their content
"""
