"""Signals as oscilloscopes and measuring programs export them."""

import numpy as np
import pytest
from case.case_samples import refusal, with_file

VALUES = [0.0, 0.25, 0.5, 0.25, 0.125, 0.0]
TIMES = 2e-7 + 4e-8 * np.arange(6)


def rows(pattern):
    """`n` is the index, `m` the same from 1, `t` the time and `v` the value."""
    return "".join(
        pattern.format(n=n, m=n + 1, t=f"{t:.6e}", v=v) + "\n"
        for n, (t, v) in enumerate(zip(TIMES, VALUES, strict=True))
    )


def beside(*settings):
    lines = rows("{t},{v},").splitlines()
    left = [*settings, *[",,"] * (len(lines) - len(settings))]
    return "".join(f"{a},{b}\n" for a, b in zip(left, lines, strict=True))


def read(folder, content, *settings):
    case = with_file(folder, content, "boundary.data.file=data", "c=1e7", *settings)
    return case.problem.conditions[0].data.signal, "\n".join(case.notes)


RIGOL = "X,CH1,Start,Increment,\nSequence,Volt,2.000000e-07,4.000000e-08\n" + rows("{n},{v},")
SETTINGS = """\
0.5 // Peak value before normalisation
2 // Peak index
6 // Response length
4.0E-8 // Sample interval (seconds)
2.0E-7 // Start time (seconds)
"""
REW = f"* Impulse response\n* Measurement: 2 m, left\n{SETTINGS}* Data start\n" + rows("{v}")
NUMBERED = {
    "room eq wizard": REW,
    "room eq wizard, with other marks": REW.replace("*", "#").replace("//", "%"),
    "room eq wizard, decimal commas": REW.replace(".", ","),
    "values first, no line between": SETTINGS + rows("{v}"),
    "values first, with units": "25 MHz # Sample rate\n0.2 us # Start\n" + rows("{n},{v}"),
    "asterisks": "* Sample rate: 25 MHz\n** t0 = 2e-7\n" + rows("{v}") + "* The end\n",
    "rigol": RIGOL,
    "rigol, semicolons": RIGOL.replace(",", ";").replace(".", ","),
    "rigol, tabs": RIGOL.replace(",", "\t"),
    "rigol, spaces": RIGOL.replace(",", " "),
    "rigol, through a spreadsheet": RIGOL.replace(",\n", ",,\n"),
    "rigol, values alone": "CH1V,t0 =2.0e-07s, tInc = 4.0e-08,\n" + rows("{v},,"),
    "rigol, no index": "CH1,Start,Increment,\nVolt,2e-7,4e-8\n" + rows("{v},"),
    "keysight": "Start:,0\nPoints:,6\nXInc:,4E-08\nXOrg:,2E-07\nData:,\n" + rows("{n},{v}"),
    "keysight, values alone": "Points:,6\nXInc:,4E-08\nXOrg:,2E-07\nData:,\n" + rows("{v}"),
    "no header": "Start,2e-7\nSample Interval,4e-8\n" + rows("{n},{v}"),
    "units": "Start time: 0.2 µs\nSample Rate,25 MSa/s\nSample,Volt\n" + rows("{n},{v}"),
    "units in the names": "t0 (us),0.2\nSample Interval (ns),40\nIndex,CH1\n" + rows("{n},{v}"),
    "units in the next cell": "Start,0.2,us\nSample Interval,40,nsec\nIndex,CH1\n"
    + rows("{n},{v}"),
    "a sentence": "t0 = 2e-7\nSample Rate: 25000000 Hz. Values on linear scale.\n" + rows("{v}"),
    "from 1, in comments": "# t0 = 2e-7, dt = 4e-8\n# n value\n" + rows("{m} {v}"),
}
TIMED = {
    "rigol": "X,CH1,\nSecond,Volt,\n" + rows("{t},{v},"),
    "siglent": "Record Length,Analog:6\nSample Interval,CH1:4e-8\nSecond,Value\n" + rows("{t},{v}"),
    "siglent, settings beside": "Record Length,6,,Source,CH1\nSample Interval,4e-8,,Second,Volt\n"
    + beside("Vertical Unit,CH1:V,", "Vertical Scale,CH1:0.5,"),
    "tektronix, settings beside": beside("Record Length,6.0e+00,", "Sample Interval,4e-08,s"),
    "tektronix": "Model,MSO54\nSample Interval,4e-08\n,\nTIME,CH1\n" + rows("{t},{v}"),
    "keysight": "x-axis,1\nsecond,Volt\n" + rows("{t},{v}"),
    "keysight, no units": "x-axis,1\n" + rows("{t},{v}"),
    "lecroy": "LECROYHDO9404,30152,Waveform\nSegments,1,SegmentSize,6\n"
    "Segment,TrigTime,TimeSinceSegment1\n#1,28-Dec-2020 13:34:10,0\nTime,Ampl\n" + rows("{t},{v}"),
    "picoscope": "Time,Channel A\n(s),(mV)\n\n" + rows("{t},{v}"),
}
CHANNELS = {
    "rigol": "X,CH1,CH2,Start,Increment,\nSequence,Volt,Volt,2e-7,4e-8\n" + rows("{n},9,{v},"),
    "keysight": "x-axis,1,2\nsecond,Volt,Volt\n" + rows("{t},9,{v}"),
    "keysight, no units": "x-axis,1,2\n" + rows("{t},9,{v}"),
    "tektronix": "Probe Attenuation,10,10\nVertical Scale,0.5,2\nTIME,CH1,CH2\n"
    + rows("{t},9,{v}"),
}


def assert_right(signal):
    np.testing.assert_allclose(signal.times, TIMES, rtol=1e-14)
    assert signal.values.tolist() == VALUES


@pytest.mark.parametrize("name", NUMBERED)
def test_start_and_increment_give_the_times(tmp_path, name):
    signal, notes = read(tmp_path, NUMBERED[name])
    assert_right(signal)
    assert "increment of 4e-08" in notes
    assert "title" not in notes


@pytest.mark.parametrize("name", TIMED)
def test_a_column_of_times_is_read_below_any_preamble(tmp_path, name):
    signal, notes = read(tmp_path, TIMED[name])
    assert_right(signal)
    assert "increment" not in notes


@pytest.mark.parametrize("name", CHANNELS)
def test_one_of_several_channels_has_to_be_chosen(tmp_path, name):
    assert "columns: [1, 2]" in refusal(read, tmp_path, CHANNELS[name])
    assert_right(read(tmp_path, CHANNELS[name], "boundary.data.columns=[1, 3]")[0])


def test_part_of_a_record_keeps_its_place_in_time(tmp_path):
    signal, _ = read(tmp_path, "X,CH1,Start,Increment\nSequence,Volt,-1,0.5\n4,0\n6,1\n8,0\n")
    assert signal.times.tolist() == [1, 2, 3]


@pytest.mark.parametrize(
    ("header", "note"),
    [
        ("index,value", "only numbers the samples"),
        ("Sample No.,CH1", "only numbers the samples"),
        ("X,CH1\nSequence,Volt", "only numbers the samples"),
        ("Muestra,CH1", "only numbers the samples"),
        (",value", "only numbers the samples"),
        ("X,CH1,Start,Increment\nSequence,Volt,0,0", "only numbers the samples"),
        ("Sample Interval,3 furlongs\nn,value", "only numbers the samples"),
        ("Sample Rate,1000\nZeit,Wert", "name it 'index'"),
        ("# dt = 0.001", "name it 'index'"),
        ("Sample Interval,1e-3\ntime,value", "name it 'index'"),
        ("Time,Channel A\n(us),(V)", "in us and are not converted"),
        ("Sample Interval,1e-3\ntime [ms],value", "in ms and are not converted"),
        ("time,value", ""),
        ("X,CH1\nSecond,Volt", ""),
        ("", ""),
    ],
)
def test_whole_numbers_stay_times_with_a_note_if_in_doubt(tmp_path, header, note):
    signal, notes = read(tmp_path, header + "\n" + rows("{n},{v}"), "c=1")
    assert signal.times.tolist() == list(range(6))
    assert note in notes if note else not notes


def test_an_absurd_increment_is_refused(tmp_path):
    assert "past the limits" in refusal(read, tmp_path, RIGOL.replace("4.000000e-08", "1e999"))


def test_a_damaged_first_row_is_not_taken_for_a_header(tmp_path):
    content = "time,a,b\nNaN,1,2\n" + rows("{t},9,{v}")
    assert "'NaN'" in refusal(read, tmp_path, content, "boundary.data.columns=[1, 3]")


@pytest.mark.parametrize(
    "header",
    ["Sample Rate: 44,100 Hz", "Sample Rate: 2,5 MHz", "Horizontal Units,us\nSample Interval,2"],
)
def test_an_unclear_increment_is_not_guessed(tmp_path, header):
    assert "give their spacing" in refusal(read, tmp_path, header + "\n" + rows("{v}"))


@pytest.mark.parametrize(("unit", "scale"), [("msec", "0.001"), ("Microseconds", "1e-06")])
def test_a_unit_that_is_spelled_out_gets_its_note(tmp_path, unit, scale):
    _, notes = read(tmp_path, f"Time ({unit}),Signal\n" + rows("{t},{v}"))
    assert f"time_scale: {scale}" in notes


@pytest.mark.parametrize(("rate", "noted"), [(25e6, False), (50e6, True)])
def test_a_rate_overrules_the_header_and_its_settings_are_no_samples(tmp_path, rate, noted):
    signal, notes = read(tmp_path, REW, f"boundary.data.rate={rate}")
    assert signal.values.tolist() == VALUES
    np.testing.assert_allclose(signal.times, np.arange(6) / rate)
    assert ("the header has 4e-08" in notes) == noted


@pytest.mark.parametrize("above", ["", f"{SETTINGS}* Data start\n"])
def test_a_first_sample_with_a_remark_is_no_setting(tmp_path, above):
    content = above + rows("{v}").replace("\n", " // start\n", 1)
    signal, notes = read(tmp_path, content, "boundary.data.step=4e-8")
    assert signal.values.tolist() == VALUES
    assert ("not taken for a setting" in notes) == (not above)


def test_an_export_that_was_cut_short_gets_a_note(tmp_path):
    assert "header says" not in read(tmp_path, REW)[1]
    assert "says 6 samples, but there are 5" in read(tmp_path, REW.removesuffix("0.0\n"))[1]


def test_the_asterisks_of_an_overflow_are_no_comment(tmp_path):
    assert "'*****'" in refusal(read, tmp_path, REW.replace("0.125", "*****"))
