from typing import Any

from django.db import migrations, models

from imports.formats.faults.names import japanese_name


def name_in_japanese(apps: Any, schema_editor: Any) -> None:
    """Rename J-SHIS's faults that still have the English names which they were imported with."""
    schema_editor.execute("SELECT set_config('yuremap.user', 'upgrade', true)")
    faults = apps.get_model("scenarios", "Fault").objects
    for pk, code, name in faults.values_list("pk", "code", "name"):
        if japanese := japanese_name(code, name):
            faults.filter(pk=pk).update(name=japanese, english_name=name)


class Migration(migrations.Migration):
    dependencies = [
        ("scenarios", "0006_damage_coefficients"),
    ]

    operations = [
        migrations.AddField(
            model_name="fault",
            name="english_name",
            field=models.CharField(
                db_default="",
                default="",
                editable=False,
                max_length=200,
                verbose_name="name in J-SHIS's English files",
            ),
        ),
        migrations.AddField(
            model_name="fault",
            name="is_scaled",
            field=models.BooleanField(
                db_default=False,
                default=False,
                editable=False,
                verbose_name="scaled from a magnitude",
            ),
        ),
        migrations.AddField(
            model_name="fault",
            name="probability_source",
            field=models.CharField(
                blank=True,
                db_default="",
                default="",
                max_length=200,
                verbose_name="source and date of that probability",
            ),
        ),
        migrations.AddField(
            model_name="fault",
            name="published_probabilities",
            field=models.JSONField(
                db_default=models.Value([], models.JSONField()),
                default=list,
                editable=False,
                verbose_name="published probabilities",
            ),
        ),
        migrations.AddField(
            model_name="fault",
            name="type_is_guessed",
            field=models.BooleanField(
                db_default=False, default=False, editable=False, verbose_name="its type is a guess"
            ),
        ),
        migrations.AlterField(
            model_name="fault",
            name="probability_30y",
            field=models.FloatField(
                blank=True,
                help_text="Only if you take another figure than J-SHIS's, or it has none: 0.03 for 3 percent. No calculation uses it.",
                null=True,
                verbose_name="probability in 30 years (0 to 1)",
            ),
        ),
        migrations.RunPython(name_in_japanese, migrations.RunPython.noop),
    ]
