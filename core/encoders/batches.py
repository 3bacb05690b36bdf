"""A batch size that gives way when the device runs out of memory."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

from ..errors import InputError

Result = TypeVar("Result")


@dataclass
class Batch:
    size: int

    def run(self, work: Callable[[int], Result]) -> Result:
        """`work(size)`, halving the size until it fits. Later work starts from the size that did."""
        while True:
            try:
                return work(self.size)
            except RuntimeError as error:
                # Apple's GPUs raise no class of their own, so the words are all there is to go by.
                if "out of memory" not in str(error).lower():
                    raise
            # Outside the handler, whose traceback holds on to the tensors that filled the memory.
            if self.size == 1:
                raise InputError(
                    "The GPU has too little free memory for even one item. Close other programs that use "
                    "it, or give --device cpu."
                )
            self.size //= 2
