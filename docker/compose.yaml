# Untested. In this folder:
#   echo "DATABASE_PASSWORD=$(openssl rand -hex 24)" > .env    # or any long run of letters and digits
#   docker compose up -d
#   docker compose logs web                                    # the administrator's password
# Daily backups go to /data/backups in the volume `home`. To take one out:
#   docker compose exec web yuremap backup /data/backup.zip && docker compose cp web:/data/backup.zip .
# To serve other machines, add YUREMAP_BIND=0.0.0.0 and YUREMAP_ALLOWED_HOSTS to .env.
name: yuremap

x-yuremap: &yuremap
  build:
    context: ..
    dockerfile: docker/Dockerfile
  environment:
    DATABASE_URL: postgresql://yuremap:${DATABASE_PASSWORD:?set it in docker/.env}@database/yuremap
    YUREMAP_ALLOWED_HOSTS: ${YUREMAP_ALLOWED_HOSTS:-}
    YUREMAP_HTTPS: ${YUREMAP_HTTPS:-}
    YUREMAP_HSTS: ${YUREMAP_HSTS:-}
  volumes:
    - home:/data
  depends_on:
    database:
      condition: service_healthy
  restart: unless-stopped

services:
  database:
    build:
      context: ..
      dockerfile: docker/Dockerfile
      target: database
    command: postgres -c jit=off -c max_wal_size=2GB
    environment:
      POSTGRES_USER: yuremap
      POSTGRES_PASSWORD: ${DATABASE_PASSWORD:?set it in docker/.env}
    volumes:
      - database:/var/lib/postgresql/data
    shm_size: 256mb
    healthcheck:
      # Over TCP: while it is first being set up, the server answers only on its socket.
      test: pg_isready --host 127.0.0.1 --username yuremap
      interval: 5s
      retries: 24
    restart: unless-stopped

  web:
    <<: *yuremap
    command: web
    ports:
      - ${YUREMAP_BIND:-127.0.0.1}:8000:8000
    healthcheck:
      test: python3 -c "import urllib.request as u; u.urlopen('http://127.0.0.1:8000/health')"
      interval: 30s
      start_period: 2m

  worker:
    <<: *yuremap
    command: worker

volumes:
  database:
  home:
