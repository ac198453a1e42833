import django.core.validators
import django.db.models.deletion
from django.db import migrations, models

from imports.migration_tools import record_changes


class Migration(migrations.Migration):
    dependencies = [
        ("imports", "0005_readers_version"),
        ("stations", "0005_instrument_codes"),
    ]

    operations = [
        migrations.CreateModel(
            name="FeedLink",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("url", models.TextField(unique=True)),
                ("listed_at", models.DateTimeField()),
                ("attempts", models.IntegerField(default=0)),
                ("next_try_at", models.DateTimeField(db_index=True, null=True)),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="IntakeStatus",
            fields=[
                (
                    "way",
                    models.CharField(
                        choices=[
                            ("folder", "Watched folder"),
                            ("feed", "JMA's feed"),
                            ("api", "API"),
                            ("drill", "Drill"),
                        ],
                        max_length=10,
                        primary_key=True,
                        serialize=False,
                    ),
                ),
                ("address", models.TextField(blank=True)),
                ("succeeded_at", models.DateTimeField(null=True)),
                ("problem", models.JSONField(null=True)),
                ("failures", models.IntegerField(default=0)),
                ("next_try_at", models.DateTimeField(null=True)),
                ("validators", models.JSONField(default=dict)),
                ("gap_began_at", models.DateTimeField(null=True)),
                ("gap_ended_at", models.DateTimeField(null=True)),
                ("catch_up_at", models.DateTimeField(null=True)),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.AddField(
            model_name="earthquake",
            name="is_drill",
            field=models.BooleanField(
                db_default=False, default=False, editable=False, verbose_name="made up for a drill"
            ),
        ),
        migrations.AddField(
            model_name="earthquake",
            name="is_over_m8",
            field=models.BooleanField(
                db_default=False,
                default=False,
                editable=False,
                verbose_name="told only as “over M8”",
            ),
        ),
        migrations.AddField(
            model_name="earthquake",
            name="is_withdrawn",
            field=models.BooleanField(
                db_default=False, default=False, editable=False, verbose_name="cancelled by JMA"
            ),
        ),
        migrations.AddField(
            model_name="observation",
            name="at_municipality",
            field=models.BooleanField(
                db_default=False,
                default=False,
                editable=False,
                verbose_name="stands at its municipality, for want of a position",
            ),
        ),
        migrations.AddField(
            model_name="observation",
            name="from_telegram",
            field=models.BooleanField(
                db_default=False,
                default=False,
                editable=False,
                verbose_name="class from a telegram",
            ),
        ),
        migrations.AddField(
            model_name="station",
            name="is_drill",
            field=models.BooleanField(
                db_default=False, default=False, editable=False, verbose_name="made up for a drill"
            ),
        ),
        migrations.AddField(
            model_name="station",
            name="telegram_name",
            field=models.CharField(
                blank=True,
                db_default="",
                default="",
                help_text="Only if the telegrams call this station by another name.",
                max_length=200,
                verbose_name="name in JMA's telegrams",
            ),
        ),
        migrations.CreateModel(
            name="TelegramEvent",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "code",
                    models.CharField(max_length=50, unique=True, verbose_name="earthquake code"),
                ),
                ("event_id", models.CharField(max_length=40, verbose_name="EventID")),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("real", "Real earthquake"),
                            ("drill", "Drill"),
                            ("test", "Test telegram"),
                        ],
                        max_length=5,
                        verbose_name="real or drill",
                    ),
                ),
                (
                    "name",
                    models.CharField(blank=True, max_length=200, verbose_name="earthquake name"),
                ),
                ("time", models.DateTimeField(db_index=True, verbose_name="origin time")),
                (
                    "max_class",
                    models.CharField(
                        blank=True, max_length=2, verbose_name="highest class observed"
                    ),
                ),
                (
                    "is_cancelled",
                    models.BooleanField(default=False, verbose_name="cancelled by JMA"),
                ),
                ("changed_at", models.DateTimeField(auto_now=True, verbose_name="last changed")),
                ("told", models.JSONField(default=dict)),
                ("placements", models.TextField(default="[]")),
                ("unplaced_ids", models.JSONField(default=list)),
                ("digest", models.CharField(blank=True, max_length=64)),
                (
                    "continued_as",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="began_as",
                        to="stations.telegramevent",
                    ),
                ),
                (
                    "earthquake",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="telegram_event",
                        to="stations.earthquake",
                    ),
                ),
            ],
            options={
                "verbose_name": "earthquake in JMA's telegrams",
                "verbose_name_plural": "JMA's telegrams",
                "ordering": ("-time", "-code"),
                "default_permissions": ("view",),
            },
        ),
        migrations.CreateModel(
            name="Telegram",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("VXSE51", "Intensity by region (VXSE51)"),
                            ("VXSE52", "Hypocentre (VXSE52)"),
                            ("VXSE53", "Hypocentre and intensities (VXSE53)"),
                            ("VXSE61", "Refined hypocentre (VXSE61)"),
                            ("VXSE62", "Long-period classes (VXSE62)"),
                        ],
                        max_length=6,
                        verbose_name="kind of telegram",
                    ),
                ),
                ("serial", models.IntegerField(null=True, verbose_name="serial")),
                (
                    "action",
                    models.CharField(
                        choices=[
                            ("issue", "Issued"),
                            ("correction", "Correction of a telegram"),
                            ("cancellation", "Cancellation"),
                        ],
                        max_length=12,
                        verbose_name="form of issue",
                    ),
                ),
                ("sent_at", models.DateTimeField(verbose_name="sent by JMA")),
                ("received_at", models.DateTimeField(auto_now_add=True, verbose_name="received")),
                ("content", models.TextField()),
                ("digest", models.CharField(max_length=64, unique=True)),
                ("file_name", models.TextField()),
                (
                    "kept",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="imports.keptfile",
                    ),
                ),
                (
                    "origin",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="imports.import",
                    ),
                ),
                (
                    "event",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="telegrams",
                        to="stations.telegramevent",
                    ),
                ),
            ],
            options={
                "verbose_name": "telegram",
                "verbose_name_plural": "telegrams",
                "ordering": ("sent_at", "id"),
                "default_permissions": ("add", "view"),
            },
        ),
        migrations.CreateModel(
            name="IntakeNote",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "noted_at",
                    models.DateTimeField(auto_now_add=True, db_index=True, verbose_name="date"),
                ),
                (
                    "way",
                    models.CharField(
                        choices=[
                            ("folder", "Watched folder"),
                            ("feed", "JMA's feed"),
                            ("api", "API"),
                            ("drill", "Drill"),
                        ],
                        max_length=10,
                        verbose_name="way in",
                    ),
                ),
                ("subject", models.TextField(verbose_name="file or address")),
                ("is_problem", models.BooleanField(default=False, verbose_name="needs attention")),
                ("text", models.JSONField()),
                (
                    "job",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to="imports.import",
                    ),
                ),
                (
                    "event",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to="stations.telegramevent",
                    ),
                ),
            ],
            options={
                "verbose_name": "note on receiving",
                "verbose_name_plural": "log of receiving",
                "ordering": ("-id",),
                "default_permissions": ("view",),
            },
        ),
        migrations.CreateModel(
            name="TelegramSettings",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "folder",
                    models.CharField(
                        blank=True,
                        help_text="The full path of a folder on the worker's machine. Telegrams that are put there are imported at once, and moved into a folder inside it. If blank, the one shown is used.",
                        max_length=500,
                        verbose_name="watched folder",
                    ),
                ),
                (
                    "feed_is_on",
                    models.BooleanField(
                        default=False,
                        help_text="This needs the internet. JMA doesn't promise that the feed is prompt or complete, so don't make it the only way in.",
                        verbose_name="read JMA's feed",
                    ),
                ),
                (
                    "feed_url",
                    models.CharField(
                        default="https://www.data.jma.go.jp/developer/xml/feed/eqvol.xml",
                        help_text="Nothing is fetched from any other host.",
                        max_length=500,
                        validators=[django.core.validators.URLValidator(["http", "https"])],
                        verbose_name="address of the feed",
                    ),
                ),
                (
                    "feed_interval_s",
                    models.IntegerField(
                        default=30,
                        help_text="JMA updates the feed once a minute.",
                        validators=[
                            django.core.validators.MinValueValidator(10),
                            django.core.validators.MaxValueValidator(300),
                        ],
                        verbose_name="seconds between readings",
                    ),
                ),
            ],
            options={
                "verbose_name": "receiving telegrams",
                "verbose_name_plural": "receiving telegrams",
                "default_permissions": ("view", "change"),
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(("id", 1)), name="telegram_settings_once"
                    )
                ],
            },
        ),
        record_changes("stations_telegramsettings"),
    ]
