"""Columns of numbers that say where or when something was measured, and not what it is like."""

import re
from collections.abc import Iterable

import numpy as np

from ...arrays import Floats

DESIGN, POSITION, SURVEY = "bookkeeping", "a position", "about the survey"

WORD, HUMP = re.compile(r"[^\W_]+|#"), re.compile("(?<=[a-z])(?=[A-Z])")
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
OF_ECOTAXA = re.compile(
    r"(sample|acq|process|img)_.+|object_(id|lat|lon|date|time|depth_m(in|ax)|annotation_.+|[xy]m?|b[xy]|[xy]start|[xy]mg5|tag)|\w*objid|\w+_internal"
)
OF_SURVEYS = re.compile(
    r"duration in seconds|progress|finished|status|response type|location l(at|ong)itude|(start|end|"
    r"recorded) date|"
    r"(respondent|collector) id|lastpage|last page|seed|q recaptcha score|.*(first click|last click|"
    r"page submit|click count)"
)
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

    def __init__(self, headers: Iterable[str]) -> None:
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
