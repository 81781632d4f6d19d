import base64
import gzip
import json
import re


def stored_content(path):
    """Return the data that an offline file hands to its viewer."""
    packed = re.search(r'"main"\), "(.*)"', path.read_text(encoding="utf-8"))[1]
    return json.loads(gzip.decompress(base64.b64decode(packed)))
