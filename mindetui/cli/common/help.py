"""Plain help pages: each command's with its options in sections, and a short one for the whole."""

from typing import Any

from typer.core import TyperCommand, TyperGroup

from mindetui.cli.common.measured import READING
from mindetui.cli.common.options import EXPLORER, MODEL

OTHER_OPTIONS = "Options"
_COMPLETION = ("install_completion", "show_completion")


class CommandWithSections(TyperCommand):
    """A command whose help has a section for each heading that its options name."""

    def format_options(self, ctx: Any, formatter: Any) -> None:
        for heading, records in _sections(self, ctx).items():
            with formatter.section(heading):
                formatter.write_dl(records)


class ProgramWithShortHelp(TyperGroup):
    """The program, whose help fits on one screen: the commands, and the explorer's options."""

    def format_options(self, ctx: Any, formatter: Any) -> None:
        self.format_commands(ctx, formatter)
        sections = _sections(self, ctx)
        with formatter.section("Options of the explorer"):
            formatter.write_dl(
                [one for name in (MODEL, EXPLORER, OTHER_OPTIONS) for one in sections[name]]
            )
        formatter.write_paragraph()
        with formatter.indentation():
            formatter.write_text(
                "For your shell there are --install-completion and --show-completion."
            )


def _sections(command: TyperCommand | TyperGroup, ctx: Any) -> dict[str, list[tuple[str, str]]]:
    """Return the flags and the help text of a command's options, by the heading that each names.

    The options that read a table are left out where `--data` stands for them.
    """
    sections: dict[str, list[tuple[str, str]]] = {}
    for parameter in command.get_params(ctx):
        if parameter.name not in _COMPLETION and (record := parameter.get_help_record(ctx)):
            heading = getattr(parameter, "rich_help_panel", None) or OTHER_OPTIONS
            sections.setdefault(heading, []).append(record)
    if any(parameter.name == "data" for parameter in command.params):
        del sections[READING]
    return sections
