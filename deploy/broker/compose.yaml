# The broker's site. Beside this file go config/nats.conf, printed with --store /data, and a folder store/ of user 1000.

services:
  broker:
    image: nats:2
    # The configuration names the deployment's address, which the container does not have.
    command: [--config, /etc/skyline/nats.conf, --addr, 0.0.0.0, --port, '4222']
    user: '1000:1000'
    volumes: ['./config:/etc/skyline:ro', './store:/data']
    ports: ['${BROKER_PORT:-4222}:4222']
    restart: unless-stopped
    # Lame-duck mode: a broker of a cluster hands over its streams and its parties before it goes.
    stop_signal: SIGUSR2
    stop_grace_period: 150s
    read_only: true
    cap_drop: [ALL]
    security_opt: ['no-new-privileges:true']
