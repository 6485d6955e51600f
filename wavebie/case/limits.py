"""The most that an input may ask for. Each is well above real use, and checked before allocating.

These guard against slips and runaway files. Whether a run fits in memory is the solver's question.
"""

FILE_BYTES = 64 * 2**20
NESTING = 40
"""Lists and mappings within each other, and brackets and powers in a formula."""
ALIAS_VALUES = 10_000_000
"""Values that YAML aliases may stand for."""
TABLE_VALUES = 10_000_000
"""Numbers in all the tables of a case, with files read in and arrays written out."""
VALUES = 2 * TABLE_VALUES
"""Values in a document. It leaves room for the times and choices that a stored case gains."""
FORMULA_LENGTH = 20_000
TEXT_LENGTH = 1_000
LINE_LENGTH = 10_000
"""Characters in one row of a table."""

LARGEST = 1e50
SMALLEST = 1e-50
"""Of a size, speed or frequency. A few products of such numbers still fit in a float."""

CURVES = 5_000
POINTS = 100_000
"""Vertices or measured points of one curve."""
SOURCES = 10_000
RECEIVERS = 1_000_000
SAMPLES = 2_000_000
"""Output times, samples of a signal, and entries of any list."""
TABLE_LINES = SAMPLES + 1_000
M = 1_000_000
N = 100_000
FREQUENCIES = 10_000_000
SNAPSHOTS = 100_000
PIXELS = 100_000_000
"""In one snapshot."""
TOTAL_PIXELS = 20_000_000_000

PROBLEMS = 50
"""Reading stops after this many: by then the first few have one common cause."""
BRANCHES = 2_000
BANDS = 40
"""Of a table of absorption. The thirds of an octave over all that is audible are 31."""
MEASURED = 20_000
"""Rows of a table of admittance, impedance or index: one a hertz over all that is audible."""
