# For the Dask Kubernetes operator: kubectl apply -f deploy/daskjob.yaml
# Set the image and the bucket first, and create the secret pfds-s3 with AWS_ACCESS_KEY_ID and
# AWS_SECRET_ACCESS_KEY. A run that fails is resumed, up to five times; bad input is not retried.
# The scheduler has no TLS here: any pod that can reach it can run code on the workers.
apiVersion: kubernetes.dask.org/v1
kind: DaskJob
metadata:
  name: pfds
spec:
  job:
    spec:
      restartPolicy: Never  # OnFailure would repeat a run with bad input for ever
      securityContext: &user {runAsNonRoot: true, runAsUser: 1000}
      containers:
        - name: driver
          image: &image registry.example.org/pfds-dist:0.2.0
          command:
            - sh
            - -c
            - |
              trap 'kill $pid; wait $pid; exit 130' TERM
              for attempt in 1 2 3 4 5; do
                "$@" & pid=$!
                wait $pid; code=$?
                case $code in 0|2|130) break;; esac
              done
              exit $code
            - sh
          args:
            - pfds
            - run
            - /jobs/powerlaw.toml
            - --output=s3://my-bucket/powerlaw
            - --chains=auto
            - --scheduler=$(DASK_SCHEDULER_ADDRESS)
          envFrom: &credentials [{secretRef: {name: pfds-s3}}]
          resources: {requests: {cpu: "1", memory: 4Gi}}
  cluster:
    spec:
      worker:
        replicas: 4
        spec:
          securityContext: *user
          containers:
            - name: worker
              image: *image
              args: [dask, worker, --name, $(DASK_WORKER_NAME), --nthreads, "4"]
              envFrom: *credentials
              resources: {limits: {cpu: "4", memory: 8Gi}}
      scheduler:
        spec:
          securityContext: *user
          containers:
            - name: scheduler
              image: *image
              args: [dask, scheduler]
              ports:
                - {name: tcp-comm, containerPort: 8786, protocol: TCP}
                - {name: http-dashboard, containerPort: 8787, protocol: TCP}
              readinessProbe:
                httpGet: {port: http-dashboard, path: /health}
        service:
          type: ClusterIP
          selector:
            dask.org/cluster-name: pfds
            dask.org/component: scheduler
          ports:
            - {name: tcp-comm, port: 8786, targetPort: tcp-comm, protocol: TCP}
            - {name: http-dashboard, port: 8787, targetPort: http-dashboard, protocol: TCP}
