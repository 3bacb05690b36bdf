"""Columns of numbers that say where or when something was measured, and not what it is like."""

import re
from collections.abc import Iterable
from functools import cached_property

import numpy as np

from ...arrays import Floats

DESIGN, POSITION, SURVEY = "bookkeeping", "a position", "about the survey"

WORD, HUMP = re.compile(r"[^\W_]+|#"), re.compile("(?<=[a-z])(?=[A-Z])")
AXIS_FIRST = re.compile(r"^(B(?=[XY]$)|[XY](?=M|Start))")  # as in BX, XM and XMin
NUMBERING = r"(number|num|no|nr|id|index|idx|code|#)"
UNITS = (
    r"(object|image|plate|plot|block|rep|replicate|replication|well|site|batch|tray|pot|cage|slide|"
    r"slice|tank|bench|experiment|session|subplot|fov|roi|group|parent|track)"
)
# These may also be measurements, as the range of a car is, so their values must count up without gaps.
AMBIGUOUS = r"(row|col|column|range|run|field|frame|lane|trial|pass)"
OF_DESIGN = re.compile(rf"({UNITS} ?)+( ?{NUMBERING})?")
OF_DESIGN_IF_DENSE = re.compile(rf"({UNITS} )?{AMBIGUOUS}( ?{NUMBERING})?")
OF_PROGRAMS = re.compile(
    # CellProfiler
    r"(\w+_)?(Metadata_.+|Parent_.+|Number_Object_Number|Location_.*_[XYZ](_.+)?|AreaShape_(Center|BoundingBoxM\w+mum)_[XYZ]"
    r"|Neighbors_\w+ObjectNumber.*)|(ExecutionTime|ModuleError|Group_(Index|Number|Length)|(Frame|Series|Scaling|Height|Width|Channel)_Orig).*"
)
OF_SLIDES = re.compile(r"image(row|col)|([xyz](_tile)?):\2|POSITION_T")  # Seurat, CODEX and TrackMate
OF_ECOTAXA = re.compile(
    r"(sample|acq|process|img)_.+|object_(id|lat|lon|date|time|depth_m(in|ax)|annotation_.+|[xy]m?|b[xy]|[xy]start|[xy]mg5|tag)|\w*objid|\w+_internal"
)
OF_SURVEYS = re.compile(
    r"duration in seconds|progress|finished|status|response type|location l(at|ong)itude|(start|end|"
    r"recorded) date|"
    r"(respondent|collector) id|lastpage|last page|seed|q recaptcha score|.*(first click|last click|"
    r"page submit|click count)"
)
# A name with the object's kind before it, as a header of two rows gives: "Nuclei ObjectNumber".
OF_NAMED_OBJECTS = re.compile(
    rf"(?!.*\b(total|mean|max|of|per|count)\b).+ (object|image|parent|track|roi) {NUMBERING}"
)
AXES = {"x": "y", "y": "x", "z": "x", "row": "col", "col": "row", "0": "1", "1": "0", "2": "0", "3": "0"}
PLACE = re.compile(
    r"\b(centroid|cent(er|re)|pos(ition)?|loc(ation)?|coord(inate)?s?|stage|bbox|bounding|pxl|array|"
    r"global|local|fov|slide|spatial|capture|tile)\b"
)
NO_PLACE = re.compile(
    r"\b(dist|displace|shift|velocity|speed|size|length|width|radius|std|sd\b|intensity|range|spectral|freq)"
)
# Beside an object's area, an axis with no more than these is a place too, as ImageJ's XM and BX are.
BARE_PLACE = re.compile(r"(b|feret|min|max)?[xyz](m|min|max|start)?([uµμnm]m|px|pixels?|microns?)?")
OF_GENES = frozenset(
    {
        "chr",
        "chrom",
        "chromosome",
        "seqnames",
        "start",
        "end",
        "stop",
        "strand",
        "length",
        "width",
        "gene length",
        "geneid",
    }
)


def words_of(header: str) -> list[str]:
    """`sampleID`, `Sample id` and `sample_id` all give ["sample", "id"]."""
    return WORD.findall(HUMP.sub(" ", header).lower())


class Bookkeeping:
    """Judges the columns of one table. Some names mean bookkeeping only in the company of others."""

    def __init__(self, headers: Iterable[str], *, newest: bool = True) -> None:
        """Without `newest`, the columns are judged as edition 2 of the rules of reading judged them."""
        self._headers, self._newest = (headers := list(headers)), newest
        plain = {header.lower().replace(" ", "").replace("_", "") for header in headers}
        self.is_survey = bool({"responseid", "respondentid", "submitdate"} & plain)
        self.is_ecotaxa = "objectid" in plain and bool(
            {"imgfilename", "objectlat", "objectannotationstatus"} & plain
        )
        has_place = {"start", "end"} <= plain and bool(
            {"chr", "chrom", "chromosome", "seqnames", "strand"} & plain
        )
        self.is_genes = has_place or bool({"geneid", "genename", "genesymbol", "ensemblgeneid"} & plain)

    def reason(self, header: str, words: str, values: Floats, is_whole: bool) -> str | None:
        """`words` are the header's, and `values` the column's, without gaps."""
        if OF_PROGRAMS.fullmatch(header) or (self.is_ecotaxa and OF_ECOTAXA.fullmatch(header)):
            return DESIGN
        if self._newest and (reason := self._reason_in_company(header, words, values, is_whole)):
            return reason
        if self.is_survey and OF_SURVEYS.fullmatch(words):
            return SURVEY
        if self.is_genes and words in OF_GENES:
            return POSITION
        if is_whole and OF_DESIGN.fullmatch(words):
            return DESIGN
        is_dense = (
            is_whole and OF_DESIGN_IF_DENSE.fullmatch(words) and len(np.unique(values)) > np.ptp(values)
        )
        return DESIGN if is_dense else None

    def _reason_in_company(self, header: str, words: str, values: Floats, is_whole: bool) -> str | None:
        if header in self._places or OF_SLIDES.fullmatch(header):
            return POSITION
        if OF_PROGRAMS.fullmatch(header.rpartition(" ")[2]) or words.startswith("redcap "):
            return DESIGN
        if not is_whole:
            return None
        is_flag = words.endswith(" complete") and self._is_redcap and np.isin(values, (0, 1, 2)).all()
        is_label = words == "label" and self._places and len(np.unique(values)) > len(values) / 20 + 5
        return DESIGN if is_flag or is_label or OF_NAMED_OBJECTS.fullmatch(words) else None

    @cached_property
    def _is_redcap(self) -> bool:
        """Whether it has REDCap's own columns, or ends as each of REDCap's forms does."""
        is_marked = any(re.match(r"(?i)redcap[_ ]|record[_ ]id$", header) for header in self._headers)
        return is_marked or self._headers[-1].endswith("_complete")

    @cached_property
    def _places(self) -> set[str]:
        """The columns that say where an object lies. They come as twins whose names differ in the axis."""
        named = {header: words_of(AXIS_FIRST.sub(r"\1 ", header)) for header in self._headers}
        known = set(map(tuple, named.values()))
        has_areas = any({"area", "perimeter", "perim", "volume"} & set(words) for words in known)
        has_areas = has_areas or not {"IntDen", "XM", "BX"}.isdisjoint(self._headers)

        def has_twin(words: list[str]) -> bool:
            is_numbered = bool({"centroid", "bbox", "bounding", "center"} & set(words))
            return any(
                (*words[:at], AXES[word], *words[at + 1 :]) in known
                for at, word in enumerate(words)
                if word in AXES and (is_numbered or not word.isdigit())
            )

        def is_place(words: list[str]) -> bool:
            if bare := BARE_PLACE.fullmatch("".join(words)):
                return bool(has_areas or bare[3] not in (None, "mm", "nm")) and has_twin(words)
            text = " ".join(words)
            return bool(PLACE.search(text)) and not NO_PLACE.search(text) and has_twin(words)

        return {header for header, words in named.items() if is_place(words)}
