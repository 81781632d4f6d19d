# docs/hosting.md explains how to use this image. `make check-dockerfile` runs its steps without Docker.
FROM python:3.13-slim

RUN useradd --uid 1000 --home-dir /opt/cellclust/home cellclust

# The kernels are compiled for any processor, since the host's may differ from the one that builds the image.
# Without MALLOC_ARENA_MAX, each thread keeps the memory that it has freed.
ENV PATH=/opt/cellclust/venv/bin:$PATH \
    HOME=/opt/cellclust/home \
    NUMBA_CACHE_DIR=/opt/cellclust/home/kernels \
    NUMBA_CPU_NAME=generic \
    MALLOC_ARENA_MAX=2 \
    PORT=8501

WORKDIR /opt/cellclust/source
COPY requirements.txt .
RUN python3 -m venv /opt/cellclust/venv && pip install --no-cache-dir --only-binary :all: -r requirements.txt
COPY . .
RUN pip install --no-cache-dir --no-deps . && install -d -o 1000 -g 1000 "$HOME"

USER 1000:1000
WORKDIR /opt/cellclust/home
RUN python -c "from cellclust.workspace.kernels import compile_all; compile_all()"

EXPOSE 8501
HEALTHCHECK --interval=30s --timeout=10s --start-period=30s CMD python -m cellclust_app.hosting.health
CMD exec cellclust --host 0.0.0.0 --port "$PORT" --no-browser
