# docker build -t placegraph .
# docker run --rm -v places:/data -v "$PWD/manifests:/in:ro" placegraph load /in --store /data
# docker run --rm -v places:/data -p 127.0.0.1:7878:7878 placegraph

FROM rust:1.95-bookworm AS build
RUN apt-get update && apt-get install --yes --no-install-recommends npm
WORKDIR /source
COPY . .
RUN cargo install --locked --path . --root /usr/local

FROM debian:bookworm-slim
RUN apt-get update && apt-get install --yes --no-install-recommends ca-certificates \
    && rm -r /var/lib/apt/lists/* \
    && useradd --create-home placegraph && install --directory --owner placegraph /data
COPY --from=build /usr/local/bin/placegraph /usr/local/bin/
COPY LICENSE-* NOTICE /usr/share/doc/placegraph/
USER placegraph
VOLUME /data
EXPOSE 7878
ENTRYPOINT ["placegraph"]
CMD ["serve", "--store", "/data", "--bind", "0.0.0.0:7878"]
