# A coordinator and any number of workers:
#
#   PROBLEMS=$PWD/examples PROBLEM=climate docker compose -p tailsplit -f docker/compose.yaml up --build --scale worker=4
#
# This runs $PROBLEMS/$PROBLEM.toml and keeps its campaign in the `campaigns` volume. It ends when the campaign
# does, and running it again resumes. No port is published: the nodes talk on the project's own network.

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
    command: ["run", "/problems/${PROBLEM:-climate}.toml", "--out", "/campaigns/${PROBLEM:-climate}", "--resume",
              "--cluster", "/cluster", "--threads", "0", "--max-wait", "5m"]
    # Time to write the last checkpoint after SIGTERM.
    stop_grace_period: 2m
    depends_on: *after-init
    volumes:
      - cluster:/cluster:ro
      - campaigns:/campaigns
      - ${PROBLEMS:-../examples}:/problems:ro

  worker:
    <<: *node
    # A worker ends with the campaign or, if that was over before it could join, a minute later.
    command: ["worker", "--cluster", "/cluster", "--threads", "${WORKER_THREADS:-1}", "--once", "--max-wait", "1m"]
    # After SIGTERM it waits up to 25 seconds for its particles to be saved.
    stop_grace_period: 30s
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
