"""robots.txt, as RFC 9309 defines it.

The standard library's parser takes the first rule that fits and knows no wildcards. It would misread WordPress's usual
file, which disallows /wp-admin/ and then allows one address within it.
"""

from dataclasses import dataclass
from fnmatch import fnmatchcase
from typing import Self
from urllib.parse import unquote, urlsplit


@dataclass(frozen=True)
class Robots:
    rules: tuple[tuple[str, bool], ...] = ()
    """Each pattern, and whether it allows."""
    delay: float = 0
    """The seconds that `Crawl-delay` asks for between requests."""

    @classmethod
    def parse(cls, text: str, agent: str) -> Self:
        groups: dict[str, list[tuple[str, str]]] = {}
        agents: list[str] = []
        in_rules = False
        for line in text.splitlines():
            key, _, value = (part.strip() for part in line.partition("#")[0].partition(":"))
            if key.lower() == "user-agent":
                agents, in_rules = [*([] if in_rules else agents), value.lower().partition("/")[0]], False
                groups.setdefault(agents[-1], [])
            elif key.lower() in ("allow", "disallow", "crawl-delay"):
                in_rules = True
                for name in agents:
                    groups[name].append((key.lower(), value))
        ours = groups.get(agent, groups.get("*", []))
        delays = [float(value) for key, value in ours if key == "crawl-delay" and value.replace(".", "", 1).isdecimal()]
        rules = tuple((unquote(value), key == "allow") for key, value in ours if value and key != "crawl-delay")
        return cls(rules, max(delays, default=0))

    def allows(self, url: str) -> bool:
        """The longest pattern that fits decides, and on a tie the one that allows."""
        parts = urlsplit(url)
        path = unquote((parts.path or "/") + (f"?{parts.query}" if parts.query else ""))
        fitting = [(len(pattern), allows) for pattern, allows in self.rules if fnmatchcase(path, _as_glob(pattern))]
        return max(fitting, default=(0, True))[1]


def _as_glob(pattern: str) -> str:
    glob = pattern.replace("[", "[[]").replace("?", "[?]")
    return glob.removesuffix("$") if glob.endswith("$") else glob + "*"
