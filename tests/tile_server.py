"""A street-tile server on loopback, so that no test asks a real one."""

import io
import math
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from PIL import Image, ImageDraw


class TileServer(ThreadingHTTPServer):
    """A server of pale tiles with a black square on each of `landmarks`, given as latitude and longitude."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.template = self.url + "/{z}/{x}/{y}.png"
        self.landmarks, self.refusing = [], False
        self.requests = []
        """The z, x, y and Referer of each request."""

    def __enter__(self):
        threading.Thread(target=self.serve_forever, daemon=True).start()
        return self

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()

    def tile(self, z, x, y):
        image = Image.new("RGB", (256, 256), "#f2efe9")
        for lat, lon in self.landmarks:
            right = ((lon + 180) / 360 * 2**z - x) * 256
            down = ((1 - math.log(math.tan(math.radians(45 + lat / 2))) / math.pi) / 2 * 2**z - y) * 256
            left, top = round(right) - 4, round(down) - 4
            if max(abs(left), abs(top)) < 300:
                ImageDraw.Draw(image).rectangle([left, top, left + 7, top + 7], fill="black")
        file = io.BytesIO()
        image.save(file, "png")
        return file.getvalue()


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        z, x, y = map(int, self.path.removesuffix(".png").split("/")[1:])
        self.server.requests.append((z, x, y, self.headers["Referer"]))
        if self.server.refusing:
            self.send_error(503)
            return
        self.send_response(200)
        self.send_header("Content-Type", "image/png")
        self.end_headers()
        self.wfile.write(self.server.tile(z, x, y))

    def log_message(self, *_):
        pass
