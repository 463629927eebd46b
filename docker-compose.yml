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
  MAUNDER_LOG_FORMAT: ${MAUNDER_LOG_FORMAT:-json}
  MAUNDER_SLOTS: ${MAUNDER_SLOTS:-}
  MAUNDER_THREADS: ${MAUNDER_THREADS:-}
  MAUNDER_CORES: ${MAUNDER_CORES:-}
  MAUNDER_MEMORY: ${MAUNDER_MEMORY:-}
  MAUNDER_MIN_FREE: ${MAUNDER_MIN_FREE:-}
  MAUNDER_MAX_OUTPUT: ${MAUNDER_MAX_OUTPUT:-}
  MAUNDER_MAX_HOURS: ${MAUNDER_MAX_HOURS:-}

x-health: &health
  interval: 30s
  timeout: 15s
  start_period: 60s

services:
  redis:
    image: valkey/valkey:9-alpine
    # Saving keeps the queue's order. If that is lost, the queue is rebuilt from the run folders.
    command:
      [valkey-server, --requirepass, "${MAUNDER_REDIS_PASSWORD:-maunder}", --appendonly, "yes"]
    restart: unless-stopped
    volumes:
      - queue:/data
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
      MAUNDER_READ_TOKEN: ${MAUNDER_READ_TOKEN:-}
      MAUNDER_MAX_BODY: ${MAUNDER_MAX_BODY:-}
      MAUNDER_MAX_UPLOAD: ${MAUNDER_MAX_UPLOAD:-}
      MAUNDER_MAX_MEMORY: ${MAUNDER_MAX_MEMORY:-}
      MAUNDER_MAX_SWEEP: ${MAUNDER_MAX_SWEEP:-}
      MAUNDER_MAX_QUEUE: ${MAUNDER_MAX_QUEUE:-}
    ports:
      - "${MAUNDER_HOST:-127.0.0.1}:${MAUNDER_PORT:-8000}:8000"
    healthcheck:
      <<: *health
      test:
        - CMD
        - python
        - -c
        - import httpx; httpx.get("http://127.0.0.1:8000/api/health", trust_env=False).raise_for_status()

  worker: &worker
    <<: *maunder
    command: [maunder, worker]
    networks: [queue]
    environment: *environment
    # Longer than a solver is given to write its checkpoint.
    stop_grace_period: 130s
    healthcheck:
      <<: *health
      test: [CMD, python, -m, maunder_worker.health]

  gpu-worker:
    <<: *worker
    profiles: [gpu]
    build:
      context: .
      args:
        EXTRAS: "[gpu]"
    command: [maunder, worker, --gpu]
    deploy:
      resources:
        reservations:
          devices:
            - { driver: nvidia, count: all, capabilities: [gpu] }

networks:
  queue:
    internal: true

volumes:
  data:
  queue:
