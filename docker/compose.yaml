# A coordinator and any number of workers:
#
#   PROBLEMS=$PWD/examples PROBLEM=climate docker compose -p tailsplit -f docker/compose.yaml up --build --scale worker=4
#
# This runs $PROBLEMS/$PROBLEM.toml and keeps its campaign in the `campaigns` volume. Running it
# again resumes. No port is published: the nodes talk on the project's own network.

x-node: &node
  build:
    context: ..
    dockerfile: docker/Dockerfile
  init: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

x-after-init: &after-init
  certificates:
    condition: service_completed_successfully

services:
  certificates:
    <<: *node
    entrypoint: ["sh", "-c", "test -e /cluster/cluster.conf || tailsplit cluster init /cluster --coordinator coordinator:7400"]
    volumes:
      - cluster:/cluster

  coordinator:
    <<: *node
    entrypoint: ["coordinator", "/problems/${PROBLEM:-climate}.toml", "/campaigns/${PROBLEM:-climate}"]
    # Time to write the last checkpoint after SIGTERM.
    stop_grace_period: 2m
    depends_on:
      <<: *after-init
      # Compose stops services in reverse order, and the workers must live until their shards are saved.
      worker:
        condition: service_started
    volumes:
      - cluster:/cluster:ro
      - campaigns:/campaigns
      - ${PROBLEMS:-../examples}:/problems:ro

  worker:
    <<: *node
    command: ["worker", "--cluster", "/cluster", "--threads", "${WORKER_THREADS:-1}"]
    restart: on-failure
    depends_on: *after-init
    deploy:
      replicas: 2
    # Only external programs and plug-ins need the last two.
    volumes:
      - cluster:/cluster:ro
      - campaigns:/campaigns
      - ${PROBLEMS:-../examples}:/problems:ro

volumes:
  cluster:
  campaigns:
