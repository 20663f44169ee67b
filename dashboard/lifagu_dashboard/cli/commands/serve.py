"""Open the dashboard in a browser."""

import argparse

from ...server.serve import serve
from .reading import add_encoding_argument


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", nargs="?", help="the model to open first")
    parser.add_argument(
        "--host", default="127.0.0.1", help="the address to listen on (default: 127.0.0.1, this machine only)"
    )
    parser.add_argument(
        "--port", type=int, metavar="N", help="the port (default: the first free one from 8501)"
    )
    parser.add_argument(
        "--base-path", metavar="PREFIX", default="", help="serve under this path, such as /lifagu"
    )
    parser.add_argument(
        "--public-url", metavar="URL", help="the address under which a reverse proxy offers it to a class"
    )
    parser.add_argument("--no-browser", action="store_true", help="only print the address")
    add_encoding_argument(parser)


def run(args: argparse.Namespace) -> int:
    return serve(
        args.file, args.host, args.port, not args.no_browser, args.encoding, args.base_path, args.public_url
    )
