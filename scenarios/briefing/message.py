"""A briefing as a mail: its main points as text, which a telephone shows, and the A4 page."""

from collections.abc import Iterator
from email.message import EmailMessage
from email.policy import SMTP
from email.utils import format_datetime

from django.utils import timezone
from django.utils.translation import gettext as _

from ground.models import Office
from scenarios.briefing import wording
from scenarios.briefing.description import describe
from scenarios.briefing.parts import Briefing, Entry, Section, short
from scenarios.briefing.pdf import briefing_pdf
from scenarios.models.briefing import BriefingMail, MailSettings

_MOST_LINES = 8
_LONGEST_SUBJECT = 200


def _header_text(text: str) -> str:
    """Text that stays text. Python would decode =?…?=, which could hold a line break."""
    return short(text, _LONGEST_SUBJECT).replace("=?", "= ?")


def _words(entry: Entry) -> str:
    return " ".join(filter(None, (entry.badge, entry.text, entry.detail and f"({entry.detail})")))


def _list(title: str, summary: str, lines: list[str], left_out: int = 0) -> Iterator[str]:
    yield from ("", f"■{title}", *filter(None, [summary]))
    yield from (f"・{line}" for line in lines[:_MOST_LINES])
    if more := len(lines[_MOST_LINES:]) + left_out:
        yield _("and %(number)s more") % {"number": more}


def _section(section: Section) -> Iterator[str]:
    lines = list(map(_words, section.entries))
    return _list(section.title, section.summary, lines, section.left_out)


def _lines(briefing: Briefing) -> Iterator[str]:
    marks = "".join(f"【{mark}】" for mark in (briefing.drill_mark, briefing.estimate_mark) if mark)
    yield from (f"{marks}{briefing.title}", f"{briefing.time} {briefing.office}", *briefing.alerts)
    yield from ("", briefing.earthquake, briefing.basis)
    yield f"{_('Highest observed in the area')} {_words(briefing.highest)}"
    if briefing.totals:
        totals = [f"{total.label}: {total.range}" for total in briefing.totals]
        yield from _list(_("Whole area"), "", totals)
    if table := briefing.municipalities:
        lines = [
            " / ".join(
                [_words(name)]
                + [
                    f"{h} {_words(cell)}"
                    for h, cell in zip(table.headings[1:3], cells, strict=False)
                ]
            )
            for name, *cells in table.rows
        ]
        yield from _list(table.title, "", lines)
    for section in filter(None, (briefing.silent, briefing.changes)):
        yield from _section(section)
    yield from ("", *briefing.notes, briefing.record)


def compose(mail: BriefingMail, settings: MailSettings) -> EmailMessage:
    """The message of a mailing. Its Message-ID is the same at every attempt."""
    message = EmailMessage(SMTP.clone(cte_type="7bit"))
    message["From"], message["To"] = settings.sender, ", ".join(mail.sent_to + mail.waiting_for)
    message["Date"] = format_datetime(timezone.localtime())
    domain = settings.sender.rpartition("@")[2]
    message["Message-ID"] = f"<yuremap.{mail.pk}.{mail.created_at.timestamp():.6f}@{domain}>"
    message["Auto-Submitted"] = "auto-generated"  # so that nobody's absence is sent back
    if report := mail.report:
        message["Subject"] = _header_text(wording.headline(report, report.told))
        message.set_content("\n".join(_lines(describe(report, with_map=False))), cte="base64")
        name = _header_text(wording.file_name(report))
        message.add_attachment(briefing_pdf(report), "application", "pdf", filename=name)
    else:
        subject = f"【{_('訓練 DRILL')}】{_('Yuremap')} {_('Test mail')} {Office.current().name}"
        message["Subject"] = _header_text(subject)
        text = _("This is a test of the mail settings. No earthquake has occurred.")
        message.set_content(text, cte="base64")
    return message
