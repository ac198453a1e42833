"""Telegrams in JMA's layout, for the made-up world of tests/made_up.py."""

from datetime import UTC, datetime, timedelta

EVENT_ID = "20200101120005"
CODE = f"jma-{EVENT_ID}"
SILENT = "震度５弱以上未入電"
TITLES = {
    51: "震度速報",
    52: "震源に関する情報",
    53: "震源・震度に関する情報",
    61: "顕著な地震の震源要素更新のお知らせ",
    62: "長周期地震動に関する観測情報",
}
CITIES = {"西町": "28901", "東町": "28902"}


def _cities(stations):
    for city, code in CITIES.items():
        own = "".join(
            f"<IntensityStation><Name>{name}</Name><Code>{code}{number:02}</Code>"
            f"<Int>{value}</Int></IntensityStation>"
            for number, (name, value) in enumerate(stations.items())
            if name.startswith(city)
        )
        if own:
            yield f"<City><Name>{city}</Name><Code>{code}00</Code>{own}</City>"


def telegram(
    kind=53,
    stations=None,
    *,
    minute=5,
    serial="",
    action="発表",
    status="通常",
    event_id=EVENT_ID,
    coordinate="<eb:Coordinate>+34.9+135.1-10000/</eb:Coordinate>",
    magnitude='<eb:Magnitude type="Mj">6.5</eb:Magnitude>',
    region_class="5+",
):
    """Sent `minute` minutes after noon on 2020-01-01. `stations` has a class for each name."""
    sent_at = datetime(2020, 1, 1, 3, tzinfo=UTC) + timedelta(minutes=minute)
    earthquake = f"""<Earthquake><OriginTime>2020-01-01T12:00:00+09:00</OriginTime>
<Hypocenter><Area><Name>試験沖</Name>{coordinate}</Area></Hypocenter>{magnitude}</Earthquake>"""
    intensity = f"""<Intensity><Observation><Pref><Name>兵庫県</Name><Code>28</Code>
<Area><Name>兵庫県南東部</Name><Code>531</Code><MaxInt>{region_class}</MaxInt>
{"".join(_cities(stations or {}))}</Area></Pref></Observation></Intensity>"""
    body = {51: intensity, 53: earthquake + intensity}.get(kind, earthquake)
    return f"""<?xml version="1.0" encoding="UTF-8"?>
<Report xmlns="http://xml.kishou.go.jp/jmaxml1/">
<Control><Title>{TITLES.get(kind, kind)}</Title><DateTime>{sent_at:%Y-%m-%dT%H:%M:%SZ}</DateTime>
<Status>{status}</Status></Control>
<Head xmlns="http://xml.kishou.go.jp/jmaxml1/informationBasis1/">
<TargetDateTime>2020-01-01T12:00:00+09:00</TargetDateTime><EventID>{event_id}</EventID>
<InfoType>{action}</InfoType><Serial>{serial}</Serial></Head>
<Body xmlns="http://xml.kishou.go.jp/jmaxml1/body/seismology1/"
 xmlns:eb="http://xml.kishou.go.jp/jmaxml1/elementBasis1/">
{"<Text>取り消します。</Text>" if action == "取消" else body}
</Body>
</Report>
""".encode()
