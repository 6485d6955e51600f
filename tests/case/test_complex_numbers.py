"""Complex numbers in a case."""

import pytest
from case.case_samples import refusal, room

from wavebie.case.formulas.tokens import parse_complex
from wavebie.case.grammar.complex_numbers import ComplexNumber
from wavebie.case.reporting import CaseReading, Place, gathering


def read(value):
    with gathering(reading := CaseReading()):
        return ComplexNumber().read(value, Place(reading, "case"))


@pytest.mark.parametrize("text", ["0.05-3.3j", "5e-2 − 3.3 i", "(.05-33E-1J)", "+0.05-3.3*1j"])
def test_spellings(text):
    assert read(text) == "0.05-3.3j"


@pytest.mark.parametrize("number", [0.1 + 0.2 + 1j / 3, -1e-30j, 1e49 - 1e-300j, 2j])
def test_the_stored_text_reads_back_exactly(number):
    stored = read(str(number))
    assert complex(stored) == number and read(stored) == stored


def test_real_values_stay_numbers():
    assert [read(each) for each in ("2+0j", "1/4", 3)] == [2, 0.25, 3]


@pytest.mark.parametrize("text", ["j", "1+j", "2*i", "1 2j", "(1+2j", "nanj", "1_0j", "pi"])
def test_other_text_is_not_complex(text):
    assert parse_complex(text) is None


def test_refusals():
    assert "past the limit" in refusal(read, "1+1e999j")
    assert "'1+2j' is complex" in refusal(room, "c=1+2j")
