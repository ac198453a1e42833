"""Briefings by mail, against a server of the test's own on loopback."""

import shutil
import ssl
import subprocess

import pytest
from django.contrib.auth.models import User
from django.core.exceptions import ValidationError
from hypothesis import given
from hypothesis import strategies as st
from procrastinate.contrib.django.models import ProcrastinateJob

from config import roles
from ground.models import Office
from imports.models import Change
from scenarios.briefing.mailing import perform_mail
from scenarios.models.briefing import BriefingMail, MailSettings, addresses_in
from tests.briefings import load_prefecture, page_text, report_on, work, xml
from tests.installation import free_port
from tests.mail_server import mail_server

pytestmark = pytest.mark.django_db
SETTINGS = "/admin/scenarios/mailsettings/"
GOVERNOR, DUTY = "chiji@example.test", "touchoku@example.test"
SECRET = "a secret for tests"


@pytest.fixture
def server():
    with mail_server() as server:
        yield server


def fields(server, **changed):
    return {
        "is_on": True,
        "send_drills": True,
        "recipients": f"{GOVERNOR}\n{DUTY}",
        "sender": "yuremap@example.test",
        "host": "127.0.0.1",
        "port": server.port,
        "security": "none",
    } | changed


def press_test(staff, server, **changed):
    """The page of the test mail, once the worker has tried it."""
    response = staff.post(SETTINGS, fields(server, test="1", **changed))
    work("mail")
    return staff.get(response.url).text


def test_each_report_goes_once_with_its_page_and_only_if_mail_is_on(server):
    load_prefecture()
    report_on(xml("VXSE51"))
    assert not BriefingMail.objects.exists()
    MailSettings.objects.create(pk=1, **fields(server))
    report_on(xml(name="=?utf-8?q?a=0D=0ABcc:b?="))
    assert not server.received  # the report didn't wait for it
    work("mail")
    perform_mail(BriefingMail.objects.get())
    [(recipients, message)] = server.received
    assert (recipients, message["Bcc"]) == ([GOVERNOR, DUTY], None)
    assert message["Subject"].startswith("地震被害 推計速報 第2報")
    assert "=0D=0ABcc" in message["Subject"]
    body = message.get_body().get_content()
    assert ("【推計】" in body, "神戸市" in body, "=1+1" in body) == (True, True, True)
    [attachment] = message.iter_attachments()
    assert attachment.get_filename() == "推計_jma-1_第2報.pdf"
    assert "第2報" in page_text(attachment.get_content())

    report_on(xml("VXSE51", event="7", real=False))
    work("mail")
    drill = server.received[1][1]
    assert drill["Subject"].startswith("【訓練】")
    assert drill.get_body().get_content().startswith("【訓練】")
    assert next(drill.iter_attachments()).get_filename().startswith("訓練_")
    MailSettings.objects.update(send_drills=False)
    report_on(xml("VXSE51", event="8", real=False))
    assert BriefingMail.objects.count() == 2


def test_a_passing_failure_is_tried_again_for_those_who_lack_it(server, staff):
    Office.objects.create(pk=1, area_codes=["28"])
    MailSettings.objects.create(pk=1, **fields(server, port=free_port()))
    report = report_on(xml("VXSE51"))
    work("mail")
    mail = BriefingMail.objects.get()
    assert (mail.status, "can't be reached" in mail.error_text) == ("queued", True)
    assert ProcrastinateJob.objects.get(queue_name="mail").scheduled_at == mail.next_attempt_at
    assert "has not reached everybody" in staff.get(report.get_absolute_url()).text

    MailSettings.objects.update(port=server.port)
    server.refusals[DUTY] = "450 mailbox busy"
    perform_mail(mail)
    assert (mail.status, mail.sent_to) == ("queued", [GOVERNOR])
    server.refusals[DUTY] = "550 no such user"
    perform_mail(mail)
    assert (mail.status, mail.attempts) == ("failed", 3)
    assert f"refused {DUTY}: 550 no such user" in staff.get(mail.get_absolute_url()).text

    server.refusals.clear()
    staff.post(mail.admin_url("again"))
    work("mail")
    (first, one), (second, other) = server.received
    assert (first, second, one["Message-ID"]) == ([GOVERNOR], [DUTY], other["Message-ID"])
    assert "has not reached everybody" not in staff.get(report.get_absolute_url()).text


def test_a_late_report_never_follows_a_newer_one_and_attempts_end(server):
    Office.objects.create(pk=1, area_codes=["28"])
    MailSettings.objects.create(pk=1, **fields(server))
    server.refusals["MAIL"] = "451 later"
    first, other = (report_on(xml("VXSE51", event=event)).mail for event in "12")
    work("mail")
    for _attempt in range(7):
        perform_mail(other)
    assert (other.status, other.attempts, "451 later" in other.error_text) == ("failed", 8, True)
    server.refusals.clear()
    report_on(xml("VXSE51", serial=2, silent=("東灘",)))
    work("mail")
    perform_mail(first)
    assert "A later report has been sent" in first.error_text
    assert ["第2報" in message["Subject"] for _to, message in server.received] == [True]


def test_the_password_is_used_and_kept_but_never_shown_or_recorded(server, staff):
    account = {"username": "office", "is_on": ""}
    assert "has taken the mail" in press_test(staff, server, password=SECRET, **account)
    assert server.received[0][1]["Subject"].startswith("【訓練】")
    server.refusals["AUTH"] = f"535 {SECRET} is wrong"
    page = press_test(staff, server, **account)
    assert "refused the user name or the password (535)" in page
    assert (server.sign_ins, MailSettings.current().password) == ([["office", SECRET]], SECRET)
    moved = staff.post(SETTINGS, fields(server, host="localhost", **account)).text
    assert "Enter the password for this server" in moved
    history = str(list(Change.objects.values()))
    assert "yuremap@example.test" in history
    assert SECRET not in page + moved + history + staff.get(SETTINGS).text

    analyst = User.objects.create_user("analyst")
    roles.give_role(analyst, roles.ANALYST)
    staff.force_login(analyst)
    assert staff.get(SETTINGS).status_code == 403


@pytest.mark.skipif(not shutil.which("openssl"), reason="openssl is not installed")
def test_encryption_is_never_skipped_and_the_certificate_is_checked(
    server, staff, tmp_path, monkeypatch
):
    assert "offer this encryption" in press_test(staff, server, security="starttls")
    key, certificate = tmp_path / "key.pem", tmp_path / "certificate.pem"
    options = "req -x509 -newkey ed25519 -nodes -subj /CN=test -addext subjectAltName=IP:127.0.0.1"
    command = ["openssl", *options.split(), "-keyout", key, "-out", certificate]
    subprocess.run(command, check=True, capture_output=True)
    server.tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    server.tls.load_cert_chain(certificate, key)
    assert "is not trusted" in press_test(staff, server, security="starttls")
    assert not server.received
    monkeypatch.setenv("SSL_CERT_FILE", str(certificate))
    press_test(staff, server, security="starttls")
    server.tls_at_once = True
    press_test(staff, server, security="tls")
    assert len(server.received) == 2


def test_addresses_are_taken_as_pasted_and_bad_settings_are_refused(server, staff):
    pasted = f"知事 <{GOVERNOR}>; ｔｏｕｃｈｏｋｕ＠example.test、{GOVERNOR}\r\n"
    assert addresses_in(pasted) == [GOVERNOR, DUTY]
    for changed, words in (
        ({"sender": f"{DUTY}\r\nBcc: {GOVERNOR}"}, "not a mail address: Bcc:"),
        ({"host": "smtp://mail.example.test"}, "name or IP address"),
        ({"recipients": ""}, "be sent without this"),
    ):
        assert words in staff.post(SETTINGS, fields(server, **changed)).text
    assert not MailSettings.objects.exists()


@given(st.text('ab@.<>=?:" \r\n,;\x00\u2028あ', max_size=12))
def test_no_address_can_hold_part_of_a_header(text):
    try:
        addresses = addresses_in(f"a@b{text}")
    except ValidationError:
        return
    assert set("".join(addresses)) <= set("ab@.")
