import importlib
import sys

NAMES = (
    "attenuation",
    "whole_run",
    "button_to_map",
    "national",
    "national_runs",
    "run_pages",
    "earthquake_choice",
    "study",
    "first_start",
    "deep_structure",
    "correction",
    "calibration",
    "first_hour",
    "first_hour_accuracy",
    "maximum_map",
    "many_runs",
    "backup",
    "damage",
    "consequences",
    "liquefaction",
    "tax_roll",
    "survey",
    "wave_kernel",
    "wave_accuracy",
    "biwa",
)

chosen = sys.argv[1:] or NAMES
if unknown := set(chosen) - set(NAMES):
    sys.exit(f"No benchmark is named {', '.join(unknown)}. There are: {', '.join(NAMES)}")
met = True
for name in chosen:
    module = importlib.import_module(f"benchmarks.{name}")
    print(f"\n{name}: {module.__doc__}", flush=True)
    for figure in module.measure():
        print(f"  {figure}", flush=True)
        met &= figure.met
sys.exit(not met)
