"""`python -m pfds_dist` is `pfds`."""

from pfds_dist.cli import main

if __name__ == "__main__":
    main()
