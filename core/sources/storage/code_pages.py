"""Bytes that are not UTF-8 -> the code page that they are likeliest to be in."""

import codecs
import re

WESTERN = "cp1252"
# What Windows uses for Cyrillic, Greek, Hebrew, Arabic, Thai, Japanese, Korean and the two kinds of Chinese.
OTHER_SCRIPTS = ("cp1251", "cp1253", "cp1255", "cp1256", "cp874", "cp932", "cp949", "gb18030", "big5hkscs")
# The second byte of a Japanese or Chinese character may be any from "@" up.
WORD = re.compile(rb"[\x40-\xff]+")
BEYOND_ASCII = re.compile(rb"[\x80-\xff]")
KANA = re.compile(rb"\x82[\x9f-\xf1]|\x83[\x40-\x96]")  # in cp932
SAMPLE_BYTES = 100_000


def other_script(content: bytes) -> str | None:
    """The name of the codec for `content`; None for text that looks Western.

    The detector is shown only the words in doubt, because a table's digits and headers mislead it.
    """
    first = BEYOND_ASCII.search(content)
    start = max(first.start() - 100, 0) if first else 0
    words = [word for word in WORD.findall(content, start, start + SAMPLE_BYTES) if not word.isascii()]
    if sum(len(word) for word in words if _is_dense(word)) <= sum(map(len, words)) / 3:
        return None
    sample = b",".join(words)
    if len(KANA.findall(sample)) > len(sample) / 6:  # unmistakable, yet the detector misses names in katakana
        return "cp932"
    import chardet

    found = chardet.detect(sample, include_encodings=[WESTERN, *OTHER_SCRIPTS])["encoding"]
    name = codecs.lookup(found or WESTERN).name
    return None if name == WESTERN else name


def _is_dense(word: bytes) -> bool:
    """Other scripts fill their words. Western accents stand alone among plain letters."""
    beyond = len(BEYOND_ASCII.findall(word))
    return beyond == len(word) > 1 or (len(word) > 3 and beyond >= len(word) / 2)
