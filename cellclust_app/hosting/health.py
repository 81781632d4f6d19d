"""The container's health check. It ends with status 0 if the server on this computer's `PORT` answers."""

import os
import sys
from http.client import HTTPConnection, HTTPException


def main() -> None:
    base = os.environ.get("STREAMLIT_SERVER_BASE_URL_PATH", "").strip("/")
    try:
        connection = HTTPConnection(f"127.0.0.1:{os.environ.get('PORT', 8501)}", timeout=8)
        connection.request("GET", f"/{base}/_stcore/health" if base else "/_stcore/health")
        status = connection.getresponse().status
    except (OSError, HTTPException) as error:
        sys.exit(f"Cellclust does not answer: {error}")
    if status != 200:
        sys.exit(f"Cellclust answers with status {status}.")


if __name__ == "__main__":
    main()
