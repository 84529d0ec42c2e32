# From the project's root:  docker build -f deploy/Dockerfile -t fuelplan .
# To pack a static binary that you already have, add:  --build-context build=FOLDER_WITH_FUELPLAN
FROM rust:1.95-bookworm AS build
WORKDIR /source
COPY . .
# Naming the target keeps the flag away from build scripts and macros, which cannot be static.
RUN target="$(rustc --print host-tuple)" \
    && RUSTFLAGS='-C target-feature=+crt-static -C strip=symbols' cargo build --locked --release --target "$target" \
    && cp "target/$target/release/fuelplan" /fuelplan

FROM scratch AS folders
WORKDIR /tmp

FROM scratch
# `plan` needs a temporary folder for a batch file, a piped table and a page.
COPY --from=folders --chmod=1777 / /
COPY --from=build /fuelplan /fuelplan
USER 65532:65532
ENV FUELPLAN_LISTEN=[::]:50051
EXPOSE 50051
ENTRYPOINT ["/fuelplan"]
CMD ["serve"]
