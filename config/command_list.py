"""What `yuremap --help` prints: Yuremap's own commands, in the order of the work."""

from django.utils.translation import gettext as _

from config.version import VERSION


def command_groups() -> dict[str, dict[str, str]]:
    """For each stage of the work, its commands and a line on each, in the active language."""
    return {
        _("Getting started"): {
            "serve": _("Serve the site, with a worker, until Ctrl-C."),
            "load_sample": _("Load the sample data and compute its scenarios."),
            "office": _("Set the office's area, and the intensity that starts an estimate."),
            "telegrams": _("Set the watched folder and JMA's feed, and show how they are doing."),
            "add_user": _("Make a user, and print their password."),
        },
        _("Preparing the data"): {
            "import_data": _("Import ground, boundaries, faults and other data from files."),
            "survey": _("Process microtremor recordings."),
            "derive_ground": _("Refine a ground model with boreholes and surveys."),
            "recipe": _("Print a fault's source parameters by the Recipe."),
        },
        _("Learning from real earthquakes"): {
            "validate": _("Score a method on the stored earthquakes."),
            "calibrate": _("Learn from them how each place differs from a method."),
        },
        _("Computing scenarios"): {
            "run_scenario": _("Compute a scenario, and print the run's id."),
            "study": _("Make, compute, adopt and export a study of several earthquakes."),
            "worker": _("Work through the queued jobs."),
        },
        _("Using the results"): {
            "export_run": _("Write a run as a report, a table, a picture or a GIS file."),
            "sql": _("Query the results, and print CSV."),
            "share_database": _("Let QGIS, Excel and psql read the results."),
            "verify_run": _("Check that a run is intact and can be reproduced."),
        },
        _("Looking after the system"): {
            "backup": _("Write all the data to one file."),
            "restore": _("Restore a backup."),
            "migrate": _("Update the database. Other commands do so when it is needed."),
            "changepassword": _("Set a user's password."),
            "stop": _("Stop the private database."),
        },
    }


def help_text() -> str:
    """The whole help, in the active language."""
    groups = command_groups()
    width = max(len(name) for commands in groups.values() for name in commands)
    lines = [
        f"Yuremap {VERSION}",
        _("Usage: yuremap COMMAND [OPTIONS]. In a checkout, type ./run for yuremap."),
        _("With no command it serves the site, and loads the sample the first time."),
    ]
    for stage, commands in groups.items():
        lines += ["", stage, *(f"  {name:{width}}  {line}" for name, line in commands.items())]
    lines += [
        "",
        _("A command's options: yuremap COMMAND --help"),
        _("Every command, Django's too: yuremap help --commands"),
    ]
    return "\n".join(lines)
