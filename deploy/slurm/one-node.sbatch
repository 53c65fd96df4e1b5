#!/usr/bin/env bash
# One node needs no Dask cluster: sbatch deploy/slurm/one-node.sbatch jobs/www.toml --chains auto
# If the time runs out, submit it again, and it resumes.
#SBATCH --job-name=pfds
#SBATCH --cpus-per-task=32
#SBATCH --mem=32G
#SBATCH --time=01:00:00

exec pfds run "$@" --workers "$SLURM_CPUS_PER_TASK"
