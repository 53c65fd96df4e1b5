# docker compose -f deploy/compose.yaml up --build --exit-code-from driver
# docker compose -f deploy/compose.yaml cp driver:/results .
# The scheduler has no TLS, so its port stays inside the Compose network.
x-pfds: &pfds
  build: {context: .., dockerfile: deploy/Dockerfile}
  volumes: ["results:/results"]

services:
  scheduler:
    <<: *pfds
    command: [dask, scheduler]
    ports: ["127.0.0.1:8787:8787"]
  worker:
    <<: *pfds
    command: [dask, worker, "tcp://scheduler:8786", --nthreads, "2"]
    depends_on: [scheduler]
    deploy: {replicas: 2}
  driver:
    <<: *pfds
    command: [pfds, run, /jobs/quickstart.toml, -o, /results/quickstart, --chains, auto, --scheduler, "tcp://scheduler:8786"]
    depends_on: [worker]

volumes:
  results:
