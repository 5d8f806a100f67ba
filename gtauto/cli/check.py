from typing import Any

import click

import gtauto
from gtauto.cli import options
from gtauto.cli.output import console, print_json


@click.command("check")
@click.argument("procedure", required=False)
@options.station
@options.parameters
@options.simulate
@click.option(
    "--start", metavar="TIME", help="List the moves as they would be from this time (UTC)."
)
@options.as_json
def command(as_json: bool, **arguments: Any) -> None:
    """Validate, talk to the instruments and list the moves; nothing moves."""
    from gtauto.report.checkup import print_checkup

    checkup = gtauto.check(**arguments)
    if as_json:
        print_json(checkup.model_dump(mode="json"))
    else:
        print_checkup(checkup, console())
