"""Options that several commands share."""

import click


def _pairs(
    _context: click.Context, _option: click.Parameter, given: tuple[str, ...]
) -> dict[str, str]:
    pairs = {}
    for text in given:
        name, equals, value = text.partition("=")
        if not equals:
            raise click.BadParameter(f'"{text}" has no value; write NAME=VALUE')
        pairs[name.strip()] = value.strip()
    return pairs


as_json = click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
station = click.option(
    "--station", required=True, metavar="S", help="A station file, or a shipped name."
)
parameters = click.option(
    "--set",
    "parameters",
    multiple=True,
    metavar="NAME=VALUE",
    callback=_pairs,
    help="Set one of the procedure's parameters.",
)
simulate = click.option(
    "--simulate", is_flag=True, help="Use simulated instruments, on a virtual clock."
)
start = click.option(
    "--start", metavar="TIME", help="The simulated start, in UTC; else when the source is up."
)
seed = click.option(
    "--seed", type=click.IntRange(min=0), metavar="N", help="Seed the simulated noise."
)
out = click.option(
    "--out", type=click.Path(), metavar="DIR", help="The run's own folder; else a new one in runs/."
)
