from io import StringIO

import pytest
from django.core.management import CommandError, call_command

from ground.models import Office
from imports.models import Change

pytestmark = pytest.mark.django_db
FORM = "/admin/ground/office/1/change/"


def office(*arguments):
    printed = StringIO()
    call_command("office", *arguments, stdout=printed)
    return printed.getvalue()


def test_an_office_has_no_area_until_it_is_set():
    assert "Threshold: 5-" in office()
    assert not Office.current().is_set
    assert not Office.objects.exists()


def test_the_command_changes_only_what_it_is_given():
    assert "39 (Kochi)" in office("--area", "39", "--threshold", "震度6弱")
    office("--name", "高知県 危機管理部")
    stored = Office.current()
    assert (stored.area().codes, stored.threshold) == (("39",), "6-")
    assert stored.name == "高知県 危機管理部"
    assert Change.objects.filter(table="ground_office").count() == 2


@pytest.mark.parametrize(
    ("flag", "text"), [("--area", "48"), ("--threshold", "5"), ("--threshold", "8")]
)
def test_a_wrong_value_names_its_flag_and_changes_nothing(flag, text):
    with pytest.raises(CommandError, match=flag):
        office("--name", "x", flag, text)
    assert not Office.objects.exists()


def test_the_form_keeps_further_areas(staff):
    assert staff.get("/admin/ground/office/").url == FORM
    entered = {"name": "<b>", "prefecture": "39", "other_codes": "３８、36201", "threshold": "4"}
    assert staff.post(FORM, entered).status_code == 302
    assert Office.current().area_codes == ["36201", "38", "39"]
    shown = staff.get(FORM).context["adminform"].form.initial
    assert (shown["prefecture"], shown["other_codes"]) == ("38", "36201, 39")
