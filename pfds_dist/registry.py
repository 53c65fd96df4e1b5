"""Things that vary, by name."""

import importlib
from collections.abc import Iterator, Mapping
from typing import Any, TypeVar

T = TypeVar("T")


class Registry(Mapping[str, T]):
    """Ours are imported on first use, so that listing their names does not load Numba."""

    def __init__(self, package: str, homes: Mapping[str, str]) -> None:
        """`homes` has "module:NAME" for each name, with the module inside `package`."""
        self._package, self._homes = package, homes
        self._added: dict[str, T] = {}

    def register(self, *items: Any) -> None:
        """Add some from outside this package, each under its `name`."""
        for item in items:
            if item.name in self._homes:
                raise ValueError(f"the name {item.name!r} is taken")
            self._added[item.name] = item

    def added(
        self,
    ) -> list[T]:
        """Those that came from outside."""
        return list(self._added.values())

    def __getitem__(self, name: str) -> T:
        if name in self._added:
            return self._added[name]
        module, _, attribute = self._homes[name].partition(":")
        return getattr(importlib.import_module(f"{self._package}.{module}"), attribute)

    def __iter__(self) -> Iterator[str]:
        return iter([*self._homes, *self._added])

    def __len__(self) -> int:
        return len(self._homes) + len(self._added)
