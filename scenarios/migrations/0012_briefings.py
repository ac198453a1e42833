import re

import django.contrib.postgres.fields
import django.core.validators
import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models

from imports.migration_tools import record_changes


class Migration(migrations.Migration):
    dependencies = [
        ("scenarios", "0011_first_hour"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="BriefingMail",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("queued", "Waiting"),
                            ("running", "In progress"),
                            ("done", "Finished"),
                            ("failed", "Failed"),
                            ("cancelled", "Cancelled"),
                        ],
                        default="queued",
                        max_length=12,
                        verbose_name="status",
                    ),
                ),
                ("progress", models.FloatField(default=0)),
                ("error", models.JSONField(blank=True, null=True)),
                ("created_by_name", models.TextField(verbose_name="started by")),
                ("created_at", models.DateTimeField(auto_now_add=True, verbose_name="date")),
                ("started_at", models.DateTimeField(blank=True, null=True)),
                ("finished_at", models.DateTimeField(blank=True, null=True)),
                (
                    "waiting_for",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.TextField(), size=None, verbose_name="not sent to"
                    ),
                ),
                (
                    "sent_to",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.TextField(),
                        default=list,
                        size=None,
                        verbose_name="sent to",
                    ),
                ),
                ("attempts", models.PositiveIntegerField(default=0, verbose_name="attempts")),
                ("next_attempt_at", models.DateTimeField(null=True, verbose_name="next attempt")),
                (
                    "created_by",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "report",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="mail",
                        to="scenarios.firsthourreport",
                        verbose_name="briefing",
                    ),
                ),
            ],
            options={
                "verbose_name": "sent mail",
                "verbose_name_plural": "sent mails",
                "ordering": ("-id",),
            },
        ),
        migrations.CreateModel(
            name="MailSettings",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "is_on",
                    models.BooleanField(default=False, verbose_name="send each briefing by mail"),
                ),
                (
                    "send_drills",
                    models.BooleanField(
                        default=True,
                        help_text="Their subject begins with 訓練.",
                        verbose_name="send those of drills too",
                    ),
                ),
                (
                    "recipients",
                    models.TextField(
                        blank=True,
                        help_text="One address a line. They see one another.",
                        verbose_name="recipients",
                    ),
                ),
                (
                    "sender",
                    models.CharField(blank=True, max_length=254, verbose_name="sender's address"),
                ),
                (
                    "host",
                    models.CharField(
                        blank=True,
                        max_length=253,
                        validators=[
                            django.core.validators.RegexValidator(
                                "\\A(\\w[\\w-]{0,62}(\\.\\w[\\w-]{0,62})*\\.?|[0-9a-fA-F]*(:[0-9a-fA-F.]*){2,})\\Z",
                                "Give only the server's name or IP address, such as mail.example.lg.jp.",
                                flags=re.RegexFlag["ASCII"],
                            )
                        ],
                        verbose_name="mail server (SMTP)",
                    ),
                ),
                (
                    "port",
                    models.PositiveIntegerField(
                        default=587,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(65535),
                        ],
                        verbose_name="port",
                    ),
                ),
                (
                    "security",
                    models.CharField(
                        choices=[
                            ("starttls", "STARTTLS (usually port 587)"),
                            ("tls", "SSL/TLS (usually port 465)"),
                            ("none", "No encryption (usually port 25)"),
                        ],
                        default="starttls",
                        max_length=10,
                        verbose_name="encryption",
                    ),
                ),
                (
                    "username",
                    models.CharField(
                        blank=True,
                        help_text="Leave it blank if the server asks for none.",
                        max_length=200,
                        validators=[
                            django.core.validators.RegexValidator(
                                "\\A[ -~]*\\Z", "Use only half-width letters, digits and signs."
                            )
                        ],
                        verbose_name="user name for the mail server",
                    ),
                ),
                (
                    "password",
                    models.CharField(
                        blank=True,
                        max_length=200,
                        validators=[
                            django.core.validators.RegexValidator(
                                "\\A[ -~]*\\Z", "Use only half-width letters, digits and signs."
                            )
                        ],
                        verbose_name="password for the mail server",
                    ),
                ),
            ],
            options={
                "verbose_name": "mail settings",
                "verbose_name_plural": "mail settings",
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(("id", 1)), name="mail_settings_one_row"
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="Drill",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "minutes",
                    models.PositiveSmallIntegerField(
                        choices=[
                            (0, "All at once"),
                            (1, "Over 1 minute"),
                            (5, "Over 5 minutes"),
                            (15, "Over 15 minutes"),
                        ],
                        default=1,
                        verbose_name="the telegrams arrive",
                    ),
                ),
                (
                    "started_at",
                    models.DateTimeField(editable=False, null=True, verbose_name="started at"),
                ),
                ("started_by_name", models.TextField(editable=False, verbose_name="started by")),
                ("event_id", models.CharField(editable=False, max_length=20)),
                ("waiting", models.JSONField(default=list, editable=False)),
                ("is_stopped", models.BooleanField(default=False, editable=False)),
                ("error", models.JSONField(editable=False, null=True)),
                (
                    "run",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="drills",
                        to="scenarios.run",
                        verbose_name="run to replay",
                    ),
                ),
            ],
            options={
                "verbose_name": "drill",
                "verbose_name_plural": "drills",
                "ordering": ("-id",),
                "constraints": [
                    models.UniqueConstraint(
                        condition=models.Q(("event_id", ""), _negated=True),
                        fields=("event_id",),
                        name="drill_event_once",
                    )
                ],
            },
        ),
        record_changes("scenarios_mailsettings", ignore="password"),
    ]
