# From the top of the repository: docker build -f deploy/Dockerfile -t pfds-dist .
FROM python:3.13-slim
COPY pyproject.toml README.md LICENSE /src/
COPY pfds_dist /src/pfds_dist
RUN pip install --no-cache-dir "/src[s3,dashboard,formats]" \
    && useradd --create-home --uid 1000 pfds \
    && install -d -o pfds /results
COPY jobs /jobs
USER 1000
WORKDIR /home/pfds
CMD ["pfds", "--help"]
