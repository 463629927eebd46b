# One image for the API and the workers. On its own it runs `maunder serve`.

FROM python:3.12-slim-bookworm AS build
RUN python -m venv /opt/maunder
ENV PATH=/opt/maunder/bin:$PATH
WORKDIR /source
# The requirements change less often than the code, so they have a layer of their own.
COPY requirements/run.txt requirements/
RUN pip install --no-cache-dir --requirement requirements/run.txt
COPY pyproject.toml README.md ./
COPY solver solver
COPY worker worker
COPY api api
COPY frontend frontend
COPY cli cli
# Such as [gpu].
ARG EXTRAS=""
RUN pip install --no-cache-dir --constraint requirements/run.txt ".${EXTRAS}"

FROM python:3.12-slim-bookworm
# Compiled kernels are cached in the home folder.
RUN useradd --create-home --uid 1000 maunder \
    && install --directory --owner maunder --group maunder /data
COPY --from=build /opt/maunder /opt/maunder
ENV PATH=/opt/maunder/bin:$PATH \
    MAUNDER_DATA=/data \
    MAUNDER_HOST=0.0.0.0
USER 1000
WORKDIR /data
VOLUME /data
EXPOSE 8000
CMD ["maunder", "serve"]
