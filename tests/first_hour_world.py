"""An office with two towns and twelve stations, and telegrams about an earthquake beside them."""

from itertools import product

from tests import made_up

EVENT_ID = "20240105030400"
CODE = f"jma-{EVENT_ID}"
# The first six are in 西町, nearer to the epicentre; the others are in 東町.
PLACES = [
    (lat, lon) for lon, lat in product((135.01, 135.04, 135.08, 135.11), (35.005, 35.025, 35.045))
]
NAMES = [f"{'西東'[number // 6]}町{'一二三四五六'[number % 6]}" for number in range(12)]
STATIONS = "code,name,lat,lon\n" + "".join(
    f"T{number},{name},{lat + 0.0003},{lon + 0.0003}\n"
    for number, (name, (lat, lon)) in enumerate(zip(NAMES, PLACES, strict=True))
)
SILENT = "震度５弱以上未入電"
STRONG = ["6-"] * 6 + ["5+"] * 6
DATA = {
    "ground": made_up.ground(),
    "municipalities": made_up.TOWNS,
    "stations": STATIONS,
    "buildings": made_up.BUILDINGS,
    "population": made_up.CENSUS,
}
_TITLES = {51: "震度速報", 52: "震源に関する情報", 53: "震源・震度に関する情報"}


def _intensities(classes, region, prefecture):
    towns = ""
    for number, name in enumerate(("西町", "東町") if classes else ()):
        stations = "".join(
            f"<IntensityStation><Name>{NAMES[at]}</Name><Code>{2890000 + at}</Code>"
            f"<Int>{classes[at]}</Int></IntensityStation>"
            for at in range(6 * number, 6 * number + 6)
        )
        towns += (
            f"<City><Name>{name}</Name><Code>{prefecture}90{number + 1}00</Code>{stations}</City>"
        )
    return (
        f"<Intensity><Observation><Pref><Name>県</Name><Code>{prefecture}</Code><Area><Name>県南部"
        f"</Name><Code>531</Code><MaxInt>{region}</MaxInt>{towns}</Area></Pref></Observation></Intensity>"
    )


def telegram(
    kind=53,
    minute=1,
    classes=STRONG,
    *,
    region=None,
    prefecture="28",
    mj="7.0",
    place="+35.0+134.9-10000/",
    hour=3,
    status="通常",
    action="発表",
    event_id=EVENT_ID,
):
    """A telegram that is sent so many minutes after the earthquake."""
    origin = f"2024-01-05T{hour:02}:04:00+09:00"
    sent = f"2024-01-05T{hour:02}:{4 + minute:02}:00+09:00"
    body = ""
    if kind != 51:
        body += (
            f"<Earthquake><OriginTime>{origin}</OriginTime><Hypocenter><Area><Name>試験地方</Name>"
            f"<Coordinate>{place}</Coordinate></Area></Hypocenter>"
            f'<Magnitude type="Mj">{mj}</Magnitude></Earthquake>'
        )
    if kind != 52:
        region = region or max(set(classes) - {SILENT}, key=lambda name: name.replace("+", "~"))
        body += _intensities(classes if kind == 53 else None, region, prefecture)
    return (
        '<?xml version="1.0" encoding="UTF-8"?><Report xmlns="http://xml.kishou.go.jp/jmaxml1/">'
        f"<Control><Title>{_TITLES[kind]}</Title><DateTime>{sent}</DateTime>"
        f"<Status>{status}</Status></Control><Head><ReportDateTime>{sent}</ReportDateTime>"
        f"<TargetDateTime>{origin}</TargetDateTime><EventID>{event_id}</EventID>"
        f"<InfoType>{action}</InfoType><Serial>{minute if kind == 53 else ''}</Serial></Head>"
        f"<Body>{body if action != '取消' else ''}</Body></Report>"
    )
