"""The `sqc-geo` command. Each subcommand imports its libraries only when it runs."""

import click

from sqc_geo.cli.evidence import evaluate, tradeoff
from sqc_geo.cli.plans import demo, plan
from sqc_geo.cli.qgis import qgis
from sqc_geo.cli.study import study
from sqc_geo.cli.terminal import Commands
from sqc_geo.version import __version__


@click.group(cls=Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, message="sqc-geo %(version)s")
def main() -> None:
    """Plan mobile hospital and relief routes on real roads.

    Start with: sqc-geo demo --out demo
    """


for command in (demo, plan, evaluate, tradeoff, study, qgis):
    main.add_command(command)
