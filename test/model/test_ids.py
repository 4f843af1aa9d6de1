import pytest

from garage_fleet.model.errors import InputError
from garage_fleet.model.ids import check_shuttle_id, clean_id, id_key
from garage_fleet.model.limits import MAX_ID_LENGTH


@pytest.mark.parametrize(
    "text", ["B-XY 123", "007", "品川 300", "می\u200cشود", "🚗", "x" * MAX_ID_LENGTH]
)
def test_an_id_in_any_script_is_kept_as_written(text):
    assert clean_id(f"\u3000{text} \n", "vehicle id") == text


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (" \t", "is empty"),
        ("\u200b", "is empty"),
        ("x" * (MAX_ID_LENGTH + 1), "the limit is 64"),
        ("a\nb", "U.000A"),
        ("a\x1b[2J", "U.001B"),
        ("a\udc80", "U.DC80"),
    ],
)
def test_a_bad_id_is_refused_with_its_cause(text, cause):
    with pytest.raises(InputError, match=f"vehicle id.*{cause}"):
        clean_id(text, "vehicle id")


@pytest.mark.parametrize(
    ("one", "other"),
    [
        (" b-xy 1 ", "B-XY 1"),
        ("M\u00dc 1", "mu\u0308 1"),
        ("STRASSE", "straße"),
        ("\uff21\uff22\uff11", "ab1"),
        ("\u200eab\u00a01", "AB 1"),
    ],
)
def test_ids_match_across_case_spaces_and_unicode_forms(one, other):
    assert id_key(one) == id_key(other)


@pytest.mark.parametrize(("one", "other"), [("007", "7"), ("MÜ 1", "MU 1"), ("B XY", "BX Y")])
def test_different_plates_stay_different(one, other):
    assert id_key(one) != id_key(other)


@pytest.mark.parametrize("text", ["", "7up", "bot-7", "a/b", "a__b", "_a", "bøt", " s1", "s1\n"])
def test_a_shuttle_id_must_fit_into_a_ros_name(text):
    check_shuttle_id("Bot_7")
    with pytest.raises(InputError, match="shuttle id"):
        check_shuttle_id(text)
