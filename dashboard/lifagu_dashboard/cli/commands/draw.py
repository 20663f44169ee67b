"""Draw a model as SVG or TikZ, in the paper's notation."""

import argparse
from pathlib import PurePath

from lifagu import InputError, drawing, formats

from .lifting import add_transfer_arguments, lift_model, unused_settings
from .output import warn
from .reading import add_model_arguments, read_model


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_model_arguments(parser, "FILE", "to store in the model")
    parser.add_argument("--lifted", action="store_true", help="draw the lifted model")
    parser.add_argument(
        "--step",
        type=int,
        metavar="N",
        help="draw the colours after this step, as the Steps page counts them",
    )
    add_transfer_arguments(parser)
    parser.add_argument(
        "-o", "--output", metavar="FIGURE", required=True, help="the .svg or .tex file to write"
    )


def run(args: argparse.Namespace) -> int:
    if (extension := PurePath(args.output).suffix.lower()) not in drawing.WRITERS:
        raise InputError(f"Cannot write {args.output}: its extension must be .svg or .tex.")
    if args.lifted and args.step is not None:
        raise InputError(
            "Give --lifted or --step, not both. The last step is the lifted model in its colours."
        )
    reading = read_model(args)
    graph, notes = formats.for_drawing(reading.observed()), list(reading.notes)
    if args.lifted or args.step is not None:
        result = lift_model(args, graph)
        figure = drawing.of_result(result) if args.lifted else drawing.of_step(result, args.step - 1)
        notes += unused_settings(args, graph)
    else:
        figure = drawing.of_graph(graph)
    formats.write_file(args.output, drawing.WRITERS[extension](figure))
    warn([*notes, *(drawing.about_tikz(figure) if extension == ".tex" else ())])
    return 0
