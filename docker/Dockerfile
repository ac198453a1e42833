# The usual postgis/postgis image is built for x86-64 only. This one is built on any machine.
FROM postgres:15-bookworm AS database

RUN apt-get update \
    && apt-get install -y --no-install-recommends postgresql-15-postgis-3 postgresql-15-postgis-3-scripts \
    && rm -rf /var/lib/apt/lists/*


# ObsPy has no wheel for ARM Linux, so it is compiled there. The compiler stays in this stage.
FROM debian:12-slim AS packages

RUN apt-get update \
    && apt-get install -y --no-install-recommends python3-venv python3-dev gcc libc6-dev \
    && rm -rf /var/lib/apt/lists/*

COPY requirements/runtime.txt /src/runtime.txt
RUN python3 -m venv /opt/yuremap \
    && /opt/yuremap/bin/pip install --no-cache-dir --require-hashes -r /src/runtime.txt
COPY . /src/yuremap
RUN /opt/yuremap/bin/pip install --no-cache-dir --no-deps /src/yuremap


# Debian 12's Python is 3.11, and its PostgreSQL client is 15, like the server above.
FROM debian:12-slim AS yuremap

RUN apt-get update \
    && apt-get install -y --no-install-recommends python3 libgdal32 postgresql-client-15 \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --uid 10001 --create-home yuremap \
    && install -d -o yuremap /data

COPY --from=packages /opt/yuremap /opt/yuremap
COPY --chmod=755 docker/entry /usr/local/bin/entry

ENV PATH=/opt/yuremap/bin:$PATH YUREMAP_HOME=/data PYTHONUNBUFFERED=1
USER 10001
WORKDIR /data
EXPOSE 8000
ENTRYPOINT ["entry"]
CMD ["web"]
