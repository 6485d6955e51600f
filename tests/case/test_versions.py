"""The result format that a stored case needs."""

import pytest
from case.case_samples import scattering

from wavebie.case.versions import oldest_format


def test_released_keys_keep_their_format():
    assert oldest_format(scattering().document) == 1
    assert oldest_format(scattering("ground={y: -3}", "title=2j").document) == 2


@pytest.mark.parametrize(
    "newer",
    [
        {"period": 2.0},
        {"curves": [{"inside": {"flow_resistivity": 1e4}}]},
        {"curves": [{"inside": {"index": "2+0.1j"}}]},
        {"curves": [{"edges": {"0": {"type": "port"}}}]},
        {"ground": {"boundary": {"absorption": {"125": 0.5, "250": 1.1}}}},
        {"ground": {"boundary": {"admittance": {"125": 0.5}}}},
        {"ground": {"patches": [{"boundary": {"data": {"amplitude": 1.0, "delay": 1.0}}}]}},
        {"sources": [{"amplitude": "1j"}]},
        {"sources": [{"delay": 1.0}]},
    ],
)
def test_a_released_word_in_a_new_place_or_form_needs_format_3(newer):
    assert oldest_format(scattering().document | newer) == 3
