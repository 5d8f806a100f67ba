import click

import gtauto
from gtauto.cli import options
from gtauto.cli.output import print_json


@click.command("init")
@click.argument("path", type=click.Path(), default="station.yaml")
@options.as_json
def command(path: str, as_json: bool) -> None:
    """Write a commented station file to start from."""
    written = gtauto.init(path)
    if as_json:
        print_json({"format": 1, "path": str(written)})
    else:
        click.echo(
            f"Wrote {written}. Put in your own values, then: gtauto check --station {written}"
        )
