"""What limits embedding: python benchmarks/decoding.py CAMERA_PHOTOS SMALL_PHOTOS

Large photos are timed beside small ones, and beside decoding alone at the smallest size that JPEG offers. The
network's arithmetic is set against one large 8-bit matrix product on every core.
"""

import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
from onnx import TensorProto, helper, numpy_helper
from PIL import Image

from steermap.core import open_collection
from steermap.core.encoders.exported import cpu_session
from steermap.core.threads import cores

COUNT = 160
TOKENS, WIDTH, BLOCKS = 145, 384, 12  # of DINOv2-small at 168 pixels
OPERATIONS = 2 * TOKENS * (BLOCKS * (12 * WIDTH**2 + 2 * TOKENS * WIDTH) + 588 * WIDTH)  # for one picture


def rate(work: Callable[[], object], count: float) -> float:
    started = time.perf_counter()
    work()
    return count / (time.perf_counter() - started)


def copies(source: Path, folder: Path, count: int) -> Path:
    """Each gets other bytes after its end, so that none is found in the cache."""
    photos = sorted(source.glob("*.jpg"))
    folder.mkdir()
    for number in range(count):
        (folder / f"{number}.jpg").write_bytes(
            photos[number % len(photos)].read_bytes() + f"{folder}{number}".encode()
        )
    return folder


def decode(path: Path) -> None:
    with Image.open(path) as image:
        image.draft("RGB", (1, 1))
        image.load()


def peak_operations(side: int = 1536, repeats: int = 60) -> float:
    weights = numpy_helper.from_array(np.ones((side, side), np.int8), "weights")
    ends = [
        [helper.make_tensor_value_info(name, kind, [side, side])]
        for name, kind in (("x", TensorProto.UINT8), ("y", TensorProto.INT32))
    ]
    graph = helper.make_graph(
        [helper.make_node("MatMulInteger", ["x", "weights"], ["y"])], "peak", *ends, [weights]
    )
    model = helper.make_model(graph, opset_imports=[helper.make_opsetid("", 17)], ir_version=9)
    session, inputs = cpu_session(model.SerializeToString()), {"x": np.ones((side, side), np.uint8)}
    with ThreadPoolExecutor(cores()) as pool:
        return rate(
            lambda: list(pool.map(lambda _: session.run(None, inputs)[0].size, range(repeats))),
            2 * side**3 * repeats,
        )


def main() -> None:
    camera, small = map(Path, sys.argv[1:])
    with tempfile.TemporaryDirectory() as scratch, ThreadPoolExecutor(cores()) as pool:

        def embedded(source: Path, name: str, count: int) -> float:
            folder = copies(source, Path(scratch, name), count)
            return rate(lambda: open_collection(folder, backbone="dinov2", workspace=scratch), count)

        embedded(small, "warm", 2)
        of_small, of_large = embedded(small, "small", 4 * COUNT), embedded(camera, "large", COUNT)
        decoded = rate(lambda: list(pool.map(decode, Path(scratch, "large").iterdir())), COUNT)
    print(
        f"Small photos: {of_small:.0f} a second. Large ones: {of_large:.0f}, or "
        f"{of_large / of_small:.2f} of that."
    )
    print(
        f"Decoding alone: {decoded:.0f} a second, which allows "
        f"{1 / (1 / decoded + 1 / of_small):.0f} with the network."
    )
    used, peak = of_small * OPERATIONS / 1e9, peak_operations() / 1e9
    print(f"Arithmetic: {used:.0f} of {peak:.0f} billion operations a second, or {used / peak:.0%}.")


if __name__ == "__main__":
    main()
