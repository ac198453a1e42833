"""Send briefings through the office's own mail server, trying again where that may help."""

import smtplib
import ssl
from contextlib import closing, suppress
from datetime import timedelta
from email.message import EmailMessage
from typing import NamedTuple

from django.conf import settings as site_settings
from django.contrib.auth.models import User
from django.db import transaction
from django.utils import timezone, translation

from core import jobs
from core.language import in_every_language
from engine.messages import Message, Refusal
from engine.messages import Message as _
from scenarios.briefing.message import compose
from scenarios.briefing.parts import short
from scenarios.models.briefing import MOST_ATTEMPTS, BriefingMail, MailSettings

TIMEOUT_S = 20
_FIRST_PAUSE = timedelta(seconds=15)  # it doubles with each attempt: half an hour in all
_LONGEST_REPLY = 200

Refused = dict[str, tuple[int, bytes]]  # the server's reply for each address that it didn't take


class Trouble(NamedTuple):
    message: Message
    may_pass: bool


def _send(message: EmailMessage, recipients: list[str], settings: MailSettings) -> Refused:
    # Python would otherwise ask DNS for this machine's name, which hangs on a closed network.
    own_name, tls = settings.sender.rpartition("@")[2], ssl.create_default_context()
    place = settings.host, settings.port, own_name
    with closing(
        smtplib.SMTP_SSL(*place, timeout=TIMEOUT_S, context=tls)
        if settings.security == settings.Security.TLS
        else smtplib.SMTP(*place, timeout=TIMEOUT_S)
    ) as server:
        if settings.security == settings.Security.STARTTLS:
            server.starttls(context=tls)
        if settings.username:
            server.login(settings.username, settings.password)
        try:
            refused = server.sendmail(settings.sender, recipients, message.as_bytes())
        except smtplib.SMTPRecipientsRefused as error:
            # A server that closes part-way has not taken the message for the others either.
            return dict.fromkeys(recipients, [*error.recipients.values()][-1]) | error.recipients
        with suppress(OSError):  # it has the message, however it says goodbye
            server.quit()
        return refused


def _reply(code: int, text: bytes | str) -> str:
    words = text.decode(errors="replace") if isinstance(text, bytes) else text
    return short(f"{code} {words}", _LONGEST_REPLY)


def _trouble_of(error: OSError, settings: MailSettings) -> Trouble:
    server = f"{settings.host}:{settings.port}"
    if isinstance(error, smtplib.SMTPAuthenticationError):  # its reply might quote the password
        text = _(
            "The mail server %(server)s refused the user name or the password (%(code)s).",
            server=server,
            code=error.smtp_code,
        )
        return Trouble(text, error.smtp_code < 500)
    if isinstance(error, smtplib.SMTPResponseException):
        reply = _reply(error.smtp_code, error.smtp_error)
        text = _("The mail server %(server)s answered: %(reply)s", server=server, reply=reply)
        return Trouble(text, error.smtp_code < 500)
    cause = short(str(error), _LONGEST_REPLY)
    if isinstance(error, ssl.SSLCertVerificationError):
        text = _(
            "The certificate of the mail server %(server)s is not trusted: %(cause)s",
            server=server,
            cause=cause,
        )
        return Trouble(text, may_pass=False)
    if isinstance(error, smtplib.SMTPNotSupportedError | ssl.SSLError):
        text = _(
            "The mail server %(server)s doesn't offer this encryption or sign-in. "
            "Check the port, the encryption and the user name: %(cause)s",
            server=server,
            cause=cause,
        )
        return Trouble(text, isinstance(error, ssl.SSLEOFError))
    text = _("The mail server %(server)s can't be reached: %(cause)s", server=server, cause=cause)
    return Trouble(text, may_pass=True)


def _attempt(mail: BriefingMail, settings: MailSettings) -> Trouble | None:
    """Send to those who are waiting, and note on `mail` whom the server took."""
    with translation.override(site_settings.LANGUAGE_CODE):
        message = compose(mail, settings)
    try:
        refused = _send(message, mail.waiting_for, settings)
    except OSError as error:  # smtplib's and ssl's errors are of this kind too
        return _trouble_of(error, settings)
    mail.sent_to += [address for address in mail.waiting_for if address not in refused]
    mail.waiting_for = list(refused)
    if not refused:
        return None
    text = _(
        "The mail server refused %(addresses)s: %(reply)s",
        addresses=", ".join(refused),
        reply=_reply(*next(iter(refused.values()))),
    )
    return Trouble(text, any(code < 500 for code, _text in refused.values()))


def _refuse_if_needless(mail: BriefingMail, settings: MailSettings) -> None:
    if settings.missing() or (mail.report and not settings.is_on):
        raise Refusal(_("Mail has been turned off, so it was not sent."))
    if mail.report and mail.attempts > 1:
        later = BriefingMail.objects.filter(
            report__event_code=mail.report.event_code,
            report__gt=mail.report,
            sent_to__contains=mail.waiting_for,
        )
        if later.exists():  # it would be taken for the newest
            raise Refusal(_("A later report has been sent, so this one was not."))


def _work(mail: BriefingMail) -> None:
    row = BriefingMail.objects.filter(pk=mail.pk)
    mail.refresh_from_db()
    mail.attempts += 1
    row.update(attempts=mail.attempts, next_attempt_at=None)
    settings = MailSettings.current()
    _refuse_if_needless(mail, settings)
    trouble = _attempt(mail, settings)
    row.update(sent_to=mail.sent_to, waiting_for=mail.waiting_for)
    if not trouble:
        jobs.finish(mail, error=None)
    elif not (trouble.may_pass and mail.report and mail.attempts < MOST_ATTEMPTS):
        jobs.fail(mail, trouble.message)
    else:
        at = timezone.now() + _FIRST_PAUSE * 2 ** (mail.attempts - 1)
        with transaction.atomic():
            waiting = {"status": mail.Status.QUEUED, "error": in_every_language(trouble.message)}
            if row.filter(status=mail.Status.RUNNING).update(**waiting, next_attempt_at=at):
                jobs.defer(mail.TASK, mail.queue, mail.pk, at=at)


def perform_mail(mail: BriefingMail) -> None:
    """Make one attempt at a queued mailing."""
    jobs.perform(mail, lambda _progress: _work(mail))


@transaction.atomic
def start_test(user: User) -> BriefingMail:
    """Have the worker send a test to every recipient. It is tried once, even while mail is off."""
    settings = MailSettings.current()
    if settings.missing():
        raise Refusal(_("Enter the recipients, the sender and the mail server first."))
    mail: BriefingMail = BriefingMail.objects.create(
        waiting_for=settings.recipients.split(), **BriefingMail.started_by(user)
    )
    jobs.enqueue(mail)
    return mail


@transaction.atomic
def send_again(mail: BriefingMail) -> None:
    """Queue a mailing that failed, for those of today's recipients who have not had it."""
    recipients = MailSettings.current().recipients.split()
    waiting_for = [address for address in recipients if address not in mail.sent_to]
    ended = BriefingMail.objects.filter(
        pk=mail.pk, status__in=(mail.Status.FAILED, mail.Status.CANCELLED)
    )
    anew = {"status": mail.Status.QUEUED, "attempts": 0, "error": None, "finished_at": None}
    if not (waiting_for and ended.update(waiting_for=waiting_for, **anew)):
        raise Refusal(_("There is nobody left to send it to."))
    jobs.enqueue(mail)
