# C1's site. docs/deployment.md has the steps.

services:
  c1:
    image: secure-skyline
    build:
      context: ../..
      dockerfile: deploy/Containerfile
    command: [c1, serve, --metrics, '0.0.0.0:9461']
    environment:
      SKYLINE_PASSPHRASE_FILE: /run/secrets/passphrase
    secrets: [passphrase]
    volumes: ['home:/var/lib/skyline']
    ports: ['127.0.0.1:9461:9461']
    healthcheck:
      test: [CMD, node, -e, "fetch('http://127.0.0.1:9461/healthz').then(r => process.exit(r.ok ? 0 : 1))"]
      interval: 30s
      start_period: 30s
    restart: unless-stopped
    # SIGTERM lets running work finish, for up to 10 minutes.
    stop_grace_period: 11m
    init: true
    read_only: true
    cap_drop: [ALL]
    security_opt: ['no-new-privileges:true']
    ulimits: {core: 0}

secrets:
  # Only a protected home needs one. The container's user, 1000, must be able to read it.
  passphrase:
    file: ${SKYLINE_PASSPHRASE_FILE:-/dev/null}

volumes:
  home:
    name: skyline-c1_home
