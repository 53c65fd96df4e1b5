"""Inputs that are no files: `example:` graphs and `generate:` recipes."""

from pfds_dist.errors import InputError, unknown_name
from pfds_dist.network.graph import Network, with_reading
from pfds_dist.readers.links import Links
from pfds_dist.readers.objects import object_links
from pfds_dist.readers.read_options import READ_OPTIONS
from pfds_dist.readers.reader import Reader

_EXAMPLES = {
    "example:karate": "karate_club_graph",
    "example:les-miserables": "les_miserables_graph",
    "example:southern-women": "davis_southern_women_graph",
}
_FOR_FILES = set(READ_OPTIONS) - {"nodes", "weight", "threshold"}


def example_links(name: str, reader: Reader) -> Links:
    """A graph that NetworkX ships."""
    import networkx

    if name not in _EXAMPLES:
        raise InputError(unknown_name("example", name, _EXAMPLES))
    links = object_links(getattr(networkx, _EXAMPLES[name])(), reader)
    reader.format, links.weighted = "example", False
    if unused := [name for name, _ in reader.options.given() if name in _FOR_FILES]:
        reader.notice(
            f"An example is no file, so --{unused[0]}, which is for reading one, was ignored."
        )
    return links


def generated_network(recipe: str) -> Network:
    """The network of `generate:powerlaw,links=L[,gamma=G][,seed=S]`."""
    from pfds_dist.network.generate import power_law_network

    kind, *settings = recipe.removeprefix("generate:").split(",")
    given = {name.strip(): value for name, _, value in (s.partition("=") for s in settings)}
    try:
        arguments = (
            int(float(given.pop("links"))),
            float(given.pop("gamma", 2.5)),
            int(given.pop("seed", 0)),
        )
    except (KeyError, ValueError, OverflowError):
        kind = ""
    if kind != "powerlaw" or given:
        raise InputError(f"{recipe}: write generate:powerlaw,links=1000000,gamma=2.5,seed=0")
    return with_reading(power_law_network(*arguments), source=recipe, format="generated")
