"""Read where a run's stations are. Every run of an earthquake asks, so this loads no SQLAlchemy."""

from scenarios.results.views import select


def station_positions(run_id: int) -> dict[int, tuple[float | None, float | None]]:
    """The latitude and longitude of each station, by its id."""
    query = "SELECT station_id, lat_deg, lon_deg FROM results.station WHERE run_id = %s ORDER BY id"
    return {row["station_id"]: (row["lat_deg"], row["lon_deg"]) for row in select(query, [run_id])}
