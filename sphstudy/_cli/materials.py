"""`sphstudy materials`: search the materials."""

import click


@click.command("materials", short_help="Search the materials, with ranges and references.")
@click.argument("words", metavar="[WORD]...", nargs=-1)
def command(words: tuple[str, ...]) -> None:
    """Search the materials by formula, name or author, as in `sphstudy materials gold`.

    Each match shows the name to pass as sphere= or medium=, its range of wavelengths and its
    reference. With no WORD, the short names are listed.
    """
    from sphstudy._materials import database, search

    query = " ".join(words).strip()
    for match in search.search(query) if query else search.short_names():
        name = click.style(f"{match.name:<24}", bold=True)
        click.echo(f"{name} {match.extent:<24} {match.description}\n    {match.reference}")
    if not query:
        click.echo(
            f"\n`sphstudy materials WORD` searches {len(database.entries())} more from "
            f"{database.edition()}."
        )
