# `docker compose up --build`, then open the sign-in link that the api service prints.
name: maunder

x-maunder: &maunder
  build: .
  init: true
  restart: unless-stopped
  volumes:
    - data:/data
  depends_on:
    redis:
      condition: service_healthy

x-environment: &environment
  MAUNDER_DATA: /data
  MAUNDER_REDIS_URL: redis://:${MAUNDER_REDIS_PASSWORD:-maunder}@redis:6379/0

x-health: &health
  interval: 30s
  timeout: 15s
  start_period: 60s

services:
  redis:
    image: valkey/valkey:9-alpine
    # It saves nothing: the queue is rebuilt from the run folders.
    command: [valkey-server, --requirepass, "${MAUNDER_REDIS_PASSWORD:-maunder}", --save, ""]
    restart: unless-stopped
    networks: [queue]
    environment:
      REDISCLI_AUTH: ${MAUNDER_REDIS_PASSWORD:-maunder}
    healthcheck:
      test: [CMD-SHELL, valkey-cli ping | grep -q PONG]
      interval: 5s
      timeout: 5s

  api:
    <<: *maunder
    command: [maunder, api]
    networks: [default, queue]
    environment:
      <<: *environment
      MAUNDER_HOST: 0.0.0.0
      MAUNDER_PORT: "8000"
      MAUNDER_TOKEN: ${MAUNDER_TOKEN:-}
    ports:
      - "${MAUNDER_HOST:-127.0.0.1}:${MAUNDER_PORT:-8000}:8000"
    healthcheck:
      <<: *health
      test:
        - CMD
        - python
        - -c
        - import httpx; httpx.get("http://127.0.0.1:8000/api/health", trust_env=False).raise_for_status()

  worker:
    <<: *maunder
    command: [maunder, worker]
    networks: [queue]
    environment:
      <<: *environment
      MAUNDER_SLOTS: ${MAUNDER_SLOTS:-}
      MAUNDER_THREADS: ${MAUNDER_THREADS:-}
    # Longer than a solver is given to write its checkpoint.
    stop_grace_period: 130s
    healthcheck:
      <<: *health
      test: [CMD, python, -m, maunder_worker.health]

networks:
  queue:
    internal: true

volumes:
  data:
