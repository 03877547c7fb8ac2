"""Check one certificate without the rest of the package."""

import json
import sys

from . import Rejected, Unreadable, read_json, verify

if __name__ == "__main__":
    if len(sys.argv) != 2:
        print("usage: python -m checker CERTIFICATE", file=sys.stderr)
        sys.exit(2)
    try:
        certificate = read_json(sys.argv[1])
        print(f"valid: {verify(certificate)}\nmodel: {json.dumps(certificate['model'])}")
    except Unreadable as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2)
    except Rejected as error:
        sys.exit(f"rejected: {error}")
